"""Every question on networks with instants, against brute force over small timelines."""

import functools
import itertools
import logging
import pickle
import random

import numpy as np
import pytest
from network_families import with_instants
from oracles import seeds

import ia
import tempsearch as ts
from _tsbase.allen.end_points import clauses_of
from _tsbase.allen.instants import AS_INTERVALS
from _tsbase.kernels.steps import finish
from _tsbase.model.problem import fingerprint
from tempsearch.kinds import instance_of
from tempsearch.kinds.network_in_plan import network_in

NAMES = "abcd"
CONVERSE = {"b": "bi", "s": "si", "d": "di", "f": "fi", "bi": "b"}


def relation(x, y):
    if x[0] == x[1] and y[0] == y[1]:
        return "b" if x < y else "eq" if x == y else "bi"
    if x[0] == x[1]:
        return ["b", "s", "d", "f", "bi"][sum((x[0] >= end) + (x[0] > end) for end in y)]
    return CONVERSE[relation(y, x)] if y[0] == y[1] else ia.relation_between(x, y)


@functools.cache
def timelines(instants):
    """For each way to order the end points, the relation of every pair."""
    ticks = range(2 * len(NAMES) - len(instants))
    spans = [
        list(
            zip(ticks, ticks, strict=True) if name in instants else itertools.combinations(ticks, 2)
        )
        for name in NAMES
    ]
    pairs = list(itertools.product(range(len(NAMES)), repeat=2))
    found = {}
    for each in itertools.product(*spans):
        if len(used := set(sum(each, ()))) == max(used) + 1:
            found[each] = {(NAMES[i], NAMES[j]): relation(each[i], each[j]) for i, j in pairs}
    return found


def minimal(sets):
    return {each for each in sets if not any(other < each for other in sets)}


class Case:
    def __init__(self, seed, count=5):
        draw = random.Random(seed)
        self.instants = tuple(sorted(draw.sample(NAMES, draw.randint(1, 4))))
        self.net, self.said = ts.Network(), []
        for name in NAMES:
            self.net.add_interval(name)
        for _ in range(count):
            first, second = draw.sample(NAMES, 2) if draw.random() < 0.95 else "aa"
            label = set(draw.sample(ia.RELATIONS, draw.randint(4, 11)))
            self.said.append((first, label, second))
            self.net.add(first, label, second, weight=draw.randint(1, 4))
        for name in self.instants:
            self.net.add_instant(name)
        self.timelines = timelines(self.instants)
        self.solutions = [each for each in self.timelines.values() if not self.broken(each)]

    def broken(self, relations):
        named = zip(self.net.constraints, self.said, strict=True)
        return frozenset(name for name, (a, label, b) in named if relations[a, b] not in label)

    def broken_by(self, solution):
        return self.broken(self.timelines[tuple(solution[name] for name in NAMES)])

    @functools.cached_property
    def corrections(self):
        return minimal(set(map(self.broken, self.timelines.values())))

    @property
    def least_cost(self):
        return min(sum(each.weight for each in broken) for broken in self.corrections)


@pytest.fixture(autouse=True)
def quiet(caplog):
    caplog.set_level(logging.ERROR, "tempsearch")


@pytest.fixture
def warnings(caplog):
    caplog.set_level(logging.WARNING, "tempsearch")
    return lambda: [record.getMessage() for record in caplog.records]


@pytest.mark.parametrize("method", ["auto", "learning", "nebel", "z3", "yices", "cp-sat"])
def test_complete_methods_decide(method):
    for seed in seeds(25 if method in ("auto", "learning", "nebel") else 8):
        case = Case(seed)
        result = ts.solve(case.net, method)
        assert result.status == ("consistent" if case.solutions else "inconsistent")
        assert not (case.solutions and case.broken_by(result.solution))


@pytest.mark.parametrize("method", ["auto", "local", "tsat", "learning", "z3", "cp-sat"])
def test_the_least_cost_is_found(method):
    limits = {"work_limit": 300_000} if method in ("local", "tsat") else {}
    for seed in seeds(8):
        case = Case(seed, 8)
        result = ts.optimize(case.net, method, **limits)
        assert result.cost == case.least_cost
        assert set(result.violated) == case.broken_by(result.solution)


def test_conflicts_and_corrections():
    for seed in seeds(15):
        case = Case(seed, 6)
        names = case.net.constraints
        subsets = (set(s) for k in range(7) for s in itertools.combinations(names, k))
        clashing = {frozenset(s) for s in subsets if all(s & each for each in case.corrections)}
        assert set(ts.corrections(case.net)) == set(case.corrections)
        assert set(ts.conflicts(case.net)) == set(minimal(clashing))


def test_what_follows_is_in_the_users_relations():
    cases = [case for seed in seeds(30) if (case := Case(seed, 4)).solutions]
    assert len(cases) > 10
    for case in cases:
        closed, tight = ts.closure(case.net), ia.path_consistency(case.net)
        definite, reduced = ts.closure(case.net, definite=True), ts.reduction(case.net)
        assert closed.instants == tight.instants == reduced.instants == case.instants
        settled = 0
        for a, b in itertools.combinations(NAMES, 2):
            occur = {each[a, b] for each in case.solutions}
            assert closed.relations(a, b) == occur == ts.possible_relations(case.net, a, b)
            assert occur <= tight.relations(a, b) <= case.net.relations(a, b)
            settled += len(occur) == 1
        assert len(definite.constraints) == settled
        assert all(ia.relations_in(bits) for bits in closed.to_arrays()[2].tolist())
        kept = set(reduced.constraints)
        assert all(kept & each for each in map(case.broken, case.timelines.values()) if each)
        alone = {each & kept for each in map(case.broken, case.timelines.values())}
        assert all({name} in alone for name in kept)


def test_check_and_relation_judge_every_timeline():
    for seed in seeds(4):
        case = Case(seed, 12)
        for spans, relations in list(case.timelines.items())[::17]:
            solution = dict(zip(NAMES, spans, strict=True))
            assert set(ts.check(case.net, solution)) == case.broken(relations)
            result = ts.optimize(case.net, lambda *_, given=solution: given)
            assert {pair: result.relation(*pair) for pair in relations} == relations


def test_a_solution_must_fit_each_kind():
    net = ts.Network()
    net.add("alarm", "during", "shift")
    net.add_instant("alarm")
    with pytest.raises(ts.InputError, match=r"'alarm' is an instant, so needs \(t, t\)"):
        ts.check(net, {"alarm": (1, 2), "shift": (0, 3)})
    with pytest.raises(ts.InputError, match="'shift' must start before"):
        ts.check(net, {"alarm": (1, 1), "shift": (3, 3)})
    for initial in ({"alarm": (1, 1)}, {"shift": (0, 1)}):
        assert ts.solve(net, initial=initial).solution == {"alarm": (1, 1), "shift": (0, 2)}


def test_search_state():
    for seed in seeds(6):
        case = Case(seed, 8)
        state = ts.SearchState(case.net, seed)
        for _ in range(5):
            names = {case.net.constraints[at] for at in state.violated}
            assert names == case.broken_by(state.solution())
            again = ts.SearchState(case.net, initial=state.solution())
            assert again.solution() == state.solution()
            state.sweep(temperature=1)


def test_scores_name_the_users_labels():
    net = ts.Network()
    net.add_scores("alarm", "shift", {"finishes": 0.5, "during": 0.3, "overlaps": 0.9})
    net.add_instant("alarm")
    assert ts.optimize(net).labels == {("alarm", "shift"): "finishes"}


def test_no_clause_looks_at_an_instants_free_end():
    for pairing in (1, 2, 3):
        for clauses in clauses_of(np.unique(AS_INTERVALS[pairing])).values():
            ends = [2 * i + j for clause in clauses for i, _, j in clause]
            assert not any(each & pairing for each in ends)


@pytest.mark.parametrize("suffix", ["ia", "csv", "tsv", "xlsx", "json"])
def test_files_hold_instants(tmp_path, suffix):
    net = ts.Network("x")
    net.add_instant("alone")
    net.add("instant", "contains", "an alarm")
    net.add("interval", "equals", "an alarm", weight=2)
    for name in ("an alarm", "interval"):
        net.add_instant(name)
    ts.write(net, path := tmp_path / f"x.{suffix}")
    assert ts.read(path).to_dict() == net.to_dict() == pickle.loads(pickle.dumps(net)).to_dict()
    assert net.to_dict()["version"] == net.__getstate__()[0] == 4


@pytest.mark.parametrize("way", ["int", "real", "datetime", "smt2", "dtp", "plan.dtp", "plan.json"])
def test_as_a_plan_an_instant_is_a_point(tmp_path, way):
    for seed in seeds(6):
        case = Case(seed, 7)
        if way in ("int", "real", "datetime"):
            plan = case.net.to_dtp(way)
        else:
            source = case.net.to_dtp() if "plan" in way else case.net
            ts.write(source, path := tmp_path / f"x.{way}")
            plan = ts.read(path)
        assert set(case.instants) <= set(plan.variables)
        assert ts.optimize(plan).cost == case.least_cost


def test_what_cannot_hold_instants_says_so(tmp_path):
    net = ts.Network()
    net.add("a.end", "after", "a")
    net.add_instant("a.end")
    with pytest.raises(ts.InputError, match="csp format cannot hold instants"):
        ts.write(net, tmp_path / "x.csp")
    assert not list(tmp_path.iterdir())
    with pytest.raises(ts.InputError, match=r"'a\.end' would also name an end"):
        net.to_dtp()


def test_instants_count_in_a_fingerprint():
    nets = [ts.Network.from_arrays([0], [1], [1], instants=some) for some in ([], [0], [1])]
    assert len(set(map(fingerprint, nets))) == 3
    assert repr(nets[1]) == "<Network: 1 interval, 1 instant, 1 constraint>"


@pytest.mark.parametrize(
    "name, text",
    [
        ("x.ia", "INSTANT alarm\nalarm starts instant\n"),
        ("x.csv", "alarm,instant,\nalarm,starts,instant\n"),
        ("x", "alarm,instant,\nalarm,starts,instant\n"),
        ("x", "instant alarm\nalarm starts instant\n"),
        ("x.csv", "source,relation,target\nalarm,starts,instant\nalarm,Instant\n"),
    ],
)
def test_ways_to_declare_one(tmp_path, name, text):
    (path := tmp_path / name).write_text(text)
    net = ts.read(path)
    assert (net.intervals, net.instants, len(net.constraints)) == (
        ("alarm", "instant"),
        ("alarm",),
        1,
    )


def test_a_frame_declares_one():
    rows = [
        {"source": 7, "relation": "instant"},
        {"source": 7, "relation": "starts", "target": 8},
    ]
    assert ts.solve(ts.read_table(rows)).tasks == {7: (0, 0), 8: (0, 1)}


@pytest.mark.parametrize(
    "line, words",
    [
        ("t before|meets a", "never meet; for the same moment, write starts"),
        ("a meets t", "write finished-by"),
        ("t met-by|after u", "write equals"),
        ("t overlaps a", "can never hold"),
        ("t starts u", "the relations of two instants are before, equals, after"),
        ("t before|meets|starts a", None),
        ("t {} a", None),
    ],
)
def test_doubtful_labels_get_one_warning(tmp_path, warnings, line, words):
    (tmp_path / "x.ia").write_text(f"instant t\n{line}\ninstant u\n")
    (tmp_path / "x.dtp").write_text(f"point t u\ntask a\n{line}\n")
    for name in ("x.ia", "x.dtp"):
        ts.solve(ts.read(tmp_path / name).copy())
    places = [each.split(": ")[0][-7:].lstrip("/") for each in warnings() if words in each]
    assert places == (["x.ia:2", "x.dtp:3"] if words else []) and len(warnings()) == len(places)


def test_a_warning_waits_until_it_is_certain(warnings):
    net = ts.Network()
    net.add_instant("t")
    net.add("t", "equals", "u")
    net.add("v", "meets", "a")
    assert not warnings()
    net.add("t", "meets", "a")
    assert len(warnings()) == 1
    net.add_instant("u")
    net.add_instant("v")
    ts.solve(net)
    assert len(warnings()) == 2 and "`v meets a`" in warnings()[1]


def test_points_of_a_plan_have_relations():
    plan = ts.DTP("int")
    task, (burn, signal) = plan.task("pass", 30), plan.points("burn", "signal")
    plan.add(task.start == 10)
    assert plan.to_dict()["version"] == 2
    said = [
        plan.add(formula).text
        for formula in (
            burn.relation("during", task),
            task.relation("finished-by", signal),
            task.start.relation("before", burn),
        )
    ]
    assert said == ["burn during pass", "pass finished-by signal", "pass.start before burn"]
    for each in (plan, ts.DTP.from_dict(plan.to_dict()), plan.copy()):
        assert ts.windows(each, of=["burn", "signal"]) == [(11, 39), (40, 40)]
        assert each.to_dict()["version"] == 4
    assert ts.solve(plan).relation("signal", "pass") == "f"
    for wrong in (burn + 1, burn - signal, -burn):
        with pytest.raises(ts.InputError, match="only a task or one point"):
            wrong.relation("during", task)
    plan.boolean("late")
    with pytest.raises(ts.InputError, match="Boolean"):
        plan.add("late during pass")


def test_a_log_as_a_plan_is_searched_as_a_network():
    net, _ = with_instants(80, 8, 4, 0, wrong=0.2)
    plan = net.to_dtp()
    instance = instance_of(plan)
    assert finish(network_in(instance, finish(instance.store.weights.penalties()))).is_whole
    costs = [ts.optimize(each, work_limit=5_000_000).cost for each in (net, plan)]
    assert 0 < costs[1] <= 1.1 * costs[0]


def test_reports_and_pictures_mark_an_instant():
    from matplotlib.figure import Figure

    net = ts.Network()
    net.add_instant("alarm")
    assert str(ts.solve(net)).endswith("alarm    at 0  |")
    net.add("alarm", "during", "shift")
    result = ts.solve(net)
    assert str(result).endswith("shift  0 to 2  ========\n  alarm    at 1      |")
    marks = ts.plot_timeline(net, result, Figure().subplots()).collections[1]
    assert marks.get_offsets().tolist() == [[1, 1]]
    net.add("alarm", "after", "shift")
    lines = instance_of(net).describe_cycle([0, 3], [3, 0], [-1, -1])
    assert lines[0] == "the chain: alarm < end(shift) < alarm"

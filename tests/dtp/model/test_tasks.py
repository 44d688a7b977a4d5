import itertools
import pickle
import random

import pytest
from oracles import (
    AWKWARD,
    least_cost,
    network_formulas,
    network_of,
    placements,
    relation,
    seeds,
    untidy_network,
)

import dtp
import ia
import tempsearch as ts


def times_of(**spans):
    return {
        f"{name}.{end}": at
        for name in spans
        for end, at in zip(("start", "end"), spans[name], strict=True)
    }


@pytest.mark.parametrize(
    "length, window",
    [(5, (5, 5)), ((2, 7), (2, 7)), (None, (1, None)), ((None, 4), (1, 4)), ((3, None), (3, None))]
    + [((3, float("inf")), (3, None)), ("2..7", (2, 7))],
)
def test_a_length_is_a_hard_constraint(length, window):
    plan = ts.DTP("int")
    task = plan.task("a", length)
    assert [(c, c.hard) for c in plan.constraints] == [("a.length", True)]
    assert ts.windows(plan, of=[task.end - task.start, "a.length"]) == [window] * 2
    assert (plan.tasks, plan.variables) == (("a",), ("a.start", "a.end"))


@pytest.mark.parametrize("length", [0, -1, (0, 3), (4, 3), (1, 2, 3), "soon", True])
def test_a_bad_length_leaves_nothing_behind(length):
    plan = ts.DTP()
    with pytest.raises(ts.InputError):
        plan.task("a", length)
    assert (plan.tasks, plan.variables, len(plan.constraints)) == ((), (), 0)


def test_a_task_and_a_point_never_share_a_name():
    plan = ts.DTP()
    plan.task("a", 1), plan.point("x"), plan.boolean("b.end")
    for mistake in (lambda: plan.add("a <= x"), lambda: plan.task("x"), lambda: plan.task("b")):
        with pytest.raises(ts.InputError, match="is a task|already a point|is a Boolean"):
            mistake()
    with pytest.raises(ts.InputError, match="another length"):
        plan.task("a", 2)
    assert plan.variables == ("a.start", "a.end", "x", "b.end")


def test_every_label_means_between_tasks_what_it_does_between_intervals():
    draw = random.Random(0)
    labels = [[name] for name in ia.RELATIONS] + [
        draw.sample(ia.RELATIONS, 1 + i % 13) for i in range(60)
    ]
    plan = ts.DTP()
    a, b = plan.task("a"), plan.task("b")
    added = [plan.add(a.relation(label, b)) for label in labels]
    for x, y in placements(2):
        broken = [c for c, label in zip(added, labels, strict=True) if relation(x, y) not in label]
        assert ts.check(plan, times_of(a=x, b=y)) == broken


def test_no_overlap_holds_just_when_every_pair_is_apart():
    plan = ts.DTP()
    apart = dtp.no_overlap(plan.task(name) for name in "abc")
    plan.add(apart, name="apart"), plan.add(~apart, name="not")
    for spans in itertools.product(itertools.combinations(range(5), 2), repeat=3):
        holds = all(p[1] <= q[0] or q[1] <= p[0] for p, q in itertools.combinations(spans, 2))
        broken = ts.check(plan, times_of(**dict(zip("abc", spans, strict=True))))
        assert broken == ["not" if holds else "apart"]


def test_no_overlap_refuses_what_it_cannot_mean():
    plan = ts.DTP()
    a = plan.task("a")
    for tasks in ([], [a, a], [a, ts.DTP().task("b")]):
        with pytest.raises(ts.InputError):
            dtp.no_overlap(tasks)
    with pytest.raises(TypeError, match="plan.task"):
        dtp.no_overlap([a.start])


def test_no_overlap_of_a_thousand_stays_short_and_names_those_that_clash(tmp_path, cli):
    plan = ts.DTP("int")
    tasks = [plan.task(f"t{i}", 2) for i in range(1000)]
    before = len(pickle.dumps(plan))
    plan.add(dtp.no_overlap(tasks), name="room")
    assert len(pickle.dumps(plan)) - before < 20_000
    solution = times_of(
        **{f"t{i}": (2 * i - (i == 701), 2 * i + 2 - (i == 701)) for i in range(1000)}
    )
    for name in ("room.dtp", "room.json"):
        ts.write(plan, tmp_path / name)
        assert (tmp_path / name).stat().st_size < 70_000
        assert ts.read(tmp_path / name).constraints == plan.constraints
    report = str(ts.optimize(plan, work_limit=0, initial=solution)).partition("timeline")[0]
    assert "t700 overlaps t701" in report and len(report) < 300


def test_a_conflict_names_the_tasks_of_a_no_overlap_that_are_in_it(cli):
    lines = [f"task t{i} 5" for i in range(30)] + ["t3.start = 0", "t17.end = 6"]
    lines.append(f"room: no_overlap({', '.join(f't{i}' for i in range(30))})")
    printed = cli("explain", "-", stdin="\n".join(lines)).out
    assert "the tasks that clash: t3, t17\n" in printed and "t20" not in printed


@pytest.mark.parametrize("domain", ["real", "int", "datetime"])
def test_a_network_as_a_plan_has_the_same_names_and_optimum(domain):
    for seed in seeds(15):
        net = untidy_network(seed, weighted=True)
        plan = net.to_dtp(domain)
        assert plan.tasks == net.intervals
        assert plan.constraints == [*net.constraints, *(f"{name}.length" for name in net.intervals)]
        assert ts.optimize(plan).cost == least_cost(net, *network_formulas(net))


def test_a_network_as_a_plan_takes_lengths():
    plan = network_of("a during b").to_dtp("int")
    earlier = plan.constraints[1]
    plan.task("a", 5)
    assert ts.windows(plan, of=[plan.task("b").end - plan.task("b").start]) == [(7, None)]
    assert (earlier.text, plan.constraints[1].text) == ("task a", "task a 5")


@pytest.mark.parametrize("suffix", ["dtp", "json"])
def test_tasks_with_awkward_names_round_trip(tmp_path, suffix):
    plan = ts.DTP()
    plan.add("x >= 1")
    names = [*AWKWARD, "task", "minimize", "no_overlap", "b", "P1D"]
    tasks = [plan.task(name, (1, 2.5)) for name in names]
    for first, second in itertools.pairwise(tasks):
        plan.add(first.relation("before|met-by", second))
        plan.add(~first.relation("b m o s", second) | second.relation([], first))
    plan.add(~dtp.no_overlap(tasks) | dtp.no_overlap(tasks[:1]))
    plan.maximize(3 - tasks[1].end)
    for each in (plan, plan.without("task.length")):
        ts.write(each, tmp_path / f"x.{suffix}")
        back = ts.read(tmp_path / f"x.{suffix}")
        assert (
            back.to_dict() | {"name": None}
            == each.to_dict()
            == pickle.loads(pickle.dumps(each)).to_dict()
        )

import itertools
import json

import pytest
from oracles import (
    allens_example,
    conflicts_and_corrections,
    liffitons_example,
    network_formulas,
    network_of,
    paper_plan,
    placements,
    plan_of,
    relation,
    satisfiable,
    seeds,
    triples,
    twin_plan,
    untidy_network,
    verdict,
)

import dtp
import ia
import tempsearch as ts
from tempsearch.auto import listing, schedule


def hidden_in_a_large_network(small, n=5000):
    net = ia.planted_network(n, 6)
    for i, name in enumerate(small.intervals):
        net.add(name, "b|bi|o|oi|d|di", str(i))
    return net, {net.add(*triple) for triple in triples(small)}


def test_the_result_names_who_answered():
    assert ts.solve(ia.planted_network(200, 40, 9.5)).method == "local"
    assert ts.solve(allens_example()).method == "learning"
    for problem in (
        network_of("a b c", "c b|m d", "d o a"),
        network_of("a {} c"),
        plan_of("x < y", "y < x", "x < 0 or y < 0"),
        ia.random_network(100, 60, 8),
    ):
        result = ts.solve(problem)
        assert (result.status, result.method) == ("inconsistent", "paths")


@pytest.mark.parametrize("workers", [1, 2, 3])
def test_a_small_contradiction_in_a_large_network(workers):
    net, planted = hidden_in_a_large_network(allens_example())
    assert ts.solve(net, workers=workers).status == "inconsistent"
    result = ts.optimize(net, workers=workers, time_limit=None)
    assert (result.status, result.cost) == ("optimal", 1) and set(result.violated) <= planted


def test_a_small_contradiction_in_a_large_dtp():
    plan = dtp.random_dtp(2, 3000, 9000)
    clash = {plan.add(line) for line in ("a - b >= 2 or b - a >= 2", "-1 <= a - b <= 1")}
    plan.add("a - x0 <= 5 or x1 - b <= 5")
    assert ts.solve(plan).status == "inconsistent"
    assert next(ts.conflicts(plan)) == clash


@pytest.mark.parametrize(
    "small", [allens_example(), network_of("a b c", "c b d", "d b e", "e b a")]
)
def test_explaining_a_large_network(small):
    net, planted = hidden_in_a_large_network(small)
    assert next(ts.conflicts(net)) == planted
    first = list(itertools.islice(ts.corrections(net), 1))
    assert len(first[0]) == 1 and first[0] <= planted


def test_a_long_cycle_is_one_conflict():
    net = network_of(*(f"i{i} meets i{(i + 1) % 700}" for i in range(700)))
    plan = ts.DTP.from_arrays(range(20_000), [*range(1, 20_000), 0], [-1] * 20_000)
    ranges = plan_of(*(f"1 <= t{i} - t{(i + 1) % 500} <= 2" for i in range(500)))
    for problem in (net, plan, ranges):
        assert len(next(ts.conflicts(problem, work_limit=10**8))) == len(problem.constraints)


def test_the_lower_bound_rises_while_most_work_improves_the_solution():
    result = ts.optimize(dtp.random_dtp(2, 20, 300), work_limit=20_000_000)
    bounds = [step.lower_bound for step in result.history]
    assert result.status == "feasible" and bounds == sorted(bounds) and 0 < bounds[-1] < result.cost
    alone = ts.optimize(dtp.random_dtp(2, 20, 300), "local", work_limit=20_000_000)
    assert result.stats["moves"] > 0.55 * alone.stats["moves"]


@pytest.mark.parametrize("way", ["auto", "searching", "sparse"])
def test_conflicts_and_corrections_agree_with_brute_force(way, monkeypatch):
    settings = {"method": "learning", "options": {"theory": way}} if way == "sparse" else {}
    if way == "searching":
        monkeypatch.setattr(listing, "_INCREMENTAL", 0)
    for seed in seeds(60):
        if seed % 2:
            problem = untidy_network(seed, intervals=4 + seed % 3, constraints=8, weighted=True)
            given, formulas = network_formulas(problem)
        else:
            given, (problem, formulas) = (
                [],
                twin_plan(seed, points=3, constraints=7, depth=seed % 3),
            )
        families = conflicts_and_corrections(problem, given, formulas)
        for search, expected in zip((ts.conflicts, ts.corrections), families, strict=True):
            stream = search(problem, **settings)
            found = list(stream)
            assert set(found) == expected and len(found) == len(expected), seed
            assert stream.complete and stream.status == verdict(given + formulas)


def test_auto_and_musilitis_list_the_same_sets():
    for seed in seeds(4):
        plan, _ = paper_plan(seed, 4, 22)
        for search in (ts.conflicts, ts.corrections):
            assert set(search(plan)) == set(search(plan, "musilitis"))


def test_each_conflict_is_minimal_and_a_limit_shows():
    plan, formulas = paper_plan(0, 10, 90)
    stream = ts.conflicts(plan, work_limit=3_000_000)
    found = list(stream)
    assert found and (stream.complete, stream.stopped) == (False, "work limit")
    for conflict in found[:3]:
        members = [formulas[constraint.position] for constraint in conflict]
        assert not satisfiable(members)
        assert all(satisfiable(members[:i] + members[i + 1 :]) for i in range(len(members)))


def test_independent_conflicts_do_not_multiply():
    plan = plan_of(*(line for i in range(40) for line in (f"t{i} <= 0", f"t{i} >= 1")))
    assert len(list(ts.conflicts(plan, work_limit=10**8))) == 40


def test_possible_relations_agree_with_brute_force():
    layouts = [
        (p, {(i, j): relation(p[i], p[j]) for i in range(3) for j in range(3)})
        for p in placements(3)
    ]
    for seed in seeds(25):
        net = untidy_network(seed, intervals=3, constraints=3)
        at = {name: i for i, name in enumerate(net.intervals)}
        valid = [r for _, r in layouts if all(r[at[a], at[b]] in ok for a, ok, b in triples(net))]
        for a, b in itertools.combinations_with_replacement(net.intervals, 2):
            assert ts.possible_relations(net, a, b) == {r[at[a], at[b]] for r in valid}
    assert ts.possible_relations(allens_example(), "A", "B") == set()
    with pytest.raises(TimeoutError):
        ts.possible_relations(allens_example(), "A", "B", time_limit=0)
    with pytest.raises(ts.InputError, match="no interval 'Z'"):
        ts.possible_relations(allens_example(), "A", "Z")


def test_explain_shows_the_users_lines_and_the_chain(cli):
    status, out, _ = cli(
        "explain", "-", stdin="b-a >= 2.5  # travel\nc >= 0\nc - b >= 1\n3 >= c - a"
    )
    assert status == 1
    assert out.splitlines()[:6] == [
        "conflict 1: these 3 cannot hold together",
        "  line 1: b-a >= 2.5  # travel",
        "  line 3: c - b >= 1",
        "  line 4: 3 >= c - a",
        "  the chain: a - b <= -2.5, b - c <= -1, c - a <= 3",
        "  adds up to 0 <= -0.5, so it misses by 0.5",
    ]
    assert "only because a bound is strict" in cli("explain", "-", stdin="x < 0\nx >= 0").out
    out = cli("explain", "-", stdin="a before c\nc meets a").out
    assert "end(a) < start(c) < end(c) <= start(a) < end(a)" in out
    assert "tempsearch explain" in cli("solve", "-", stdin="a before c\nc meets a").out


@pytest.mark.parametrize("method", ["auto", "musilitis"])
def test_explain_as_json(cli, method):
    ts.write(liffitons_example(), "plan.dtp")

    def lines(*flags):
        return list(
            map(
                json.loads,
                cli("explain", "plan.dtp", "--json", "--method", method, *flags).out.splitlines(),
            )
        )

    assert lines()[1:] == [{"status": "inconsistent", "complete": False}]
    *found, last = lines("--all")
    assert sorted(each["conflict"] for each in found) == [["C1", "C2"], ["C1", "C3", "C4"]]
    assert last == {"status": "inconsistent", "complete": True}
    assert [set(each) for each in lines("--corrections", "--limit=2")[:-1]] == [{"correction"}] * 2
    assert lines("--work-limit=0") == [{"status": "unknown", "complete": False}]
    for flags in ([], ["--corrections"]):
        outcome = cli("explain", "-", "--method", method, *flags, stdin="x <= 1")
        assert outcome[:2] == (0, "consistent: there is no conflict\n")


def test_a_ring_with_an_impossible_member_is_not_taken_for_minimal():
    ring = [f"1 <= t{i} - t{(i + 1) % 30} <= 2" for i in range(29)]
    assert list(ts.conflicts(plan_of(*ring, "3 <= t29 - t0 <= 2"))) == [{"c30"}]


@pytest.mark.parametrize("kind", ["ia", "dtp"])
def test_a_hard_component_beside_a_large_easy_one(kind, monkeypatch):
    monkeypatch.setattr(schedule, "_FOR_A_FORMULA", 20)  # or local search would get there first
    monkeypatch.setattr(schedule.Auto, "_share", lambda *_: 0.999)
    answers = set()
    for seed in range(6):
        if kind == "ia":
            small, whole = ia.random_network(60, 10, seed=seed), ia.planted_network(700, 3)
            for a, relations, b in triples(small):
                whole.add(f"s{a}", relations, f"s{b}")
        else:
            small, whole = dtp.random_dtp(2, 35, 215, seed=seed), dtp.random_dtp(2, 1100, 1100)
            for line in [c.text.replace("x", "s") for c in small.constraints] + [
                "s0 = 9",
                "x0 = 7",
            ]:
                whole.add(line)
        result = ts.solve(whole)
        assert result.status == ts.solve(small, "learning").status
        assert "decisions" not in result.stats  # the whole problem was never encoded
        answers.add(result.status)
    assert len(answers) == 2

import itertools

import pytest
from oracles import (
    allens_example,
    conflicts_and_corrections,
    hidden_in_a_large_network,
    network_formulas,
    network_of,
    paper_plan,
    plan_of,
    satisfiable,
    seeds,
    twin_plan,
    untidy_network,
    verdict,
)

import tempsearch as ts
from tempsearch.explain import subsets
from tempsearch.explain.parameters import Listing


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


@pytest.mark.parametrize("way", ["auto", "searching", "sparse"])
def test_conflicts_and_corrections_agree_with_brute_force(way, monkeypatch):
    settings = {"method": "learning", "options": {"theory": way}} if way == "sparse" else {}
    if way == "searching":
        monkeypatch.setattr(subsets, "LISTING", Listing(incremental_constraints=0))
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

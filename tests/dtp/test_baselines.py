import itertools
import random
import sys

import pytest
from oracles import (
    conflicts_and_corrections,
    every_setting,
    falsified,
    least_cost,
    liffitons_example,
    minimal,
    paper_plan,
    plan_of,
    seeds,
    twin_plan,
    verdict,
)

import dtp
import tempsearch as ts
from _tsbase.engine import finish
from dtp._hitting_sets import all_hitting_sets, greedy_hitting_set

BOTH = [False, True]
BACKTRACKERS = ["bt", "bj", "fc", "fc-bj"]
RULES = dict.fromkeys(["drop_implied", "drop_subsumed", "drop_inconsistent"], BOTH)
PRUNING = {"subsumption": BOTH, "semantic_branching": BOTH}
BACKTRACKING = every_setting(mrv=BOTH, checks=["matrix", "idpc"], **RULES)
MAXILITIS = every_setting(
    mode=["anytime", "incremental"], forward_checking=BOTH, backjumping=BOTH, **PRUNING
)
TSAT_SHARP = every_setting(backend=["maxsat", "pb"], is2=BOTH, reduction=BOTH, max_reason=[0, 2])
MUSILITIS = every_setting(mode=["backtracking", "incremental"], **PRUNING)


def small_plan(seed, constraints=7):
    if seed % 3:
        return twin_plan(seed, points=3, constraints=constraints, depth=1)
    return paper_plan(seed, 3, constraints + 3, max_weight=5)


def test_backtracking_agrees_with_z3_under_every_switch():
    verdicts = set()
    for seed in seeds(45):
        plan, formulas = small_plan(seed, 9)
        verdicts.add(expected := verdict(formulas))
        for method, options in itertools.product(BACKTRACKERS, BACKTRACKING):
            result = ts.solve(plan, method, options=options)
            assert result.status == expected, (seed, method, options)
        assert result.solution is None or falsified(plan, formulas, result.solution) == []
    assert len(verdicts) == 2


@pytest.mark.parametrize("checks", ["matrix", "idpc"])
def test_nodes_visited_are_ordered_as_the_paper_proves(checks):
    totals = [0] * 4
    for seed in seeds(60):
        plan, formulas = paper_plan(seed, 5, 15 + seed % 15)
        runs = [ts.solve(plan, method, options={"checks": checks}) for method in BACKTRACKERS]
        assert {run.status for run in runs} == {verdict(formulas)}
        nodes, counts = ([run.stats[name] for run in runs] for name in ("nodes", "checks"))
        assert nodes == sorted(nodes, reverse=True)
        assert counts[:2] == nodes[:2] and counts[3] <= counts[2]
        totals = [total + count for total, count in zip(totals, nodes, strict=True)]
    assert len(set(totals)) == 4


@pytest.mark.parametrize("checks", ["matrix", "idpc"])
def test_stergiou_and_koubarakis_example_2(checks):
    plan = plan_of(
        "x2 - x1 <= 5 or x3 - x4 <= 6",
        "x3 - x1 <= 4 or x3 - x4 <= 5",
        "x5 - x4 <= -6 or x3 - x4 <= 4",
        "x1 - x3 <= 0 or x3 - x4 <= 2",
        "x3 - x5 <= 2 or x1 - x3 <= -6",
        "x1 - x2 <= -8 or x4 - x3 <= 1",
    )
    jumping, stepping = (ts.solve(plan, m, options={"checks": checks}) for m in ("fc-bj", "fc"))
    # Five nodes down to D(5), a jump over D(4) to D(3), and four more.
    assert (jumping.status, jumping.stats["nodes"], jumping.stats["backjumps"]) == (
        "consistent",
        9,
        1,
    )
    assert stepping.stats["nodes"] == 11


@pytest.mark.parametrize(
    "rule, line",
    [
        ("drop_implied", "x - y <= 5 or z <= 0"),
        ("drop_subsumed", "y - z <= 2 or z - x <= 2 or x <= 0"),
        ("drop_inconsistent", "y - x <= -9 or z <= 0"),
    ],
)
def test_each_preprocessing_rule_saves_a_node(rule, line):
    plan = plan_of("x - y <= 3", "y - z <= 1 or z - x <= 1", line)
    off = dict.fromkeys(RULES, False)
    plain, pruned = (
        ts.solve(plan, "bt", options=o).stats["nodes"] for o in (off, off | {rule: True})
    )
    assert pruned == plain - 1


@pytest.mark.parametrize("method, settings", [("maxilitis", MAXILITIS), ("tsat-sharp", TSAT_SHARP)])
def test_optimisers_agree_with_z3_under_every_switch(method, settings):
    for seed in seeds(45):
        plan, formulas = small_plan(seed)
        least = least_cost(plan, [], formulas)
        for options in settings:
            # With neither of these, the search is exponential even on some problems this small.
            pruned = options.get("forward_checking", True) or options["backjumping"]
            limits = {"time_limit": None, "work_limit": None if pruned else 10**7}
            result = ts.optimize(plan, method, options=options, **limits)
            if result.stopped:
                continue
            expected = ("inconsistent", None) if least is None else ("optimal", least)
            assert (result.status, result.cost) == expected, (seed, options)
        assert least is None or result.violated == falsified(plan, formulas, result.solution)


def test_optimisers_on_deeper_searches():
    for seed in seeds(12):
        plan, formulas = paper_plan(seed, 6, 48, max_weight=1 + seed % 3 * 20)
        least = least_cost(plan, [], formulas)
        runs = [
            ("maxilitis", options)
            for options in MAXILITIS
            if options["forward_checking"] and options["semantic_branching"]
        ]
        for method, options in [*runs, ("tsat-sharp", {}), ("tsat-sharp", {"backend": "pb"})]:
            result = ts.optimize(plan, method, options=options, time_limit=None)
            assert (result.status, result.cost) == ("optimal", least), (seed, options)


@pytest.mark.parametrize("method", ["maxilitis", "tsat-sharp"])
def test_the_papers_small_examples(method):
    plan = plan_of("a - b <= 10", "b - a <= -15 or d - c <= -15", "c - d <= 10")
    assert ts.optimize(plan, method).cost == 1
    assert ts.optimize(liffitons_example(), method).violated == ["C1"]


@pytest.mark.parametrize("options", MUSILITIS)
def test_liffitons_example(options):
    plan = liffitons_example()
    found = [
        sorted(map(sorted, f(plan, "musilitis", options=options)))
        for f in (ts.conflicts, ts.corrections)
    ]
    assert found == [[["C1", "C2"], ["C1", "C3", "C4"]], [["C1"], ["C2", "C3"], ["C2", "C4"]]]


def test_musilitis_agrees_with_brute_force_under_every_switch():
    for seed in seeds(45):
        plan, formulas = small_plan(seed, 6)
        families = conflicts_and_corrections(plan, [], formulas)
        for options in MUSILITIS:
            for search, expected in zip((ts.conflicts, ts.corrections), families, strict=True):
                stream = search(plan, "musilitis", options=options)
                found = list(stream)
                assert set(found) == expected and len(found) == len(expected), (seed, options)
                assert stream.complete and stream.status == verdict(formulas)


def test_hitting_sets_agree_with_brute_force():
    draw = random.Random(0)
    for _ in seeds(200):
        family = {frozenset(draw.sample(range(8), draw.randint(1, 5))) for _ in range(7)}
        sets = [sorted(each) for each in family if not any(other < each for other in family)]
        subsets = (set(c) for size in range(9) for c in itertools.combinations(range(8), size))
        expected = minimal(s for s in subsets if all(s.intersection(each) for each in sets))
        found = [frozenset(each) for _, batch in all_hitting_sets(sets) for each in batch]
        assert set(found) == expected and len(found) == len(expected)
        assert frozenset(finish(greedy_hitting_set(sets))) in expected


def test_limits_cut_the_baselines_short():
    plan = dtp.random_dtp(2, 50, 310)
    runs = [ts.solve(plan, method, work_limit=300_000) for method in BACKTRACKERS]
    runs += [
        ts.optimize(plan, method, work_limit=300_000) for method in ("maxilitis", "tsat-sharp")
    ]
    assert {run.stopped for run in runs} == {"work limit"}
    assert [run.status for run in runs] == ["unknown"] * 4 + ["feasible"] * 2
    stream = ts.conflicts(plan, "musilitis", work_limit=300_000)
    assert (list(stream), stream.complete, stream.stopped) == ([], False, "work limit")


@pytest.mark.parametrize(
    "search, method",
    [
        (ts.solve, "fc"),
        (ts.optimize, "maxilitis"),
        (ts.optimize, "tsat-sharp"),
        (ts.conflicts, "musilitis"),
    ],
)
def test_too_large_a_problem_is_refused(search, method):
    with pytest.raises(ts.InputError, match="at most .*'auto'"):
        search(dtp.random_dtp(2, 100_000, 100_000), method)


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.delitem(sys.modules, "dtp._boolean_optimizers", raising=False)
    monkeypatch.setitem(sys.modules, "pysat.examples.rc2", None)
    with pytest.raises(ts.MissingExtraError, match=r'pip install "\.\[maxsat\]"'):
        ts.optimize(liffitons_example(), "tsat-sharp")

import itertools

import pytest
from oracles import (
    every_setting,
    falsified,
    paper_plan,
    plan_of,
    seeds,
    twin_plan,
    verdict,
)

import tempsearch as ts

BOTH = [False, True]

BACKTRACKERS = ["bt", "bj", "fc", "fc-bj"]

RULES = dict.fromkeys(["drop_implied", "drop_subsumed", "drop_inconsistent"], BOTH)

BACKTRACKING = every_setting(mrv=BOTH, checks=["matrix", "idpc"], **RULES)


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

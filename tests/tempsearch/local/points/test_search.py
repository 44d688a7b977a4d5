from fractions import Fraction

import pytest
from oracles import (
    falsified,
    plan_of,
    random_jobs,
    twin_plan,
    verdict,
)

import dtp
import tempsearch as ts

WORK = 1_500_000


def test_local_solves_just_what_z3_finds_consistent():
    seen = set()
    for seed in range(150):
        plan, formulas = twin_plan(seed, depth=3)
        result = ts.solve(plan, "local", work_limit=WORK)
        seen.add(result.status)
        assert (result.status == "consistent") == (verdict(formulas) == "consistent")
        assert result.solution is None or falsified(plan, formulas, result.solution) == []
    assert {"consistent", "unknown"} <= seen


def test_a_conjunction_is_paid_for_once():
    plan = plan_of(
        "x <= 0 and x - y <= 0 and x - z <= 0 @2", "x > 9 @3", "y < 0 @hard", "z < 0 @hard"
    )
    result = ts.optimize(plan, "local", work_limit=WORK)
    assert (result.cost, result.violated) == (2, ["c1"])


@pytest.mark.parametrize("method", ["local", "auto"])
def test_exact_arithmetic(method):
    lines = "x - y > 0", "x - y < 1"
    solution = ts.solve(plan_of(*lines), method).solution
    assert 0 < solution["x"] < 1 and solution["y"] == 0 and isinstance(solution["x"], Fraction)
    assert ts.solve(plan_of(*lines, domain="int"), method).status == "inconsistent"

    plan = ts.DTP()
    a, b, c = plan.points("a", "b", "c")
    plan.add((b - a == 0.1) & (c - b == 0.2) & (c - a == 0.3))
    assert ts.solve(plan, method).solution == {"a": 0, "b": Fraction(1, 10), "c": Fraction(3, 10)}
    plan.add(c - a < 0.3)
    assert ts.solve(plan, method).status == "inconsistent"


@pytest.mark.parametrize("method", ["local", "auto"])
def test_timestamps_in_milliseconds(method):
    start = 1_797_724_800_000
    lines = [f"{start} <= t{i} < {start + 10**7}" for i in range(2000)]
    lines += [f"t{i + 1} - t{i} > 1000 or t{i} - t{i + 1} > 1000" for i in range(1999)]
    solution = ts.solve(plan_of(*lines), method).solution
    assert min(solution.values()) == start


def test_solutions_are_tidy():
    plan = plan_of("y >= 7", "x - y >= 2 or x - y <= -100 and x >= 0", "b - a >= 5", "n <= -3")
    plan.point("idle")
    solution = ts.solve(
        plan, "local", initial={"x": 60, "y": 50, "a": 9, "b": 99, "n": -8}
    ).solution
    assert solution == {"y": 7, "x": 9, "a": 0, "b": 5, "n": -3, "idle": 0}
    assert all(type(time) is int for time in solution.values())


def test_a_long_chain_is_decided_by_shortest_paths():
    order = list(range(20_000))
    for x, y in ((order[1:], order[:-1]), (order[:-1], order[1:])):
        plan = ts.DTP.from_arrays(x, y, [-1] * len(x))
        result = ts.solve(plan, "local")
        assert max(result.solution.values()) == 19_999 and result.stats["work"] < 10**6
        plan.add("-19998 <= x0 - x19999 <= 19998")
        assert ts.solve(plan, "local").status == "inconsistent"


def test_job_shops_need_pushes():
    jobs = random_jobs(0, 10, 10)
    result = ts.solve(dtp.jobshop(jobs, 900), "local")
    assert result.status == "consistent" and result.stats["pushes"] > 0
    late = ts.optimize(dtp.jobshop(jobs, 650), "local", work_limit=10**7)
    assert 0 < late.cost < 6 and all(name.endswith("_due") for name in late.violated)

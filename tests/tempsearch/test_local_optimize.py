from fractions import Fraction

import pytest
from oracles import (
    broken,
    falsified,
    least_cost,
    network_formulas,
    plan_of,
    random_jobs,
    twin_plan,
    untidy_network,
    verdict,
)

import dtp
import ia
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


def test_local_reaches_z3s_optimum_on_dtps():
    for seed in range(120):
        plan, formulas = twin_plan(seed, constraints=14)
        result = ts.optimize(plan, "local", work_limit=WORK)
        assert result.cost == least_cost(plan, [], formulas)
        assert result.cost is None or result.violated == falsified(plan, formulas, result.solution)


@pytest.mark.parametrize("method", ["local", "tsat"])
def test_the_optimum_on_networks(method):
    for seed in range(80):
        net = untidy_network(seed, constraints=12, weighted=True)
        result = ts.optimize(net, method, work_limit=WORK)
        assert result.cost == least_cost(net, *network_formulas(net))
        assert result.cost is None or result.violated == broken(net, result.solution)
        assert (result.status == "optimal") == (result.cost == result.lower_bound is not None)


def test_a_hard_constraint_outweighs_any_soft_ones():
    plan = plan_of("x <= 0 or x >= 100 @hard", *["1 <= x <= 99 @1000000"] * 50, "x >= 100")
    result = ts.optimize(plan, "local", work_limit=WORK)
    assert (result.cost, result.solution) == (50_000_000, {"x": 100})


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


@pytest.mark.parametrize("problem", [dtp.random_dtp(2, 100, 400), ia.planted_network(200, 40, 9.5)])
def test_a_consistent_problem_stops_at_cost_0(problem):
    result = ts.optimize(problem, "local", time_limit=None)
    assert (result.status, result.cost) == ("optimal", 0)
    assert result.stats["work"] < 3 * ts.solve(problem, "local").stats["work"]


@pytest.mark.parametrize("problem", [dtp.random_dtp(2, 60, 600), ia.random_network(80, 20)])
def test_optimize_is_anytime_and_repeats(problem):
    seen = []
    result = ts.optimize(problem, "local", work_limit=4 * WORK, on_improve=seen.append)
    costs = [step.cost for step in result.history]
    assert costs == sorted(set(costs), reverse=True) and costs[-1] == result.cost and len(seen) > 2
    assert all(len(ts.check(problem, step)) == step.cost for step in seen)
    again = ts.optimize(problem, "local", work_limit=4 * WORK, time_limit=99)
    assert (again.solution, again.stats) == (result.solution, result.stats)
    assert ts.optimize(problem, "local", work_limit=1000, initial=result).cost <= result.cost
    assert ts.optimize(problem, "local", time_limit=0).status == "feasible"


def test_an_initial_solution_over_the_reals_is_kept_exactly():
    for seed in range(40):
        plan, formulas = twin_plan(seed, depth=3, weighted=False, domain="real")
        start = {
            n: n == "p" if n in "pq" else Fraction(i * i, 7) for i, n in enumerate(plan.variables)
        }
        result = ts.optimize(plan, "local", initial=start, work_limit=0)
        assert set(result.violated) <= set(falsified(plan, formulas, start))


def test_weights_with_many_digits():
    plan = plan_of(*(f"x = {i} @{(i + 1) / 7919!r}" for i in range(40)))
    assert ts.optimize(plan, "local", work_limit=WORK).solution == {"x": 39}
    assert ts.optimize(plan_of("x <= 0 @1e30", "x >= 1"), "local", work_limit=WORK).cost == 1


def test_a_consistent_chain_is_optimal_at_once():
    net = ts.Network.from_arrays(range(5000), range(1, 5001), [ia.label("meets")] * 5000)
    result = ts.optimize(net, "local")
    assert (result.status, result.stats["moves"]) == ("optimal", 0)


def test_pushes_repair_a_network_of_definite_labels():
    first, second, labels = ia.planted_network(1000, 6, 1, times=20).to_arrays()
    labels[::100] = ia.label("before")  # at most 30 wrong labels
    net = ts.Network.from_arrays(first, second, labels)
    result = ts.optimize(net, "local", work_limit=3 * 10**7)
    assert result.stats["pushes"] > 0 and len(broken(net, result.solution)) == result.cost <= 15

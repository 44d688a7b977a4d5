from fractions import Fraction

import pytest
from oracles import (
    broken,
    falsified,
    least_cost,
    network_formulas,
    plan_of,
    twin_plan,
    untidy_network,
)

import dtp
import ia
import tempsearch as ts

WORK = 1_500_000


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

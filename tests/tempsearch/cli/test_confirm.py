"""`check --confirm` decides again what a result says of all solutions."""

import json
from pathlib import Path

import pytest
from oracles import (
    allens_example,
    hidden_in_a_large_network,
    least_cost,
    network_formulas,
    network_of,
    plan_of,
    seeds,
    twin_plan,
    untidy_network,
)

import dtp
import tempsearch as ts
from tempsearch.questions import confirm

EXAMPLES = Path(__file__).parents[3] / "examples"
TRUE, FALSE, UNDECIDED = 0, 1, 3


@pytest.fixture
def check(cli, file):
    def run(problem, result, *flags, **changes):
        ts.write(problem, "problem.json")
        saved = file("result.json", json.dumps(result.to_dict() | changes))
        return cli("check", "problem.json", saved, *flags)

    return run


def at_first_guess(problem, solution):
    return ts.optimize(problem, lambda *_: solution)


@pytest.mark.parametrize("method", ["z3", "yices", "cp-sat", "learning", "fc-bj", "maxilitis"])
def test_a_false_optimum_is_found_out_and_a_true_one_confirmed(check, method):
    plan = plan_of("x >= 5 @2.5", "x <= 3 @4", "x <= 1 @7/3", "x >= 0 @hard", domain="int")
    best, poor = ts.optimize(plan), at_first_guess(plan, {"x": 9})
    plain = check(plan, poor, status="optimal", lower_bound=poor.to_dict()["cost"])
    assert plain.status == TRUE and "not checked: that no solution costs less" in plain.out
    assert check(plan, poor, "--confirm", method, status="optimal").status == FALSE
    assert check(plan, poor, "--confirm", method, lower_bound="5/2").status == TRUE
    assert check(plan, poor, "--confirm", method, lower_bound="2.51").status == FALSE
    outcome = check(plan, best, "--confirm", method)
    assert outcome.status == TRUE and f"confirmed by {method}" in outcome.out


@pytest.mark.parametrize("seed", seeds(12))
def test_the_chain_of_costs_agrees_with_z3(seed):
    net = untidy_network(seed, intervals=4, constraints=9, weighted=True)
    plan, formulas = twin_plan(seed, constraints=12)
    for problem, given, own in ((net, *network_formulas(net)), (plan, [], formulas)):
        if (least := least_cost(problem, given, own)) is not None:
            verdicts = [
                ts.solve(confirm._cheaper_than(problem, least, is_strict)).status
                for is_strict in (True, False)
            ]
            assert verdicts == ["inconsistent", "consistent"]


@pytest.mark.parametrize("method", ["z3", "yices", "cp-sat", "nebel", "fc", "maxilitis"])
def test_inconsistency(check, method):
    net = network_of("a b c", "c b d", "d b a", "a b|m e")
    refuted = ts.solve(net)
    plain = check(net, refuted)
    assert plain.status == UNDECIDED and "not checked: that the constraints cannot" in plain.out
    outcome = check(net, refuted, "--confirm", method)
    assert outcome.status == TRUE and "from 3 of them" in outcome.out
    assert check(net.without("c1"), refuted, "--confirm", method).status == FALSE


def test_optimize_claims_that_the_hard_constraints_clash(check):
    hard, soft = plan_of("x > 1 @hard", "x < 1 @hard"), plan_of("x > 1 @hard", "x < 1")
    assert check(hard, ts.optimize(hard), "--confirm", "z3").status == TRUE
    assert check(soft, ts.optimize(hard), "--confirm", "z3").status == FALSE
    assert check(soft, ts.solve(soft), "--confirm", "z3").status == TRUE


def test_the_other_solver_gets_only_a_conflict(check, monkeypatch):
    sizes = []

    def spy(problem, *given, **settings):
        sizes.append((len(problem.constraints), len(problem.to_dtp().variables)))
        return ts.solve(problem, *given, **settings)

    monkeypatch.setattr(confirm, "solve", spy)
    net, _ = hidden_in_a_large_network(allens_example())
    assert check(net, ts.solve(net), "--confirm", "z3").status == TRUE
    assert len(sizes) == 1 and max(sizes[0]) <= 8


@pytest.mark.parametrize("method", ["z3", "yices", "cp-sat", "learning"])
def test_objectives(check, method):
    day = ts.read(EXAMPLES / "open-day.dtp")
    best = ts.optimize(day)
    assert check(day, best, "--confirm", method).status == TRUE
    late = at_first_guess(
        day, {**best.solution, "close": best.solution["close"].replace(minute=55)}
    )
    claim = {"status": "optimal", "objective_bound": late.to_dict()["objective"]}
    assert check(day, late, **claim).status == TRUE
    assert check(day, late, "--confirm", method, **claim).status == FALSE


def test_loosening_and_an_unbounded_objective(check):
    plan = plan_of("x >= 5", "x <= 3 @2", domain="int")
    loosened = ts.relax(plan)
    assert check(plan, loosened, "--confirm", "z3").status == TRUE
    assert check(plan, loosened, "--confirm", "yices").status == UNDECIDED
    free = plan_of("x <= 3", domain="int")
    free.minimize("x")
    unbounded = ts.optimize(free)
    assert check(free, unbounded, "--confirm", "learning").status == TRUE
    free.add("x >= -100")
    assert check(free, unbounded, "--confirm", "learning").status == FALSE


def test_no_time_and_no_complete_method(check):
    plan = dtp.random_dtp(2, 60, 600)
    found = ts.optimize(plan, "local", work_limit=300_000)
    outcome = check(plan, found, "--confirm", "fc", "--time-limit", 0, lower_bound=3)
    assert outcome.status == UNDECIDED and "time limit" in outcome.out
    assert "not complete" in check(plan, found, "--confirm", "local").err
    assert check(plan, found, lower_bound=found.cost + 1).status == FALSE


def test_a_bound_with_no_solution_is_not_confirmed_unasked(check):
    plan = plan_of("x >= 3 @hard", domain="int")
    plan.minimize("x")
    claims = {"status": "unknown", "solution": None, "cost": None, "objective_bound": 50}
    assert check(plan, ts.optimize(plan), "--confirm", "yices", **claims).status == UNDECIDED
    assert check(plan, ts.optimize(plan), "--confirm", "z3", **claims).status == FALSE

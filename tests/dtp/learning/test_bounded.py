import random

import pytest
import z3
from oracles import least_cost, paper_plan, random_jobs, seeds, twin_plan, verdict

import dtp
import tempsearch as ts
from dtp.learning.bounded import Bounded

SPARSE = {"options": {"theory": "sparse"}}


@pytest.fixture
def built(monkeypatch):
    """A list that grows each time that the theory is chosen."""
    calls, build = [], Bounded.build
    monkeypatch.setattr(Bounded, "build", lambda *given: calls.append(1) or build(*given))
    return calls


def anchored(seed, plan, formulas, widest):
    """Give most points a window after time zero, and some only one end of one."""
    draw, sort = random.Random(seed), z3.Int if plan.domain == "int" else z3.Real
    for name in [name for name in plan.variables if name not in "pq"]:
        low, high = -draw.randint(0, widest), draw.randint(0, widest)
        for text, formula in ((f">= {low}", sort(name) >= low), (f"<= {high}", sort(name) <= high)):
            if draw.random() < 0.9:
                plan.add(f"{name} {text}", hard=True)
                formulas.append(formula)
    return plan, formulas


@pytest.mark.parametrize("most_logged", [None, 40])
def test_verdicts_agree_with_z3(built, monkeypatch, most_logged):
    if most_logged:
        monkeypatch.setattr("dtp.learning.solver.MAX_LOGGED", most_logged)
        monkeypatch.setattr(Bounded, "maintained", short_of_room(Bounded.maintained))
    verdicts = set()
    for seed in seeds(40):
        plan, formulas = anchored(seed, *paper_plan(seed, 14, 55), widest=200)
        verdicts.add(expected := verdict(formulas))
        assert ts.solve(plan, "learning", **SPARSE).status == expected
    assert len(verdicts) == 2 and len(built) > 30


def short_of_room(maintained):
    def with_little_room(theory):
        theory = maintained(theory)
        return theory._replace(
            log=theory.log[: theory.logged() + len(theory.limit) + len(theory.watches) + 9]
        )

    return with_little_room


def test_optima_of_nested_formulas_agree_with_z3(built):
    for seed in seeds(25):
        plan, formulas = anchored(seed, *twin_plan(seed, points=7, constraints=25), widest=3)
        assert ts.optimize(plan, "learning", **SPARSE).cost == least_cost(plan, [], formulas)
    assert len(built) > 15


def test_it_propagates_above_a_thousand_points():
    result = ts.solve(dtp.jobshop(random_jobs(0, 6, 170), 13_000), "learning", work_limit=10**8)
    assert result.status == "consistent" and result.stats["conflicts"] < 200

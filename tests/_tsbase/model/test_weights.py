"""Weights of every size: 0, 17 digits, and ranges too wide for one scale."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from oracles import network_of, plan_of, seeds

import ia
import tempsearch as ts
from _tsbase.kernels.steps import SLICE, finish
from _tsbase.model.problem import store_of


def test_optimal_is_within_the_tolerance_and_the_bound_is_true():
    for seed in seeds(60):
        draw = random.Random(seed)
        scale = draw.choice([0, 5, 40])
        rows = [
            (
                *draw.sample("abcd", 2),
                draw.choice([0] + [draw.random()] * 7) * 10.0 ** -draw.randint(0, scale),
            )
            for _ in range(8)
        ]
        net, plan = ts.Network(), ts.DTP("int")
        for a, b, weight in rows:
            net.add(a, "before", b, weight=weight)
            plan.add(f"{a} < {b}", weight=weight)
        least = min(
            sum(Fraction(repr(weight)) for a, b, weight in rows if order.index(a) > order.index(b))
            for order in itertools.permutations("abcd")
        )
        for problem, method in ((net, "auto"), (plan, "auto"), (plan, "maxilitis")):
            result = ts.optimize(problem, method)
            assert result.status == "optimal", seed
            assert result.lower_bound <= least <= result.cost <= least * (1 + Fraction(1, 10**9))
            assert result.cost == sum(c.weight for c in ts.check(problem, result))


def test_a_huge_weight_does_not_hide_small_ones():
    result = ts.optimize(plan_of("x <= 5 @1e30", "x >= 9", "x >= 3 @2", "x <= 2 @3"))
    assert (result.status, result.cost, result.lower_bound) == ("optimal", 3, 3)


def test_float_weights_from_arrays():
    arrays = ia.random_network(8, 5, 2, seed=29).to_arrays()
    weights = np.random.default_rng(0).random(len(arrays[0]))
    assert ts.optimize(ts.Network.from_arrays(*arrays, weights=weights)).status == "optimal"


def test_people_see_short_numbers(cli, file):
    path = file("x.ia", "a before b @0.9987654321098765\na after b @0.0012345678901234567")
    assert cli("optimize", path).out.startswith("optimal: cost 0.0012345679, proved least")


@pytest.mark.parametrize("suffix", ["ia", "csv", "json", "dtp", "smt2"])
def test_a_weight_of_0_is_free_to_violate_but_is_a_constraint(tmp_path, suffix):
    net = network_of("a before b")
    net.add("a", "after", "b", weight=0)
    ts.write(net, tmp_path / f"x.{suffix}")
    problem = ts.read(tmp_path / f"x.{suffix}")
    result = ts.optimize(problem)
    assert (result.status, result.cost, result.violated) == ("optimal", 0, ["c2"])
    assert ts.solve(problem).status == "inconsistent"
    assert set(ts.corrections(problem)) == {frozenset(["c1"]), frozenset(["c2"])}


def test_many_weights_are_priced_in_steps_that_a_limit_can_stop():
    first, second, labels = ia.random_network(4000, 20).to_arrays()
    drawn = np.random.default_rng(0).random(len(first))
    weights = store_of(ts.Network.from_arrays(first, second, labels, weights=drawn)).weights
    assert max(weights.penalties()) <= SLICE < sum(weights.penalties())
    penalty, unit, *_ = finish(weights.penalties())
    exact = [Fraction(repr(each)) for each in drawn[:500].tolist()]
    assert penalty[:500].tolist() == [each // unit for each in exact]
    assert weights.total(np.arange(500)) == sum(exact)


def test_history_has_true_costs_when_weights_are_rounded():
    first, second, labels = ia.random_network(60, 12, 3).to_arrays()
    drawn = np.random.default_rng(0).random(len(first))
    net, true = ts.Network.from_arrays(first, second, labels, weights=drawn), set()
    result = ts.optimize(net, work_limit=10**7, on_improve=lambda found: true.add(found.cost))
    costs = {step.cost for step in result.history} - {None}
    assert len(costs) > 1 and costs <= true

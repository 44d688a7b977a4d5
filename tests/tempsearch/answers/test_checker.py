import random
from fractions import Fraction

import pytest
from oracles import broken, falsified, network_of, placements, plan_of, twin_plan, untidy_network

import tempsearch as ts
from tempsearch.local.intervals.engine import OrderingEngine


def test_the_checker_agrees_with_z3():
    draw = random.Random(0)
    for seed in range(100):
        plan, formulas = twin_plan(seed, depth=3)
        unit = 1 if plan.domain == "int" else Fraction(1, 2)
        solution = {
            name: draw.random() < 0.5 if name in "pq" else draw.randint(-3, 3) * unit
            for name in plan.variables
        }
        assert ts.check(plan, solution) == falsified(plan, formulas, solution)


def test_checking_is_exact_beyond_64_bits():
    plan = plan_of("x - y <= 0.1")
    assert ts.check(plan, {"x": 10**30 + Fraction(1, 10), "y": 10**30}) == []
    assert ts.check(plan, {"x": "1/10", "y": -1e-40}) == ["c1"]
    with pytest.raises(ts.InputError, match="whole"):
        ts.check(plan_of("x <= 1", domain="int"), {"x": 0.5})


def test_a_wrong_solution_never_leaves(monkeypatch):
    honest = OrderingEngine._publish

    def swapped(engine):
        engine._state.best[:4] = engine._state.best[[2, 3, 0, 1]]
        return honest(engine)

    monkeypatch.setattr(OrderingEngine, "_publish", swapped)
    with pytest.raises(RuntimeError, match="checker refutes"):
        ts.solve(network_of("a before c"), "local")


def test_the_checker_agrees_with_allens_definitions():
    for seed in range(3):
        net = untidy_network(seed, intervals=2, constraints=30)
        for placement in placements(2):
            solution = dict(zip(net.intervals, placement, strict=True))
            assert ts.check(net, solution) == broken(net, solution)


@pytest.mark.parametrize(
    "solution, cause",
    [
        ({"a": (0, 1)}, "no value for 'c'"),
        ({"a": (0, 1), "c": (2, 2)}, "start before"),
        ({"a": (0, 1), "c": 3}, "pair"),
        ({"a": (0, 1), "c": (2, float("nan"))}, "NaN"),
        (None, "map names"),
    ],
)
def test_a_malformed_solution_is_refused(solution, cause):
    with pytest.raises(ts.InputError, match=cause):
        ts.check(network_of("a before c"), solution)

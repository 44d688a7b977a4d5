"""CP-SAT and Z3's optimiser on over-constrained problems. Needs the `peers` extra."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any, NamedTuple

import z3
from harness import timed
from ortools.sat.python import cp_model

import ia
import tempsearch as ts

from .solvers import as_smtlib, end_point_orders

_DISJUNCT = re.compile(r"(\w+) - (\w+) <= (-?\d+)")


class Answer(NamedTuple):
    seconds: float  # of the search alone, without building the model
    cost: float  # by our checker; infinite without a solution
    proved: bool


def _cost(problem: Any, values: dict[str, Any] | None) -> float:
    if values is None:
        return float("inf")
    solution: dict[str, Any] = values
    if isinstance(problem, ts.Network):
        ends = [(values[f"p{v}_0"], values[f"p{v}_1"]) for v in range(len(problem.intervals))]
        solution = dict(zip(problem.intervals, ends, strict=True))
    return sum(constraint.weight for constraint in ts.check(problem, solution))


def _names(problem: Any) -> list[str]:
    if isinstance(problem, ts.Network):
        return [f"p{v}_{end}" for v in range(len(problem.intervals)) for end in (0, 1)]
    return list(problem.variables)


def run_z3(problem: Any, limit: float) -> Answer:
    """Z3's optimum, or the best model that it holds when its time runs out."""
    context = z3.Context()
    optimizer = z3.Optimize(ctx=context)
    optimizer.from_string(as_smtlib(problem, soft=True))
    optimizer.set(timeout=int(limit * 1000))
    seconds, verdict = timed(optimizer.check)
    model = optimizer.model()
    values = dict.fromkeys(_names(problem), Fraction(0))
    values |= {v.name(): Fraction(model[v].as_string()) for v in model if v.name() in values}
    try:
        return Answer(seconds, _cost(problem, values), verdict == z3.sat)
    except ts.InputError:  # it had not yet satisfied start < end
        return Answer(seconds, float("inf"), False)


def run_cpsat(problem: Any, limit: float, workers: int) -> Answer:
    """One Boolean for each comparison, one for each violation, and their weighted sum."""
    model, names = cp_model.CpModel(), _names(problem)
    is_network = isinstance(problem, ts.Network)
    latest = len(names) - 1 if is_network else 100 * len(names)  # enough for L = 100
    times = {name: model.new_int_var(0, latest, name) for name in names}
    weights = [constraint.weight for constraint in problem.constraints]
    dropped = [model.new_bool_var("") for _ in weights]
    (_add_network if is_network else _add_plan)(model, problem, times, dropped)
    model.minimize(cp_model.LinearExpr.weighted_sum(dropped, weights))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, workers
    seconds, status = timed(solver.solve, model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    values = {name: solver.value(time) for name, time in times.items()} if found else None
    return Answer(seconds, _cost(problem, values), status == cp_model.OPTIMAL)


def _add_plan(model: Any, plan: ts.DTP, times: dict[str, Any], dropped: list[Any]) -> None:
    for constraint, escape in zip(plan.constraints, dropped, strict=True):
        literals = [escape]
        for x, y, bound in _DISJUNCT.findall(constraint.text):
            literals.append(model.new_bool_var(""))
            model.add(times[x] - times[y] <= int(bound)).only_enforce_if(literals[-1])
        model.add_bool_or(literals)


def _add_network(model: Any, net: ts.Network, times: dict[str, Any], dropped: list[Any]) -> None:
    earlier: dict[tuple[str, str], Any] = {}

    def before(p: str, q: str) -> Any:
        if (p, q) not in earlier:
            earlier[p, q] = model.new_bool_var("")
            model.add(times[p] < times[q]).only_enforce_if(earlier[p, q])
            model.add(times[p] >= times[q]).only_enforce_if(~earlier[p, q])
        return earlier[p, q]

    for v in range(len(net.intervals)):
        model.add(times[f"p{v}_0"] < times[f"p{v}_1"])
    for x, y, bits, escape in zip(*(c.tolist() for c in net.to_arrays()), dropped, strict=True):
        for relation in sorted(set(ia.RELATIONS) - ia.relations_in(bits)):
            literals = [escape]
            for i, operator, j in end_point_orders()[relation]:
                less, more = before(f"p{x}_{i}", f"p{y}_{j}"), before(f"p{y}_{j}", f"p{x}_{i}")
                literals += {"<": [~less], ">": [~more], "=": [less, more]}[operator]
            model.add_bool_or(literals)

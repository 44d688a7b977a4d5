"""OR-Tools' linear solver on soft bounds. Needs the `peers` extra."""

from __future__ import annotations

from collections.abc import Sequence

from harness import timed
from ortools.linear_solver import pywraplp

from .methods import Answer


def glop_loosening(
    points: int, rows: Sequence[tuple[int, int, int, int]], dual: bool, limit: float
) -> Answer:
    """The least weighted violation of rows (x, y, bound, weight), by OR-Tools' linear solver."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    times = [solver.NumVar(-solver.infinity(), solver.infinity(), "") for _ in range(points)]
    for x, y, bound, weight in rows:
        amount, row = (
            solver.NumVar(0, solver.infinity(), ""),
            solver.Constraint(-solver.infinity(), bound),
        )
        for variable, factor in ((times[x], 1), (times[y], -1), (amount, -1)):
            row.SetCoefficient(variable, factor)
        solver.Objective().SetCoefficient(amount, weight)
    solver.SetSolverSpecificParametersAsString(f"use_dual_simplex: {str(dual).lower()}")
    solver.SetTimeLimit(int(1000 * limit))
    seconds, status = timed(solver.Solve)
    if status != solver.OPTIMAL:
        return Answer(seconds, "unknown", float("inf"))
    return Answer(seconds, "optimal", round(solver.Objective().Value()))

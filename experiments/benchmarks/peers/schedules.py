"""OR-Tools on shops and on soft bounds. Needs the `peers` extra."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from harness import timed
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from .optimizers import Answer


class Shop(NamedTuple):
    """Each job's (machine, duration) pairs. They are in order unless the shop is open."""

    jobs: Sequence[Sequence[tuple[int, int]]]
    is_open: bool = False
    most_wait: int | None = None  # between two operations of a job


def cpsat_shop(shop: Shop, limit: float, seed: int = 0, deadline: int | None = None) -> Answer:
    """The least makespan, or total lateness after a deadline, with `NoOverlap` and 2 workers."""
    model, horizon = cp_model.CpModel(), sum(time for job in shop.jobs for _, time in job)
    machines: dict[int, list[cp_model.IntervalVar]] = {}
    makespan, lateness = model.new_int_var(0, horizon, ""), []
    for job in shop.jobs:
        tasks = [
            model.new_fixed_size_interval_var(model.new_int_var(0, horizon - time, ""), time, "")
            for _, time in job
        ]
        for (machine, _), task in zip(job, tasks, strict=True):
            machines.setdefault(machine, []).append(task)
        if shop.is_open:
            model.add_no_overlap(tasks)
        for first, second in () if shop.is_open else itertools.pairwise(tasks):
            wait = second.start_expr() - first.end_expr()
            model.add_linear_constraint(
                wait, 0, horizon if shop.most_wait is None else shop.most_wait
            )
        for task in tasks if shop.is_open else tasks[-1:]:
            model.add(makespan >= task.end_expr())
        if deadline is not None:
            lateness.append(model.new_int_var(0, horizon, ""))
            model.add(lateness[-1] >= tasks[-1].end_expr() - deadline)
    for tasks in machines.values():
        model.add_no_overlap(tasks)
    model.minimize(sum(lateness) if lateness else makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 2
    solver.parameters.random_seed = seed
    seconds, status = timed(solver.solve, model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    value = round(solver.objective_value) if found else float("inf")
    return Answer(seconds, value, status == cp_model.OPTIMAL)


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
    proved = status == solver.OPTIMAL
    return Answer(seconds, round(solver.Objective().Value()) if proved else float("inf"), proved)

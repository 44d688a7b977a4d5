"""CP-SAT on `Requests`, as an expert would put it: a task that is not wanted is left out."""

from __future__ import annotations

from typing import NamedTuple

from ortools.sat.python import cp_model
from plan_families import Requests

WORKERS = 2


class Outcome(NamedTuple):
    cost: int
    bound: int


def with_optional_intervals(requests: Requests, limit: float) -> Outcome:
    """Orders must form chains, of which only the last task has a wish, and one at most."""
    model, lengths = cp_model.CpModel(), requests.lengths
    kept, starts = {}, {}
    for task, _, windows in requests.wishes:
        ranges = [[opens, closes - lengths[task]] for opens, closes in windows]
        starts[task] = model.new_int_var_from_domain(cp_model.Domain.from_intervals(ranges), "")
        kept[task] = model.new_bool_var("")
    horizon = max(closes for _, _, windows in requests.wishes for _, closes in windows)
    for earlier, later in reversed(requests.orders):
        starts[earlier], kept[earlier] = model.new_int_var(0, horizon, ""), kept[later]
        model.add(starts[later] >= starts[earlier] + lengths[earlier])
    intervals = {
        task: model.new_optional_fixed_size_interval_var(start, lengths[task], kept[task], "")
        for task, start in starts.items()
    }
    for group in requests.groups:
        model.add_no_overlap([intervals[task] for task in group])
    model.minimize(sum(weight * (1 - kept[task]) for task, weight, _ in requests.wishes))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = WORKERS, limit
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Outcome(requests.total_weight(), 0)
    return Outcome(round(solver.objective_value), round(solver.best_objective_bound))

"""An interval network as a DTP over its end points."""

from __future__ import annotations

import copy

from dtp import DTP
from ia import Network
from ia._end_points import label_clauses


def as_plan(problem: Network | DTP) -> DTP:
    """The same constraints in the same order, then a hard `start < end` for each interval."""
    if isinstance(problem, DTP):
        return problem
    plan = DTP("int", problem.name)
    graph, names = plan._graph, problem.intervals
    plan._variables.fill(f"{name}.{end}" for name in names for end in ("start", "end"))
    plan._weights = copy.deepcopy(problem._weights)
    plan._given_names, plan._positions = dict(problem._given_names), dict(problem._positions)
    for a, bits, b in zip(problem._first, problem._labels, problem._second, strict=True):
        clauses = [
            graph.any_of(
                graph.relate(2 * a + i + 1, 2 * b + j + 1, sign, 0) for i, sign, j in clause
            )
            for clause in label_clauses(bits)
        ]
        plan._roots.append(graph.all_of(clauses))
    for v in range(len(names)):
        plan._append(graph.relate(2 * v + 1, 2 * v + 2, "<", 0), None, True, None)
    return plan

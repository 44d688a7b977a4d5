"""`check`: which constraints does a solution violate?"""

from __future__ import annotations

from _tsbase.model.constraint import Constraint
from tempsearch.answers import checker
from tempsearch.answers.result import Result, solution_in
from tempsearch.kinds import instance_of
from tempsearch.kinds.instance import AnyProblem, Solution


def check(problem: AnyProblem, solution: Solution | Result) -> list[Constraint]:
    """The constraints that a solution violates, by a checker that is independent of the solvers.

    Args:
        problem: A `Network` or a `DTP`.
        solution: A (start, end) for every interval, or a time for every point.
    """
    instance = instance_of(problem)
    violated = checker.violated(instance.store, instance.timing_of(solution_in(solution)))
    return [instance.store.constraint(position) for position in violated.tolist()]

"""`check`: which constraints does a solution violate?"""

from __future__ import annotations

from collections.abc import Mapping

from _tsbase.errors import InputError, shown
from _tsbase.model.constraint import Constraint
from tempsearch.answers import checker
from tempsearch.answers.result import Result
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


def solution_in(given: object) -> Solution:
    """The solution that a user gave, by itself or in a result."""
    solution = given.solution if isinstance(given, Result) else given
    if not isinstance(solution, Mapping):
        raise InputError(f"a solution must map names to values, not be {shown(solution)}")
    return solution

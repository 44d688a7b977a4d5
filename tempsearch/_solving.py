"""`solve`, `optimize` and `check`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from _tsbase.engine import Engine
from _tsbase.errors import InputError, shown
from _tsbase.limits import require_count
from _tsbase.problem import Constraint, Problem
from _tsbase.seeds import generator
from tempsearch._budget import Budget
from tempsearch._driver import Search
from tempsearch._instances import Solution, instance_of
from tempsearch._methods import find_method
from tempsearch._result import Result

_MAX_WORKERS = 1024


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    workers: int = 1,
    work_limit: int | None = None,
    initial: Solution | Result | None = None,
    progress: bool | None = False,
    on_improve: Callable[[Result], Any] | None = None,
    options: Mapping[str, object] | None = None,
) -> Result:
    """Decide whether all the constraints can hold, whatever their weights.

    Ctrl-C ends the search and returns what is known, with `stopped` set to "interrupt".

    Args:
        problem: A `Network` or a `DTP`, which is left unchanged.
        method: A name from `tempsearch methods`.
        time_limit: Seconds, without the one-time compilation; None for no limit.
        seed: With one worker, the same seed and `work_limit` give the same result.
        workers: How many searches to run at once, on threads.
        work_limit: A limit in the units of `Result.stats["work"]`, which repeats exactly.
        initial: A solution to start from. It may leave out some names.
        progress: Whether to show a progress bar; None shows it only on a terminal.
        on_improve: Called with a `Result` for each better solution.
        options: The method's own settings.

    Returns:
        A result whose status is "consistent", "inconsistent" or "unknown".
    """
    budget = Budget(time_limit, work_limit)
    return _run(
        "solve", problem, method, budget, seed, workers, initial, progress, on_improve, options
    )


def optimize(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float | None = 10,
    seed: int = 0,
    workers: int = 1,
    work_limit: int | None = None,
    initial: Solution | Result | None = None,
    progress: bool | None = False,
    on_improve: Callable[[Result], Any] | None = None,
    options: Mapping[str, object] | None = None,
) -> Result:
    """Satisfy the hard constraints, and violate the least total weight of the others.

    The arguments are those of `solve`. When a limit or Ctrl-C ends the search, the result holds
    the best solution so far.

    Returns:
        A result whose status is "optimal", "feasible", "inconsistent" or "unknown".
    """
    budget = Budget(time_limit, work_limit)
    return _run(
        "optimize", problem, method, budget, seed, workers, initial, progress, on_improve, options
    )


def check(problem: Problem, solution: Solution | Result) -> list[Constraint]:
    """The constraints that a solution violates, by a checker that is independent of the solvers.

    Args:
        problem: A `Network` or a `DTP`.
        solution: A (start, end) for every interval, or a time for every point.
    """
    violated = instance_of(problem).violated_by(_mapping(solution))
    return [problem._constraint(position) for position in violated.tolist()]


def _mapping(solution: object) -> Solution:
    if isinstance(solution, Result):
        solution = solution.solution
    if not isinstance(solution, Mapping):
        raise InputError(f"a solution must map names to values, not be {shown(solution)}")
    return solution


def _run(
    task: str,
    problem: Problem,
    name: str,
    budget: Budget,
    seed: int,
    workers: int,
    initial: Solution | Result | None,
    progress: bool | None,
    on_improve: Callable[[Result], Any] | None,
    options: Mapping[str, object] | None,
) -> Result:
    instance = instance_of(problem)
    method = find_method(name, instance.kind, task)
    settings = method.settings(options)
    workers = require_count(workers, "workers", _MAX_WORKERS, least=1)
    seeds = generator(seed).integers(2**62, size=workers).tolist()
    factory = method.factory(task)

    def build(flat: Any) -> list[Engine]:
        engines = [factory(flat, seed, **settings) for seed in seeds]
        for worker, engine in enumerate(engines):
            engine.join_team(worker, workers)
        return engines

    start = None if initial is None else _mapping(initial)
    with budget:
        search = Search(instance, method.name, budget, optimizing=task == "optimize")
        return search.run(build, start, progress, on_improve)

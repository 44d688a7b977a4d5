"""`solve`, `optimize` and `relax`: can every constraint hold, and if not, what should give way?"""

from __future__ import annotations

from collections.abc import Callable, Mapping

from _tsbase.engines.engine import Engine, EngineFactory
from _tsbase.engines.flat import Flat
from _tsbase.kernels.jit import can_compile
from _tsbase.kernels.team import MOST_WORKERS, cores, teamwork
from _tsbase.limits import require_count
from _tsbase.model.seeds import generator
from dtp import DTP
from tempsearch.answers.result import Result
from tempsearch.kinds import instance_of
from tempsearch.kinds.instance import AnyProblem, Instance, Solution
from tempsearch.kinds.plan import PlanInstance
from tempsearch.local.parameters import SHARING
from tempsearch.questions.check import solution_in
from tempsearch.running.budget import Budget
from tempsearch.running.driver import Search
from tempsearch.running.method import Method, Settings
from tempsearch.running.methods import find_method

_MAX_WORKERS = 1024


def solve(
    problem: AnyProblem,
    method: str = "auto",
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    workers: int = 1,
    work_limit: int | None = None,
    initial: Solution | Result | None = None,
    progress: bool | None = False,
    on_improve: Callable[[Result], object] | None = None,
    options: Mapping[str, object] | None = None,
) -> Result:
    """Decide whether all the constraints can hold, whatever their weights.

    Ctrl-C ends the search and returns what is known, with `stopped` set to "interrupt".

    Args:
        problem: A `Network` or a `DTP`, which is left unchanged.
        method: A name from `tempsearch methods`.
        time_limit: Seconds, without the one-time compilation; None for no limit.
        seed: With one worker, the same seed and `work_limit` give the same result.
        workers: Threads, up to one for each core. On a large network they share one search, and
            otherwise each has its own.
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
    problem: AnyProblem,
    method: str = "auto",
    *,
    time_limit: float | None = 10,
    seed: int = 0,
    workers: int = 1,
    work_limit: int | None = None,
    initial: Solution | Result | None = None,
    progress: bool | None = False,
    on_improve: Callable[[Result], object] | None = None,
    options: Mapping[str, object] | None = None,
) -> Result:
    """Satisfy the hard constraints, and violate the least total weight of the others.

    Among the solutions that do, it then finds the best for a plan's objective, if there is one.
    The arguments are those of `solve`. When a limit or Ctrl-C ends the search, the result holds
    the best solution so far.

    Returns:
        A result whose status is "optimal", "feasible", "inconsistent", "unknown" or "unbounded".
    """
    budget = Budget(time_limit, work_limit)
    return _run(
        "optimize", problem, method, budget, seed, workers, initial, progress, on_improve, options
    )


def relax(
    plan: DTP,
    method: str = "auto",
    *,
    time_limit: float | None = 10,
    seed: int = 0,
    workers: int = 1,
    work_limit: int | None = None,
    initial: Solution | Result | None = None,
    progress: bool | None = False,
    on_improve: Callable[[Result], object] | None = None,
    options: Mapping[str, object] | None = None,
) -> Result:
    """Keep the hard constraints, and widen the others by the least total of weight times amount.

    A constraint's amount is the least by which all its bounds must be widened for it to hold. The
    arguments are those of `solve`, and the plan's objective is ignored.

    Returns:
        A result with the amounts in `loosened` and their weighted total in `cost`. Its status is
        "optimal", "feasible", "inconsistent" or "unknown".
    """
    budget = Budget(time_limit, work_limit)
    return _run(
        "relax", plan, method, budget, seed, workers, initial, progress, on_improve, options
    )


def _run(
    task: str,
    problem: AnyProblem,
    name: str,
    budget: Budget,
    seed: int,
    workers: int,
    initial: Solution | Result | None,
    progress: bool | None,
    on_improve: Callable[[Result], object] | None,
    options: Mapping[str, object] | None,
) -> Result:
    instance = instance_of(problem)
    method = find_method(name, instance.kind, task)
    settings = method.settings(options)
    workers = min(require_count(workers, "workers", _MAX_WORKERS, least=1), cores())
    team = _team_size(instance, method, workers)
    workers = workers if team == 1 else 1
    seeds = generator(seed).integers(2**62, size=workers).tolist()
    search, factory = _search_for(task, instance, method, settings, budget)

    def build(flat: Flat) -> list[Engine]:
        engines = [factory(flat, seed) for seed in seeds]
        for worker, engine in enumerate(engines):
            engine.set_worker(worker, workers)
        return engines

    start = None if initial is None else solution_in(initial)
    with budget, teamwork(team):
        return search.run(build, start, progress, on_improve)


def _team_size(instance: Instance, method: Method, workers: int) -> int:
    """How many workers share one search. If it is 1, each has a search of its own."""
    intervals, constraints = len(instance.store.variables), instance.store.count
    if instance.kind != "ia" or "local" not in method.uses or not can_compile():
        return 1
    if intervals < SHARING.least_intervals:
        return 1
    room = intervals**2 // (2 * SHARING.apart * constraints + 1)  # or they would mostly wait
    return max(min(workers, room, MOST_WORKERS), 1)


def _search_for(
    task: str, instance: Instance, method: Method, settings: Settings, budget: Budget
) -> tuple[Search, EngineFactory]:
    """The driver for a task, and what builds its engines. Imports come before the clock starts."""
    if isinstance(instance, PlanInstance):
        if task == "relax" or (task == "optimize" and instance.store.objective):
            from tempsearch.running.plan_goals import search_for_goal

            return search_for_goal(task, instance.problem, method, settings, budget)
    searcher = method.searcher()
    search = Search(instance, method, budget, optimizing=task == "optimize")
    return search, lambda flat, seed: searcher(flat, seed, settings)

"""The one loop that runs every question, and on it the search for any aim by any method."""

from __future__ import annotations

import contextlib
import functools
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar, cast

from _tsbase.engines.engine import Engine, proving_worker
from _tsbase.engines.standing import Standing
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.kernels.team import teamwork
from _tsbase.model.seeds import generator, require_seed
from tempsearch.aims import AIMS
from tempsearch.aims.aim import Aim
from tempsearch.answers import checker
from tempsearch.answers.result import Result, solution_in
from tempsearch.kinds import instance_of
from tempsearch.kinds.given import as_given
from tempsearch.kinds.instance import AnyProblem, Solution
from tempsearch.running.approach import Approach
from tempsearch.running.budget import Budget
from tempsearch.running.history import History
from tempsearch.running.methods import find_method
from tempsearch.running.own import AnyMethod
from tempsearch.running.progress import progress_bar
from tempsearch.running.workers import engines_and_team, stepping

_Answer = TypeVar("_Answer")
_GRACE = 0.15  # seconds by which a limit may be passed for the sake of some answer
_CHECKING_WORK = 5e8  # that the search does between two checks for the history, for each second


def drive(
    step: Callable[[], object], is_done: Callable[[], object], stop: Callable[[], str | None]
) -> str | None:
    """Take steps until all is done; or else return the reason that `stop` or Ctrl-C gives."""
    try:
        while not is_done():
            stopped = stop()
            if stopped:
                return stopped
            step()
    except KeyboardInterrupt:
        return "interrupt"
    return None


def run_steps(
    steps: Steps[_Answer], stop: Callable[[], str | None]
) -> tuple[_Answer | None, str | None]:
    """Run some steps. Return their answer, or else why they were stopped."""
    answers: list[_Answer] = []

    def step() -> None:
        try:
            next(steps)
        except StopIteration as end:
            answers.append(end.value)

    stopped = drive(step, lambda: answers, stop)
    return answers[0] if answers else None, stopped


def complete(steps: Steps[_Answer], budget: Budget, wanted: str) -> _Answer:
    """Run steps whose answer is of no use in part, and raise if something stops them."""
    with budget:
        answer, stopped = run_steps(steps, budget.exhausted)
    raise_if_stopped(stopped, wanted)
    return cast(_Answer, answer)


def raise_if_stopped(stopped: str | None, wanted: str) -> None:
    if stopped == "interrupt":
        raise KeyboardInterrupt
    if stopped:
        raise TimeoutError(f"the {stopped} ran out before {wanted} was known")


class Settings(NamedTuple):
    """These are the arguments that `solve` describes, and what follows how near a search comes."""

    seed: int = 0
    workers: int = 1
    initial: Solution | Result | None = None
    progress: bool | None = False
    on_improve: Callable[[Result], object] | None = None
    options: Mapping[str, object] | None = None
    approach: Approach | None = None


def search(
    aim: str,
    problem: AnyProblem,
    method: AnyMethod,
    budget: Budget,
    settings: Settings | None = None,
) -> Result:
    """Return the best that a method finds for an aim. Both are named as in their tables."""
    instance = instance_of(problem)
    settings = settings or Settings()
    row = find_method(method, instance.kind, AIMS[aim].task)
    searches = row.searches(AIMS[aim].task, settings.options)
    instance = as_given(instance) if row.is_outside else instance
    engines, team = engines_and_team(instance, searches.local, settings.workers)
    seeds = generator(settings.seed).integers(2**62, size=engines).tolist()
    own_aim = AIMS[aim](instance, searches, functools.partial(checker.violated, instance.store))
    builders = [functools.partial(own_aim.engine, seed) for seed in seeds]
    if row.is_outside:  # it runs alone, with the user's very seed
        build = cast(Callable[..., Engine], searches.build)
        builders = [functools.partial(build, own_aim, budget, require_seed(settings.seed))]
    initial = None if settings.initial is None else solution_in(settings.initial)
    with budget, teamwork(team):
        return _Search(own_aim, budget, builders, settings).run(initial)


class _Search:
    """This runs one search, with an engine from each of some builders, all at once."""

    def __init__(
        self, aim: Aim, budget: Budget, builders: Sequence[Callable[[], Engine]], settings: Settings
    ) -> None:
        self._aim = aim
        self._budget = budget
        self._builders = builders
        self._settings = settings
        self._engines: list[Engine] = []
        self._standing = Standing()
        self._history = History()
        self._check_at = 0.0  # the work from which the history may have another solution checked
        budget.reserve = aim.check_seconds()

    def run(self, initial: Solution | None) -> Result:
        """Search, and again if the aim can then do with weights that are rounded less."""
        aim = self._aim
        budget = self._budget
        _, stopped = run_steps(aim.weigh(), budget.stops_preparing)
        result = self._result(stopped) if stopped else self._search(initial)
        while result.status == "feasible" and result.cost is not None and not result.stopped:
            is_finer, result.stopped = run_steps(
                aim.refine(self._standing, result.cost), budget.stops_preparing
            )
            if not is_finer:
                break
            again = self._search(result.solution)
            if again.cost is None or again.cost > result.cost:
                result.stopped = again.stopped
                break
            result = again
        return result

    def _search(self, initial: Solution | None) -> Result:
        aim = self._aim
        budget = self._budget
        self._standing = Standing()
        stopped = run_steps(aim.flatten(), budget.stops_preparing)[1]
        if stopped:
            return self._result(stopped)
        with contextlib.ExitStack() as stack:
            self._engines = [build() for build in self._builders]
            for number, engine in enumerate(self._engines):
                engine.worker = number, len(self._engines)
                stack.callback(engine.close)
            self._standing.objective_bound = self._engines[0].standing.objective_bound
            if initial is not None:
                self._start_from(aim.form.encode(initial))
            show = stack.enter_context(progress_bar(budget, self._settings.progress))
            advance = stack.enter_context(stepping(self._engines, budget))
            stopped = drive(lambda: self._step(advance, show), self._is_done, budget.exhausted)
            self._collect()  # Ctrl-C may have come in the middle of a step
            if self._standing.cost is None and self._can_guess(stopped):
                self._start_from(aim.form.encode({}))
            return self._result(stopped)

    def _step(self, advance: Callable[[], None], show: Callable[[Callable[[], str]], None]) -> None:
        if self._aim.may_follow_the_clock:
            for engine in self._engines:
                engine.work_left = self._budget.work_left() / len(self._engines)
        advance()
        if self._collect() and self._settings.on_improve:
            self._settings.on_improve(self._result(None))
        if self._settings.approach and not self._is_done():
            self._settings.approach.look_at(self._engines, self._aim, self._budget)
        show(lambda: self._aim.progress(self._standing))

    def _is_done(self) -> bool:
        prover = self._engines[proving_worker(len(self._engines))]
        return self._standing.is_decided or prover.finished

    def _can_guess(self, stopped: str | None) -> bool:
        """Say whether any assignment is a solution, and the limit is long enough to check one."""
        if self._aim.instance.is_as_given:
            return False  # an outside method would get the credit
        left = 0 if stopped == "interrupt" else self._budget.time_limit
        return bool(self._aim.penalties.of.all()) and self._budget.reserve <= left + _GRACE

    def _start_from(self, values: Array) -> None:
        penalty = self._aim.check(values).penalty
        if self._standing.offer(penalty, values, self._aim.objective_of(values)):
            self._record(improved=True)
        for engine in self._engines:
            engine.suggest(values, penalty)

    def _collect(self) -> bool:
        """Take in the engines' news, and pass it round; true if there is a better solution."""
        standing = self._standing
        bounds = standing.lower_bound, standing.objective_bound
        improved = False
        for engine in self._engines:
            improved |= standing.take(engine.standing)
        if improved or bounds != (standing.lower_bound, standing.objective_bound):
            self._record(improved)
        if improved and len(self._engines) > 1 and not self._is_done():
            values = standing.solution()
            for engine in self._engines:
                engine.suggest(values, standing.cost)
        return improved

    def _record(self, improved: bool) -> None:
        """Add a step to the history.

        If weights are rounded, the checker gives its cost now and then.
        """
        aim = self._aim
        standing = self._standing
        budget = self._budget
        self._history.add(budget.seconds, aim.lower_bound(standing), improved)
        if improved and not aim.penalties.is_rounded:
            self._history.set_cost(aim.weight_of(standing.cost or 0))
        elif improved and budget.work >= self._check_at:
            self._history.set_cost(aim.check(standing.solution()).cost)
            self._check_at = budget.work + _CHECKING_WORK * budget.reserve
        aim.note(budget.seconds, standing)

    def _result(self, stopped: str | None) -> Result:
        """Make the result.

        It gets the best solution only if the checker agrees with every claim.
        """
        aim = self._aim
        standing = self._standing
        checked = None if standing.cost is None else aim.check(standing.solution())
        if checked and not aim.agrees(standing, checked):
            raise checker.refutation(f"method {aim.searches.name!r}")
        stats: Counter[str] = Counter()
        for engine in self._engines:
            stats.update(engine.counters())
        result = Result(
            status="inconsistent" if standing.infeasible else "unknown",
            cost=checked and checked.cost,
            lower_bound=None if standing.infeasible else aim.lower_bound(standing),
            method=standing.method or aim.searches.name,
            seconds=self._budget.seconds,
            stats=dict(stats) | {"work": self._budget.work},
            history=self._history.steps(checked and checked.cost),
            stopped=stopped,
            aim=aim,
            checked=checked,
        )
        if checked:
            aim.conclude(result, standing, checked)
        return result

"""The one loop that runs every method: limits, threads, progress, history and the final check."""

from __future__ import annotations

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.stopwatch import working_for
from _tsbase.model.exact import Exact, simplest
from _tsbase.model.weights import Prices
from tempsearch.answers import checker
from tempsearch.answers.result import Result, Step
from tempsearch.kinds.instance import Instance, Solution
from tempsearch.kinds.values import Value
from tempsearch.running.budget import Budget
from tempsearch.running.progress import progress_bar

TOLERANCE = Fraction(1, 10**9)  # the share of an optimal cost that rounded weights may leave open
_GRACE = 0.15  # seconds by which a limit may be passed for the sake of some answer
_BURST = 0.05  # seconds that threads run between meetings


class _Checked(NamedTuple):
    """A solution, made on demand, and the positions of the constraints that it violates."""

    solution: Callable[[], dict[str, Value]]
    violated: Array


class Search:
    """One call of `solve` or `optimize`."""

    def __init__(self, instance: Instance, method: str, budget: Budget, optimizing: bool) -> None:
        self._instance = instance
        self._method = method
        self._budget = budget
        self._optimizing = optimizing
        weights = instance.store.weights
        self._count = len(weights.codes)
        if optimizing:
            self._prices = weights.prices()
            budget.reserve = instance.check_seconds * self._count
        else:
            self._prices = Prices(np.zeros(self._count, np.int64))
        self._coarse_bound: Exact = 0  # from earlier searches, with weights rounded further
        self._engines: list[Engine] = []
        self._best_engine: Engine | None = None  # of the best solution, unless that is `_given`
        self._given: _Checked | None = None
        self._answerer: str | None = None
        self._cost: int | None = None
        self._bound = 0
        self._history: list[Step] = []

    def run(
        self,
        build: Callable[[Flat], list[Engine]],
        initial: Solution | None,
        progress: bool | None,
        on_improve: Callable[[Result], object] | None,
    ) -> Result:
        """Advance the engines until one settles the question or the budget runs out."""
        result = self._search(build, initial, progress, on_improve)
        while result.status == "feasible" and not result.stopped:
            # Only rounding is in the way. No better solution violates a weight above this cost.
            finer = self._instance.store.weights.prices(affordable=result.cost)
            if finer.unit >= self._prices.unit:
                break
            self._coarse_bound, self._prices = self._weight(self._bound), finer
            self._best_engine, self._cost, self._bound = None, None, 0
            again = self._search(build, result.solution, progress, on_improve)
            if again.cost is None:
                result.stopped = again.stopped
                break
            result = again
        return result

    def _search(
        self,
        build: Callable[[Flat], list[Engine]],
        initial: Solution | None,
        progress: bool | None,
        on_improve: Callable[[Result], object] | None,
    ) -> Result:
        if stopped := self._budget.wait_for(self._instance.flatten(self._prices)):
            return self._result(stopped)
        self._engines = build(self._instance.flat)
        try:
            if initial is not None:
                self._start_from(self._instance.encode(initial))
            with progress_bar(self._budget, progress) as show, self._stepper() as step:
                stopped = self._loop(step, show, on_improve)
            if self._cost is None and self._can_guess(stopped):
                self._start_from(self._instance.encode({}))
            return self._result(stopped)
        finally:
            for engine in self._engines:
                engine.close()

    def _can_guess(self, stopped: str | None) -> bool:
        """Whether any assignment would be a solution, and there is time to check one."""
        budget = self._budget
        left = 0 if stopped == "interrupt" else max(budget.time_limit - budget.seconds, 0)
        return bool(self._prices.price.all()) and budget.reserve <= left + _GRACE

    def _loop(
        self,
        step: Callable[[], None],
        show: Callable[[Step | None], None],
        on_improve: Callable[[Result], object] | None,
    ) -> str | None:
        try:
            while not self._settled():
                if stopped := self._budget.exhausted():
                    return stopped
                work_left = self._budget.work_left() if self._optimizing else math.inf
                for engine in self._engines:
                    engine.work_left = work_left / len(self._engines)
                step()
                if self._collect() and on_improve:
                    on_improve(self._result(None))
                show(self._history[-1] if self._history else None)
        except KeyboardInterrupt:
            self._collect()
            return "interrupt"
        return None

    @contextlib.contextmanager
    def _stepper(self) -> Iterator[Callable[[], None]]:
        """A function that advances every engine a little."""
        budget, engines = self._budget, self._engines
        if len(engines) == 1:

            def step_alone() -> None:
                budget.work += engines[0].advance(budget.next_slice())

            yield step_alone
            return

        done = threading.Event()

        def burst(engine: Engine, until: float) -> int:
            allowed, work = (budget.work_limit - budget.work) / len(engines), 0
            while not engine.finished and work < allowed:
                with working_for(budget.stopwatch):
                    work += engine.advance(int(min(budget.next_slice(), allowed - work + 1)))
                if done.is_set() or time.perf_counter() > until or budget.exhausted():
                    break
            if engine.infeasible or engine.cost == engine.lower_bound:
                done.set()
            return work

        with ThreadPoolExecutor(len(engines), "tempsearch") as pool:

            def step_together() -> None:
                until = time.perf_counter() + _BURST
                budget.work += sum(pool.map(burst, engines, [until] * len(engines)))

            yield step_together

    def _check(self, values: Array) -> _Checked:
        timing, solution = self._instance.decode(values)
        return _Checked(solution, checker.violated(self._instance.store, timing))

    def _start_from(self, values: Array) -> None:
        checked = self._check(values)
        if (cost := self._prices.cost(checked.violated)) is not None:
            self._given, self._cost = checked, cost
            self._record()
        for engine in self._engines:
            engine.suggest(values, self._cost)

    def _collect(self) -> bool:
        """Take in the engines' news; true if there is a better solution."""
        before = self._cost, self._bound
        for engine in self._engines:
            self._bound = max(self._bound, engine.lower_bound)
            if engine.cost is not None and (self._cost is None or engine.cost < self._cost):
                self._cost, self._best_engine = engine.cost, engine
                self._answerer = engine.answerer
            if engine.infeasible or (self._cost is not None and engine.lower_bound >= self._cost):
                self._answerer = engine.answerer or self._answerer
        if (self._cost, self._bound) != before:
            self._record()
        improved = self._cost != before[0]
        if improved and self._best_engine and len(self._engines) > 1 and not self._settled():
            values = self._best_engine.solution()
            for engine in self._engines:
                engine.suggest(values, self._cost)
        return improved

    def _record(self) -> None:
        cost = None if self._cost is None else self._weight(self._cost)
        self._history.append(Step(self._budget.seconds, cost, self._weight(self._bound)))

    def _weight(self, price: int) -> Exact:
        return simplest(max(price * self._prices.unit, self._coarse_bound))

    def _infeasible(self) -> bool:
        return any(engine.infeasible for engine in self._engines)

    def _settled(self) -> bool:
        proved = self._cost is not None and self._cost <= self._bound
        return proved or self._infeasible() or all(engine.finished for engine in self._engines)

    def _best(self) -> _Checked | None:
        """The best solution, once the checker agrees with all that the engines claim."""
        if self._cost is None:
            return None
        checked = self._check(self._best_engine.solution()) if self._best_engine else self._given
        assert checked is not None
        cost = self._prices.cost(checked.violated)
        if self._infeasible() or cost is None or not self._bound <= cost <= self._cost:
            raise RuntimeError(
                f"the checker refutes the answer of method {self._method!r}; "
                "this is a fault in tempsearch, so please report it with the problem and the seed"
            )
        return checked

    def _result(self, stopped: str | None) -> Result:
        store, count, checked = self._instance.store, self._count, self._best()
        bound, history = self._weight(self._bound), list(self._history)
        cost: Exact | None = None
        violated: Array = np.zeros(0, np.int64)
        if checked is None:
            status = "inconsistent" if self._infeasible() else "unknown"
        else:
            violated = checked.violated
            cost = store.weights.total(violated) if len(violated) else 0
            proved = self._prices.cost(violated) == self._bound
            status = "optimal" if proved and cost - bound <= cost * TOLERANCE else "feasible"
            status = status if self._optimizing else "consistent"
            if cost < (history[-1].cost or 0):  # tidying mended a constraint
                history.append(Step(self._budget.seconds, cost, bound))
        stats: dict[str, int] = {}
        for engine in self._engines:
            for name, count in engine.counters().items():
                stats[name] = stats.get(name, 0) + count
        return Result(
            status=status,
            cost=cost,
            lower_bound=None if status == "inconsistent" else bound,
            method=self._answerer or self._method,
            seconds=self._budget.seconds,
            stats=stats | {"work": self._budget.work},
            history=history,
            stopped=stopped,
            solution=checked.solution if checked else lambda: None,
            violated=lambda: [store.constraint(each, count) for each in violated.tolist()],
            notes=store.notes,
        )

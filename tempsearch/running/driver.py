"""The one loop that runs every method: limits, threads, progress, history and the final check."""

from __future__ import annotations

import contextlib
import functools
import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from decimal import ROUND_FLOOR
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from _tsbase.engines.engine import Engine, proving_worker
from _tsbase.engines.flat import Flat
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps, finish
from _tsbase.kernels.stopwatch import working_for
from _tsbase.model.constraint import Constraint
from _tsbase.model.exact import Exact, short_text, simplest
from _tsbase.model.store import Store
from _tsbase.model.weights import Prices
from dtp.model.widening import Amount
from tempsearch.answers import checker
from tempsearch.answers.report import Legend
from tempsearch.answers.result import Result, Step
from tempsearch.kinds.instance import Instance, Solution, Timing
from tempsearch.kinds.values import Measure, Value
from tempsearch.running.budget import Budget
from tempsearch.running.method import Method
from tempsearch.running.progress import progress_bar

TOLERANCE = Fraction(1, 10**9)  # the share of an optimal cost that rounded weights may leave open
_GRACE = 0.15  # seconds by which a limit may be passed for the sake of some answer
_BURST = 0.05  # seconds that threads run between meetings


class Checked(NamedTuple):
    """A solution as the checker finds it.

    Attributes:
        solution: Makes it on demand.
        violated: The positions of the constraints that it violates.
        price: Its cost as engines count it; None if it breaks a hard constraint.
        cost: Its cost by the user's weights.
        amounts: For `relax`, how far each violated constraint must be widened.
    """

    solution: Callable[[], dict[str, Value]]
    timing: Timing
    violated: Array
    price: int | None
    cost: Exact
    amounts: Sequence[Amount] = ()


class Search:
    """One call of `solve` or `optimize`. Subclasses add the aims that only plans have."""

    def __init__(
        self, instance: Instance, method: Method, budget: Budget, optimizing: bool
    ) -> None:
        self._instance = instance
        self._method, self._simplifies = method.name, bool(method.uses)
        self._budget = budget
        self._optimizing = optimizing
        weights = instance.store.weights
        self._count = len(weights.codes)
        self._prices = Prices(np.zeros(self._count, np.int64))
        budget.reserve = instance.check_seconds * self._count * optimizing
        self._coarse_bound: Exact = 0  # from earlier searches, with weights rounded further
        self._engines: list[Engine] = []
        self._best_engine: Engine | None = None  # of the best solution, unless that is `_given`
        self._given: Checked | None = None
        self._answerer: str | None = None
        self._cost: int | None = None
        self._bound = self._objective = self._objective_bound = 0
        self._history: list[Step] = []

    def run(
        self,
        build: Callable[[Flat], list[Engine]],
        initial: Solution | None,
        progress: bool | None,
        on_improve: Callable[[Result], object] | None,
    ) -> Result:
        """Advance the engines until one settles the question or the budget runs out."""
        if self._optimizing and (stopped := self._budget.wait_for(self._set_prices())):
            return self._result(stopped)
        result = self._search(build, initial, progress, on_improve)
        while result.status == "feasible" and not result.stopped:
            finer = self._finer_prices(result)
            if finer.unit == self._prices.unit:  # a larger one is exact
                break
            self._coarse_bound, self._prices = self._weight(self._bound), finer
            self._best_engine, self._cost, self._bound = None, None, 0
            again = self._search(build, result.solution, progress, on_improve)
            if again.cost is None:
                result.stopped = again.stopped
                break
            result = again
        return result

    def _set_prices(self) -> Steps[None]:
        self._prices = yield from self._instance.store.weights.prices()

    def _finer_prices(self, result: Result) -> Prices:
        """For when rounding is in the way. No better solution violates a weight above its cost."""
        return finish(self._instance.store.weights.prices(affordable=result.cost))

    def _search(
        self,
        build: Callable[[Flat], list[Engine]],
        initial: Solution | None,
        progress: bool | None,
        on_improve: Callable[[Result], object] | None,
    ) -> Result:
        if stopped := self._budget.wait_for(self._instance.flatten(self._prices, self._simplifies)):
            return self._result(stopped)
        self._engines = build(self._instance.flat)
        self._objective_bound = self._engines[0].objective_bound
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
        """Whether any assignment would be a solution, and the limit is long enough to check one."""
        budget = self._budget
        left = 0 if stopped == "interrupt" else budget.time_limit
        return bool(self._prices.price.all()) and budget.reserve <= left + _GRACE

    def _loop(
        self,
        step: Callable[[], None],
        show: Callable[[Callable[[], str]], None],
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
                show(self._standing)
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
            if engine.infeasible or engine.is_optimal:
                done.set()
            return work

        with ThreadPoolExecutor(len(engines), "tempsearch") as pool:

            def step_together() -> None:
                until = time.perf_counter() + _BURST
                budget.work += sum(pool.map(burst, engines, [until] * len(engines)))

            yield step_together

    def _standing(self) -> str:
        """The best so far, for the progress bar."""
        if self._cost is None:
            return ""
        least = short_text(self._weight(self._bound), ROUND_FLOOR)
        return f"cost {short_text(self._weight(self._cost))}, at least {least}"

    def _check(self, values: Array) -> Checked:
        timing, solution = self._instance.decode(values)
        violated = checker.violated(self._instance.store, timing)
        cost = self._instance.store.weights.total(violated) if len(violated) else 0
        return Checked(solution, timing, violated, self._prices.cost(violated), cost)

    def _start_from(self, values: Array) -> None:
        checked = self._check(values)
        if checked.price is not None:
            self._given, self._cost = checked, checked.price
            self._objective = self._objective_of(values)
            self._record()
        for engine in self._engines:
            engine.suggest(values, self._cost)

    def _objective_of(self, values: Array) -> int:
        return 0

    def _collect(self) -> bool:
        """Take in the engines' news; true if there is a better solution."""
        best, bounds = (self._cost, self._objective), (self._bound, self._objective_bound)
        for engine in self._engines:
            self._bound = max(self._bound, engine.lower_bound)
            self._objective_bound = max(self._objective_bound, engine.objective_bound)
            if engine.cost is not None and (
                self._cost is None
                or (engine.cost, engine.objective) < (self._cost, self._objective)
            ):
                self._cost, self._objective = engine.cost, engine.objective
                self._best_engine, self._answerer = engine, engine.answerer
            if engine.infeasible or (self._cost is not None and engine.lower_bound >= self._cost):
                self._answerer = engine.answerer or self._answerer
        improved = (self._cost, self._objective) != best
        if improved or (self._bound, self._objective_bound) != bounds:
            self._record()
        if improved and self._best_engine and len(self._engines) > 1 and not self._settled():
            values = self._best_engine.solution()
            for engine in self._engines:
                engine.suggest(values, self._cost)
        return improved

    def _record(self) -> None:
        step = None if self._cost is None else self._weight(self._cost), self._weight(self._bound)
        if not self._history or self._history[-1][1:] != step:
            self._history.append(Step(self._budget.seconds, *step))

    def _weight(self, price: int) -> Exact:
        return simplest(max(price * self._prices.unit, self._coarse_bound))

    def _infeasible(self) -> bool:
        return any(engine.infeasible for engine in self._engines)

    def _settled(self) -> bool:
        proved = self._cost is not None and self._cost <= self._bound
        proved = proved and self._objective <= self._objective_bound
        prover = self._engines[proving_worker(len(self._engines))]
        return proved or self._infeasible() or prover.finished

    def _best(self) -> Checked | None:
        """The best solution, once the checker agrees with all that the engines claim."""
        if self._cost is None:
            return None
        checked = self._check(self._best_engine.solution()) if self._best_engine else self._given
        assert checked is not None
        price = checked.price
        self._require(
            not self._infeasible() and price is not None and self._bound <= price <= self._cost
        )
        return checked

    def _require(self, agrees: bool) -> None:
        if not agrees:
            raise checker.refutation(f"method {self._method!r}")

    def _result(self, stopped: str | None) -> Result:
        return self._result_for(self._best(), stopped)

    def _result_for(self, checked: Checked | None, stopped: str | None) -> Result:
        bound, history = self._weight(self._bound), list(self._history)
        if checked is None:
            status = "inconsistent" if self._infeasible() else "unknown"
        else:
            cost, proved = checked.cost, checked.price == self._bound
            status = "optimal" if proved and cost - bound <= cost * TOLERANCE else "feasible"
            status = status if self._optimizing else "consistent"
            if checked.price == self._cost:
                history = self._with_true_cost(cost)
            if cost < (history[-1].cost or 0):  # tidying mended a constraint
                history.append(Step(self._budget.seconds, cost, bound))
        stats: Counter[str] = Counter()
        for engine in self._engines:
            stats.update(engine.counters())
        violated = functools.partial(self._constraints, self._instance.store, self._count, checked)
        return Result(
            status=status,
            cost=checked.cost if checked else None,
            lower_bound=None if status == "inconsistent" else bound,
            method=self._answerer or self._method,
            seconds=self._budget.seconds,
            stats=dict(stats) | {"work": self._budget.work},
            history=history,
            stopped=stopped,
            solution=checked.solution if checked else lambda: None,
            violated=violated,
            legend=self._legend(checked),
            loosened=self._loosened(checked, violated),
            labels=self._instance.labels(checked.timing) if checked else dict,
        )

    def _with_true_cost(self, cost: Exact) -> list[Step]:
        """The history, in which the best solution's cost is no longer by rounded weights."""
        rounded = self._weight(self._cost or 0)
        self._history = [s._replace(cost=cost) if s.cost == rounded else s for s in self._history]
        return list(self._history)

    @staticmethod
    def _constraints(store: Store, count: int, checked: Checked | None) -> list[Constraint]:
        return (
            [store.constraint(each, count) for each in checked.violated.tolist()] if checked else []
        )

    def _legend(self, checked: Checked | None) -> Legend:
        instance = self._instance
        clashes = instance.clashes(checked.violated, checked.timing) if checked else {}
        pairs = instance.relabelled(checked.violated) if checked else {}
        return Legend(instance.store.notes, instance.task_names(), clashes, pairs=pairs)

    def _loosened(
        self, checked: Checked | None, violated: Callable[[], list[Constraint]]
    ) -> Callable[[], dict[Constraint, Measure]]:
        return dict

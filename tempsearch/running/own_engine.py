"""Running a user's function as an engine."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Generator, Iterator, Mapping

from _tsbase.errors import InputError, UnsuitableError, shown
from _tsbase.kernels.arrays import Array
from _tsbase.messages import is_in_command
from tempsearch.aims.aim import Aim
from tempsearch.answers.outside import OutsideEngine
from tempsearch.answers.result import Result
from tempsearch.local.search_state import SearchState, is_of, take_counts, values_of
from tempsearch.running.budget import Budget
from tempsearch.running.interrupts import OnInterrupt, on_overrun
from tempsearch.running.own import Method, blamed_on

_GRACE = 0.5  # seconds past the time limit, after which a method is broken into
_YIELD_WORK = 1000
_CLAIMS = "inconsistent", "optimal"


class _Overdue(BaseException):
    """No `except Exception` in the method may swallow it."""


class OwnEngine(OutsideEngine):
    """The function gets a copy of the problem, so it cannot change what it is checked against."""

    def __init__(
        self, aim: Aim, budget: Budget, seed: int, method: Method, options: Mapping[str, object]
    ) -> None:
        super().__init__(aim)
        self._budget = budget
        self._seed = seed
        self._method = method
        self._options = options
        self._is_inside = self._has_offered = False
        self._moves = 0
        self._latest: Callable[[], Array] | None = None  # gives what it last yielded

    def current(self) -> Array | None:
        return self._latest() if self._latest else None

    def counters(self) -> dict[str, int]:
        return {"moves": self._moves} if self._moves else {}

    def _has_output(self) -> bool:
        return True  # a step may take any time, so the clock is looked at after each

    def _search(self) -> Iterator[int]:
        self._problem = self._aim.instance.problem.copy()
        budget = self._budget
        with (
            OnInterrupt(lambda: self._break_in(KeyboardInterrupt)),
            on_overrun(
                lambda: self._is_inside and budget.seconds > budget.time_limit + _GRACE,
                lambda: self._break_in(_Overdue),
            ),
            contextlib.closing(self._items()) as items,
        ):
            try:
                for item in items:
                    if isinstance(item, str) and item in _CLAIMS:
                        return self._take_claim(item)
                    yield _YIELD_WORK + self._take(item)
            except _Overdue:
                yield 0  # so that the limit ends the search, and not the method

    def _break_in(self, error: type[BaseException]) -> None:
        if self._is_inside:
            raise error

    def _items(self) -> Generator[object, None, None]:
        """Yield what the function yields, and then what it returns."""
        self._is_inside = True
        try:
            given = self._method.run(self._problem, self._seed, **self._options)
            if isinstance(given, Iterator):
                given = yield from self._watched(given)
        except Exception as error:
            if is_in_command() and not isinstance(error, UnsuitableError):
                raise blamed_on(f"method {self._method.name!r}", error) from error
            raise
        finally:
            self._is_inside = False
        if given is not None:
            yield given

    def _watched(self, items: Iterator[object]) -> Generator[object, None, object]:
        with contextlib.ExitStack() as stack:
            if isinstance(items, Generator):
                stack.callback(items.close)
            while True:
                try:
                    item = next(items)
                except StopIteration as end:
                    return end.value
                self._is_inside = False
                yield item
                self._is_inside = True

    def _take(self, item: object) -> int:
        """Take in one thing that the function gave, and return the work behind it."""
        work = 0
        if isinstance(item, SearchState):
            work, moves = take_counts(item)
            self._moves += moves
            if is_of(item, self._problem, self._aim.instance):
                self._take_state(item)
                return work
            item = item.solution()
        solution = item.solution if isinstance(item, Result) else item
        if solution is None:
            return work
        self._has_offered = True
        try:
            self._offer(values := self._values_in(solution))
            self._latest = values.copy
        except InputError as error:
            raise self._fault(f"gave a malformed solution: {error.cause}") from None
        return work + len(values) + self._aim.instance.store.count

    def _take_state(self, state: SearchState) -> None:
        """Take a state at its own cost, which spares checking each solution but the last."""
        self._has_offered = True
        self._latest = functools.partial(values_of, state)
        is_free = self._aim.task != "solve" or not len(state.violated)
        best = self.found.cost
        cost = state.cost if is_free else None
        if cost is not None and (best is None or cost < best or self._has_objective):
            self._offer(values_of(state), cost)

    def _values_in(self, solution: object) -> Array:
        instance = self._aim.instance
        if not isinstance(solution, Mapping):
            raise InputError(f"it must map names to values, not be {shown(solution)}")
        values = instance.encode(solution)
        if len(solution) < len(instance.store.variables):
            instance.timing_of(solution)  # which names one that is missing
        return values

    def _take_claim(self, claim: str) -> None:
        found = self.found
        standing = self.standing
        if not self._method.complete:
            raise self._fault(f"claims {claim!r}, which needs Method(name, run, complete=True)")
        if claim == "inconsistent":
            if standing.cost is not None:
                raise self._fault("claims 'inconsistent', but there is a solution")
            standing.refute(None)
        elif found.cost is not None:
            if found.is_beaten_by(standing.cost, standing.objective):
                raise self._fault("claims 'optimal', but the initial solution is better")
            self._raise_bounds(found.cost, found.objective)
        elif self._aim.task != "solve" or not self._has_offered:
            raise self._fault("claims 'optimal', but gave no solution that keeps what is required")

    def _fault(self, words: str) -> InputError:
        return InputError(f"method {self._method.name!r} {words}")

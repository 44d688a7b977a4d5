"""The limits on a search: time, work and Ctrl-C."""

from __future__ import annotations

import math
from typing import TypeVar

from _tsbase.engines.engine import Engine
from _tsbase.errors import InputError, shown
from _tsbase.kernels.steps import SLICE, Steps
from _tsbase.kernels.stopwatch import Stopwatch, go_back_to, work_for
from _tsbase.model.arguments import is_number
from tempsearch.running.interrupts import OnInterrupt

_Value = TypeVar("_Value")
_PREPARING_GRACE = 0.05  # seconds, so that a small problem gets some answer under any limit


def _limit(value: object, what: str) -> float:
    if value is None:
        return math.inf
    if type(value) is int and value >= 0:
        return float(value)
    if not is_number(value) or not float(value) >= 0:
        raise InputError(f"the {what} must be a number that is not negative, not {shown(value)}")
    return float(value)


class Budget:
    """A budget counts time and catches Ctrl-C while it is entered, which may be many times.

    Attributes:
        work: The units of work used.
        reserve: Seconds to leave over for checking the answer.
    """

    def __init__(self, time_limit: float | None, work_limit: float | None) -> None:
        self.time_limit = _limit(time_limit, "time limit")
        self.work_limit = _limit(work_limit, "work limit")
        self.work = 0
        self.reserve = 0.0
        self.interrupted = False
        self.stopwatch = Stopwatch()
        self._banked = 0.0
        self._entered: float | None = None
        self._marks = [(0.0, 0), (0.0, 0)]  # two earlier (seconds, work), for the recent rate

    def __enter__(self) -> Budget:
        self._outer_stopwatches = work_for(self.stopwatch)
        self._hook = OnInterrupt(self._interrupt)
        self._hook.__enter__()
        self._entered = self.stopwatch.read()
        return self

    def __exit__(self, *_: object) -> None:
        self._banked = self.seconds
        self._entered = None
        self._hook.__exit__()
        del self._hook  # it refers to this budget, which would then wait for the collector
        go_back_to(self._outer_stopwatches)

    def _interrupt(self) -> None:
        """Stop at the next step; but a compilation or a second Ctrl-C will not wait for that."""
        urgent = self.interrupted or self.stopwatch.waits
        self.interrupted = True
        if urgent:
            raise KeyboardInterrupt

    @property
    def seconds(self) -> float:
        """Return the time used."""
        if self._entered is None:
            return self._banked
        return self._banked + self.stopwatch.read() - self._entered

    def exhausted(self) -> str | None:
        """Return the reason that the search must stop, or None."""
        if self.interrupted:
            return "interrupt"
        if self.work >= self.work_limit:
            return "work limit"
        return "time limit" if self.seconds >= self.time_limit - self.reserve else None

    def stops_preparing(self) -> str | None:
        """Do the same for the steps before a search, which are not counted as its work."""
        if self.interrupted:
            return "interrupt"
        limit = max(self.time_limit - self.reserve, self.time_limit / 2) + _PREPARING_GRACE
        return "time limit" if self.seconds >= limit else None

    def advance(self, engine: Engine) -> None:
        """Have an engine do the next slice of the work."""
        self.work += engine.advance(self.next_slice())

    def spend_on(self, steps: Steps[_Value]) -> tuple[_Value | None, str | None]:
        """Run some steps and count their work. Return their answer, or else why they stopped."""
        try:
            while not (stopped := self.exhausted()):
                self.work += next(steps)
        except StopIteration as end:
            return end.value, None
        except KeyboardInterrupt:
            stopped = "interrupt"
        return None, stopped

    def next_slice(self) -> int:
        """Return how much work to ask for next. The clock has no say in it."""
        return max(int(min(SLICE, self.work_limit - self.work)), 1)

    def work_left(self) -> float:
        """Estimate the work that is left. A work limit overrides the clock, so that runs repeat."""
        if self.work_limit < math.inf:
            return self.work_limit - self.work
        seconds = self.seconds
        if seconds > 1.3 * self._marks[1][0]:
            self._marks = [self._marks[1], (seconds, self.work)]
        then, work = self._marks[0]
        rate = (self.work - work + SLICE) / (seconds - then + SLICE * 5e-9)
        return (self.time_limit - self.reserve - seconds) * rate

"""A clock that leaves out the time spent in loading, compiling or interpreting kernels."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

_Value = TypeVar("_Value")


class Stopwatch:
    """A search's clock. It stands still while one of that search's threads is `off_the_clock`.

    Attributes:
        waits: How many of those pauses Ctrl-C may break into.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = self.waits = 0
        self._since = self._total = 0.0

    @contextlib.contextmanager
    def paused(self, interruptible: bool) -> Iterator[None]:
        with self._lock:
            self._since = self._since if self._pauses else time.perf_counter()
            self._pauses, self.waits = self._pauses + 1, self.waits + interruptible
        try:
            yield
        finally:
            with self._lock:
                self._pauses, self.waits = self._pauses - 1, self.waits - interruptible
                self._total += 0 if self._pauses else time.perf_counter() - self._since

    def read(self) -> float:
        """Seconds since some fixed moment."""
        with self._lock:
            return (self._since if self._pauses else time.perf_counter()) - self._total


class _ThisThread(threading.local):
    stopwatches: tuple[Stopwatch, ...] = ()  # several, if a user's method calls a search


_THREAD = _ThisThread()


def work_for(*stopwatches: Stopwatch) -> tuple[Stopwatch, ...]:
    """Have this thread's `off_the_clock` pause some stopwatches too. Return those that it had."""
    outer = _THREAD.stopwatches
    _THREAD.stopwatches += stopwatches
    return outer


def go_back_to(stopwatches: tuple[Stopwatch, ...]) -> None:
    """Undo `work_for`, given what that returned."""
    _THREAD.stopwatches = stopwatches


@contextlib.contextmanager
def working_for(*stopwatches: Stopwatch) -> Iterator[None]:
    """Do the same for the length of a block."""
    outer = work_for(*stopwatches)
    try:
        yield
    finally:
        go_back_to(outer)


def on_this_clock(call: Callable[[], _Value]) -> Callable[[], _Value]:
    """The same call for another thread, which is to work for the same search as this one."""
    return working_for(*_THREAD.stopwatches)(call)


@contextlib.contextmanager
def off_the_clock(interruptible: bool = True) -> Iterator[None]:
    """Pause the clock of any search that this thread is working for."""
    with contextlib.ExitStack() as pauses:
        for stopwatch in _THREAD.stopwatches:
            pauses.enter_context(stopwatch.paused(interruptible))
        yield

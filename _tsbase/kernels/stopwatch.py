"""A clock that leaves out the time that numba takes to compile, and the notice that it does."""

from __future__ import annotations

import contextlib
import functools
import logging
import threading
import time
from collections.abc import Iterator

_log = logging.getLogger("tempsearch")
_NOTICE = "tempsearch: compiling its search for this machine; later runs start at once"


class Stopwatch:
    """A search's clock. It stands still while one of that search's threads loads or compiles."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = 0.0
        self._total = 0.0

    def pause(self) -> None:
        with self._lock:
            if self._depth == 0:
                self._since = time.perf_counter()
            self._depth += 1

    def resume(self) -> None:
        with self._lock:
            self._depth = max(self._depth - 1, 0)
            if self._depth == 0:
                self._total += time.perf_counter() - self._since

    @property
    def paused(self) -> bool:
        return self._depth > 0

    def read(self) -> float:
        """Seconds since some fixed moment."""
        with self._lock:
            return (self._since if self._depth else time.perf_counter()) - self._total


class _ThisThread(threading.local):
    stopwatch = Stopwatch()  # one that nobody reads, outside a search


_THREAD = _ThisThread()


@contextlib.contextmanager
def working_for(stopwatch: Stopwatch) -> Iterator[None]:
    """Have this thread's compilations pause a stopwatch."""
    outer, _THREAD.stopwatch = _THREAD.stopwatch, stopwatch
    try:
        yield
    finally:
        _THREAD.stopwatch = outer


@functools.cache
def start_watching() -> None:
    """Subscribe to numba's events; this imports numba."""
    from numba.core import event

    class Timer(event.Listener):
        def on_start(self, _: event.Event) -> None:
            _THREAD.stopwatch.pause()

        def on_end(self, _: event.Event) -> None:
            _THREAD.stopwatch.resume()

    class Announcer(event.Listener):
        said = False

        def on_start(self, happening: event.Event) -> None:
            package = happening.data["dispatcher"].py_func.__module__ or ""
            if not self.said and package.split(".")[0] in ("tempsearch", "ia", "dtp", "_tsbase"):
                self.said = True
                _log.warning(_NOTICE)

        def on_end(self, _: event.Event) -> None:
            pass

    event.register("numba:compiler_lock", Timer())
    event.register("numba:compile", Announcer())

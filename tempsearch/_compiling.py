"""Watching numba, to keep compilation off the clock and to say when it happens."""

from __future__ import annotations

import functools
import importlib
import logging
import sys
import threading
import time
from typing import Any

_log = logging.getLogger("tempsearch")
_NOTICE = "tempsearch: compiling its search for this machine; later runs start at once"


class _Watch:
    """Totals the time during which some thread is loading or compiling a kernel."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = 0.0
        self._total = 0.0

    def enter(self) -> None:
        with self._lock:
            if self._depth == 0:
                self._since = time.perf_counter()
            self._depth += 1

    def leave(self) -> None:
        with self._lock:
            self._depth = max(self._depth - 1, 0)
            if self._depth == 0:
                self._total += time.perf_counter() - self._since

    @property
    def busy(self) -> bool:
        return self._depth > 0

    def clock(self) -> float:
        """Seconds on a clock that stands still while numba is at work."""
        with self._lock:
            return (self._since if self._depth else time.perf_counter()) - self._total


WATCH = _Watch()


def load(module: str) -> Any:
    """Import a module of kernels off the clock. A search imports only those that it comes to."""
    if module in sys.modules:
        return importlib.import_module(module)
    WATCH.enter()
    try:
        return importlib.import_module(module)
    finally:
        WATCH.leave()


@functools.cache
def start_watching() -> None:
    """Subscribe to numba's events; this imports numba."""
    from numba.core import event

    class Timer(event.Listener):
        def on_start(self, _: Any) -> None:
            WATCH.enter()

        def on_end(self, _: Any) -> None:
            WATCH.leave()

    class Announcer(event.Listener):
        said = False

        def on_start(self, happening: Any) -> None:
            package = happening.data["dispatcher"].py_func.__module__ or ""
            if not self.said and package.split(".")[0] in ("tempsearch", "ia", "dtp", "_tsbase"):
                self.said = True
                _log.warning(_NOTICE)

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compiler_lock", Timer())
    event.register("numba:compile", Announcer())

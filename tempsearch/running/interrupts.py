"""Catching Ctrl-C for a while, also where asyncio or the program has a handler for it."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from types import FrameType


@contextlib.contextmanager
def on_interrupt(react: Callable[[], None]) -> Iterator[None]:
    """Call `react` at each Ctrl-C within the block, after the program's own handler, if any.

    Python delivers signals only to the main thread, so on another this does nothing.
    """
    outer = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(outer):
        yield
        return

    def handle(number: int, frame: FrameType | None) -> None:
        if not _only_aborts(outer):
            outer(number, frame)
        react()

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, outer)


def _only_aborts(handler: object) -> bool:
    """Whether it is Python's handler or that of `asyncio.run`, which would lose our result."""
    module = getattr(getattr(handler, "func", handler), "__module__", None)
    return handler is signal.default_int_handler or module == "asyncio.runners"

"""Breaking into the main thread: at Ctrl-C, also under asyncio, and when a method is overdue."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from types import FrameType

_WATCH_SECONDS = 0.05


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


@contextlib.contextmanager
def on_overrun(is_overdue: Callable[[], bool], react: Callable[[], None]) -> Iterator[None]:
    """Call `react` once, in the middle of whatever the block is doing, if it becomes overdue.

    SIGURG does no harm if it arrives late. On another thread or on Windows, this does nothing.
    """
    if threading.current_thread() is not threading.main_thread() or not hasattr(signal, "SIGURG"):
        yield
        return
    ended, main = threading.Event(), threading.get_ident()

    def watch() -> None:
        while not ended.wait(_WATCH_SECONDS):
            if is_overdue():
                signal.pthread_kill(main, signal.SIGURG)
                return

    def handle(number: int, frame: FrameType | None) -> None:
        if callable(outer):
            outer(number, frame)
        if is_overdue():
            react()

    outer = signal.signal(signal.SIGURG, handle)
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        signal.signal(signal.SIGURG, signal.SIG_DFL if outer is None else outer)

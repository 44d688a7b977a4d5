"""Breaking into the main thread: at Ctrl-C, also under asyncio, and when a method is overdue."""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]  # `signal` wraps it, at ten times the cost
import contextlib
import functools
import signal
import threading
from collections.abc import Callable, Iterator
from types import FrameType
from typing import ParamSpec, TypeVar

_WATCH_SECONDS = 0.05
_SIGINT = int(signal.SIGINT)
_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")


class OnInterrupt:
    """This calls `react` at each Ctrl-C within a block, after any handler of the program's own.

    Python delivers signals only to the main thread, so on another this does nothing.
    """

    def __init__(self, react: Callable[[], None]) -> None:
        self._react = react

    def __enter__(self) -> None:
        self._outer = _signal.getsignal(_SIGINT)
        self._is_set = callable(self._outer) and threading.get_ident() == _main_thread()
        if self._is_set:
            _signal.signal(_SIGINT, self._handle)

    def __exit__(self, *_: object) -> None:
        if self._is_set:
            _signal.signal(_SIGINT, self._outer)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if not _only_aborts(self._outer):
            self._outer(number, frame)
        self._react()


def uninterrupted(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Have Ctrl-C wait for the end of a short function that must not be left half done."""

    @functools.wraps(function)
    def whole(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Value:
        outer = _signal.getsignal(_SIGINT)
        if not callable(outer) or threading.get_ident() != _main_thread():
            return function(*arguments, **named)
        frames: list[FrameType | None] = []
        _signal.signal(_SIGINT, lambda _, frame: frames.append(frame))
        try:
            return function(*arguments, **named)
        finally:
            _signal.signal(_SIGINT, outer)
            if frames:
                outer(_SIGINT, frames[0])

    return whole


def _main_thread() -> int | None:
    return threading.main_thread().ident


def _only_aborts(handler: object) -> bool:
    """Say whether a handler is Python's or that of `asyncio.run`, which would lose our result."""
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
    ended = threading.Event()
    main = threading.get_ident()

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

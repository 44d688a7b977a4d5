"""The decorators for kernels: Python functions that are interpreted at first, and then compiled.

Compiling takes seconds, and a small problem is solved sooner without it. So a kernel that is not in
the cache is interpreted, until the process has spent about a second that way or meets a large
problem. Both ways take exactly the same steps. Nothing here imports numba until it is needed.
"""

from __future__ import annotations

import functools
import os
import threading
import time
from collections.abc import Callable
from typing import TypeVar, cast

from _tsbase.kernels import cache
from _tsbase.kernels.interpreter import interpret
from _tsbase.kernels.registry import HELPERS, VECTORISED, VERSIONS
from _tsbase.kernels.stopwatch import off_the_clock

_Function = TypeVar("_Function", bound=Callable[..., object])

_INTERPRETED_SECONDS = 1.0  # in one process, before compiling is the better bet
_LARGE = 2000  # variables and bounds or labels; such a problem would soon use that time up
_NEVER_COMPILE = os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0")
_MISMATCHES = {ImportError, ModuleNotFoundError, AttributeError, TypeError, ValueError, KeyError}
_MISMATCHES |= {IndexError, AssertionError, NotImplementedError, RuntimeError}
_KERNELS: list[Callable[..., object]] = []


class _Allowance:
    """The processor time that is left for interpreting."""

    seconds = _INTERPRETED_SECONDS


def always_compile() -> None:
    """Interpret nothing from now on, as when runs are timed or a cache is being filled."""
    _Allowance.seconds = 0


def can_compile() -> bool:
    """False if kernels are always interpreted. Threads then cannot share arrays that they write."""
    return not _NEVER_COMPILE


def expect_size(size: int) -> None:
    """Take note that kernels are about to work on a problem of some size."""
    if size > _LARGE:
        always_compile()


def uncached_kernels() -> list[str]:
    """The kernels that have been imported, and that a later process would not find compiled."""
    return [f"{each.__module__}.{each.__name__}" for each in _KERNELS if not cache.has(each)]


class Kernel:
    """A function that Python calls, with arrays, records, numbers and named tuples of those."""

    _lock = threading.Lock()

    def __init__(self, function: Callable[..., object]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._compiled: Callable[..., object] | None = None
        self._is_plain = False
        self._is_cached = functools.cache(lambda: cache.has(function))
        _KERNELS.append(function)

    def __call__(self, *arguments: object) -> object:
        if _NEVER_COMPILE:
            return interpret(self._function, arguments)
        if self._compiled is None:
            if _Allowance.seconds > 0 and not self._is_cached():
                return self._interpreted(arguments)
            with off_the_clock(), self._lock:
                self._compiled = self._compiled or self._by_internals()
        try:
            return self._compiled(*arguments)
        except Exception as error:  # kernels raise nothing, so it arose before this one ran
            if self._is_plain or not _is_mismatch(error):
                raise
            self._compiled = self._plainly(error)
            return self._compiled(*arguments)

    def _by_internals(self) -> Callable[..., object]:
        try:
            from _tsbase.kernels.compiler import compiled

            return compiled(self._function)
        except Exception as error:
            if not _is_mismatch(error):
                raise
            return self._plainly(error)

    def _plainly(self, cause: Exception) -> Callable[..., object]:
        from _tsbase.kernels.plain import compiled

        self._is_plain = True
        return compiled(self._function, cause)

    def _interpreted(self, arguments: tuple[object, ...]) -> object:
        """It is off the clock, as compiling is, so that a time limit buys the same search."""
        start = time.thread_time()
        with off_the_clock(interruptible=False):
            value = interpret(self._function, arguments)
        _Allowance.seconds -= time.thread_time() - start
        return value


def _is_mismatch(error: Exception) -> bool:
    """Whether numba's internals may be the cause, and not a signal handler of the user's."""
    return type(error) in _MISMATCHES or type(error).__module__.startswith(("numba", "llvmlite"))


def kernel(function: _Function) -> _Function:
    """Mark a function that Python calls. It must allocate nothing."""
    return cast(_Function, Kernel(function))


def with_long_integers(function: _Function) -> _Function:
    """A kernel as plain Python, so that its arrays may hold integers of any length."""
    plain = cast(Kernel, function)._function
    return cast(_Function, lambda *arguments: interpret(plain, arguments))


def vectorised_kernel(function: _Function) -> _Function:
    """A kernel whose time goes to plain loops over arrays. It takes longer to compile."""
    VECTORISED.add(function.__code__)
    return kernel(function)


def subroutine(function: _Function) -> _Function:
    """Mark a function that only kernels call."""
    HELPERS[function] = False
    return function


def inline(function: _Function) -> _Function:
    """A subroutine that is always inlined: a real call would copy every array's header."""
    HELPERS[function] = True
    return function


def by_class(request: _Function) -> _Function:
    """Make a function that kernels call depend on the class of its first argument."""
    versions: dict[type, Callable[..., object]] = {}

    @functools.wraps(request)
    def choose(first: object, *others: object) -> object:
        return versions[type(first)](first, *others)

    VERSIONS[choose] = versions
    return cast(_Function, choose)


def implements(request: Callable[..., object], cls: type) -> Callable[[_Function], _Function]:
    """Make a function the version of a `by_class` function for one class of named tuple."""

    def register(function: _Function) -> _Function:
        VERSIONS[request][cls] = function
        return inline(function)

    return register

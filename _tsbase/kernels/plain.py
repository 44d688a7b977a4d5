"""Kernels through numba's public interface alone, for a numba whose internals we do not know.

They take the same steps. They compile and run more slowly, and hold the interpreter's lock, which
stands in for the atomic operations of `primitives`.
"""

from __future__ import annotations

import contextlib
import dis
import functools
import logging
from collections.abc import Callable
from types import FunctionType

import numba
import numpy as np
from numba.extending import overload

from _tsbase.kernels import cache, primitives, vectors
from _tsbase.kernels.registry import HELPERS, VERSIONS, Function
from _tsbase.kernels.stopwatch import off_the_clock

_log = logging.getLogger("tempsearch")
# The functions whose Python source would not mean the same in 64 bits, or that numba refuses.
_STAND_INS: dict[Function, Function] = {
    primitives.wide: lambda value: np.int64(value),
    primitives.unsigned: lambda index: np.int64(index),
    primitives.wrapping_add: lambda a, b: np.int64(np.uint64(a) + np.uint64(b)),
    primitives.wrapping_multiply: lambda a, b: np.int64(np.uint64(a) * np.uint64(b)),
    primitives.bit: lambda number: np.int64(np.uint64(1) << np.uint64(number)),
    vectors.load: lambda array: array[: vectors.LANES].copy(),
    vectors.smallest: lambda vector: vector.min(),
    vectors.largest: lambda vector: vector.max(),
}


def compiled(kernel: Function, cause: Exception) -> Function:
    """A kernel that numba compiles, and caches where it can. `cause` is why ours could not."""
    _log.debug("compiling %s failed", kernel.__qualname__, exc_info=cause)
    _announce()
    copy = _calling_compiled(kernel)
    # numba would notice a change to the kernel's own file, but not one to a helper's.
    copy.__qualname__ = f"{kernel.__name__}_{cache.stem_of(kernel).rpartition('-')[2]}"
    try:
        dispatcher = numba.njit(cache=True, error_model="numpy")(copy)
    except RuntimeError:  # no folder can be written
        dispatcher = numba.njit(error_model="numpy")(copy)

    def call(*arguments: object) -> object:
        with contextlib.nullcontext() if dispatcher.signatures else off_the_clock():
            return dispatcher(*arguments)

    return call


@functools.cache
def _announce() -> None:
    _log.warning(
        "tempsearch: numba %s is not built as this release expects, so its searches are slower; "
        "the answers are the same",
        numba.__version__,
    )


def _calling_compiled(function: Function) -> FunctionType:
    """A copy in which the name of each helper stands for a compiled one."""
    assert isinstance(function, FunctionType)
    names = function.__globals__ | {"int": _helper(primitives.wide)}
    for step in dis.get_instructions(function):
        if step.opname == "LOAD_GLOBAL" and _is_helper(function.__globals__.get(step.argval)):
            names[step.argval] = _helper(function.__globals__[step.argval])
    return FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)


def _is_helper(value: object) -> bool:
    built_in = primitives.__name__, vectors.__name__
    return isinstance(value, FunctionType) and (
        value in HELPERS or value in VERSIONS or value.__module__ in built_in
    )


@functools.cache
def _helper(function: Function) -> Function:
    if function in _STAND_INS:
        return numba.njit(_STAND_INS[function])
    if function not in VERSIONS:
        return numba.njit(error_model="numpy")(_calling_compiled(function))

    def request(*arguments: object) -> None:
        """Only compiled code calls it."""

    @overload(request, strict=False)
    def version_for(*arguments: numba.types.NamedTuple) -> Callable[..., object]:
        version = _helper(VERSIONS[function][arguments[0].instance_class])
        return lambda *arguments: version(*arguments)

    return request

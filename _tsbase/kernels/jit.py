"""The decorators for compiled code. Importing this module imports numba.

Kernels allocate nothing, so they run without numba's reference counting, which otherwise costs an
atomic operation for every array at every call.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from _tsbase.kernels.cache import enable_cache

_Function = TypeVar("_Function", bound=Callable[..., object])
_COMMON = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
INLINE_OPTIONS = {"forceinline": True, "no_cpython_wrapper": True, **_COMMON}

# Widen an index read from an array, so that a subroutine is compiled for one type only.
wide = cast(Callable[[object], int], np.int64)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep it on disk if any folder is writable."""
    compiled = numba.njit(**_COMMON)(function)
    enable_cache(compiled)
    return compiled


def subroutine(function: _Function) -> _Function:
    """Compile a function that only kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_COMMON)(function)


def inline(function: _Function) -> _Function:
    """A subroutine that is always inlined: a real call would copy every array's header."""
    return numba.njit(**INLINE_OPTIONS)(function)

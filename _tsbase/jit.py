"""The decorators for compiled code. Importing this module imports numba.

Kernels allocate nothing, so they run without numba's reference counting, which otherwise costs an
atomic operation for every array at every call.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])
_ROOT = Path(__file__).parent.parent
_OWN_IMPORT = re.compile(rb"^from ((?:_tsbase|ia|dtp|tempsearch)[\w.]*) import", re.MULTILINE)
_COMMON = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
INLINE_OPTIONS = {"forceinline": True, "no_cpython_wrapper": True, **_COMMON}

# Widen an index read from an array, so that a subroutine is compiled for one type only.
wide = cast(Callable[[Any], int], np.int64)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep it on disk if any folder is writable."""
    try:
        compiled = numba.njit(cache=True, **_COMMON)(function)
    except RuntimeError:  # numba found no writable cache folder
        return numba.njit(**_COMMON)(function)
    index = getattr(getattr(compiled, "_cache", None), "_cache_file", None)
    if index is not None:
        # numba watches only the kernel's own file, and would run stale callees after an upgrade.
        index._source_stamp = (index._source_stamp, _digest(function.__module__))
        index.save = _unless_unwritable(index.save)
    return compiled


def subroutine(function: _Function) -> _Function:
    """Compile a function that only kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_COMMON)(function)


def inline(function: _Function) -> _Function:
    """A subroutine that is always inlined: a real call would copy every array's header."""
    return numba.njit(**INLINE_OPTIONS)(function)


def _unless_unwritable(save: Callable[..., None]) -> Callable[..., None]:
    """A full disk must cost only the cache, not the answer."""

    def attempt(*arguments: Any) -> None:
        with contextlib.suppress(OSError):
            save(*arguments)

    return attempt


@functools.cache
def _source(module: str) -> bytes:
    try:
        return _ROOT.joinpath(*module.split(".")).with_suffix(".py").read_bytes()
    except OSError:  # a package, which holds no compiled code itself
        return b""


@functools.cache
def _digest(module: str) -> str:
    """A hash of a module and of all our modules that it imports, directly or not."""
    modules = [module]
    for name in modules:
        imported = (match.decode() for match in _OWN_IMPORT.findall(_source(name)))
        modules.extend(other for other in imported if other not in modules)
    return hashlib.sha256(b"".join(map(_source, modules))).hexdigest()

"""Kernels as numba compiles them. Importing this module imports numba.

Kernels allocate nothing, so they run without numba's reference counting, which otherwise costs an
atomic operation for every array at every call.
"""

from __future__ import annotations

import contextlib
import functools
import logging
from collections.abc import Iterable, Iterator

import numba
from numba.core import event, registry

from _tsbase.garbage import without_garbage_collection
from _tsbase.kernels.registry import Function
from _tsbase.kernels.stopwatch import off_the_clock
from _tsbase.kernels.stored_code import StoredCode
from _tsbase.progress import activity

_log = logging.getLogger("tempsearch")
_resolved: dict[tuple[object, ...], object] = {}
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """A kernel that loads or compiles its machine code for each new type of arguments."""
    dispatcher = numba.njit(**_OPTIONS)(function)  # type: ignore[call-overload]
    dispatcher._cache = StoredCode(function)
    load_or_compile, translate = dispatcher.compile, dispatcher._compiler.compile

    def unhurried(signature: object) -> object:
        with off_the_clock():
            return load_or_compile(signature)

    def announced(*arguments: object) -> object:
        # Loading from the cache needs none of this.
        from _tsbase.kernels.helpers import KernelCompiler, define_helpers
        from _tsbase.kernels.intrinsics import with_direct_builtins

        _announce()
        define_helpers()
        dispatcher._compiler.py_func = with_direct_builtins(function)
        dispatcher._compiler.pipeline_class = KernelCompiler
        with _progress(function), without_garbage_collection(), _remembering_types():
            return translate(*arguments)

    dispatcher.compile, dispatcher._compiler.compile = unhurried, announced
    return dispatcher


@functools.cache
def _announce() -> None:
    _log.warning("tempsearch: compiling its search for this machine; later runs start at once")


@contextlib.contextmanager
def _remembering_types() -> Iterator[None]:
    """numba tries every meaning of `+` anew at each use, and again in each round of inference."""
    context = registry.cpu_target.typing_context
    resolve = context.resolve_function_type

    def remembered(function: object, arguments: Iterable[object], keywords: object) -> object:
        if keywords:
            return resolve(function, arguments, keywords)
        if (key := (function, *arguments)) not in _resolved:
            _resolved[key] = resolve(function, arguments, keywords)
        return _resolved[key]

    context.resolve_function_type = remembered  # nobody else compiles, as we hold numba's lock
    try:
        yield
    finally:
        del context.resolve_function_type


@contextlib.contextmanager
def _progress(function: Function) -> Iterator[None]:
    """On a terminal, show that each of numba's passes over each function is one more step."""

    class Steps(event.Listener):
        def on_start(self, _: event.Event) -> None:
            advance(1)

        def on_end(self, _: event.Event) -> None:
            pass

    with activity(f"compiling {function.__module__}", wanted=None) as advance:
        with event.install_listener("numba:run_pass", Steps()):
            yield

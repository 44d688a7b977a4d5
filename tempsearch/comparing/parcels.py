"""A user's method on its way to another process, where its module may not be found."""

from __future__ import annotations

import contextlib
import functools
import importlib
import pickle
import sys
from types import ModuleType

from _tsbase.errors import InputError, import_extra
from tempsearch.running.own import Method


def packed(method: Method) -> bytes:
    """With the code of its own module; or, if that holds what cannot travel, with just its name."""
    run, cloudpickle = method.run, _cloudpickle()
    while isinstance(run, functools.partial):
        run = run.func
    module = sys.modules.get(getattr(run, "__module__", ""))
    with contextlib.ExitStack() as stack, contextlib.suppress(Exception):
        if module and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return cloudpickle.dumps(method)
    try:
        return cloudpickle.dumps(method)
    except Exception as error:
        raise InputError(
            f"method {method.name!r} runs in another process, and cannot be sent there: {error}"
        ) from error


@functools.cache
def unpacked(parcel: bytes) -> Method:
    """Only once in a process, so that what the method compiles for itself is kept."""
    return pickle.loads(parcel)


def _cloudpickle() -> ModuleType:
    """numba has a copy, which spares most users an extra."""
    for name in ("cloudpickle", "numba.cloudpickle"):
        with contextlib.suppress(ImportError):
            return importlib.import_module(name)
    return import_extra("cloudpickle", "cluster", "comparing a method of your own")

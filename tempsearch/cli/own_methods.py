"""Methods that the command line names as `module.function`. Nothing else is ever imported so."""

from __future__ import annotations

import ast
import contextlib
import functools
import importlib
import inspect
import os
import sys
from collections.abc import Callable, Mapping

from _tsbase.errors import InputError, shown
from _tsbase.model.arguments import is_number
from tempsearch.comparing.runs import split_method
from tempsearch.running.own import Method, blamed_on
from tempsearch.running.row import Option


def method_named(name: str, options: Mapping[str, str]) -> tuple[str | Method, dict[str, object]]:
    """One of ours stays a name. A user's is imported, and its options get their types."""
    if "." not in name:
        return name, dict(options)
    found = _imported(name)
    if not (isinstance(found, Method) or callable(found)):
        raise InputError(f"{name} must be a function or a Method, not {shown(found)}")
    method = found if isinstance(found, Method) else Method(name, found)
    texts = {key.strip().replace("-", "_"): text for key, text in options.items()}
    return method, {key: _value(method.run, key, text) for key, text in texts.items()}


def method_labelled(label: str) -> str | Method:
    """The same for "name:option=value". A user's method is then known by that whole label."""
    method, options = method_named(*split_method(label))
    if isinstance(method, str):
        return label
    return Method(label, functools.partial(method.run, **options), method.complete)


def _imported(name: str) -> object:
    module, _, attribute = name.rpartition(".")
    if not all(map(str.isidentifier, name.split("."))) or attribute == "py":
        raise InputError(f"name your own method as module.function, not as {shown(name)}")
    sys.path.insert(0, folder := os.getcwd())
    importlib.invalidate_caches()
    try:
        found = importlib.import_module(module)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            cause = f"there is no module {module!r} in this folder or on Python's path"
            raise InputError(f"unknown method {name!r}: {cause}") from None
        raise blamed_on(f"importing {module!r}", error) from error
    finally:
        sys.path.remove(folder)
        sys.path.append(folder)  # where it cannot hide a package that we import later
    if not hasattr(found, attribute):
        raise InputError(f"unknown method {name!r}: the module {module!r} has no {attribute!r}")
    return getattr(found, attribute)


def _value(run: Callable[..., object], key: str, text: str) -> object:
    """Text or a truth if the option's default is one; else a Python literal if it is one."""
    default: object = None
    with contextlib.suppress(KeyError, ValueError):
        default = inspect.signature(run).parameters[key].default
    if isinstance(default, str):
        return text
    if isinstance(default, bool):
        return Option(default, "").read(key, text)
    value: object = {"true": True, "false": False}.get(text.strip().lower(), text)
    for read in (float, ast.literal_eval):
        with contextlib.suppress(ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
            value = read(text.strip())
    if is_number(default) and not (is_number(value) or value is None):
        raise InputError(f"option {key} must be a number, not {shown(text)}")
    return value

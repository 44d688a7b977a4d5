"""The method table. A new method is one engine and one row here."""

from __future__ import annotations

import importlib
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from _tsbase.engine import Engine
from _tsbase.errors import InputError, shown, unknown

KIND_NAMES = {"ia": "interval networks", "dtp": "DTPs"}
_SWITCH = {"true": True, "yes": True, "on": True, "1": True}
_SWITCH |= {"false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Option:
    """A method's own setting: a switch, a whole number or one of some words."""

    default: bool | int | str
    summary: str
    choices: tuple[str, ...] = ()

    def read(self, name: str, value: object) -> bool | int | str:
        """A user's value, which may be text from the command line."""
        word = str(value).strip().lower()
        if self.choices:
            if word not in self.choices:
                raise unknown(f"value for {name}:", value, self.choices)
            return word
        if isinstance(self.default, bool):
            if word not in _SWITCH:
                raise InputError(f"option {name} must be true or false, not {shown(value)}")
            return _SWITCH[word]
        whole = isinstance(value, (str, numbers.Integral)) and word.isascii() and word.isdigit()
        if not whole or len(word) > 18:
            raise InputError(f"option {name} must be a whole number from 0, not {shown(value)}")
        return int(word)


@dataclass(frozen=True)
class Method:
    """A row of the table. `engines` maps a kind of problem to "module:factory"."""

    name: str
    summary: str
    tasks: tuple[str, ...]
    engines: Mapping[str, str]
    options: Mapping[str, Option] = field(default_factory=dict)

    def factory(self, kind: str) -> Callable[..., Engine]:
        """What builds an engine from flat arrays, a seed and the options; imports numba."""
        module, _, name = self.engines[kind].partition(":")
        return getattr(importlib.import_module(module), name)

    def settings(self, given: Mapping[str, object] | None) -> dict[str, Any]:
        """Every option's value."""
        values = {name: option.default for name, option in self.options.items()}
        for key, value in (given or {}).items():
            name = str(key).lower().replace("-", "_")
            if name not in self.options:
                raise unknown(f"option for {self.name}:", key, self.options)
            values[name] = self.options[name].read(name, value)
        return values


_TABLE = [
    Method(
        "auto",
        "the best mix of the others, at any size",
        ("solve", "optimize"),
        dict.fromkeys(KIND_NAMES, "tempsearch.local.search:local"),
    ),
    Method(
        "local",
        "our tuned local search",
        ("solve", "optimize"),
        dict.fromkeys(KIND_NAMES, "tempsearch.local.search:local"),
    ),
    Method(
        "tsat",
        "TSAT as published: end-point ordering with constraint weighting",
        ("solve", "optimize"),
        {"ia": "tempsearch.local.tsat:Tsat"},
        {
            "max_flats": Option(4, "sweeps without gain before weights rise"),
            "max_weights": Option(10, "rises before weights fall"),
            "max_flat_weights": Option(50, "rises without gain before a restart"),
            "exhaustive": Option(False, "try every position against the temporal trees (slow)"),
        },
    ),
]
METHODS = {method.name: method for method in _TABLE}


def find_method(name: str, kind: str, task: str) -> Method:
    """The method of that name, if it does this task on this kind of problem."""
    method = METHODS.get(str(name).lower())
    if method is None:
        raise unknown("method", name, METHODS)
    if kind not in method.engines or task not in method.tasks:
        able = [m.name for m in _TABLE if kind in m.engines and task in m.tasks]
        raise InputError(
            f"method {method.name!r} does not offer {task} for {KIND_NAMES[kind]}; "
            f"choose from {', '.join(able)}"
        )
    return method

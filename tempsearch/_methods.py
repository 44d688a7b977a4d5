"""The method table. A new method is one engine and one row here."""

from __future__ import annotations

import functools
import importlib
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from _tsbase.arguments import plain_text
from _tsbase.errors import InputError, shown, unknown
from tempsearch._compiling import load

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
        word = plain_text(value).strip().lower()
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
    """A row of the table. `engines` maps each task that it does to "module:factory"."""

    name: str
    summary: str
    kinds: tuple[str, ...]
    engines: Mapping[str, str]
    options: Mapping[str, Option] = field(default_factory=dict)
    takes_long_bounds: bool = False

    def factory(self, task: str) -> Callable[..., Any]:
        """What builds an engine from flat arrays, a seed and the options; imports numba.

        For "conflicts" and "corrections" a third argument says whether conflicts are wanted.
        """
        module, _, name = self.engines[task].partition(":")
        factory = getattr(importlib.import_module(module), name)

        def build(flat: Any, seed: int, *arguments: Any, **settings: Any) -> Any:
            if not getattr(flat, "has_long_bounds", False):
                return factory(flat, seed, *arguments, **settings)
            if not self.takes_long_bounds:
                raise InputError(
                    f"the bounds would overflow the 64-bit arithmetic of method {self.name!r}, "
                    "where a chain of them, scaled to be whole, must stay within 2**58; "
                    "the methods 'auto', 'local' and 'learning' take bounds of any length"
                )
            if arguments:  # an enumerator rounds for each subset that it tries
                return factory(flat, seed, *arguments, **settings)
            return load("dtp._rounding").Rounding(
                flat, seed, functools.partial(factory, **settings)
            )

        return build

    def settings(self, given: Mapping[str, object] | None) -> dict[str, Any]:
        """Every option's value."""
        values = {name: option.default for name, option in self.options.items()}
        for key, value in (given or {}).items():
            name = plain_text(key).lower().replace("-", "_")
            if name not in self.options:
                raise unknown(f"option for {self.name}:", key, self.options)
            values[name] = self.options[name].read(name, value)
        return values


def _searching(factory: str) -> dict[str, str]:
    return dict.fromkeys(("solve", "optimize"), factory)


def _listing(factory: str) -> dict[str, str]:
    return dict.fromkeys(("conflicts", "corrections"), factory)


_BOTH = tuple(KIND_NAMES)
_BACKTRACKING = {
    "mrv": Option(False, "take the disjunction with the fewest disjuncts left"),
    "checks": Option("matrix", "shortest paths, or the paper's IDPC", ("matrix", "idpc")),
    "drop_implied": Option(True, "rule 1: drop what one simple constraint subsumes"),
    "drop_subsumed": Option(True, "rule 2: drop what another disjunction subsumes"),
    "drop_inconsistent": Option(True, "rule 3: drop disjuncts that the simple ones rule out"),
}
_PRUNING = {
    "subsumption": Option(True, "remove variables that the network already satisfies"),
    "semantic_branching": Option(True, "assert the negation of each disjunct that failed"),
}
_TABLE = [
    Method(
        "auto",
        "the best mix of the others, at any size",
        _BOTH,
        _searching("tempsearch.auto.schedule:Auto") | _listing("tempsearch.auto.listing:listing"),
        takes_long_bounds=True,
    ),
    Method(
        "local",
        "our tuned local search",
        _BOTH,
        _searching("tempsearch.local.search:local"),
        takes_long_bounds=True,
    ),
    Method(
        "tsat",
        "TSAT as published: end-point ordering with constraint weighting",
        ("ia",),
        _searching("tempsearch.local.tsat:Tsat"),
        {
            "max_flats": Option(4, "sweeps without gain before weights rise"),
            "max_weights": Option(10, "rises before weights fall"),
            "max_flat_weights": Option(50, "rises without gain before a restart"),
            "exhaustive": Option(False, "try every position against the temporal trees (slow)"),
        },
    ),
    Method(
        "nebel",
        "Nebel's backtracking with path consistency",
        ("ia",),
        {"solve": "ia._nebel:Nebel"},
        {
            "split": Option(
                "ord-horn", "the class", ("ord-horn", "pointisable", "continuous", "basic")
            )
        },
    ),
    *(
        Method(
            name,
            f"Stergiou and Koubarakis's {summary}",
            ("dtp",),
            {"solve": f"dtp._backtracking:{name.replace('-', '_')}"},
            _BACKTRACKING,
        )
        for name, summary in {
            "bt": "chronological backtracking",
            "bj": "backjumping",
            "fc": "forward checking",
            "fc-bj": "forward checking with backjumping",
        }.items()
    ),
    Method(
        "maxilitis",
        "Moffitt and Pollack's branch and bound",
        ("dtp",),
        {"optimize": "dtp._maxilitis:Maxilitis"},
        {
            "mode": Option("anytime", "lower the bound, or raise it", ("anytime", "incremental")),
            "forward_checking": Option(True, "remove disjuncts that the network rules out"),
            "backjumping": Option(True, "conflict-directed backjumping"),
            **_PRUNING,
        },
    ),
    Method(
        "tsat-sharp",
        "TSAT#: a Boolean optimiser and Bellman-Ford in a lazy loop (needs the maxsat extra)",
        ("dtp",),
        {"optimize": "dtp._tsat_sharp:TsatSharp"},
        {
            "backend": Option("maxsat", "RC2, or pseudo-Boolean with selectors", ("maxsat", "pb")),
            "is2": Option(True, "first relate the bounds on each pair of points"),
            "reduction": Option(True, "check only the part of a model that the clauses need"),
            "max_reason": Option(0, "keep reasons of up to this many literals; 0 keeps all"),
        },
    ),
    Method(
        "musilitis",
        "Liffiton and others: all corrections, then all conflicts as their hitting sets",
        ("dtp",),
        _listing("dtp._musilitis:Musilitis"),
        {
            "mode": Option(
                "backtracking", "one search, or one for each size", ("backtracking", "incremental")
            ),
            **_PRUNING,
        },
    ),
    Method(
        "learning",
        "clause learning over difference constraints",
        _BOTH,
        _searching("tempsearch._learning:learning")
        | _listing("tempsearch.auto.listing:by_learning"),
        {
            "theory": Option(
                "auto", "a distance matrix, or linear memory", ("auto", "matrix", "sparse")
            )
        },
        takes_long_bounds=True,
    ),
]
METHODS = {method.name: method for method in _TABLE}


def find_method(name: str, kind: str, task: str) -> Method:
    """The method of that name, if it does this task on this kind of problem."""
    method = METHODS.get(plain_text(name).lower())
    if method is None:
        raise unknown("method", name, METHODS)
    if kind not in method.kinds or task not in method.engines:
        able = [m.name for m in _TABLE if kind in m.kinds and task in m.engines]
        raise InputError(
            f"method {method.name!r} does not offer {task} for {KIND_NAMES[kind]}; "
            f"choose from {', '.join(able)}"
        )
    return method

"""What a row of the method table holds: options, and the way to build the method's engines."""

from __future__ import annotations

import functools
import numbers
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field

from _tsbase.errors import InputError, shown, unknown
from _tsbase.model.arguments import plain_text
from tempsearch.auto.engines import Engines

SEARCHING, LISTING = ("solve", "optimize"), ("conflicts", "corrections")
Settings = Mapping[str, object]
_TRUTHS = {"true": True, "yes": True, "on": True, "1": True}
_TRUTHS |= {"false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Option:
    """This is a method's own setting: true or false, a whole number or one of some words."""

    default: bool | int | str
    summary: str
    choices: tuple[str, ...] = ()

    def read(self, name: str, value: object) -> bool | int | str:
        """Read a user's value, which may be text from the command line."""
        word = plain_text(value).strip().lower()
        if self.choices:
            if word not in self.choices:
                raise unknown(f"value for {name}:", value, self.choices)
            return word
        if isinstance(self.default, bool):
            if word not in _TRUTHS:
                raise InputError(f"option {name} must be true or false, not {shown(value)}")
            return _TRUTHS[word]
        whole = isinstance(value, (str, numbers.Integral)) and word.isascii() and word.isdigit()
        if not whole or len(word) > 18:
            raise InputError(f"option {name} must be a whole number from 0, not {shown(value)}")
        return int(word)


@dataclass(frozen=True)
class Row:
    """A row describes a method. Its code is imported when it is used, to keep start-up quick.

    Attributes:
        engine: The "module:name" of what builds an engine from flat arrays, a seed and the options.
        listing: The same for an enumerator, which is also told whether to list conflicts.
        fixed: Further keywords for those two, which are not the user's to set.
        uses: Which of our searches, "local" and "learning", it lends to objectives and to `relax`.
            A method with none gets each problem as it stands.
        is_outside: Whether its engine is an `OutsideEngine`, which takes no flat arrays.
        is_complete: Whether it can prove whatever is true, given the time.
    """

    name: str
    summary: str
    kinds: tuple[str, ...]
    tasks: tuple[str, ...]
    engine: str = ""
    listing: str = "tempsearch.explain.listing:listing"
    fixed: Settings = field(default_factory=dict)
    options: Mapping[str, Option] = field(default_factory=dict)
    uses: tuple[str, ...] = ()
    is_outside: bool = False
    is_complete: bool = True

    def searches(self, task: str, options: Mapping[str, object] | None) -> Engines:
        """Import the method and return its engines. This comes before the clock starts."""
        settings = {**self.settings(options), **self.fixed}
        uses = self.uses
        code = self.listing if task in LISTING else self.engine
        if task in LISTING:
            settings["conflicts"] = task == "conflicts"
        build = functools.partial(pkgutil.resolve_name(code), **settings)
        theory = str(settings.get("theory", "auto"))
        return Engines(self.name, build, "local" in uses, "learning" in uses, theory)

    def settings(self, given: Mapping[str, object] | None) -> Settings:
        """Return every option's value."""
        values: dict[str, object] = {name: option.default for name, option in self.options.items()}
        for key, value in (given or {}).items():
            name = plain_text(key).lower().replace("-", "_")
            if name not in self.options:
                raise unknown(f"option for {self.name}:", key, self.options)
            values[name] = self.options[name].read(name, value)
        return values

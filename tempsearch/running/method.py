"""What a row of the method table holds: options, and the way to build the method's engines."""

from __future__ import annotations

import functools
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

from _tsbase.engines.engine import Engine
from _tsbase.engines.enumerator import Enumerator
from _tsbase.engines.flat import Flat
from _tsbase.errors import InputError, shown, unknown
from _tsbase.kernels.jit import expect_size
from _tsbase.model.arguments import plain_text
from tempsearch.auto.long_bounds import engine_for

if TYPE_CHECKING:
    from tempsearch.auto.searches import Searches

SEARCHING, LISTING = ("solve", "optimize"), ("conflicts", "corrections")
Settings = Mapping[str, bool | int | str]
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


class Searcher(Protocol):
    """Builds the engine for `solve` or `optimize`."""

    def __call__(self, flat: Flat, seed: int, settings: Settings) -> Engine: ...


class Lister(Protocol):
    """Builds the engine that lists conflicts, or else corrections."""

    def __call__(
        self, flat: Flat, seed: int, conflicts: bool, settings: Settings
    ) -> Enumerator: ...


@dataclass(frozen=True)
class Method:
    """A row of the table.

    Attributes:
        engine: Imports and returns what builds an engine from flat arrays, a seed and the options.
        listing: The same for an enumerator, which is also told whether to list conflicts.
        uses: Which of our searches, "local" and "learning", it lends to objectives and to `relax`.
            A method with none is a published baseline, and gets each problem as it stands.
    """

    name: str
    summary: str
    kinds: tuple[str, ...]
    tasks: tuple[str, ...]
    engine: Callable[[], Callable[..., Engine]] | None = None
    listing: Callable[[], Callable[..., Enumerator]] | None = None
    options: Mapping[str, Option] = field(default_factory=dict)
    uses: tuple[str, ...] = ()

    def searcher(self) -> Searcher:
        """This imports the method, so it comes before the clock starts."""
        assert self.engine
        build = self.engine()

        def searcher(flat: Flat, seed: int, settings: Settings) -> Engine:
            self._prepare_for(flat)
            return engine_for(flat, seed, functools.partial(build, **settings))

        return searcher

    def searches(self, settings: Settings) -> Searches:
        """What a question that is made of many searches gets from this method."""
        from tempsearch.auto.searches import Searches

        build, theory = self.searcher(), str(settings.get("theory", "auto"))
        local, learning = "local" in self.uses, "learning" in self.uses
        return Searches(lambda flat, seed: build(flat, seed, settings), local, learning, theory)

    def enumerator(self) -> Lister:
        """As `searcher`. An enumerator rounds long bounds itself, for each subset that it tries."""
        assert self.listing
        build = self.listing()

        def lister(flat: Flat, seed: int, conflicts: bool, settings: Settings) -> Enumerator:
            self._prepare_for(flat)
            return build(flat, seed, conflicts, **settings)

        return lister

    def _prepare_for(self, flat: Flat) -> None:
        expect_size(flat.dimension + len(flat.pairs().first))
        if flat.has_long_bounds and not self.uses:
            raise InputError(
                f"the bounds would overflow the 64-bit arithmetic of method {self.name!r}, "
                "where a chain of them, scaled to be whole, must stay within 2**58; "
                "the methods 'auto', 'local' and 'learning' take bounds of any length"
            )

    def settings(self, given: Mapping[str, object] | None) -> Settings:
        """Every option's value."""
        values = {name: option.default for name, option in self.options.items()}
        for key, value in (given or {}).items():
            name = plain_text(key).lower().replace("-", "_")
            if name not in self.options:
                raise unknown(f"option for {self.name}:", key, self.options)
            values[name] = self.options[name].read(name, value)
        return values

"""The inside of a problem: the one view of it that formats, plots and questions work with.

`Network` and `DTP` offer users a small interface, and keep everything in a store. This base class
has what both kinds record about their variables and constraints, apart from their meaning.
"""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable, Container, Hashable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array, kept_of
from _tsbase.model.constraint import Constraint
from _tsbase.model.deferred import Deferred, defer
from _tsbase.model.exact import Exact, Number, number_text
from _tsbase.model.names import Names, quote, require_name
from _tsbase.model.weights import Weights
from _tsbase.pickles import State

_BARE_LABEL = re.compile(r"\w[\w.\-]*")
_DEFAULT_NAME = re.compile(r"c([1-9][0-9]{0,17})_*")
_Value = TypeVar("_Value")
Arguments = dict[str, str | int | float | None]
Undo = Callable[[], None]
Extent = tuple[int, ...]  # the numbers of variables and of constraints, and then of other things


class Link(NamedTuple):
    """What a constraint says of two variables, for pictures. None stands for time zero."""

    first: str | None
    second: str | None
    text: str
    optional: bool = False  # it is one part of a disjunction


class Source:
    """The file that a problem was read from, kept as one block of bytes to quote lines from."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self._ends: Array | None = None

    def line(self, number: int) -> str:
        """The text of a line, counted from 1."""
        if self._ends is None:
            breaks = np.flatnonzero(np.frombuffer(self.data, np.uint8) == ord("\n"))
            self._ends = np.concatenate(([-1], breaks, [len(self.data)]))
        return self.data[self._ends[number - 1] + 1 : self._ends[number]].decode().strip()


class Marks(NamedTuple):
    """The weights and names of a batch of constraints.

    Attributes:
        weights: For each constraint, any value that `weigh` takes.
        weigh: Gives the `weight` and `hard` of `register` for one of those. It is asked only once.
        names: For each constraint, its name or nothing. It is empty if none has a name.
    """

    weights: Sequence[Hashable]
    weigh: Callable[..., tuple[Number | None, bool]]
    names: Sequence[str | None] = ()

    def at(self, places: Sequence[int]) -> Marks:
        """The marks of the constraints at some places in the batch."""
        names = list(map(self.names.__getitem__, places)) if self.names else ()
        return Marks(list(map(self.weights.__getitem__, places)), self.weigh, names)


class Store(ABC):
    """Constraints are known by their positions, which count from 0 in the order added.

    Attributes:
        variables: The names of the intervals or points.
        weights: Each constraint's weight, or that it is hard.
        notes: Words to show beside a variable's name.
        originals: The value in a user's frame that a name was made from, where the two differ.
        arguments: If a generator made it, that one's name and arguments.
        premises: By constraint, the hard ones whose values were put into it when it was read.
        lines: The line of each of the leading constraints, which came from a file; 0 for none.
        source: That file, if its lines say what the constraints do.
    """

    notes: Deferred[dict[str, str]] = Deferred()
    _given_names: Deferred[dict[int, str]] = Deferred()
    _positions: Deferred[dict[str, int]] = Deferred()
    _texts: Deferred[dict[int, str]] = Deferred()

    def __init__(self, variable: str) -> None:
        self.variables = Names(variable)
        self.weights = Weights()
        self.notes = {}
        self.originals: dict[str, Hashable] = {}
        self.arguments: Arguments = {}
        self.premises: dict[int, tuple[int, ...]] = {}
        self.lines = array("i")
        self.source: Source | None = None
        self._given_names = {}
        self._positions = {}
        self._texts = {}

    @abstractmethod
    def body(self, position: int) -> str:
        """What a constraint says, in the syntax of the problem's text format."""

    @abstractmethod
    def links(self, position: int, among: Container[str | None] | None = None) -> list[Link]:
        """The pairs of variables that a constraint relates.

        Of one on a whole group, only those `among` some variables are wanted, if any are given.
        """

    @abstractmethod
    def columns(self) -> list[array]:
        """The arrays that hold what the constraints say."""

    @property
    def count(self) -> int:
        """The number of constraints."""
        return len(self.weights.codes)

    def register(self, weight: Number | None, hard: bool, name: str | None) -> int:
        """Give a new constraint its position, or raise and record nothing."""
        code, position = self.weights.code(weight, hard), self.count
        if name is not None:
            self.set_name(position, name)
        self.weights.codes.append(code)
        return position

    def register_all(self, marks: Marks) -> bool:
        """As `register` for many constraints. If that would raise for any, do nothing but fail."""
        named = {name: at for at, name in enumerate(marks.names, self.count) if name}
        if len(named) < sum(map(bool, marks.names)) or not self._positions.keys().isdisjoint(named):
            return False
        try:
            codes = {
                key: self.weights.code(*marks.weigh(key)) for key in dict.fromkeys(marks.weights)
            }
        except InputError:
            return False
        self.weights.codes.extend(map(codes.__getitem__, marks.weights))
        self._positions |= named
        self._given_names.update(zip(named.values(), named, strict=True))
        return True

    def set_name(self, position: int, name: str) -> None:
        """Name a constraint, unless another has that name."""
        name = require_name(name, "constraint")
        if name in self._positions:
            line = self.line(self._positions[name])
            where = f" on line {line}" if line else ""
            raise InputError(f"the constraint name {shown(name)} is already used{where}")
        self._positions[name] = position
        self._given_names[position] = name

    def name_later(self, names: Callable[[], dict[int, str]]) -> None:
        """Name more constraints, by position, once a name is needed. All must differ."""
        known = self._given_names
        defer(self, "_given_names", lambda: names() | known)
        defer(self, "_positions", lambda: {name: at for at, name in self._given_names.items()})

    def set_text(self, position: int, text: str) -> None:
        """Say how reports are to quote a constraint. With no text, they print what it says."""
        self._texts[position] = text

    def quote_later(self, texts: Callable[[], dict[int, str]]) -> None:
        """As `set_text` for more constraints, by position, once a text is needed."""
        known = self._texts
        defer(self, "_texts", lambda: texts() | known)

    def take_marks(self, other: Store) -> None:
        """Start with the names and weights of another store's constraints."""
        self.weights.restore(other.weights.table, other.weights.codes)
        self._given_names, self._positions = dict(other._given_names), dict(other._positions)

    def soften(self) -> None:
        """Give every hard constraint weight 1, unless the meaning of another rests on it."""
        self.weights.soften(kept=[each for some in self.premises.values() for each in some])

    def harden(self) -> None:
        """Make every constraint hard."""
        self.weights.harden()

    def has_given_names(self) -> bool:
        """Whether the user named any constraint."""
        return bool(self._given_names)

    def given_name(self, position: int) -> str | None:
        """The name that the user gave a constraint, if any."""
        return self._given_names.get(position)

    def name(self, position: int, count: float = math.inf) -> str:
        """A constraint's name, as it was when the problem had `count` constraints."""
        name = self._given_names.get(position)
        if name is None:
            name = f"c{position + 1}"
            while self._positions.get(name, count) < count:  # the user gave it to another
                name += "_"
        return name

    def position(self, name: str) -> int | None:
        """Where the constraint of that name is, if there is one."""
        if name in self._positions:
            return self._positions[name]
        default = _DEFAULT_NAME.fullmatch(name)
        position = int(default[1]) - 1 if default else self.count
        return position if position < self.count and self.name(position) == name else None

    def keep(self, kept: Array) -> None:
        """Drop the constraints that a mask lacks. The others keep their names."""
        self.require_premises(kept)
        first = int(np.append(kept, False).argmin())
        names = {position: self.name(position) for position in range(first, self.count)}
        self._given_names = renumbered(self._given_names | names, kept)
        self._positions = {name: position for position, name in self._given_names.items()}
        self._texts, places = renumbered(self._texts, kept), np.cumsum(kept, dtype=np.int64) - 1
        self.premises = {
            position: tuple(places[list(premises)].tolist())
            for position, premises in renumbered(self.premises, kept).items()
        }
        self.lines = kept_of(self.lines, kept)
        self.weights.codes = kept_of(self.weights.codes, kept)

    def require_premises(self, kept: Array) -> None:
        """Raise if a mask keeps a constraint without those that its meaning rests on."""
        for position, premises in self.premises.items():
            if kept[position] and (lost := [each for each in premises if not kept[each]]):
                raise InputError(
                    f"{shown(self.name(lost[0]))} fixes a number or a difference that "
                    f"{shown(self.name(position))} was read with, "
                    "so it can only be left out together with that"
                )

    def extent(self) -> Extent:
        """How much the store holds now, for `rewind`."""
        return len(self.variables), len(self.weights.codes), len(self.weights.table)

    def rewind(self, extent: Extent) -> None:
        """Forget the names and the constraints that came after an extent was taken."""
        variables, count, weights = extent[:3]
        for position in range(count, self.count):
            self.blank(position)
        self.weights.truncate(count, weights)
        self.variables.truncate(variables)

    def blank(self, position: int) -> None:
        """Make a constraint say nothing and free its name, so that the others need not move."""
        if (name := self._given_names.pop(position, None)) is not None:
            del self._positions[name]
        self._texts.pop(position, None)

    def saved(self, position: int) -> Undo:
        """Return a function that makes a constraint what it is now."""
        name, text = self._given_names.get(position), self._texts.get(position)

        def undo() -> None:
            self.blank(position)
            if name is not None:
                self.set_name(position, name)
            if text is not None:
                self.set_text(position, text)

        return undo

    def line(self, position: int) -> int | None:
        """A constraint's line in its file, if it came from one."""
        return (self.lines[position] or None) if position < len(self.lines) else None

    def statement(self, position: int, body: str) -> str:
        """A line of our text formats: `[name:] body [@weight | @hard]`."""
        name, weight = self._given_names.get(position), self.weights[position]
        label = "" if name is None else f"{quote(name, _BARE_LABEL)}: "
        return label + body + _mark(weight)

    def text(self, position: int) -> str:
        """A constraint as it was written."""
        text = self._texts.get(position)
        if text is None and self.source and (line := self.line(position)):
            text = self.source.line(line)
        return text or self.statement(position, self.body(position))

    def constraint(self, position: int, count: float = math.inf) -> Constraint:
        """A constraint as users get it. `count` is as for `name`."""
        constraint = Constraint(self.name(position, count))
        constraint.position, constraint.weight = position, self.weights[position]
        constraint.line, constraint._write = self.line(position), self.text
        if text := self._texts.get(position):  # a task's may be replaced later
            constraint.text = text
        return constraint

    def stored(self) -> State:
        """The store in a pickle."""
        rare = {"originals": self.originals, "arguments": self.arguments}
        return {
            "variables": self.variables.stored(),
            "weight_table": self.weights.table,
            "weight_codes": self.weights.codes,
            "constraint_names": self._given_names,
            "notes": self.notes,
            "texts": self._texts,
            "premises": self.premises,
            "lines": self.lines,
            "source": self.source and self.source.data,
        } | {name: table for name, table in rare.items() if table}

    def restore(self, state: State) -> None:
        """Start with copies of what `stored` gave."""
        self.variables.restore(state["variables"])
        self.weights.restore(state["weight_table"], state["weight_codes"])
        self._given_names = dict(state["constraint_names"])
        self._positions = {name: position for position, name in self._given_names.items()}
        self.notes, self._texts = dict(state["notes"]), dict(state["texts"])
        self.lines, self.premises = state["lines"][:], dict(state["premises"])
        self.originals = dict(state.get("originals", {}))
        self.arguments = dict(state.get("arguments", {}))
        self.source = None if state["source"] is None else Source(state["source"])


def renumbered(by_position: dict[int, _Value], kept: Array) -> dict[int, _Value]:
    """A table by position, once only the constraints in a mask are left."""
    places = np.where(kept, np.cumsum(kept, dtype=np.int64) - 1, -1).tolist()
    return {places[old]: value for old, value in by_position.items() if places[old] >= 0}


def _mark(weight: Exact | None) -> str:
    return " @hard" if weight is None else "" if weight == 1 else f" @{number_text(weight)}"

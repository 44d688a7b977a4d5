"""What both kinds of problem record about their constraints, apart from their meaning."""

from __future__ import annotations

import copy
import hashlib
import math
import re
from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self, overload

import numpy as np

from _tsbase.arguments import plain_text
from _tsbase.arrays import Array
from _tsbase.errors import InputError, shown
from _tsbase.exact import Exact, Number, number_text
from _tsbase.names import Names, quote, require_name
from _tsbase.pickles import State, Versioned, public_in
from _tsbase.weights import Weights

_BARE_LABEL = re.compile(r"\w[\w.\-]*")


@public_in("tempsearch")
class Constraint(Versioned, str):
    """A constraint's name, as a string that also knows the constraint.

    Attributes:
        position: Its place among the problem's constraints, from 0.
        weight: Its weight, or None if it is hard.
        text: The constraint as it was written.
        line: Its line in the file that it was read from, or None.
    """

    position: int
    weight: Exact | None
    text: str
    line: int | None

    @property
    def name(self) -> str:
        """The name as a plain string."""
        return str(self)

    @property
    def hard(self) -> bool:
        """Whether `optimize` must satisfy it."""
        return self.weight is None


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


class Problem(Versioned, ABC):
    """The base of `Network` and `DTP`: each constraint's name, weight and wording."""

    def __init__(self, name: str | None, variable: str) -> None:
        self.name = plain_text(name) if isinstance(name, str) else name
        self._variables = Names(variable)
        self._weights = Weights()
        self._given_names: dict[int, str] = {}
        self._positions: dict[str, int] = {}
        self._notes: dict[str, str] = {}  # words to show beside a variable's name
        self._texts: dict[int, str] = {}
        # By constraint: the hard ones whose values were put into it when it was read.
        self._premises: dict[int, tuple[int, ...]] = {}
        self._lines = array("i")  # for the leading constraints, which came from a file
        self._source: Source | None = None

    @property
    def constraints(self) -> Sequence[Constraint]:
        """Every constraint, in the order added."""
        return _Constraints(self)

    def copy(self) -> Self:
        """An independent copy."""
        return copy.deepcopy(self)

    @abstractmethod
    def _body(self, position: int) -> str:
        """What a constraint says, in the syntax of the problem's text format."""

    @abstractmethod
    def _links(self, position: int) -> list[Link]:
        """The pairs of variables that a constraint relates."""

    @abstractmethod
    def _columns(self) -> list[array]:
        """The arrays that hold what the constraints say."""

    def _stored(self) -> State:
        own = vars(self._blank())
        return {
            "name": self.name,
            "variables": self._variables.stored(),
            "weight_table": self._weights.table,
            "weight_codes": self._weights.codes,
            "constraint_names": self._given_names,
            "notes": self._notes,
            "texts": self._texts,
            "premises": self._premises,
            "lines": self._lines,
            "source": self._source and self._source.data,
            "attributes": {key: value for key, value in vars(self).items() if key not in own},
        }

    def _restore(self, state: State) -> None:
        vars(self).update(vars(self._blank()), **state["attributes"])
        self.name = state["name"]
        self._variables.restore(state["variables"])
        self._weights.restore(state["weight_table"], state["weight_codes"])
        self._given_names = dict(state["constraint_names"])
        self._positions = {name: position for position, name in self._given_names.items()}
        self._notes, self._texts = dict(state["notes"]), dict(state["texts"])
        self._lines, self._premises = state["lines"][:], dict(state["premises"])
        self._source = None if state["source"] is None else Source(state["source"])

    @staticmethod
    def _migrated(attributes: State) -> State:
        take = attributes.pop
        names, weights, source = vars(take("_variables")), vars(take("_weights")), take("_source")
        del attributes["_positions"]
        numbered = names["_numbered"] and (names["_prefix"], names["_numbered"])
        return {
            "name": take("name"),
            "variables": numbered or names["_list"],
            "weight_table": weights["table"],
            "weight_codes": weights["codes"],
            "constraint_names": take("_given_names"),
            "notes": take("_notes"),
            "texts": take("_texts"),
            "premises": {},
            "lines": take("_lines"),
            "source": source and vars(source)["_data"],
            "attributes": attributes,
        }

    @staticmethod
    @abstractmethod
    def _blank() -> Problem:
        """An empty problem of this kind. Any attribute that it lacks is the user's own."""

    def _fingerprint(self) -> str:
        """A short hash that changes with any constraint or weight."""
        digest = hashlib.sha256(f"{self!r} {self._weights.table}".encode())
        for column in (*self._columns(), self._weights.codes):
            digest.update(column)
        return "h" + digest.hexdigest()[:12]  # the letter keeps a spreadsheet from seeing a number

    def _soften(self) -> None:
        """Give every hard constraint weight 1, unless the meaning of another rests on it."""
        self._weights.soften(kept=[each for some in self._premises.values() for each in some])

    def _count(self) -> int:
        return len(self._weights.codes)

    def _register(self, weight: Number | None, hard: bool, name: str | None) -> int:
        """Record a new constraint, or raise and record nothing."""
        code = self._weights.code(weight, hard)
        position = self._count()
        if name is not None:
            self._set_name(position, name)
        self._weights.codes.append(code)
        return position

    def _set_name(self, position: int, name: str) -> None:
        name = require_name(name, "constraint")
        if name in self._positions:
            line = self._line(self._positions[name])
            where = f" on line {line}" if line else ""
            raise InputError(f"the constraint name {shown(name)} is already used{where}")
        self._positions[name] = position
        self._given_names[position] = name

    def _name(self, position: int, count: float = math.inf) -> str:
        """A constraint's name, as it was when the problem had `count` constraints."""
        name = self._given_names.get(position)
        if name is None:
            name = f"c{position + 1}"
            while self._positions.get(name, count) < count:  # the user gave it to another
                name += "_"
        return name

    def _line(self, position: int) -> int | None:
        return self._lines[position] if position < len(self._lines) else None

    def _statement(self, position: int, body: str) -> str:
        """A line of our text formats: `[name:] body [@weight | @hard]`."""
        name, weight = self._given_names.get(position), self._weights[position]
        label = "" if name is None else f"{quote(name, _BARE_LABEL)}: "
        mark = " @hard" if weight is None else "" if weight == 1 else f" @{number_text(weight)}"
        return label + body + mark

    def _constraint(self, position: int, count: float = math.inf) -> Constraint:
        constraint = Constraint(self._name(position, count))
        constraint.position = position
        constraint.weight = self._weights[position]
        constraint.line = line = self._line(position)
        if position in self._texts:
            constraint.text = self._texts[position]
        elif line and self._source:
            constraint.text = self._source.line(line)
        else:
            constraint.text = self._statement(position, self._body(position))
        return constraint


class _Constraints(Sequence[Constraint]):
    """A view that makes `Constraint` objects only as they are asked for."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def __len__(self) -> int:
        return self._problem._count()

    def __iter__(self) -> Iterator[Constraint]:
        return map(self._problem._constraint, range(len(self)))

    @overload
    def __getitem__(self, index: int) -> Constraint: ...
    @overload
    def __getitem__(self, index: slice) -> list[Constraint]: ...
    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self._problem._constraint(position) for position in chosen]
        return self._problem._constraint(chosen)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __reduce__(self) -> tuple[object, ...]:
        return getattr, (self._problem, "constraints")

    def __repr__(self) -> str:
        return f"<{len(self):,} constraints>"

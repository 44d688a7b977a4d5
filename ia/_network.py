"""Interval networks, by name and as the flat arrays that engines take."""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from _tsbase.arguments import whole_numbers
from _tsbase.arrays import Array, extend, snapshot
from _tsbase.documents import document_of, field, fill, opened
from _tsbase.errors import InputError, shown
from _tsbase.exact import Number
from _tsbase.limits import MAX_CONSTRAINTS, MAX_VARIABLES, require_count
from _tsbase.names import quote, require_name
from _tsbase.pickles import State, public_in
from _tsbase.problem import Constraint, Link, Problem
from ia._relations import (
    CONVERSE,
    EQUALS,
    LABELS,
    RELATIONS,
    UNIVERSAL,
    label_text,
    relation_numbers,
    relations_in,
    spelt,
)
from ia._spellings import Relations, label

BARE_NAME = re.compile(r"\w[\w.\-/+'&]*")
_COLUMNS = "first", "second", "labels"


class FlatNetwork(NamedTuple):
    """Constraint c says that `first[c]` stands to `second[c]` in a relation of `label[c]`.

    A solution is an int64 array in which interval v starts at [2 v] and ends at [2 v + 1].
    """

    intervals: int
    first: Array  # int32
    second: Array  # int32
    label: Array  # uint16
    price: Array  # int64; 0 for a hard constraint

    def select(self, chosen: Array) -> FlatNetwork:
        """The same intervals with only some constraints."""
        return FlatNetwork(self.intervals, *(column[chosen] for column in self[1:]))  # type: ignore

    def violated(self, ends: Array) -> Array:
        """Which constraints a solution violates."""
        return (
            self.label >> relation_numbers(ends[::2], ends[1::2], self.first, self.second) & 1 == 0
        )

    def cost(self, ends: Array) -> int | None:
        """The total price of the violated constraints; None if one is hard."""
        prices = self.price[self.violated(ends)]
        return int(prices.sum()) if prices.all() else None

    def required(self) -> FlatNetwork | None:
        """The hard constraints alone; None if there are none."""
        return None if self.price.all() else self.select(self.price == 0)


@public_in("ia")
class Network(Problem):
    """Intervals, and constraints on the Allen relations between pairs of them.

    Args:
        name: What results and reports call this network.
    """

    def __init__(self, name: str | None = None) -> None:
        super().__init__(name, "interval")
        self._first = array("i")
        self._second = array("i")
        self._labels = array("H")

    @classmethod
    def from_arrays(
        cls,
        first: npt.ArrayLike,
        second: npt.ArrayLike,
        labels: npt.ArrayLike,
        *,
        intervals: int | Iterable[str] | None = None,
        weights: npt.ArrayLike | None = None,
        hard: npt.ArrayLike = False,
        name: str | None = None,
    ) -> Network:
        """A network built without a Python object for each constraint.

        Args:
            first: For each constraint, the index of its first interval.
            second: The index of its second interval.
            labels: Its relations as bits; `ia.label("before|meets")` gives one.
            intervals: Their names, or their number, in which case they are named "0", "1", ...
                By default there are as many as the highest index needs.
            weights: What violating each costs; 1 by default.
            hard: Which constraints are hard. Their weights are ignored.
            name: What results and reports call this network.
        """
        columns = [
            whole_numbers(first, "first", MAX_VARIABLES),
            whole_numbers(second, "second", MAX_VARIABLES),
            whole_numbers(labels, "labels", LABELS),
        ]
        if any(column.ndim != 1 or column.shape != columns[0].shape for column in columns):
            raise InputError("first, second and labels must be one-dimensional and equally long")
        net = cls(name)
        net._variables.fill(intervals, columns[:2])
        size = require_count(len(columns[0]), "constraints", MAX_CONSTRAINTS)
        net._weights.extend(size, weights, hard)
        for column, values in zip((net._first, net._second, net._labels), columns, strict=True):
            extend(column, values)
        return net

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Network:
        """The network that `to_dict` described."""
        return cls._from_document(data, label)

    @classmethod
    def _from_document(cls, data: Mapping[str, Any], label: Callable[[Relations], int]) -> Network:
        document, net = opened(data, "ia", ("intervals",)), cls()
        net._variables.fill(field(document, "intervals", list, []))

        def add(item: Mapping[str, Any], *marks: Any) -> None:
            relations = item.get("relations")
            relations = relations if isinstance(relations, str) else field(item, "relations", list)
            net._append(
                field(item, "first", str), label(relations), field(item, "second", str), *marks
            )

        fill(net, document, ("first", "relations", "second"), add)
        return net

    def to_dict(self) -> dict[str, Any]:
        """The network as plain data that JSON can hold, with a `version`."""
        names = self._variables.all()

        def item(position: int) -> dict[str, Any]:
            return {
                "first": names[self._first[position]],
                "relations": spelt(self._labels[position], RELATIONS),
                "second": names[self._second[position]],
            }

        return document_of(self, "ia", {"intervals": list(names)}, item)

    def to_arrays(self) -> tuple[Array, Array, Array]:
        """Copies of `first`, `second` and `labels`, as `from_arrays` takes them."""
        return snapshot(self._first), snapshot(self._second), snapshot(self._labels)

    @property
    def intervals(self) -> tuple[str, ...]:
        """The intervals' names, in order of first use."""
        return tuple(self._variables.all())

    def relations(self, first: str, second: str) -> frozenset[str]:
        """The relations of `first` to `second` that the constraints on that very pair allow."""
        a, b = self._index(first), self._index(second)
        firsts, seconds, labels = self.to_arrays()
        stated = (
            labels[(firsts == a) & (seconds == b)],
            CONVERSE[labels[(firsts == b) & (seconds == a)]],
        )
        allowed = np.bitwise_and.reduce(np.concatenate(stated))
        return relations_in(int(allowed) & (EQUALS if a == b else UNIVERSAL))

    def _index(self, name: str) -> int:
        index = self._variables.find(name)
        if index is None:
            raise InputError(f"the network has no interval {shown(name)}")
        return index

    def add_interval(self, name: str) -> None:
        """Add an interval, which need not occur in any constraint."""
        self._variables.add(name)

    def add(
        self,
        first: str,
        relations: Relations,
        second: str,
        *,
        weight: Number | None = None,
        hard: bool = False,
        name: str | None = None,
    ) -> Constraint:
        """Require that `first` stands to `second` in one of `relations`.

        Args:
            first: An interval's name; a new name adds the interval.
            relations: Such as "before|meets" or ["b", "m"].
            second: Another interval's name, or the same.
            weight: What violating the constraint costs in `optimize`; 1 by default.
            hard: Whether `optimize` must satisfy it.
            name: Its name in results; "c1", "c2", ... by position by default.
        """
        return self._constraint(self._append(first, label(relations), second, weight, hard, name))

    def _append(
        self,
        first: str,
        bits: int,
        second: str,
        weight: Number | None = None,
        hard: bool = False,
        name: str | None = None,
    ) -> int:
        first, second = require_name(first, "interval"), require_name(second, "interval")
        position = self._register(weight, hard, name)
        self._first.append(self._variables.add(first))
        self._second.append(self._variables.add(second))
        self._labels.append(bits)
        return position

    def _flat(self, price: Array) -> FlatNetwork:
        return FlatNetwork(len(self._variables), *self.to_arrays(), price)

    def _body(self, position: int) -> str:
        first = quote(self._variables[self._first[position]], BARE_NAME)
        second = quote(self._variables[self._second[position]], BARE_NAME)
        return f"{first} {label_text(self._labels[position])} {second}"

    def _columns(self) -> list[array]:
        return [self._first, self._second, self._labels]

    def _links(self, position: int) -> list[Link]:
        ends = self._variables[self._first[position]], self._variables[self._second[position]]
        return [Link(*ends, label_text(self._labels[position]))]

    @staticmethod
    def _blank() -> Network:
        return Network()

    def _stored(self) -> State:
        return super()._stored() | dict(zip(_COLUMNS, self._columns(), strict=True))

    def _restore(self, state: State) -> None:
        super()._restore(state)
        self._first, self._second, self._labels = (state[name][:] for name in _COLUMNS)

    @staticmethod
    def _migrated(attributes: State) -> State:
        columns = {name: attributes.pop(f"_{name}") for name in _COLUMNS}
        return Problem._migrated(attributes) | columns

    def __repr__(self) -> str:
        return f"<Network: {len(self._variables):,} intervals, {self._count():,} constraints>"


def constant_constraints(flat: FlatNetwork) -> tuple[Array, Array]:
    """Which constraints never hold, and which always hold, wherever the intervals lie."""
    reflexive = flat.first == flat.second
    never = (flat.label == 0) | (reflexive & (flat.label & EQUALS == 0))
    return never, (flat.label == UNIVERSAL) | (reflexive & ~never)

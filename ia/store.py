"""The inside of a network: two intervals and a label for each constraint."""

from __future__ import annotations

import re
from array import array
from collections.abc import Container

from _tsbase.allen.relations import UNIVERSAL, label_text
from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array, kept_of, snapshot
from _tsbase.kernels.steps import SLICE, Steps
from _tsbase.model.exact import Number
from _tsbase.model.names import quote, require_name
from _tsbase.model.store import Link, Store
from _tsbase.model.weights import Prices
from _tsbase.pickles import State
from ia.flat import FlatNetwork

BARE_NAME = re.compile(r"\w[\w.\-/+'&]*")
COLUMNS = "first", "second", "labels"


class NetworkStore(Store):
    """Constraint c says that interval `first[c]` stands to `second[c]` as `labels[c]` allows."""

    def __init__(self) -> None:
        super().__init__("interval")
        self.first, self.second, self.labels = array("i"), array("i"), array("H")

    def append(
        self,
        first: str,
        bits: int,
        second: str,
        weight: Number | None = None,
        hard: bool = False,
        name: str | None = None,
    ) -> int:
        """Add a constraint between two names, and return its position."""
        first, second = require_name(first, "interval"), require_name(second, "interval")
        position = self.register(weight, hard, name)
        self.first.append(self.variables.add(first))
        self.second.append(self.variables.add(second))
        self.labels.append(bits)
        return position

    def index(self, name: str) -> int:
        """The number of an interval that must be there."""
        index = self.variables.find(name)
        if index is None:
            raise InputError(f"the network has no interval {shown(name)}")
        return index

    def ends(self, position: int) -> tuple[str, str]:
        """The names of a constraint's intervals."""
        return self.variables[self.first[position]], self.variables[self.second[position]]

    def flatten(self, prices: Prices) -> Steps[FlatNetwork]:
        """The network for engines. An ignored constraint always holds in it."""
        copies: list[Array] = []
        for column in self.columns():
            if len(column) > SLICE:  # even a copy takes a while
                yield len(column)
            copies.append(snapshot(column))
        first, second, labels = copies
        labels[prices.ignored] = UNIVERSAL
        return FlatNetwork(len(self.variables), first, second, labels, prices.price)

    def body(self, position: int) -> str:
        first, second = (quote(name, BARE_NAME) for name in self.ends(position))
        return f"{first} {label_text(self.labels[position])} {second}"

    def links(self, position: int, among: Container[str | None] | None = None) -> list[Link]:
        return [Link(*self.ends(position), label_text(self.labels[position]))]

    def columns(self) -> list[array]:
        return [self.first, self.second, self.labels]

    def keep(self, kept: Array) -> None:
        super().keep(kept)
        self.first, self.second, self.labels = (kept_of(each, kept) for each in self.columns())

    def stored(self) -> State:
        return super().stored() | dict(zip(COLUMNS, self.columns(), strict=True))

    def restore(self, state: State) -> None:
        super().restore(state)
        self.first, self.second, self.labels = (state[name][:] for name in COLUMNS)

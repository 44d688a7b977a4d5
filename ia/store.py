"""The inside of a network: two intervals and a label for each constraint."""

from __future__ import annotations

import re
from array import array
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from _tsbase.allen.instants import (
    AS_INTERVALS,
    IS_DOUBTFUL,
    TWO_INSTANTS,
    doubt_about,
    pairing_of,
)
from _tsbase.allen.relations import UNIVERSAL, label_text
from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array, kept_of, snapshot
from _tsbase.kernels.steps import SLICE, Steps
from _tsbase.messages import MOST_WARNINGS, warn
from _tsbase.model.exact import Number, short_text
from _tsbase.model.names import quote, require_name
from _tsbase.model.store import Extent, Link, Store, Undo
from _tsbase.model.weights import Penalties
from _tsbase.pickles import State
from ia.flat import FlatNetwork
from ia.scores import Score, nested

BARE_NAME = re.compile(r"\w[\w.\-/+'&]*")
INTERVAL, INSTANT = "interval", "instant"  # the words that declare a name in a file
COLUMNS = "first", "second", "labels"


class _PairIndex(NamedTuple):
    """The labels of the constraints up to some position, by a sorted key for their intervals."""

    keys: Array
    labels: Array


_NO_INDEX = _PairIndex(np.zeros(0, np.int64), np.zeros(0, np.uint16))


class NetworkStore(Store):
    """Constraint c says that interval `first[c]` stands to `second[c]` as `labels[c]` allows.

    Attributes:
        scored: The scores of some pairs. Each has a constraint, from the key's position on.
        instants: The numbers of the intervals that have no length. Labels are as the user gave
            them, and `interval_labels` translates those of instants for the engines.
    """

    def __init__(self) -> None:
        super().__init__("interval")
        self.first, self.second, self.labels = array("i"), array("i"), array("H")
        self.scored: dict[int, tuple[Score, ...]] = {}
        self.instants: set[int] = set()
        self._doubted: set[tuple[int, int, int]] = set()  # the constraints that have had a warning
        self._pair_index = _NO_INDEX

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

    def append_scores(self, first: str, second: str, scores: Sequence[Score]) -> int:
        """Add a constraint for each score, and return the position of the first."""
        start = self.count
        for bits, weight in nested(scores):
            self.append(first, bits, second, weight, weight is None)
        self.scored[start] = tuple(scores)
        return start

    def scores_around(self, position: int) -> tuple[int, tuple[Score, ...]]:
        """The scores that a constraint is for one of, after their start; none if it is plain."""
        start, ends = position, (self.first[position], self.second[position])
        while self.scored and start >= 0 and (self.first[start], self.second[start]) == ends:
            if start in self.scored:
                return start, self.scored[start] * (position < start + len(self.scored[start]))
            start -= 1
        return position, ()

    def stated(self, first: int, second: int) -> int:
        """What the constraints from one interval to another allow, by the intervals' numbers."""
        index = self._pair_index
        if (self.count - len(index.keys)) ** 2 > self.count:  # adding and asking may alternate
            keys = snapshot(self.first).astype(np.int64) << 32 | snapshot(self.second)
            order = np.argsort(keys, kind="stable")
            index = self._pair_index = _PairIndex(keys[order], snapshot(self.labels)[order])
        low, high = index.keys.searchsorted((first << 32 | second) + np.arange(2, dtype=np.int64))
        allowed = int(np.bitwise_and.reduce(index.labels[low:high])) & UNIVERSAL
        for position in range(len(index.keys), self.count):
            if self.first[position] == first and self.second[position] == second:
                allowed &= self.labels[position]
        return allowed

    def index(self, name: str) -> int:
        """The number of an interval that must be there."""
        index = self.variables.find(name)
        if index is None:
            raise InputError(f"the network has no interval {shown(name)}")
        return index

    def ends(self, position: int) -> tuple[str, str]:
        """The names of a constraint's intervals."""
        return self.variables[self.first[position]], self.variables[self.second[position]]

    def are_instants(self) -> Array:
        """A mask of the variables."""
        mask = np.zeros(len(self.variables), bool)
        mask[list(self.instants)] = True
        return mask

    def declarations(self) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
        """What a file must declare before its constraints and after them, with the word for each.

        Names that no constraint has come first. Other instants come last, which keeps their order.
        """
        is_used = np.zeros(len(self.variables), bool)
        is_used[snapshot(self.first)] = is_used[snapshot(self.second)] = True
        unused = np.flatnonzero(~is_used).tolist()
        leading = [(index, INSTANT if index in self.instants else INTERVAL) for index in unused]
        return leading, [(index, INSTANT) for index in sorted(self.instants) if is_used[index]]

    def pairing(self, first: int, second: int) -> int:
        """Which of two variables are instants, as the tables of `allen.instants` take it."""
        return pairing_of(int(first in self.instants), int(second in self.instants))

    def pairings(self, first: Array, second: Array) -> Array:
        """The same for many pairs."""
        is_instant = self.are_instants().view(np.uint8)
        return pairing_of(is_instant[first], is_instant[second])

    def interval_labels(self) -> Array:
        """A copy of the labels, as they are if each instant starts an interval with a free end."""
        if not self.instants:
            return snapshot(self.labels)
        self.warn_of_doubtful_labels()
        first, second, labels = map(snapshot, self.columns())
        return AS_INTERVALS[self.pairings(first, second), labels]

    def warn_of_doubtful_labels(self) -> None:
        """Point out the first few labels that seem to take an instant for an interval."""
        if self.instants:
            first, second, labels = map(snapshot, self.columns())
            doubtful = np.flatnonzero(IS_DOUBTFUL[self.pairings(first, second), labels])
            for position in doubtful[:MOST_WARNINGS].tolist():
                self._warn_of(position)

    def warn_if_surely_doubtful(self, position: int) -> None:
        """The same for a new constraint, unless declaring one more instant would set it right."""
        pairing = self.pairing(self.first[position], self.second[position])
        if pairing and IS_DOUBTFUL[[pairing, TWO_INSTANTS], self.labels[position]].all():
            self._warn_of(position)

    def _warn_of(self, position: int) -> None:
        said = self.first[position], self.labels[position], self.second[position]
        if said not in self._doubted and len(self._doubted) < MOST_WARNINGS:
            self._doubted.add(said)
            names = [quote(name, BARE_NAME) for name in self.ends(position)]
            first, bits, second = said
            doubt = doubt_about(names[0], bits, names[1], self.pairing(first, second))
            warn(doubt, self.line(position))

    def flatten(self, penalties: Penalties) -> Steps[FlatNetwork]:
        """The network for engines. An ignored constraint always holds in it."""
        copies: list[Array] = []
        for column in (self.first, self.second):
            if len(column) > SLICE:  # even a copy takes a while
                yield len(column)
            copies.append(snapshot(column))
        first, second = copies
        if self.count > SLICE:
            yield self.count
        labels = self.interval_labels()
        labels[penalties.ignored] = UNIVERSAL
        return FlatNetwork(len(self.variables), first, second, labels, penalties.of)

    def body(self, position: int) -> str:
        first, second = (quote(name, BARE_NAME) for name in self.ends(position))
        return f"{first} {label_text(self.labels[position])} {second}"

    def text(self, position: int) -> str:
        start, scores = self.scores_around(position)
        if not scores:
            return super().text(position)
        score = scores[position - start]
        first, second = (quote(name, BARE_NAME) for name in self.ends(position))
        others = ", or a label with at least that" * (score.bits != self.labels[position])
        return f"{first} {score.text} {second}, with score {short_text(score.value)}{others}"

    def links(self, position: int, among: Container[str | None] | None = None) -> list[Link]:
        return [Link(*self.ends(position), label_text(self.labels[position]))]

    def columns(self) -> list[array]:
        return [self.first, self.second, self.labels]

    def keep(self, kept: Array) -> None:
        super().keep(kept)
        self._pair_index, places = _NO_INDEX, np.cumsum(kept, dtype=np.int64) - 1
        self.scored = {
            int(places[start]): scores
            for start, scores in self.scored.items()
            if kept[start : start + len(scores)].all()
        }
        self.first, self.second, self.labels = (kept_of(each, kept) for each in self.columns())

    def rewind(self, extent: Extent) -> None:
        intervals, count = extent[:2]
        self.instants.difference_update(range(intervals, len(self.variables)))
        super().rewind(extent)
        for column in self.columns():
            del column[count:]

    def blank(self, position: int) -> None:
        super().blank(position)
        start, scores = self.scores_around(position)
        if scores:
            del self.scored[start]
        self.labels[position] = UNIVERSAL
        if position < len(self._pair_index.keys):
            self._pair_index = _NO_INDEX

    def saved(self, position: int) -> Undo:
        undo_marks, bits = super().saved(position), self.labels[position]
        start, scores = self.scores_around(position)

        def undo() -> None:
            undo_marks()
            self.labels[position] = bits
            if scores:
                self.scored = dict(sorted((self.scored | {start: scores}).items()))

        return undo

    def harden(self) -> None:
        super().harden()
        self.scored = {}

    def stored(self) -> State:
        scored = {start: list(map(tuple, scores)) for start, scores in self.scored.items()}
        columns = dict(zip(COLUMNS, self.columns(), strict=True))
        instants = {"instants": self.instants, "doubted": self._doubted} if self.instants else {}
        return super().stored() | columns | {"scored": scored} | instants

    def restore(self, state: State) -> None:
        super().restore(state)
        self.first, self.second, self.labels = (state[name][:] for name in COLUMNS)
        self.instants = set(state.get("instants", ()))
        self._doubted = set(state.get("doubted", ()))
        scored = state.get("scored", {}).items()
        self.scored = {start: tuple(map(Score._make, scores)) for start, scores in scored}

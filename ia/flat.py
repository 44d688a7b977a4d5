"""The flat form that every engine for networks takes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.allen.relations import EQUALS, UNIVERSAL, relation_numbers
from _tsbase.engines.flat import Pairs, renumbering
from _tsbase.kernels.arrays import Array


class FlatNetwork(NamedTuple):
    """Constraint c says that `first[c]` stands to `second[c]` in a relation of `label[c]`.

    A solution is an int64 array in which interval v starts at [2 v] and ends at [2 v + 1].
    `Flat` describes the methods that both kinds of flat problem have.
    """

    intervals: int
    first: Array  # int32
    second: Array  # int32
    label: Array  # uint16
    price: Array  # int64; 0 for a hard constraint

    @property
    def kind(self) -> str:
        return "ia"

    @property
    def dimension(self) -> int:
        return 2 * self.intervals

    @property
    def has_long_bounds(self) -> bool:
        return False

    @property
    def has_definitions(self) -> bool:
        return False

    def select(self, chosen: Array) -> FlatNetwork:
        """The same intervals with only some constraints."""
        columns = self.first, self.second, self.label, self.price
        return FlatNetwork(self.intervals, *(column[chosen] for column in columns))

    def holding(self, values: Array) -> Array:
        return self.label >> self.outcomes(values) & 1 == 1

    def never_holding(self) -> Array:
        return constant_constraints(self)[0]

    def outcomes(self, values: Array) -> Array:
        return relation_numbers(values[::2], values[1::2], self.first, self.second)

    def cost(self, values: Array) -> int | None:
        prices = self.price[~self.holding(values)]
        return int(prices.sum()) if prices.all() else None

    def all_hard(self) -> FlatNetwork:
        return self._replace(price=np.zeros_like(self.price))

    def required(self) -> FlatNetwork | None:
        return None if self.price.all() else self.select(self.price == 0)

    def part(self, positions: Array) -> tuple[FlatNetwork, Array]:
        net = self.select(positions)
        used, number = renumbering(self.intervals, net.first, net.second)
        net = net._replace(intervals=len(used), first=number[net.first], second=number[net.second])
        return net, (2 * used[:, None] + (0, 1)).ravel()

    def pairs(self) -> Pairs:
        return Pairs(self.intervals, 0, self.first, self.second)

    def pair_owners(self) -> Array:
        return np.arange(len(self.price), dtype=np.int32)

    def single_pairs(self) -> Pairs | None:
        return self.pairs() if self.label.all() else None


def constant_constraints(flat: FlatNetwork) -> tuple[Array, Array]:
    """Which constraints never hold, and which always hold, wherever the intervals lie."""
    reflexive = flat.first == flat.second
    never = (flat.label == 0) | (reflexive & (flat.label & EQUALS == 0))
    return never, (flat.label == UNIVERSAL) | (reflexive & ~never)

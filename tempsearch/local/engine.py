"""What every local search shares, whatever kind of problem it moves through."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

import numpy as np

from _tsbase.arrays import Array
from _tsbase.engine import Engine

NO_COST = 2**62
MAX_WEIGHT = 2**28  # search weights stop rising here, well within int32
_SOFT_WEIGHT = 2**18  # the highest search weight that a soft constraint starts with


class LocalEngine(Engine):
    """An engine over a state whose record `now` has its counters, `work` and the `best` cost.

    Attributes:
        clash: The positions of hard constraints that set-up found to contradict each other.
    """

    _COUNTERS: tuple[str, ...] = ("moves",)

    def __init__(self, flat: Any, seed: int) -> None:
        super().__init__(seed)
        self._flat = flat
        self._state: Any = None
        self._suggested: Array | None = None
        self.clash: Array | None = None
        self._base = np.zeros(0, np.int32)  # the search weights at the start
        self._unavoidable = 0  # the price of the constraints that can never hold

    def suggest(self, values: Array, cost: int | None) -> None:
        self._suggested = values

    def solution(self) -> Array:
        return self._state.best.copy()

    def counters(self) -> dict[str, int]:
        return {name: int(self._state.now[name]) if self._state else 0 for name in self._COUNTERS}

    def distance(self) -> int | None:
        """About how many constraints are violated now; None before the first move."""
        return self._violated() if self._state and self._state.now["moves"] else None

    def current(self) -> Array | None:
        """Where the search is now, which may break hard constraints; None before it starts."""
        return None if self.distance() is None else self._values().copy()

    @abstractmethod
    def heat(self) -> Array:
        """For each variable, how much trouble its constraints have given."""

    @abstractmethod
    def _violated(self) -> int: ...

    @abstractmethod
    def _values(self) -> Array: ...

    def _publish(self) -> int:
        """Report the best cost, and return the work done since the last call."""
        now = self._state.now
        if now["best"] != NO_COST:
            self.cost = int(now["best"]) + self._unavoidable
        work, now["work"] = int(now["work"]), 0
        return work


def search_weights(price: Array, unit: int) -> Array:
    """int32 weights in about the ratios of the prices, the cheapest and hard ones near `unit`."""
    highest = price.max(initial=0)
    if highest <= 1:
        return np.full(len(price), unit, np.int32)
    scale = min(unit / price.min(where=price > 0, initial=highest), _SOFT_WEIGHT / highest)
    return np.maximum(price * scale + 0.5, 1).astype(np.int32)

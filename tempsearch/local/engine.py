"""What every local search shares, whatever kind of problem it moves through."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Generic, Protocol, TypeVar

import numpy as np

from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from _tsbase.kernels.arrays import Array, Record
from _tsbase.kernels.steps import Steps

NO_COST = 2**62
MAX_WEIGHT = 2**28  # search weights stop rising here, well within int32
_SOFT_WEIGHT = 2**18  # the highest search weight that a soft constraint starts with


def find_start(engine: Engine, steps: Steps[Array | None]) -> Steps[None]:
    """Have an engine start from the values that some steps give, if they give any."""
    engine.started_at = math.inf
    values = yield from steps
    engine.started_at = 0 if values is None else max(engine.work, 1)
    if engine.suggested is None:
        engine.suggested = values


class Arrays(Protocol):
    """The arrays of a search. The record `scalars` has its counters, `work` and the `best` cost."""

    @property
    def scalars(self) -> Record: ...

    @property
    def best(self) -> Array: ...


_Flat = TypeVar("_Flat", bound=Flat, covariant=True)
_State = TypeVar("_State", bound=Arrays, covariant=True)


class LocalEngine(Engine, Generic[_Flat, _State]):
    """One search over one state, which `_search` builds.

    Attributes:
        is_recombining: Whether it is gaining by joining the stretches of its solutions.
    """

    _COUNTERS: tuple[str, ...] = ("moves",)
    _state: _State
    is_recombining = False

    def __init__(self, flat: _Flat, seed: int) -> None:
        super().__init__(seed)
        self._flat = flat
        self._base = np.zeros(0, np.int32)  # the search weights at the start
        self._unavoidable = 0  # the penalty of the constraints that can never hold

    def suggest(self, values: Array, cost: int | None) -> None:
        self.suggested = values  # its standing keeps to what it has found itself

    def counters(self) -> dict[str, int]:
        return {name: self._count(name) for name in self._COUNTERS}

    def distance(self) -> int | None:
        return self._violated() if self._count("moves") else None

    def current(self) -> Array | None:
        return None if self.distance() is None else self._values().copy()

    def _count(self, name: str) -> int:
        return int(self._state.scalars[name]) if hasattr(self, "_state") else 0

    @abstractmethod
    def _violated(self) -> int: ...

    @abstractmethod
    def _values(self) -> Array: ...

    def _publish(self) -> int:
        """Report the best cost, and return the work done since the last call."""
        scalars = self._state.scalars
        if scalars["best"] != NO_COST:
            self.standing.offer(int(scalars["best"]) + self._unavoidable, self._state.best.copy)
        work, scalars["work"] = int(scalars["work"]), 0
        return work


def search_weights(penalty: Array, unit: int) -> Array:
    """int32 weights about in proportion to the penalties, the least and hard ones near `unit`."""
    highest = penalty.max(initial=0)
    if highest <= 1:
        return np.full(len(penalty), unit, np.int32)
    scale = min(unit / penalty.min(where=penalty > 0, initial=highest), _SOFT_WEIGHT / highest)
    return np.maximum(penalty * scale + 0.5, 1).astype(np.int32)

"""What a `SearchState` asks of the moves for either kind of problem.

Every constraint has the penalty 1 here, so that each is paid for once, at the user's weight. A move
reads the weights of its own variable's constraints first, so nothing else need be kept in step.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from _tsbase.errors import InputError
from _tsbase.kernels.arrays import Array, Record
from _tsbase.kernels.jit import expect_size
from _tsbase.kernels.steps import SLICE, finish
from _tsbase.model.weights import Penalties
from tempsearch.kinds.instance import Instance


class Steering(ABC):
    _never: Array  # the constraints that no move can mend, which the kernels are not given

    def __init__(self, instance: Instance) -> None:
        finish(instance.flatten(Penalties(np.ones(instance.store.count, np.int64))))
        expect_size(instance.flat.dimension + len(instance.flat.pairs().first))
        self._is_moving, self._work = False, 0

    def violated(self) -> Array:
        return np.union1d(self._violated(), self._never).astype(np.int64)

    def move(self, indices: Array, weights: Array, temperature: float, only_violating: bool) -> int:
        """Returns the weight gained."""
        if self._is_moving:
            raise InputError("a SearchState cannot be moved by two threads at once")
        self._is_moving = True
        scalars, gain = self._scalars, 0
        try:
            scalars["cursor"] = 0
            while scalars["cursor"] < len(indices):
                gain += int(self._move(indices, weights, temperature, only_violating, SLICE))
                self._work, scalars["work"] = self._work + int(scalars["work"]), 0
        except BaseException:
            self._recount()  # Ctrl-C can stop an interpreted kernel in the middle of a move
            raise
        finally:
            self._is_moving = False
        return gain

    def take_counts(self) -> tuple[int, int]:
        counts = self._work, int(self._scalars["moves"])
        self._work = self._scalars["moves"] = 0
        return counts

    @abstractmethod
    def values(self) -> Array: ...

    @property
    @abstractmethod
    def _scalars(self) -> Record: ...

    @abstractmethod
    def _violated(self) -> Array:
        """Positions, in any order and with repeats."""

    @abstractmethod
    def _move(
        self, indices: Array, weights: Array, temperature: float, only_violating: bool, budget: int
    ) -> int:
        """Go on from the `cursor` in `indices`, and return the gain."""

    @abstractmethod
    def _recount(self) -> None: ...

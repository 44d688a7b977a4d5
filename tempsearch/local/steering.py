"""What a `SearchState` asks of the moves for either kind of problem.

Every constraint has the penalty 1 here, so that each is paid for once, at the user's weight. A move
reads the weights of its own variable's constraints first, so nothing else need be kept in step. A
state's `best` has the places before the last call, and its `changed` lists where those differ.
"""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from typing import NamedTuple, Self, TypeVar, cast

import numpy as np

from _tsbase.errors import InputError
from _tsbase.kernels.arrays import Array, Record, record
from _tsbase.kernels.jit import expect_size, kernel
from _tsbase.kernels.steps import SLICE, finish
from _tsbase.model.weights import Penalties
from tempsearch.kinds.instance import Instance

MOST_WEIGHT = 2**28  # sums of weights, scaled to leave room for noise, stay within int64
NO_PLACE = -(2**63)  # the gain of a variable that cannot mend anything
_FEW_WEIGHTS = 1000
_Arrays = TypeVar("_Arrays")


class Request(NamedTuple):
    """What one call is to do with each of some variables.

    Attributes:
        gains: If it is not empty, nothing moves, and it gets what each variable would gain.
        only_violating: Whether a variable that violates no weight is passed over.
        must_mend: Whether only the places count that mend one of its violated constraints.
    """

    indices: Array
    weights: Array
    gains: Array
    temperature: float
    only_violating: bool
    must_mend: bool


class Steering(ABC):
    _never: Array  # the constraints that no move can mend, which the kernels are not given
    _first: Array  # variable v's constraints are `_constraints[_first[v] : _first[v + 1]]`
    _constraints: Array
    _OWN: tuple[str, ...]  # the attributes that kernels write to

    def __init__(self, instance: Instance) -> None:
        finish(instance.flatten(Penalties(np.ones(instance.store.count, np.int64))))
        expect_size(instance.flat.dimension + len(instance.flat.pairs().first))
        self._is_busy = self._can_undo = False
        self._work = 0

    def violated(self) -> Array:
        found = self._violated()
        return np.union1d(found, self._never) if len(self._never) else found

    def run(self, request: Request) -> int:
        """Return the weight that the moves have gained."""
        self._require_idle()
        self._is_busy = True
        scalars, gain = self._scalars, 0
        try:
            self._require_weights(request)
            if not len(request.gains):
                self._keep()
                self._can_undo = True
            scalars["cursor"] = 0
            while scalars["cursor"] < len(request.indices):
                gain += self._go_on(request, SLICE)
                self._work += int(scalars["work"])
                scalars["work"] = 0
        except InputError:
            raise
        except BaseException:
            self._recount()  # Ctrl-C can stop an interpreted kernel in the middle of a move
            self._can_undo = False
            raise
        finally:
            self._is_busy = False
        return gain

    def undo(self) -> None:
        self._require_idle()
        if not self._can_undo:
            raise InputError("there is nothing to undo: only the last move or sweep can be, once")
        self._can_undo = False
        try:
            self._take_back()
        except BaseException:
            self._recount()
            raise

    def copy(self) -> Self:
        """The copy shares only what never changes, and starts with no work to report."""
        self._require_idle()
        other = copy.copy(self)
        for name in self._OWN:
            setattr(other, name, _copied(getattr(self, name)))
        other.take_counts()
        return other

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
        """Their positions as int64, in rising order."""

    @abstractmethod
    def _go_on(self, request: Request, budget: int) -> int:
        """Go on from the `cursor` in the indices, and return the gain."""

    @abstractmethod
    def _keep(self) -> None:
        """Remember the places as they are."""

    @abstractmethod
    def _take_back(self) -> None:
        """Return to the places that were remembered."""

    @abstractmethod
    def _recount(self) -> None: ...

    def _require_idle(self) -> None:
        if self._is_busy:
            raise InputError("a SearchState cannot be moved by two threads at once")

    def _require_weights(self, request: Request) -> None:
        at = _first_bad_weight(self._first, self._constraints, request.weights, request.indices)
        if at >= 0:
            weight = request.weights[at]
            raise InputError(f"weights[{at}] is {weight:,}, and must be from 0 to 2**28")


@kernel
def _first_bad_weight(first: Array, constraints: Array, weights: Array, indices: Array) -> int:
    """The position of a weight that is out of range, or -1.

    Of many weights, only those on the variables are looked at, as only those have a say.
    """
    if len(weights) <= _FEW_WEIGHTS:
        for position in range(len(weights)):
            if not 0 <= weights[position] <= MOST_WEIGHT:
                return position
    for v in indices:
        for position in constraints[first[v] : first[v + 1]]:
            if not 0 <= weights[position] <= MOST_WEIGHT:
                return position
    return -1


def _copied(value: _Arrays) -> _Arrays:
    """A copy of an array, a record, or a named tuple of those."""
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_copied, value))
    if isinstance(value, np.void):
        scalars = record(value.dtype)
        for name in value.dtype.names or ():
            scalars[name] = value[name]
        return cast(_Arrays, scalars)
    return copy.copy(value)

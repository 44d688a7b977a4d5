"""`SearchState`: the compiled moves of our local search, for a user's own method to steer."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self

import numpy as np
import numpy.typing as npt

from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array, distinct, spans
from _tsbase.kernels.steps import finish
from _tsbase.model.arguments import flag, is_number, whole_numbers
from _tsbase.model.documents import Plain
from _tsbase.model.exact import Exact
from _tsbase.model.seeds import generator
from _tsbase.pickles import public_in
from tempsearch.answers.result import Result, solution_in
from tempsearch.kinds import instance_of
from tempsearch.kinds.given import as_given
from tempsearch.kinds.instance import AnyProblem, Instance, Solution
from tempsearch.kinds.plan import PlanInstance
from tempsearch.local.steering import MOST_WEIGHT, Request, Steering

_SOFT_WEIGHT, _HARD_WEIGHT = 2**18, 2**24  # the highest at the start, which leaves room to rise
Indices = int | Iterable[int]
_NO_GAINS = np.zeros(0, np.int64)


@public_in("tempsearch")
class SearchState:
    """A place for each interval or point, and a weight for each constraint.

    Args:
        problem: A `Network`, or a `DTP` of plain clauses. An objective is ignored.
        seed: For the first places, and for every later choice.
        initial: A solution to start from, in place of a random one. It may leave out some names.
    """

    def __init__(
        self, problem: AnyProblem, seed: int = 0, initial: Solution | Result | None = None
    ) -> None:
        instance, random = instance_of(problem), generator(seed)
        start = None if initial is None else solution_in(initial)
        if isinstance(instance, PlanInstance):
            from tempsearch.local.points.steering import PointSteering

            self._steering: Steering = PointSteering(instance, random, start)
        else:
            from tempsearch.local.intervals.steering import IntervalSteering

            self._steering = IntervalSteering(instance, random, start)
        self._instance, store = as_given(instance), instance.store
        self._variables, self._is_hard = tuple(store.variables.all()), store.weights.hard()
        _, origins, first, second = instance.flat.pairs()
        positions = np.arange(store.count + 1, dtype=np.int64)
        self._first_end = 2 * instance.flat.pair_owners().searchsorted(positions)
        self._ends = np.stack((first, second), axis=1).ravel().astype(np.int64) - origins
        self._weights = self._first_weights()
        self._violated: Array | None = None

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the intervals or points. A variable's index is its place here."""
        return self._variables

    @property
    def violated(self) -> Array:
        """The positions of the violated constraints, in rising order."""
        if self._violated is None:
            self._violated = self._steering.violated()
        return self._violated.copy()

    @property
    def weights(self) -> Array:
        """An int64 for each constraint, from 0 to 2**28, to change at will between calls.

        They start in proportion to the problem's weights, with a hard one above the others.
        """
        return self._weights.view()

    @weights.setter
    def weights(self, values: npt.ArrayLike) -> None:
        weights = whole_numbers(values, "weights", MOST_WEIGHT + 1)
        if weights.shape not in ((), self._weights.shape):
            raise InputError(f"weights must have {len(self._weights):,} entries, or be one number")
        self._weights[:] = weights

    @property
    def cost(self) -> Exact | None:
        """The violated weight, by the problem's own weights; None if a hard one is violated."""
        violated = self.violated
        return (
            None if self._is_hard[violated].any() else self._instance.store.weights.total(violated)
        )

    def solution(self) -> Plain:
        """Each interval's (start, end), or each point's time, whatever that violates."""
        return self._instance.decode(values_of(self)).solution()

    def variables_of(self, positions: Indices) -> Array:
        """The indices of the variables in the constraints at some positions, each once, rising."""
        chosen = _indices(positions, "positions", len(self._weights))
        first = self._first_end[chosen]
        ends = distinct(self._ends[spans(first, self._first_end[chosen + 1] - first)])
        return ends[ends >= 0]

    def gains(self, indices: Indices, repair: bool = False) -> Array:
        """What `move` would gain for each of some variables alone, as int64. Nothing moves.

        With `repair`, a variable that can mend nothing has the least int64.
        """
        chosen = _indices(indices, "indices", len(self._variables))
        gains, must_mend = np.zeros(len(chosen), np.int64), flag(repair, "repair")
        if len(chosen):
            self._steering.run(Request(chosen, self._weights, gains, 0.0, True, must_mend))
        return gains

    def move(self, indices: Indices, temperature: float = 0, repair: bool = False) -> int:
        """Give each of some variables in turn a cheapest place, by `weights`, with ties at random.

        Args:
            indices: The variables.
            temperature: With one, a place is drawn instead: its odds fall by about a factor of e
                for each `temperature` that it costs.
            repair: Whether only the places count that mend one of the variable's violated
                constraints, so that the gain may be negative. With no such place, it stays.

        Returns:
            The weight gained: how much less of it is violated than before.
        """
        chosen = _indices(indices, "indices", len(self._variables))
        return self._move(chosen, _temperature(temperature), False, flag(repair, "repair"))

    def sweep(self, temperature: float = 0) -> int:
        """`move` each variable that has a violated constraint; or, with a temperature, all."""
        every, warmth = np.arange(len(self._variables), dtype=np.int64), _temperature(temperature)
        return self._move(every, warmth, only_violating=not warmth, must_mend=False)

    def undo(self) -> None:
        """Take back the last `move` or `sweep`, once. The weights stay as they are."""
        self._steering.undo()
        self._violated = None

    def copy(self) -> Self:
        """An independent state, with the same places, weights and random choices to come."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other._steering = self._steering.copy()
        other._weights = self._weights.copy()
        return other

    __copy__ = copy

    def __repr__(self) -> str:
        return f"<SearchState: {len(self.violated):,} of {len(self._weights):,} violated>"

    def _move(
        self, indices: Array, temperature: float, only_violating: bool, must_mend: bool
    ) -> int:
        self._violated = None
        return self._steering.run(
            Request(indices, self._weights, _NO_GAINS, temperature, only_violating, must_mend)
        )

    def _first_weights(self) -> Array:
        """A hard one outweighs all the soft ones at any variable."""
        penalties = finish(self._instance.store.weights.penalties())
        scale = min(_SOFT_WEIGHT / penalties.of.max(initial=1), 1)
        weights = np.ceil(penalties.of * scale).astype(np.int64)
        weights[penalties.ignored] = 0
        around = np.bincount(self._ends + 1, np.repeat(weights, np.diff(self._first_end)))[1:]
        most = max(around.max(initial=0), weights.max(initial=0))
        weights[self._is_hard] = min(most + 1, _HARD_WEIGHT)
        return weights


def values_of(state: SearchState) -> Array:
    """A copy of its places, as `kinds/given.py` has them."""
    return state._steering.values()


def take_counts(state: SearchState) -> tuple[int, int]:
    """The work and the moves since the last call."""
    return state._steering.take_counts()


def is_of(state: SearchState, copy: AnyProblem, original: Instance) -> bool:
    """Whether a state was made from a copy of a problem, before anything was added to that."""
    sizes = len(original.store.variables), original.store.count
    return state._instance.problem is copy and (len(state.variables), len(state._weights)) == sizes


def _indices(given: Indices, what: str, count: int) -> Array:
    if isinstance(given, (int, np.int64)) and not isinstance(given, bool) and 0 <= given < count:
        return np.array([given], np.int64)
    is_whole = isinstance(given, (np.ndarray, str)) or not isinstance(given, Iterable)
    values = given if is_whole else list(given)  # type: ignore[arg-type]
    return whole_numbers(values, what, count).astype(np.int64).ravel()  # type: ignore[arg-type]


def _temperature(given: object) -> float:
    if not (is_number(given) and 0 <= given <= MOST_WEIGHT):
        raise InputError(f"the temperature must be a number from 0 to 2**28, not {shown(given)}")
    return float(given)

"""Set-up for the searches over end-point orderings."""

from __future__ import annotations

import numpy as np

from _tsbase.kernels.arrays import Array, run_sums
from _tsbase.kernels.steps import Steps
from ia.flat import FlatNetwork, constant_constraints
from ia.forced_order import contradiction, point_graph, spread
from tempsearch.local.engine import MAX_WEIGHT, LocalEngine, find_start, search_weights
from tempsearch.local.intervals.first_order import order_for_solving
from tempsearch.local.intervals.state import SPAN, State, build_state, place_all, respace
from tempsearch.local.parameters import INTERVAL_MOVES

_FEW = 100  # one constraint in so many


class OrderingEngine(LocalEngine[FlatNetwork, State]):
    """A local search whose variables are the end points of an interval network."""

    _first_times: Array | None
    _respaced_at = 0

    def difficulty(self) -> Array:
        difficulty = np.zeros(self._flat.intervals, float)
        if len(self._base):
            state = self._state
            raised = np.flatnonzero((state.arcs["weight"] > self._base) | state.arcs["broken"])
            arcs = state.arcs[raised]
            rises = arcs["weight"] / self._base.take(raised, mode="clip")
            # The weight of a hub's label rises in long steps, which tell no more than short ones.
            excess = (np.diff(state.start) - state.scalars["rises_from"]).clip(min=0)
            excess = np.maximum(excess[arcs["other"]], excess[state.arcs["other"][arcs["twin"]]])
            np.add.at(difficulty, arcs["other"], rises / (1 + excess))
        return difficulty

    def _violated(self) -> int:
        return int(self._state.scalars["waiting"]) // 2

    def _values(self) -> Array:
        return self._state.point

    def _prepare(self, within_forced_order: bool, weight: int = 1) -> Steps[State | None]:
        """Set aside the constraints that no move affects. None if one of them rules out all."""
        never, always = constant_constraints(self._flat)
        yield len(never)
        if not self._flat.penalty[never].all():
            self.standing.core = np.flatnonzero(never & (self._flat.penalty == 0))[:1]
            return None
        self.standing.lower_bound = self._unavoidable = int(self._flat.penalty[never].sum())
        if _FEW * np.count_nonzero(always) < len(always):  # they cost less than a copy would
            always &= self._flat.first == self._flat.second
        self._kept = ~(never | always)
        if not self._kept.all():
            self._flat = self._flat.select(self._kept)
            yield len(never)
        self._first_times = None
        if within_forced_order:
            self._first_times = yield from self._first_order()
        self._state = yield from build_state(self._flat, self.new_seed(), weight)
        return self._state

    def _base_weights(self, state: State, unit: int) -> Steps[Array]:
        """Set each arc's search weight. A hard one outweighs all the soft at any interval."""
        base = search_weights(state.penalty, unit)
        if self._flat.penalty.any() and not self._flat.penalty.all():
            yield len(base)
            soft = state.penalty > 0
            around = run_sums(base * soft, state.start).max()
            base[~soft] = min(around + unit, MAX_WEIGHT)
        state.arcs["weight"] = self._base = base
        yield len(base)
        return base

    @staticmethod
    def _most_ends(state: State) -> int:
        """Return how many neighbouring end points a move must have room for."""
        widest = int(np.diff(state.start).max(initial=0))
        return max(2 * widest, min(2 * len(state.arcs), INTERVAL_MOVES.cluster_ends)) + 4

    def _respace_if_due(self, state: State) -> Steps[None]:
        scalars = state.scalars
        n = self._flat.intervals
        period = INTERVAL_MOVES.respace_moves + INTERVAL_MOVES.respace_moves_each * n
        if scalars["respace_due"] or scalars["moves"] > self._respaced_at + period:
            self._respaced_at = scalars["moves"]
            yield from respace(state)

    def _first_order(self) -> Steps[Array | None]:
        """Return random times within the order that labels force, or None if there is a start.

        It comes before the state is built, so that the two do not take memory at once.
        """
        hard = self._flat.penalty == 0
        attempts = [hard]
        if self.suggested is None and not hard.all():  # soft labels guide it unless they clash
            attempts.insert(0, np.ones_like(hard))
        for chosen in attempts:
            labels = self._flat if chosen.all() else self._flat.select(chosen)
            graph = yield from point_graph(labels)
            cycle = yield from contradiction(graph)
            if cycle is None:
                break
        if cycle is not None:
            self.standing.core = np.flatnonzero(self._kept)[np.flatnonzero(hard)[cycle]]
            yield self.allowance  # a portfolio may want to stop here
        if self.suggested is None and cycle is None:
            yield from find_start(self, order_for_solving(self._flat, graph, self.random))
        if self.suggested is not None:
            return None
        return (yield from spread(graph, self.random))

    def _start_anew(self, state: State) -> Steps[None]:
        self.suggested = None
        started_at = self.started_at
        self._first_times = yield from self._first_order()
        self.started_at = started_at
        yield from self._start(state)

    def _start(self, state: State) -> Steps[None]:
        times = self._first_times
        self._first_times = None
        point = state.point
        if self.suggested is not None:
            yield from place_all(state, self.suggested)
            yield from respace(state)
        else:
            assert times is not None
            np.multiply(times, SPAN, out=point, casting="unsafe")
            del times
            collapsed = point[1::2] <= point[::2]  # both ends in one contradictory cycle
            point[1::2][collapsed] = point[::2][collapsed] + state.scalars["spacing"]
            yield len(point)
            yield from place_all(state, point)
        yield self._publish()

"""The moves of a `SearchState` on a network."""

from __future__ import annotations

import numpy as np

from _tsbase.kernels.arrays import Array, Record
from _tsbase.kernels.graphs import group_by
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.ranks import ranks_of
from _tsbase.kernels.steps import finish
from ia.flat import FlatNetwork, constant_constraints
from tempsearch.kinds.instance import Instance, Solution
from tempsearch.local.engine import NO_COST
from tempsearch.local.intervals.moves import UNIT_BITS, Grid, cheapest_position, make_grid, move_to
from tempsearch.local.intervals.state import (
    State,
    build_state,
    degree_of,
    dequeue,
    enqueue,
    may_go_on,
    place_all,
    refresh,
    respace,
    violated_weight,
)
from tempsearch.local.intervals.weighting import TIE_BREAK
from tempsearch.local.parameters import INTERVAL_MOVES
from tempsearch.local.steering import NO_PLACE, Request, Steering

_COLD = 0.01  # a lower temperature would never draw a costlier place, and too few of the ties
_NOISE = 4096
_MOST_TIE_NOISE = 255 / 256  # so that a row's and a column's together stay below a unit of cost
_ABOVE_NOISE = 2**36  # a weight that no draw overcomes, however hot


class IntervalSteering(Steering):
    _OWN = "_state", "_ties", "_draws", "_listed"

    def __init__(
        self, instance: Instance, random: np.random.Generator, start: Solution | None
    ) -> None:
        super().__init__(instance)
        flat = instance.flat
        assert isinstance(flat, FlatNetwork)
        never, always = constant_constraints(flat)
        self._never = np.flatnonzero(never)
        kept = np.flatnonzero(~(never | always))
        n = flat.intervals
        flat = flat.select(kept)
        self._state = state = finish(build_state(flat, int(random.integers(2**62))))
        _, ends = finish(group_by(np.stack((flat.first, flat.second), axis=1).ravel(), n))
        self._first = state.start.astype(np.int64)
        self._constraints = kept[ends >> 1]  # by arc
        self._listed = np.zeros(len(kept), np.int64)
        room = 2 * int(np.diff(state.start).max(initial=0)) + 4
        self._ties = make_grid(room, random.random(_NOISE).clip(max=_MOST_TIE_NOISE))
        self._draws = make_grid(room, -random.gumbel(size=_NOISE))
        shuffled = np.sort(random.permutation(2 * n).reshape(n, 2)).ravel()
        state.point[:] = shuffled if start is None else instance.encode(start)
        self._recount()
        self._moves = 0  # since the end points were respaced

    @property
    def _scalars(self) -> Record:
        return self._state.scalars

    def values(self) -> Array:
        return self._state.point.copy()

    def _violated(self) -> Array:
        count = _list_violated(self._state, self._constraints, self._listed)
        return np.sort(self._listed[:count])

    def _go_on(self, request: Request, budget: int) -> int:
        state = self._state
        moves = int(self._scalars["moves"])
        grid = self._ties
        amplitude = TIE_BREAK
        if request.temperature > _COLD:
            grid = self._draws
            amplitude = int(np.ldexp(request.temperature, UNIT_BITS))
        gain = _go_on(state, grid, self._constraints, request, amplitude, budget)
        self._moves += int(state.scalars["moves"]) - moves
        period = INTERVAL_MOVES.respace_moves_each * len(state.queued)
        if state.scalars["respace_due"] or self._moves > INTERVAL_MOVES.respace_moves + period:
            self._respace()
        return int(gain)

    def _keep(self) -> None:
        _end_moves(self._state, False)

    def _take_back(self) -> None:
        _end_moves(self._state, True)

    def _respace(self) -> None:
        """Spread out the present and the remembered places together, so that they still fit."""
        state = self._state
        ranks = finish(ranks_of(np.concatenate((state.point, state.best))))
        state.point[:], state.best[:] = (
            ranks.reshape(2, -1).astype(np.int64) * state.scalars["spacing"]
        )
        state.scalars["respace_due"] = self._moves = 0

    def _recount(self) -> None:
        self._ties.shape["extra"] = self._draws.shape["extra"] = 0
        finish(respace(self._state))
        self._state.scalars["best"] = -NO_COST  # so that it saves no places of its own accord
        finish(place_all(self._state, self._state.point))
        self._keep()


@kernel
def _go_on(
    state: State, grid: Grid, constraints: Array, request: Request, amplitude: int, budget: int
) -> int:
    scalars = state.scalars
    gain = 0
    while scalars.cursor < len(request.indices) and may_go_on(state, budget):
        v = wide(request.indices[scalars.cursor])
        total = 0
        for a in range(state.start[v], state.start[v + 1]):
            state.arcs[a].weight = request.weights[constraints[a]]
            total += request.weights[constraints[a]]
        before = violated_weight(state, v)
        scalars.work += 1 + degree_of(state, v) // 4
        row = -1
        column = -1
        least = before << UNIT_BITS
        if request.must_mend:
            row, column, least = _cheapest_mending(state, grid, v, before, total, amplitude)
        elif before or (degree_of(state, v) and not request.only_violating):
            row, column = cheapest_position(state, grid, v, before, amplitude, len(grid.step))
            least = grid.shape.least
        if len(request.gains):
            is_stuck = request.must_mend and row < 0
            request.gains[scalars.cursor] = NO_PLACE if is_stuck else before - (least >> UNIT_BITS)
        elif row >= 0:
            gain += before - move_to(state, grid, v, row, column)
        scalars.cursor += not scalars.respace_due  # with no room it has not moved, and goes again
    return gain


@inline
def _cheapest_mending(
    state: State, grid: Grid, v: int, violated: int, total: int, amplitude: int
) -> tuple[int, int, int]:
    """Make each violated arc in turn outweigh all the others. The row is -1 if there is none."""
    best_row = -1
    best_column = -1
    least = NO_COST
    grid.shape.extra = total + _ABOVE_NOISE
    for a in range(state.start[v], state.start[v + 1]):
        if state.arcs[a].broken:
            grid.shape.forced = a - state.start[v]
            staying = violated + grid.shape.extra
            row, column = cheapest_position(state, grid, v, staying, amplitude, len(grid.step))
            if grid.shape.least < least:
                best_row = row
                best_column = column
                least = grid.shape.least
    grid.shape.extra = 0
    return best_row, best_column, least


@kernel
def _end_moves(state: State, are_undone: bool) -> None:
    """Make the present places and the remembered ones the same."""
    changed = state.changed[: state.scalars.changed]
    source, target = (state.best, state.point) if are_undone else (state.point, state.best)
    for v in changed:
        target[2 * v] = source[2 * v]
        target[2 * v + 1] = source[2 * v + 1]
    for v in changed:
        if are_undone:
            refresh(state, wide(v))
        state.is_changed[v] = False
    state.scalars.changed = 0


@kernel
def _list_violated(state: State, constraints: Array, listed: Array) -> int:
    """Look only at the queue, and leave in it only the intervals that violate something."""
    count = 0
    for _ in range(state.scalars.waiting):
        v = wide(dequeue(state))
        for a in range(state.start[v], state.start[v + 1]):
            if state.arcs[a].broken:
                enqueue(state, v)
                if v < state.arcs[a].other:
                    listed[count] = constraints[a]
                    count += 1
    return count

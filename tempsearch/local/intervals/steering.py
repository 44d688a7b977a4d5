"""The moves of a `SearchState` on a network."""

from __future__ import annotations

import numpy as np

from _tsbase.kernels.arrays import Array, Record
from _tsbase.kernels.graphs import group_by
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import finish
from ia.flat import FlatNetwork, constant_constraints
from tempsearch.kinds.instance import Instance, Solution
from tempsearch.local.intervals.moves import UNIT_BITS, Grid, cheapest_position, make_grid, move_to
from tempsearch.local.intervals.state import (
    State,
    build_state,
    may_go_on,
    place_all,
    respace,
    violated_weight,
)
from tempsearch.local.intervals.weighting import TIE_BREAK
from tempsearch.local.parameters import INTERVAL_MOVES
from tempsearch.local.steering import Steering

_COLD = 0.01  # a lower temperature would never draw a dearer place, and too few of the ties
_NOISE = 4096


class IntervalSteering(Steering):
    def __init__(
        self, instance: Instance, random: np.random.Generator, start: Solution | None
    ) -> None:
        super().__init__(instance)
        flat = instance.flat
        assert isinstance(flat, FlatNetwork)
        never, always = constant_constraints(flat)
        self._never, kept = np.flatnonzero(never), np.flatnonzero(~(never | always))
        flat, n = flat.select(kept), flat.intervals
        self._state = state = finish(build_state(flat, int(random.integers(2**62))))
        _, ends = finish(group_by(np.stack((flat.first, flat.second), axis=1).ravel(), n))
        self._constraint = kept[ends >> 1]  # by arc
        room = 2 * int(np.diff(state.start).max(initial=0)) + 4
        self._ties = make_grid(room, random.random(_NOISE))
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
        return self._constraint[self._state.arcs["broken"]]

    def _move(
        self, indices: Array, weights: Array, temperature: float, only_violating: bool, budget: int
    ) -> int:
        state, moves = self._state, int(self._scalars["moves"])
        grid, amplitude = self._ties, TIE_BREAK
        if temperature > _COLD:
            grid, amplitude = self._draws, int(np.ldexp(temperature, UNIT_BITS))
        gain = _move(
            state, grid, self._constraint, weights, indices, amplitude, only_violating, budget
        )
        self._moves += int(state.scalars["moves"]) - moves
        period = INTERVAL_MOVES.respace_moves + INTERVAL_MOVES.respace_moves_each * len(
            state.queued
        )
        if state.scalars["respace_due"] or self._moves > period:
            self._moves = 0
            finish(respace(state))
        return gain

    def _recount(self) -> None:
        finish(respace(self._state))
        finish(place_all(self._state, self._state.point))


@kernel
def _move(
    state: State,
    grid: Grid,
    constraint: Array,
    weights: Array,
    indices: Array,
    amplitude: int,
    only_violating: bool,
    budget: int,
) -> int:
    scalars, gain = state.scalars, 0
    while scalars.cursor < len(indices) and may_go_on(state, budget):
        v = wide(indices[scalars.cursor])
        for a in range(state.start[v], state.start[v + 1]):
            state.arcs[a].weight = weights[constraint[a]]
        degree, before = state.start[v + 1] - state.start[v], violated_weight(state, v)
        scalars.work += 1 + degree // 4
        if before or (degree and not only_violating):
            row, column = cheapest_position(state, grid, v, before, amplitude, len(grid.step))
            gain += before - move_to(state, grid, v, row, column)
        scalars.cursor += not scalars.respace_due  # with no room it has not moved, and goes again
    return gain

"""TSAT as published: Thornton, Beaumont, Sattar and Maher's end-point ordering search, Figure 1.

Each sweep moves every interval in turn to one of its cheapest positions. Sweeps that gain nothing
trigger the weighting of the discrete Lagrangian method, and in the end a restart. A move is one
interval's turn, as in the paper's Table 2. Where the paper has weight 1, a weighted constraint
has its own weight, and a hard one more than all the soft ones at any interval.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.kernels.arrays import Array, dense_ranks
from _tsbase.kernels.jit import kernel, vectorised_kernel
from _tsbase.kernels.steps import Steps, in_slices
from ia.flat import FlatNetwork
from tempsearch.local.engine import MAX_WEIGHT
from tempsearch.local.intervals.engine import OrderingEngine
from tempsearch.local.intervals.moves import Grid, make_grid
from tempsearch.local.intervals.state import State, place_all, refresh, save_if_best
from tempsearch.tsat.moves import (
    Choice,
    choose_by_sweep,
    choose_by_trees,
    lift,
    make_choice,
    put_down,
)


class Tsat(OrderingEngine):
    """The search of the paper's Figure 1. The method table describes its options."""

    _COUNTERS = ("moves", "sweeps", "raises", "restarts")

    def __init__(
        self,
        flat: FlatNetwork,
        seed: int,
        max_flats: int,
        max_weights: int,
        max_flat_weights: int,
        exhaustive: bool,
    ) -> None:
        super().__init__(flat, seed)
        self._max_flats = max_flats
        self._max_weights = max_weights
        self._max_flat_weights = max_flat_weights
        self._exhaustive = exhaustive

    def _search(self) -> Iterator[int]:
        state = yield from self._prepare(within_forced_order=False)
        if state is None:
            return
        base = yield from self._base_weights(state, unit=1)
        grid = make_grid(self._most_ends(state), np.zeros(1, float))
        choice = make_choice(self._flat.intervals)
        yield from self._instantiate(state, self.suggested)
        scalars = state.scalars
        flat_moves = flat_weights = increases = 0
        while True:
            start_cost = scalars["weighted"]
            yield from self._move_every_interval(state, grid, choice)
            if scalars["weighted"] < start_cost:
                flat_moves = flat_weights = 0
                continue
            flat_moves += 1
            if flat_moves <= self._max_flats:
                continue
            flat_moves = 0
            scalars["raises"] += 1
            yield from in_slices(_reweigh, len(base), state, base, True, each=1)
            increases += 1
            if increases > self._max_weights:
                increases = 0
                yield from in_slices(_reweigh, len(base), state, base, False, each=1)
                continue
            flat_weights += 1
            if flat_weights > self._max_flat_weights:
                flat_weights = increases = 0
                yield from self._restart(state, base)

    def _move_every_interval(self, state: State, grid: Grid, choice: Choice) -> Steps[None]:
        scalars = state.scalars
        scalars["cursor"] = 0
        scalars["sweeps"] += 1
        while scalars["cursor"] < self._flat.intervals:
            _sweep(state, grid, choice, self._exhaustive, self.allowance)
            yield self._publish()

    def _restart(self, state: State, base: Array) -> Steps[None]:
        """Start from random places. Figure 1 also goes back to counting constraints."""
        state.scalars["restarts"] += 1
        state.arcs["weight"] = base
        state.scalars["weighted"] = base[state.arcs["broken"]].sum() // 2
        yield from self._instantiate(state, None)

    def _instantiate(self, state: State, values: Array | None) -> Steps[None]:
        n = self._flat.intervals
        if values is None:
            one = self.random.integers(2 * n, size=n) if n else np.zeros(0, np.int64)
            other = (one + self.random.integers(1, max(2 * n, 2), size=n)) % max(2 * n, 1)
            values = np.stack((np.minimum(one, other), np.maximum(one, other)), axis=1).ravel()
        else:
            values = dense_ranks(values)
        yield n
        yield from place_all(state, values)
        yield self._publish()


@vectorised_kernel
def _sweep(state: State, grid: Grid, choice: Choice, exhaustive: bool, budget: int) -> None:
    scalars = state.scalars
    while (
        scalars.cursor < len(state.queued)
        and scalars.work < budget
        and scalars.hard + scalars.soft > 0
    ):
        v = scalars.cursor
        if not choice.scan.open:
            lift(state, choice, v)
        if exhaustive:
            chosen = choose_by_trees(state, choice, v, budget)
        else:
            chosen = choose_by_sweep(state, grid, choice, v, budget)
        if chosen:
            put_down(state, choice, v)
            refresh(state, v)
            save_if_best(state)
            scalars.cursor += 1
            scalars.moves += 1


@kernel
def _reweigh(low: int, high: int, state: State, base: Array, rise: bool) -> None:
    """Raise the weights of the violated constraints, or lower all that were raised."""
    for a in range(low, high):
        arc = state.arcs[a]
        if rise:
            change = base[a] * (arc.broken and arc.weight < MAX_WEIGHT)
        else:
            change = -base[a] * (arc.weight > base[a])
        arc.weight += change
        state.scalars.weighted += change * (arc.broken and a < arc.twin)

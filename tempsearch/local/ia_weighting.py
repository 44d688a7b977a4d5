"""Constraint weighting over end-point orderings: how `local` satisfies a network.

Take an interval with a violated constraint and move it to its cheapest position. If that gains
nothing, try moving one of its ends with all that is tied to it. If that gains nothing either,
raise the weights of the constraints that it still violates. Weights fade now and then.
"""

from __future__ import annotations

from collections.abc import Iterator

from _tsbase.arrays import Array
from _tsbase.engine import in_slices
from _tsbase.jit import inline, kernel
from _tsbase.rng import random_below
from tempsearch.local.engine import MAX_WEIGHT
from tempsearch.local.ia_engine import OrderingEngine
from tempsearch.local.ia_moves import UNIT_BITS, Grid, cheapest_position, make_grid, move_to
from tempsearch.local.ia_state import (
    State,
    dequeue,
    prefetch_queue,
    respace,
    save_if_best,
    violated_weight,
)
from tempsearch.local.ia_ties import Cluster, make_cluster, shift_cluster

_UNIT = 4  # a constraint starts at this weight, and rises by half of it at a time
_RAISES_PER_FADE = 10  # for each interval
_TIE_BREAK = 1 << UNIT_BITS - 1  # noise that never outweighs a difference in cost


class Weighting(OrderingEngine):
    """Stops when nothing is violated; on the way it keeps the best that breaks nothing hard."""

    _COUNTERS = ("moves", "raises")

    def _search(self) -> Iterator[int]:
        state = yield from self._prepare()
        if state is None:
            return
        base = yield from self._base_weights(state, _UNIT)
        yield from self._start(state)
        n, now, ends = self._flat.intervals, state.now, self._most_ends(state)
        grid, cluster = make_grid(ends, self._random.random(2048)), make_cluster(n, ends)
        respaced_at, fade_at = 0, _RAISES_PER_FADE * n
        while True:
            _repair(state, grid, cluster, base, self._allowance, fade_at)
            yield self._publish()
            if now["raises"] >= fade_at:
                fade_at += _RAISES_PER_FADE * n
                yield from in_slices(_fade, len(base), state, base, each=1)
            # End points drift together, and crowded ones sort slowly.
            if now["cramped"] or now["moves"] > respaced_at + 20 * n + 2000:
                respaced_at = now["moves"]
                yield from respace(state)


@kernel
def _repair(
    state: State, grid: Grid, cluster: Cluster, base: Array, budget: int, fade_at: int
) -> None:
    now = state.now
    while now.waiting and now.work < budget and now.raises < fade_at and not now.cramped:
        prefetch_queue(state)
        v = dequeue(state)
        before = violated_weight(state, v)
        now.work += 4
        if before == 0:
            continue
        row, column = cheapest_position(state, grid, v, before, _TIE_BREAK)
        if move_to(state, grid, v, row, column) >= before:
            weighted = now.weighted
            shift_cluster(state, grid, cluster, 2 * v + random_below(now, 2), _TIE_BREAK)
            if now.weighted >= weighted:
                _raise_weights(state, base, v)
        save_if_best(state)


@inline
def _raise_weights(state: State, base: Array, v: int) -> None:
    state.now.raises += 1
    for a in range(state.start[v], state.start[v + 1]):
        arc = state.arcs[a]
        if arc.broken and arc.weight < MAX_WEIGHT and not (arc.soft and state.now.hard):
            arc.weight += (base[a] + 1) // 2
            state.arcs[arc.twin].weight = arc.weight


@kernel
def _fade(low: int, high: int, state: State, base: Array) -> None:
    for a in range(low, high):
        state.arcs[a].weight = base[a] + (state.arcs[a].weight - base[a]) * 3 // 4

"""Constraint weighting over end-point orderings: how `local` satisfies a network.

Take an interval with a violated constraint and move it to its cheapest position. If that gains
nothing, try moving one of its ends with all that is tied to it. If that gains nothing either,
raise the weights of the constraints that it still violates. Weights decay now and then.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import prefetch
from _tsbase.kernels.rng import random_below
from _tsbase.kernels.team import in_parallel
from tempsearch.local.engine import MAX_WEIGHT
from tempsearch.local.intervals.crew import Crew
from tempsearch.local.intervals.engine import OrderingEngine
from tempsearch.local.intervals.moves import UNIT_BITS, Grid, cheapest_position, move_to
from tempsearch.local.intervals.state import (
    State,
    claim,
    dequeue,
    enqueue,
    may_go_on,
    prefetch_queue,
    release,
    respace,
    save_if_best,
    violated_weight,
)
from tempsearch.local.intervals.ties import Cluster, shift_cluster
from tempsearch.local.parameters import INTERVAL_WEIGHTING as TUNED

_TIE_BREAK = 1 << UNIT_BITS - 1  # noise that never outweighs a difference in cost


class Weighting(OrderingEngine):
    """Stops when nothing is violated; on the way it keeps the best that breaks nothing hard."""

    _COUNTERS = ("moves", "raises")

    def _search(self) -> Iterator[int]:
        state = yield from self._prepare(within_forced_order=True)
        if state is None:
            return
        if self._flat.price.any():
            base = yield from self._base_weights(state, TUNED.unit)
        else:  # one weight stands for all, which saves a tenth of the memory
            base = self._base = np.full(1, TUNED.unit, np.int32)
            yield from in_parallel(_decay, len(state.arcs), state, base, 0, each=1)
        yield from self._start(state)
        n, now = self._flat.intervals, state.now
        crew = Crew(state, self._most_ends(state), self._random.random(2048), self._seed)
        respaced_at, decay_at = 0, TUNED.raises_per_decay * n
        while True:
            crew.work_off_queue(_repair, self._allowance, base, decay_at)
            yield self._publish()
            if now["raises"] >= decay_at:
                decay_at += TUNED.raises_per_decay * n
                yield from in_parallel(
                    _decay, len(state.arcs), state, base, TUNED.kept_quarters, each=1
                )
            period = TUNED.respace_moves + TUNED.respace_moves_each * n
            if now["respace_due"] or now["moves"] > respaced_at + period:
                respaced_at = now["moves"]
                yield from respace(state)


@kernel
def _repair(
    state: State, grid: Grid, cluster: Cluster, budget: int, base: Array, decay_at: int
) -> None:
    now = state.now
    while now.waiting and now.raises < decay_at and may_go_on(state, budget):
        prefetch_queue(state)
        v = dequeue(state)
        now.work += 4
        if not claim(state, v):
            enqueue(state, v)
            continue
        before = violated_weight(state, v)
        if before:
            prefetch(cluster.member, v)
            row, column = cheapest_position(state, grid, v, before, _TIE_BREAK)
            if move_to(state, grid, v, row, column) >= before:
                weighted = now.weighted
                shift_cluster(state, grid, cluster, 2 * v + random_below(now, 2), _TIE_BREAK)
                if now.weighted >= weighted:
                    _raise_weights(state, base, v)
            save_if_best(state)
        release(state, v)


@inline
def _raise_weights(state: State, base: Array, v: int) -> None:
    state.now.raises += 1
    for a in range(state.start[v], state.start[v + 1]):
        arc = state.arcs[a]
        if arc.broken and arc.weight < MAX_WEIGHT and not (arc.soft and state.now.hard):
            arc.weight += (base[min(a, len(base) - 1)] + 1) // 2
            state.arcs[arc.twin].weight = arc.weight


@kernel
def _decay(low: int, high: int, state: State, base: Array, kept_quarters: int) -> None:
    for a in range(low, high):
        arc, least = state.arcs[a], base[min(a, len(base) - 1)]
        arc.weight = least + (arc.weight - least) * kept_quarters // 4

"""Constraint weighting over end-point orderings: how `local` satisfies a network.

This is TSAT (Thornton, Beaumont, Sattar and Maher, 2002), with a queue in place of its sweeps.

Take an interval with a violated constraint and move it to its cheapest position. If that gains
nothing, try moving one of its ends with all that is tied to it. If that gains nothing either,
raise the weights of the constraints that it still violates. Now and then its weights decay first,
so a hard spot in a large network forgets as fast as it would alone.

A hub's move breaks many constraints that its neighbours could mend at once. So it leaves most of
its turns to them, and the weight of a label that they cannot mend rises with the hub's degree.
In a hierarchy, every interval is something of a hub, so there that goes for all degrees.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import prefetch, wide
from _tsbase.kernels.rng import random_below
from _tsbase.kernels.steps import Steps, slices
from tempsearch.local.engine import MAX_WEIGHT, NO_COST
from tempsearch.local.intervals.engine import OrderingEngine
from tempsearch.local.intervals.moves import UNIT_BITS, Grid, cheapest_position, move_to
from tempsearch.local.intervals.parallel import ParallelMoves
from tempsearch.local.intervals.state import (
    State,
    claim,
    degree_of,
    dequeue,
    enqueue,
    has_a_turn,
    may_go_on,
    prefetch_queue,
    release,
    save_if_best,
    violated_weight,
)
from tempsearch.local.intervals.ties import Cluster, shift_cluster
from tempsearch.local.parameters import HUBS, INTERVAL_MOVES
from tempsearch.local.parameters import INTERVAL_WEIGHTING as TUNED

TIE_BREAK = 1 << UNIT_BITS - 1  # noise that never outweighs a difference in cost


class Weighting(OrderingEngine):
    """This search stops when nothing is violated.

    It keeps the best state that breaks nothing hard.
    """

    _COUNTERS = ("moves", "raises")

    def _search(self) -> Iterator[int]:
        state = yield from self._prepare(within_forced_order=True, weight=TUNED.unit)
        if state is None:
            return
        if self._flat.penalty.any():
            base = yield from self._base_weights(state, TUNED.unit)
        else:  # one weight stands for all, which saves a tenth of the memory
            base = self._base = np.full(1, TUNED.unit, np.int32)
        yield from self._start(state)
        scalars = state.scalars
        noise = self.random.random(2048)
        parallel = ParallelMoves(state, self._most_ends(state), noise, self.new_seed)
        reset = _WeightReset(len(self._flat.label))
        fewest = NO_COST
        fell_at = 0
        while True:
            parallel.work_off_queue(repair, self.allowance, base)
            yield self._publish()
            if self.standing.cost and reset.is_due(self.work, self.standing.cost):
                yield from self._reset_weights(state)
            if scalars["hard"] < TUNED.stall_fall * fewest:
                fewest = scalars["hard"]
                fell_at = self.work
            elif self.started_at and self.work > TUNED.stall_patience * fell_at and scalars["hard"]:
                yield from self._start_anew(state)  # one flaw in a layout can be beyond repair
                fewest = NO_COST
            yield from self._respace_if_due(state)

    def _reset_weights(self, state: State) -> Steps[None]:
        for part in slices(len(state.arcs), each=1):
            state.arcs["weight"][part] = self._base[part]
            yield part.stop - part.start


class _WeightReset:
    """This decides when a search for least cost is to drop all the weights that it has learnt.

    They force wrong labels to hold, so with many of those no state is good all over. But cost 0
    needs them, so they stay while the cost falls fast, and for ever longer once it does not fall.
    """

    def __init__(self, constraints: int) -> None:
        self._pause = TUNED.forgetting_each * constraints
        self._due_at = 0
        self._gained_at = 0
        self._cost = NO_COST

    def is_due(self, work: int, cost: int) -> bool:
        if work < self._due_at:
            return False
        before = self._cost
        self._cost = cost
        if cost < before:
            self._gained_at = work
        is_falling = cost < TUNED.fast_fall * before
        pays = work < TUNED.patience * self._gained_at
        self._due_at = work + (self._pause if pays else work)
        return not is_falling


@kernel
def repair(state: State, grid: Grid, cluster: Cluster, budget: int, base: Array) -> None:
    scalars = state.scalars
    while scalars.waiting and may_go_on(state, budget):
        prefetch_queue(state)
        v = dequeue(state)
        scalars.work += 4
        if not has_a_turn(state, v) or not claim(state, v):
            enqueue(state, v)
            continue
        before = violated_weight(state, v)
        if before:
            prefetch(cluster.member, v)
            scans = INTERVAL_MOVES.free_scans
            row, column = cheapest_position(state, grid, v, before, TIE_BREAK, scans)
            if move_to(state, grid, v, row, column) >= before:
                weighted = scalars.weighted
                shift_cluster(state, grid, cluster, 2 * v + random_below(scalars, 2), TIE_BREAK)
                if scalars.weighted >= weighted:
                    _raise_weights(state, base, v)
            save_if_best(state)
        release(state, v)


@inline
def _raise_weights(state: State, base: Array, v: int) -> None:
    state.scalars.raises += 1
    decays = random_below(state.scalars, TUNED.raises_per_decay) == 0
    for a in range(state.start[v], state.start[v + 1]):
        arc = state.arcs[a]
        least = wide(base[min(a, len(base) - 1)])
        weight = wide(arc.weight)
        if decays:
            weight = least + (weight - least) * TUNED.kept_quarters // 4
        if arc.broken and weight < MAX_WEIGHT and not (arc.soft and state.scalars.hard):
            weight = min(weight + _rises(state, wide(arc.other)) * ((least + 1) // 2), MAX_WEIGHT)
        if weight != arc.weight:
            arc.weight = state.arcs[arc.twin].weight = weight


@inline
def _rises(state: State, other: int) -> int:
    """Return how many steps a weight rises by. While much is violated, a hub's rise less."""
    excess = max(degree_of(state, other) - state.scalars.rises_from, 0)
    return 1 + excess // (HUBS.rise_one_in + state.scalars.waiting // HUBS.rise_waiting)

"""Simulated annealing over end-point orderings: how `local` optimises a network.

Each interval in turn takes the position of least cost plus Gumbel noise on its row and column,
which is close to drawing from the Boltzmann distribution and costs no more than a greedy move. So
this is Kirkpatrick, Gelatt and Vecchi's method (1983) with Gibbs sampling (Geman and Geman, 1984).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.kernels.arrays import Array, dense_ranks, spans
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.rng import random_below
from tempsearch.local.cooling import Cooling
from tempsearch.local.intervals.engine import OrderingEngine
from tempsearch.local.intervals.moves import UNIT_BITS, Grid, cheapest_position, move_to
from tempsearch.local.intervals.parallel import ParallelMoves
from tempsearch.local.intervals.recombination import Recombination
from tempsearch.local.intervals.state import (
    State,
    claim,
    may_go_on,
    prefetch_neighbours,
    release,
    save_if_best,
    violated_weight,
)
from tempsearch.local.intervals.ties import Cluster, shift_cluster
from tempsearch.local.parameters import INTERVAL_ANNEALING as TUNED
from tempsearch.local.parameters import INTERVAL_MOVES

_RIGID = 2**31 - 1


class Annealing(OrderingEngine):
    """This search never breaks a hard constraint, so it needs a start that satisfies them."""

    def _search(self) -> Iterator[int]:
        state = yield from self._prepare(within_forced_order=True)
        if state is None:
            return
        base = yield from self._base_weights(state, TUNED.unit)
        soft = state.penalty > 0
        state.arcs["weight"][~soft] = _RIGID
        warm_start = self.suggested is not None and bool(soft.all())
        yield from self._start(state)
        n = self._flat.intervals
        noise = -self.random.gumbel(size=4096)
        parallel = ParallelMoves(state, self._most_ends(state), noise, self.new_seed)
        sweep = TUNED.sweep_each_interval * n + TUNED.sweep_each_arc * len(base)
        cooling = Cooling(
            _pair_weights(state, base * soft), TUNED.hot, TUNED.cold, sweep, warm_start
        )
        recombination = Recombination(self._flat, state, sweep)
        while True:
            amplitude = int(np.ldexp(cooling.temperature, UNIT_BITS)) + 1
            parallel.sweep(_anneal, self.allowance, cooling.stage, amplitude)
            work = self._publish()
            yield from recombination.after(work, cooling.cycles)
            self.is_recombining = recombination.pays
            cooling.advance(work, self.work_left, short=recombination.pays)
            yield work + self._publish()
            yield from self._respace_if_due(state)


def _pair_weights(state: State, weight: Array) -> Array:
    """Return the total weight on each pair of a sample, leaving out those that have none."""
    sample = np.arange(
        0, len(state.queued), len(state.arcs) // TUNED.sampled_arcs + 1, dtype=np.int64
    )
    degrees = np.diff(state.start)[sample]
    arcs = spans(state.start[sample], degrees)
    pairs = np.repeat(sample, degrees) * len(state.queued) + state.arcs["other"][arcs]
    totals = np.bincount(dense_ranks(pairs), weight[arcs])
    return totals[totals > 0] if totals.any() else weight[weight > 0]


@kernel
def _anneal(state: State, grid: Grid, cluster: Cluster, budget: int, amplitude: int) -> None:
    scalars = state.scalars
    while scalars.hard + scalars.soft > 0 and may_go_on(state, budget):
        v = scalars.cursor
        scalars.cursor = v + 1 if v < scalars.last else scalars.first
        scalars.work += 1
        prefetch_neighbours(state, scalars.cursor)
        if state.start[v] < state.start[v + 1] and claim(state, v):
            violated = violated_weight(state, v)
            scans = INTERVAL_MOVES.free_scans
            row, column = cheapest_position(state, grid, v, violated, amplitude, scans)
            move_to(state, grid, v, row, column)
            side = random_below(scalars, 2 * TUNED.cluster_odds)
            if side < 2:
                shift_cluster(state, grid, cluster, 2 * v + side, amplitude)
            save_if_best(state)
            release(state, v)

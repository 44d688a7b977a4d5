"""Annealing over end-point orderings: how `local` optimises an over-constrained network.

Each interval in turn takes the position of least cost plus Gumbel noise on its row and column,
which is close to drawing from the Boltzmann distribution and costs no more than a greedy move.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.jit import kernel
from _tsbase.rng import random_below
from tempsearch.local.cooling import Cooling
from tempsearch.local.ia_engine import OrderingEngine
from tempsearch.local.ia_moves import UNIT_BITS, Grid, cheapest_position, make_grid, move_to
from tempsearch.local.ia_state import State, respace, save_if_best, violated_weight
from tempsearch.local.ia_ties import Cluster, make_cluster, shift_cluster

_UNIT = 16
_HOT, _COLD = 0.4, 0.11
_CLUSTER_ODDS = 8  # one move in so many is followed by a move of tied end points
_RIGID = 2**31 - 1


class Annealing(OrderingEngine):
    """Never breaks a hard constraint, so it must be given a start that satisfies them."""

    def _search(self) -> Iterator[int]:
        state = yield from self._prepare()
        if state is None:
            return
        base = yield from self._base_weights(state, _UNIT)
        soft = state.price > 0
        state.arcs["weight"][~soft] = _RIGID
        gentle = self._suggested is not None and bool(soft.all())
        yield from self._start(state)
        n, now, ends = self._flat.intervals, state.now, self._most_ends(state)
        grid = make_grid(ends, -self._random.gumbel(size=4096))
        cluster = make_cluster(n, ends)
        cooling = Cooling(base[soft], _HOT, _COLD, 30 * n + 10 * len(base), gentle)
        respaced_at = 0
        while True:
            amplitude = int(np.ldexp(cooling.temperature, UNIT_BITS)) + 1
            _anneal(state, grid, cluster, amplitude, min(self._allowance, cooling.stage))
            work = self._publish()
            cooling.advance(work, self.horizon)
            yield work
            if now["cramped"] or now["moves"] > respaced_at + 10 * n + 1000:
                respaced_at = now["moves"]
                yield from respace(state)


@kernel
def _anneal(state: State, grid: Grid, cluster: Cluster, amplitude: int, budget: int) -> None:
    now = state.now
    while now.work < budget and now.hard + now.soft > 0 and not now.cramped:
        v = now.cursor
        now.cursor = (v + 1) * (v + 1 < len(state.queued))
        now.work += 1
        if state.start[v] < state.start[v + 1]:
            row, column = cheapest_position(state, grid, v, violated_weight(state, v), amplitude)
            move_to(state, grid, v, row, column)
            side = random_below(now, 2 * _CLUSTER_ODDS)
            if side < 2:
                shift_cluster(state, grid, cluster, 2 * v + side, amplitude)
            save_if_best(state)

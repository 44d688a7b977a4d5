"""The best of two solutions, stretch by stretch.

The pairs on which two solutions differ fall into connected parts. On a document those are stretches
of the timeline, and each can usually be taken from whichever solution does better there.
"""

from __future__ import annotations

import math

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.graphs import connected_components
from _tsbase.kernels.steps import Steps
from ia.flat import FlatNetwork
from ia.forced_order import contradiction, point_graph
from tempsearch.local.engine import NO_COST
from tempsearch.local.intervals.state import State, replace_best
from tempsearch.local.parameters import RECOMBINING as TUNED


class Recombination:
    """Mends an annealing's best solution from its current one, once that is of a later cycle."""

    def __init__(self, flat: FlatNetwork, state: State, sweep: int) -> None:
        self._flat, self._state, self._gap = flat, state, TUNED.every_sweeps * sweep
        self._work = self._tried_at = 0
        self._cost, self._cycle_of_best, self._paid_at = NO_COST, 0, -math.inf

    @property
    def pays(self) -> bool:
        """Whether it has lately gained. Many short cycles then do better than a long one."""
        return self._work < TUNED.patience * self._paid_at

    def after(self, work: int, cycle: int) -> Steps[None]:
        """Take note of some work of annealing, and recombine if that is due."""
        state, self._work = self._state, self._work + work
        if state.now["best"] < self._cost:
            self._cost, self._cycle_of_best = int(state.now["best"]), cycle
        gap = self._gap if self.pays else max(2 * self._gap, self._work // TUNED.idle_one_in)
        is_due = self._work >= self._tried_at + gap
        if is_due and self._cycle_of_best < cycle and not state.now["hard"]:
            self._tried_at = self._work
            if found := (yield from recombined(self._flat, state.best, state.point)):
                replace_best(state, *found)
                self._cost, self._paid_at = int(state.now["best"]), self._work


def recombined(flat: FlatNetwork, best: Array, other: Array) -> Steps[tuple[Array, int] | None]:
    """Values that cost less than `best`, and by how much. Neither may break a hard constraint."""
    outcomes, others = flat.outcomes(best), flat.outcomes(other)
    differing = np.flatnonzero(outcomes != others)
    yield 2 * len(outcomes)
    part = flat.select(differing)
    stretches = yield from connected_components(part.first, part.second, flat.intervals)
    stretch, gains = stretches.of[part.first], np.zeros(stretches.total, np.int64)
    holds, held = (part.label >> each[differing] & 1 == 1 for each in (others, outcomes))
    np.add.at(gains, stretch, part.price * holds - part.price * held)
    yield 2 * len(differing)
    while (gains > 0).any():
        taken, mixed = differing[gains[stretch] > 0], outcomes.copy()
        mixed[taken] = others[taken]
        graph = yield from point_graph(flat._replace(label=np.uint16(1) << mixed))
        if (cycle := (yield from contradiction(graph))) is None:
            return -graph.components.of.astype(np.int64), int(gains[gains > 0].sum())
        gains[stretches.of[flat.first[np.intersect1d(cycle, taken)]]] = 0
    return None

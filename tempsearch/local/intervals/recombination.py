"""The best of two solutions, stretch by stretch.

The pairs on which two solutions differ fall into connected parts. On a document those are stretches
of the timeline, and each can usually be taken from whichever solution does better there. This is
partition crossover (Whitley, Hains and Howe, 2009).
"""

from __future__ import annotations

import math

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import Steps, in_slices
from ia.flat import FlatNetwork
from ia.forced_order import contradiction, point_graph
from tempsearch.local.engine import NO_COST
from tempsearch.local.intervals.state import State, relation, replace_best
from tempsearch.local.parameters import RECOMBINING as TUNED


class Recombination:
    """This improves an annealing's best solution from its current one, of a later cycle."""

    def __init__(self, flat: FlatNetwork, state: State, sweep: int) -> None:
        self._flat = flat
        self._state = state
        self._gap = TUNED.every_sweeps * sweep
        self._work = self._tried_at = 0
        self._cost = NO_COST
        self._cycle_of_best = 0
        self._paid_at = -math.inf

    @property
    def pays(self) -> bool:
        """Say whether it has lately gained. Many short cycles then do better than a long one."""
        return self._work < TUNED.patience * self._paid_at

    def after(self, work: int, cycle: int) -> Steps[None]:
        """Take note of some work of annealing, and recombine if that is due."""
        state = self._state
        self._work += work
        if state.scalars["best"] < self._cost:
            self._cost = int(state.scalars["best"])
            self._cycle_of_best = cycle
        gap = self._gap if self.pays else max(2 * self._gap, self._work // TUNED.idle_one_in)
        is_due = self._work >= self._tried_at + gap
        if is_due and self._cycle_of_best < cycle and not state.scalars["hard"]:
            self._tried_at = self._work
            found = yield from recombined(self._flat, state.best, state.point)
            if found:
                replace_best(state, *found)
                self._cost = int(state.scalars["best"])
                self._paid_at = self._work


def recombined(flat: FlatNetwork, best: Array, other: Array) -> Steps[tuple[Array, int] | None]:
    """Return values that cost less than `best`, and by how much; or None if there are none.

    Neither of the two solutions may break a hard constraint.
    """
    stretch = np.arange(flat.intervals, dtype=np.int32)
    gains = np.zeros(flat.intervals, np.int64)
    outcomes, others = np.empty((2, len(flat.label)), np.uint8)
    yield from in_slices(
        _join_stretches, len(outcomes), flat, best, other, outcomes, others, stretch, gains, each=2
    )
    while gains.max() > 0:
        while not np.array_equal(further := stretch[stretch], stretch):
            stretch = further
        taken = (outcomes != others) & (gains[stretch[flat.first]] > 0)
        mixed = np.where(taken, others, outcomes)
        yield 2 * len(mixed)
        graph = yield from point_graph(flat._replace(label=np.uint16(1) << mixed))
        cycle = yield from contradiction(graph)
        if cycle is None:
            return -graph.components.of.astype(np.int64), int(gains[gains > 0].sum())
        gains[stretch[flat.first[cycle[taken[cycle]]]]] = 0
    return None


@kernel
def _join_stretches(
    low: int,
    high: int,
    flat: FlatNetwork,
    best: Array,
    other: Array,
    outcomes: Array,
    others: Array,
    leader: Array,
    gains: Array,
) -> None:
    """Join the pairs that differ, by union-find. A root has what `other` gains on its stretch."""
    u = v = one = two = -1
    for c in range(low, high):
        if flat.first[c] != u or flat.second[c] != v:
            u, v = wide(flat.first[c]), wide(flat.second[c])
            one = relation(best[2 * u], best[2 * u + 1], best[2 * v], best[2 * v + 1])
            two = relation(other[2 * u], other[2 * u + 1], other[2 * v], other[2 * v + 1])
        outcomes[c] = one
        others[c] = two
        if one != two:
            root, joined = _root(leader, u), _root(leader, v)
            label = wide(flat.label[c])
            gain = gains[joined] + flat.penalty[c] * ((label >> two & 1) - (label >> one & 1))
            gains[joined] = 0
            leader[joined] = root
            gains[root] += gain


@inline
def _root(leader: Array, v: int) -> int:
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = wide(leader[v])
    return v

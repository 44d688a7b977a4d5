"""Several constraints on one pair, as one table of what each relation costs.

The table is given to engines as nested labels: the cheapest relations, those and the next cheapest,
and so on, each costing the step to the next. Unlike the user's constraints, these can all hold.
"""

from __future__ import annotations

import numpy as np

from _tsbase.allen.relations import CONVERSE, RELATIONS, UNIVERSAL
from _tsbase.kernels.arrays import Array, distinct
from _tsbase.kernels.graphs import group_by
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.steps import Steps, in_slices
from ia.flat import FlatNetwork

_COUNT = len(RELATIONS)
_FORBIDDEN = 2**62  # above any sum of penalties


def pair_leaders(flat: FlatNetwork) -> Steps[Array]:
    """For each constraint, the first one on the same two intervals."""
    start, order = yield from group_by(np.minimum(flat.first, flat.second), flat.intervals)
    leader, latest = np.empty(len(order), np.int32), np.full(flat.intervals, -1, np.int32)
    yield from in_slices(_find_leaders, len(order), flat, order, latest, leader)
    return leader


@kernel
def _find_leaders(
    low: int, high: int, flat: FlatNetwork, order: Array, latest: Array, leader: Array
) -> None:
    for c in order[low:high]:
        a, b = min(flat.first[c], flat.second[c]), max(flat.first[c], flat.second[c])
        known = latest[b]
        if known < 0 or min(flat.first[known], flat.second[known]) != a:
            latest[b] = c
        leader[c] = latest[b]


def merged(flat: FlatNetwork) -> Steps[FlatNetwork]:
    """A network in which every solution costs the same, with nested labels on each pair.

    What the pairs cost at the least is the penalty of a last constraint, which never holds.
    """
    leader = yield from pair_leaders(flat)
    repeats = (leader != np.arange(len(leader), dtype=np.int32)) & (flat.first != flat.second)
    yield len(leader)
    if not repeats.any():
        return flat
    leaders = distinct(leader[repeats])
    repeats[leaders] = True
    shared = flat.select(repeats)
    pair = np.searchsorted(leaders, leader[repeats])
    yield 4 * len(leader)
    first, second = flat.first[leaders], flat.second[leaders]
    costs = np.zeros((len(leaders), _COUNT), np.int64)
    yield from in_slices(_add_costs, len(pair), shared, pair, first, CONVERSE, costs, each=8)
    labels, least = np.zeros(costs.shape, np.uint16), np.zeros(len(leaders), np.int64)
    penalties = np.full(costs.shape, -1, np.int64)
    yield from in_slices(_nest, len(leaders), costs, labels, penalties, least, each=40)
    pair, level = np.nonzero(penalties >= 0)
    nested = first[pair], second[pair], labels[pair, level], penalties[pair, level]
    never = first[:1], second[:1], np.zeros(1, np.uint16), least.sum(keepdims=True)
    yield costs.size
    parts = [flat.select(~repeats)[1:], nested, *[never] * bool(least.any())]
    return FlatNetwork(flat.intervals, *map(np.concatenate, zip(*parts, strict=True)))


@kernel
def _add_costs(
    low: int, high: int, flat: FlatNetwork, pair: Array, first: Array, converse: Array, costs: Array
) -> None:
    for c in range(low, high):
        table = costs[pair[c]]
        label = flat.label[c] if flat.first[c] == first[pair[c]] else converse[flat.label[c]]
        for r in range(_COUNT):
            if not label >> r & 1:
                table[r] = (
                    min(table[r] + flat.penalty[c], _FORBIDDEN) if flat.penalty[c] else _FORBIDDEN
                )


@kernel
def _nest(low: int, high: int, costs: Array, labels: Array, penalties: Array, least: Array) -> None:
    """Give each pair a label and a penalty for each level of cost; the last may be hard."""
    for pair in range(low, high):
        table, allowed, cost, level = costs[pair], 0, -1, 0
        while allowed != UNIVERSAL and cost != _FORBIDDEN:
            following, reached = _FORBIDDEN, 0
            for r in range(_COUNT):
                if cost < table[r] <= following:
                    reached = reached * (table[r] == following) | 1 << r
                    following = table[r]
            if cost < 0 and following != _FORBIDDEN:
                least[pair] = following
            else:
                labels[pair, level] = allowed
                penalties[pair, level] = 0 if following == _FORBIDDEN else following - cost
                level += 1
            allowed, cost = allowed | reached, following

"""A first order for a network whose labels mostly say which interval comes first.

A move sees only an interval's neighbours. So on a long document, a search that starts at random
sorts each stretch and leaves the stretches folded over one another. Least squares over all the
labels gives a rough order that has no such folds, whichever of them are wrong.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from _tsbase.allen.relations import LABELS, SIGNS
from _tsbase.kernels.arrays import Array, Record, dense_ranks, integers, record
from _tsbase.kernels.graphs import group_by
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import Steps, in_slices
from ia.flat import FlatNetwork
from ia.forced_order import contradiction, forces_order, nearest_order, point_graph, spread
from tempsearch.local.parameters import FIRST_ORDER


class _Springs(NamedTuple):
    """Interval v would lie `offset[a]` after `other[a]`, for a in `start[v] : start[v + 1]`."""

    start: Array
    other: Array
    offset: Array
    weight: Array
    time: Array
    placed: Array  # 0 not yet, 1 queued, 2 placed
    queue: Array


def first_order(flat: FlatNetwork, random: np.random.Generator) -> Steps[Array | None]:
    """Ranks within the order that the hard labels force; None if labels say too little."""
    sample = slice(None, None, len(flat.label) // 10_000 + 1)
    soft = flat.label[sample][flat.price[sample] > 0]
    if forces_order(soft).sum() < FIRST_ORDER.least_share * len(soft):
        return None
    graph = yield from point_graph(flat)
    if (yield from contradiction(graph)) is None:
        return dense_ranks((yield from spread(graph, random)))
    graph = yield from point_graph(flat.select(flat.price == 0))
    if (yield from contradiction(graph)) is not None:
        return None
    times = yield from _least_squares(flat)
    yield 8 * len(times)
    places = np.empty(len(times), np.int64)
    places[np.argsort(times, kind="stable")] = np.arange(len(times))
    return (yield from nearest_order(graph, np.repeat(2 * places, 2)))


@functools.cache
def _leads() -> tuple[Array, Array]:
    """By label: how far its second interval leads, from -1 to 1, and how sure that is."""
    lead, has = -SIGNS.mean(axis=1), np.arange(LABELS)[:, None] >> np.arange(len(SIGNS)) & 1
    sizes = np.maximum(has.sum(axis=1), 1)
    mean = has @ lead / sizes
    return mean, has.any(axis=1) / (has @ lead**2 / sizes - mean**2 + FIRST_ORDER.least_variance)


def _least_squares(flat: FlatNetwork) -> Steps[Array]:
    """Place the intervals breadth first, which carries a trend along, and then relax them."""
    n, (lead, sureness) = flat.intervals, _leads()
    ends = np.stack((flat.first, flat.second), axis=1).ravel()
    start, order = yield from group_by(ends, n)
    prices = np.where(flat.price > 0, flat.price, np.median(flat.price[flat.price > 0]))
    yield 4 * len(prices)
    offset = lead[flat.label][order >> 1] * (2 * (order & 1) - 1)
    yield 2 * len(order)
    weight = (sureness[flat.label] * prices)[order >> 1]
    yield 2 * len(order)
    placed, queue = np.zeros(n, np.uint8), np.zeros(n, np.int32)
    springs = _Springs(start, ends[order ^ 1], offset, weight, np.zeros(n), placed, queue)
    each = 2 + len(order) // n
    yield from in_slices(_place, n, springs, record(integers("root queued")), each=2 * each)
    for _ in range(FIRST_ORDER.sweeps):
        yield from in_slices(_relax, n, springs, each=each // 2)
    return springs.time


@kernel
def _place(low: int, high: int, springs: _Springs, now: Record) -> None:
    for turn in range(low, high):
        if turn == now.queued:
            while springs.placed[now.root]:
                now.root += 1
            springs.queue[turn] = now.root
            now.queued += 1
        v = wide(springs.queue[turn])
        _balance(springs, v)
        springs.placed[v] = 2
        for other in springs.other[springs.start[v] : springs.start[v + 1]]:
            if not springs.placed[other]:
                springs.placed[other], springs.queue[now.queued] = 1, other
                now.queued += 1


@kernel
def _relax(low: int, high: int, springs: _Springs) -> None:
    for v in springs.queue[low:high]:
        _balance(springs, wide(v))


@inline
def _balance(springs: _Springs, v: int) -> None:
    """Put an interval at the weighted mean of where its placed neighbours would have it."""
    pull = weight = 0.0
    for a in range(springs.start[v], springs.start[v + 1]):
        if springs.placed[springs.other[a]] == 2:
            pull += springs.weight[a] * (springs.time[springs.other[a]] + springs.offset[a])
            weight += springs.weight[a]
    if weight > 0:
        springs.time[v] = pull / weight

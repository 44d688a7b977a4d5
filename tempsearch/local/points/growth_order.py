"""The order in which growth places a plan's points, and the plan renumbered in that order.

It is a kind of maximum cardinality search (Tarjan and Yannakakis, 1984). The next point is the one
with the largest share of its neighbours placed, and of those the one that has waited longest, so
that no holes are left behind. Hubs say nothing of what is near what, so they are placed first and
their links do not count.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.graphs import Groups, counted, group_by
from _tsbase.kernels.heap import Heap, make_heap, pop, push
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.primitives import prefetch, wide
from _tsbase.kernels.steps import Steps, in_slices
from dtp.clauses.flat import Clauses
from tempsearch.local.hubs import hubs_among
from tempsearch.local.locality import is_long
from tempsearch.local.parameters import GROWTH as TUNED

_LINK_WORK = 4
_ALL_PLACED = 10_000  # the priority of a point whose neighbours are all placed


class GrowthOrder(NamedTuple):
    """A plan whose points are numbered in the order in which they are placed.

    Attributes:
        clauses: The plan's clauses, in the order in which they come to count.
        first: Placing point p adds the clauses `first[p] : first[p + 1]`. Any after the last of
            those are the horizon, which growth leaves to the end.
        beside: For each point, an earlier one that it is linked to, or time zero.
        number: For each of the plan's own points, its number here.
    """

    clauses: Clauses
    first: Array
    beside: Array
    number: Array


def growth_order(flat: Clauses) -> Steps[GrowthOrder | None]:
    """Return the order if the plan is long, and linked points come out near each other in it."""
    if not len(flat.x):
        return None
    degrees = yield from counted(np.append(flat.x, flat.y), flat.points)
    if len(flat.x) >= TUNED.least_tested and not (yield from is_long(flat.pairs(), degrees)):
        return None
    is_hub = hubs_among(degrees)
    is_hub[0] = True
    first, second = _links(flat, is_hub)
    yield _LINK_WORK * len(flat.x)
    if not len(first):
        return None
    dates, is_horizon = _bounds_with_hubs(flat, is_hub)
    order, beside = yield from _by_maximum_cardinality(first, second, is_hub, dates)
    number = np.empty(flat.points, np.int32)
    number[order] = np.arange(flat.points, dtype=np.int32)
    step = len(first) // TUNED.sampled_links + 1
    usual_span = np.median(np.abs(number[first[::step]] - number[second[::step]]))
    if TUNED.least_spans * usual_span > flat.points:
        return None

    flat = flat._replace(x=number[flat.x], y=number[flat.y])
    last_points = np.maximum.reduceat(np.maximum(flat.x, flat.y), flat.start[:-1])
    last_points[is_horizon] = flat.points
    opens = flat.first_of_payments()
    steps = np.maximum.reduceat(last_points, np.flatnonzero(opens))
    steps = steps[np.cumsum(opens, dtype=np.int32) - 1]
    yield _LINK_WORK * len(flat.x)
    by_step = yield from group_by(steps, flat.points + 1)
    clauses = flat.select(by_step.item)
    yield _LINK_WORK * len(flat.x)
    return GrowthOrder(clauses, by_step.start[:-1], number[beside[order]], number)


def _links(flat: Clauses, is_hub: Array) -> tuple[Array, Array]:
    """Link the two points of each literal, and each literal of a clause with the next."""
    point = np.where(is_hub[flat.x], flat.y, flat.x)
    other = np.where(is_hub[flat.y], flat.x, flat.y)
    is_same = (point[1:] == point[:-1]) & (other[1:] == other[:-1])
    is_same |= (point[1:] == other[:-1]) & (other[1:] == point[:-1])
    is_new = np.append(True, ~is_same)
    is_chained = is_new.copy()
    is_chained[flat.start[:-1]] = False
    first = np.append(point[is_new], point[is_chained])
    second = np.append(other[is_new], other[np.roll(is_chained, -1)])
    is_kept = (first != second) & ~is_hub[first] & ~is_hub[second]
    return first[is_kept], second[is_kept]


def _bounds_with_hubs(flat: Clauses, is_hub: Array) -> tuple[Array, Array]:
    """Find the points that have a date of their own, and mark the clauses that are a horizon.

    A horizon is a bound that very many points share. It tells none of them where to be, and
    growth that started near it would have to move all that it had placed, again and again.
    """
    units = np.flatnonzero(flat.lengths() == 1)
    literals = flat.start[units]
    has_hub = is_hub[flat.x[literals]] != is_hub[flat.y[literals]]
    units = units[has_hub]
    literals = literals[has_hub]
    _, kind, counts = np.unique(flat.bound[literals], return_inverse=True, return_counts=True)
    is_shared = TUNED.horizon_one_in * counts[kind] > flat.points
    is_horizon = np.zeros(len(flat.owner), bool)
    is_horizon[units[is_shared]] = True
    dates = literals[~is_shared]
    return np.where(is_hub[flat.x[dates]], flat.y[dates], flat.x[dates]), is_horizon


def _by_maximum_cardinality(
    first: Array, second: Array, is_hub: Array, dates: Array
) -> Steps[tuple[Array, Array]]:
    """Give the points in order, and for each a neighbour that comes before it.

    Each connected part starts at a point with a date, if it has any.
    """
    points = len(is_hub)
    start, ends = yield from group_by(np.append(first, second), points)
    neighbours = Groups(start, np.append(second, first)[ends])
    heap = make_heap(points)
    heap.key[dates] = -1
    order = np.zeros(points, np.int32)
    hubs = np.flatnonzero(is_hub)
    order[: len(hubs)] = hubs
    beside = np.zeros(points, np.int32)
    yield from in_slices(_enter, points, heap, is_hub)
    each = _LINK_WORK * (1 + len(ends) // points)
    arguments = heap, neighbours, order, beside
    yield from in_slices(_take, points, *arguments, each=each, first=len(hubs))
    return order, beside


@kernel
def _enter(low: int, high: int, heap: Heap, is_hub: Array) -> None:
    for p in range(low, high):
        if not is_hub[p]:
            push(heap, p)


@kernel
def _take(low: int, high: int, heap: Heap, neighbours: Groups, order: Array, beside: Array) -> None:
    """Give the next places in the order to the points of least key.

    A key is minus a point's priority, times the number of points, plus when it began to wait.
    """
    for place in range(low, high):
        p = pop(heap)
        order[place] = p
        for q in neighbours.item[neighbours.start[p] : neighbours.start[p + 1]]:
            if heap.place[q]:
                degree = neighbours.start[q + 1] - neighbours.start[q]
                heap.key[q] -= (_ALL_PLACED // degree + 2) * len(order)
                if not beside[q]:
                    heap.key[q] += place
                beside[q] = p
                push(heap, wide(q))
                prefetch(neighbours.item, neighbours.start[q])

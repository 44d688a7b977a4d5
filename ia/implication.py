"""Dropping the constraints that follow from the others by the order of end points alone."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.bitsets import has
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import SLICE, Steps
from ia.classes import is_convex
from ia.flat import FlatNetwork
from ia.forced_order import STRICT, PointGraph, forced_edges, spread
from ia.reach import reach_of

_MOST_CLOSED = 30_000  # components; their closure takes 225 MB


class _Order(NamedTuple):
    """The forced order, in which point p's edges are now those from `start[p]` up to `end[p]`.

    A search drops the edges that it meets of constraints that are no longer `kept`.
    """

    scalars: Record
    start: Array
    end: Array
    head: Array
    cause: Array
    component: Array  # no edge leads to a higher one
    time: Array  # nor to a lower one of these
    onward: Array  # by component, the bits of those that it leads to; no rows if there are many
    reached: Array  # twice the last search that reached a point, plus 1 if it passed a strict edge
    stack: Array
    kept: Array


class Thinning:
    """Takes the constraints of a consistent network in turn. `load` must come first.

    Attributes:
        kept: A mask of the constraints, which the caller may also drop from.
    """

    def __init__(self, flat: FlatNetwork, turns: Array, doubtful: Array) -> None:
        """`doubtful` marks those that may follow from the others in some other way."""
        self._flat, self._turns, self._doubtful = flat, turns, doubtful
        self._convex = is_convex(flat.label)
        self.kept = np.zeros(len(flat.label), bool)
        self.kept[turns] = True

    def load(self, graph: PointGraph, random: np.random.Generator) -> Steps[None]:
        """Take over the network's graph."""
        start, head, cause, (of, total, _) = graph
        time = yield from spread(graph, random)
        scalars = record(integers("turn search work halted"))
        reached, stack = np.zeros(len(of), np.int64), np.zeros(2 * len(of) + 1, np.int32)
        onward = np.zeros((0, 0), np.int64)
        if total <= _MOST_CLOSED:
            onward = (yield from reach_of(graph)).no_earlier
        edges = start, start[1:].copy(), head, cause
        self._order = _Order(scalars, *edges, of, time, onward, reached, stack, self.kept)

    def next_doubtful(self) -> Steps[int | None]:
        """Go on to the next doubtful constraint that is not dropped, and give its position."""
        scalars = self._order.scalars
        arguments = (self._flat, self._turns, self._convex, self._doubtful)
        scalars["halted"] = 0
        while scalars["turn"] < len(self._turns) and not scalars["halted"]:
            yield _thin(self._order, *arguments, forced_edges(), SLICE)
        return int(self._turns[scalars["turn"] - 1]) if scalars["halted"] else None


@kernel
def _thin(
    order: _Order,
    flat: FlatNetwork,
    turns: Array,
    convex: Array,
    doubtful: Array,
    table: Array,
    budget: int,
) -> int:
    scalars = order.scalars
    scalars.work = 0
    while scalars.turn < len(turns) and scalars.work < budget and not scalars.halted:
        c = wide(turns[scalars.turn])
        scalars.turn += 1
        scalars.work += 8
        follows = convex[c]
        for case in range(8):
            kind = table[flat.label[c], case]
            if kind and follows:
                p, q = 2 * flat.first[c] + (case >> 1 & 1), 2 * flat.second[c] + (case & 1)
                earlier, later = (q, p) if case >= 4 else (p, q)
                follows = _leads(order, earlier, later, kind == STRICT, c)
        order.kept[c] = not follows
        scalars.halted = doubtful[c] and not follows
    return scalars.work


@inline
def _leads(order: _Order, source: int, goal: int, strictly: bool, without: int) -> bool:
    """Whether a path leads from one point to another without the edges of one constraint."""
    order.scalars.search += 1
    base, size = 2 * order.scalars.search, 1
    order.stack[0], order.reached[source] = source, base + (not strictly)
    while size and order.reached[goal] <= base:
        size -= 1
        p = order.stack[size]
        e = order.start[p]
        order.scalars.work += 2 + order.end[p] - e
        while e < order.end[p]:
            c, q = (order.cause[e] >> 1) - 1, order.head[e]
            if c >= 0 and not order.kept[c]:
                order.end[p] -= 1
                order.head[e], order.cause[e] = order.head[order.end[p]], order.cause[order.end[p]]
                continue
            mark = order.reached[p] | order.cause[e] & 1
            if c != without and mark > order.reached[q] and _may_lead(order, wide(q), goal):
                order.reached[q], order.stack[size] = mark, q
                size += 1
            e += 1
    return order.reached[goal] > base


@inline
def _may_lead(order: _Order, p: int, goal: int) -> bool:
    here, there = order.component[p], wide(order.component[goal])
    if here <= there:
        return here == there
    if len(order.onward):
        return has(order.onward[here], there) == 1
    return order.time[p] <= order.time[goal]

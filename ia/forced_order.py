"""The order of end points that a network's labels force, whichever relations are chosen."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from _tsbase.allen.relations import LABELS, SIGNS, unions
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.graphs import Components, group_by, strong_components
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.steps import Steps, in_slices
from ia.flat import FlatNetwork

_WEAK, STRICT = 1, 2


class PointGraph(NamedTuple):
    """Edges p -> q for "p is no later than q"; those of p are `start[p] : start[p + 1]`."""

    start: Array
    head: Array
    cause: Array  # twice (its constraint + 1), plus 1 if p < q strictly; 1 for start < end
    components: Components  # end points that must coincide


@functools.cache
def forced_edges() -> Array:
    """[label, 4 back + 2 i + j]: how the first interval's end i must precede the second's end j.

    With `back` set, how it must follow it. Edges that follow from another are left out.
    """
    table = np.zeros((LABELS, 2, 2, 2), np.uint8)
    for back, signs in enumerate((SIGNS, -SIGNS)):
        late, tied = (unions(flags).reshape(-1, 2, 2) for flags in (signs > 0, signs == 0))
        kind = np.where(late, 0, np.where(tied, _WEAK, STRICT))
        kind = kind.transpose(0, 2, 1) if back else kind  # now [earlier side, later side]
        implied = np.zeros(kind.shape, bool)
        implied[:, 0, :] |= kind[:, 1, :] > 0
        implied[:, :, 1] |= kind[:, :, 0] > 0
        kind = np.where(implied, 0, kind)
        table[:, back] = kind.transpose(0, 2, 1) if back else kind
    table[0] = 0
    return table.reshape(LABELS, 8)


def forces_order(labels: Array) -> Array:
    """Which labels put some end point no later than another."""
    return forced_edges()[labels].max(axis=1, initial=0) > 0


def point_graph(flat: FlatNetwork) -> Steps[PointGraph]:
    """What the constraints in `flat` force, with its strongly connected components."""
    table, n = forced_edges(), flat.intervals
    room = n + 4 * len(flat.label) + 1
    tail, head, cause = (np.empty(room, np.int32) for _ in range(3))
    tail[:n], head[:n], cause[:n] = np.arange(0, 2 * n, 2), np.arange(1, 2 * n, 2), 1
    filled = np.array([n])
    yield from in_slices(_list_edges, len(flat.label), flat, table, tail, head, cause, filled)
    start, order = yield from group_by(tail[: filled[0]], 2 * n)
    head = head[order]
    yield len(order)
    cause = cause[order]
    yield len(order)
    return PointGraph(start, head, cause, (yield from strong_components(start, head)))


@kernel
def _list_edges(
    low: int,
    high: int,
    flat: FlatNetwork,
    table: Array,
    tail: Array,
    head: Array,
    cause: Array,
    filled: Array,
) -> None:
    edge = filled[0]
    for c in range(low, high):
        for case in range(8):
            kind = table[flat.label[c], case]
            p, q = 2 * flat.first[c] + (case >> 1 & 1), 2 * flat.second[c] + (case & 1)
            tail[edge], head[edge] = (q, p) if case >= 4 else (p, q)
            cause[edge] = 2 * (c + 1) + (kind == STRICT)
            edge += kind != 0
    filled[0] = edge


def contradiction(graph: PointGraph) -> Steps[Array | None]:
    """The constraints on a short cycle that puts an end point before itself, if there is one."""
    of, total = graph.components
    if total == len(of):
        return None
    inside = np.repeat(of, np.diff(graph.start)) == of[graph.head]
    strict = np.flatnonzero(inside & (graph.cause & 1 == 1))
    yield len(inside)
    if not len(strict):
        return None
    tail = np.searchsorted(graph.start, strict[0], "right") - 1
    entry, queue = np.full((len(of), 2), -1, np.int32), np.empty(len(of), np.int32)
    length = _close_cycle(graph.start, graph.head, inside, tail, strict[0], entry, queue)
    causes = np.unique(graph.cause[queue[:length]] >> 1)
    return causes[causes > 0] - 1


@kernel
def _close_cycle(
    start: Array, head: Array, inside: Array, tail: int, edge: int, entry: Array, queue: Array
) -> int:
    """Search breadth first from an edge back to its tail; leave the cycle's edges in `queue`."""
    queue[0], done, waiting = head[edge], 0, 1
    entry[head[edge], 0], entry[head[edge], 1] = edge, tail
    while entry[tail, 0] < 0:
        p = queue[done]
        done += 1
        for e in range(start[p], start[p + 1]):
            if inside[e] and entry[head[e], 0] < 0:
                entry[head[e], 0], entry[head[e], 1], queue[waiting] = e, p, head[e]
                waiting += 1
    length, p = 0, tail
    while length == 0 or p != tail:
        queue[length], p = entry[p, 0], entry[p, 1]
        length += 1
    return length


def spread(graph: PointGraph, random: np.random.Generator) -> Steps[Array]:
    """Random times in [0, 1) that respect the graph, except within a contradictory cycle.

    A component with at most `before` components in a row before it and `after` after it falls
    in part number `before` of `before + after + 1` equal parts, so every edge leads forwards.
    """
    (of, total), (tail, head, _) = graph.components, (yield from latest_first(graph))
    before, after = np.zeros(total, np.int32), np.zeros(total, np.int32)
    yield from in_slices(_lengthen, len(tail), head, tail, after, each=1)
    yield from in_slices(_lengthen, len(tail), tail[::-1].copy(), head[::-1].copy(), before, each=1)
    times = (before + random.uniform(0.01, 0.99, total)) / (before + after + 1)
    yield total
    return times[of]


def nearest_order(graph: PointGraph, wanted: Array) -> Steps[Array]:
    """The earliest times from some wanted ones on that respect a graph with no contradiction."""
    (of, total), (tail, head, _) = graph.components, (yield from latest_first(graph))
    times = np.zeros(total, np.int32)
    np.maximum.at(times, of, wanted.astype(np.int32))
    yield from in_slices(_lengthen, len(tail), tail[::-1].copy(), head[::-1].copy(), times, each=1)
    return times[of].astype(np.int64)


def latest_first(graph: PointGraph) -> Steps[tuple[Array, Array, Array]]:
    """The edges by the components of their tails: those, their heads' ones, and their places."""
    of, total = graph.components
    tail = np.repeat(of, np.diff(graph.start))
    yield len(tail)
    order = (yield from group_by(tail, total)).item
    tail = tail[order]
    yield len(tail)
    head = of[graph.head[order]]
    yield len(tail)
    return tail, head, order


@kernel
def _lengthen(low: int, high: int, source: Array, target: Array, length: Array) -> None:
    """Longest paths, given edges in an order where each source's length is already final."""
    for e in range(low, high):
        p, q = source[e], target[e]
        length[q] = max(length[q], length[p] + (p != q))

"""The order of end points that a network's labels force, whichever relations are chosen."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from _tsbase.allen.relations import LABELS, SIGNS, unions
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.copying import gathered
from _tsbase.kernels.graphs import Components, places_for, strong_components
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import prefetch, wide
from _tsbase.kernels.rng import scrambled
from _tsbase.kernels.steps import Steps, in_slices, slices
from _tsbase.kernels.team import in_parallel, mapped_zeros, side_by_side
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


@functools.cache
def _packed_edges() -> Array:
    """By label, five bits for each forced edge: 16, plus 8 if it is strict, plus its case."""
    packed = np.zeros(LABELS, np.int64)
    for case, kind in reversed(list(enumerate(forced_edges().T))):
        packed = np.where(kind, packed << 5 | 16 + 8 * (kind == STRICT) + case, packed)
    return packed.astype(np.int32)


def point_graph(flat: FlatNetwork) -> Steps[PointGraph]:
    """What the constraints in `flat` force, with its strongly connected components."""
    table, n = _packed_edges(), flat.intervals
    items = n + len(flat.label)  # each interval's own edge comes first
    start, cursors = yield from places_for(_count_edges, items, 2 * n, flat, table)
    head = yield from mapped_zeros(start[-1], np.int32)
    cause = yield from mapped_zeros(start[-1], np.int32)
    yield from in_parallel(_place_edges, items, flat, table, cursors, head, cause)
    del cursors
    return PointGraph(start, head, cause, (yield from strong_components(start, head)))


@inline
def _ends(flat: FlatNetwork, c: int, edge: int) -> tuple[int, int]:
    """The tail and the head of a constraint's edge, which is in the low bits."""
    p, q = 2 * flat.first[c] + (edge >> 1 & 1), 2 * flat.second[c] + (edge & 1)
    return (q, p) if edge & 4 else (p, q)


@inline
def _first_tail(flat: FlatNetwork, table: Array, c: int) -> int:
    edges = wide(table[flat.label[c]])
    return _ends(flat, c, edges)[0] * (edges != 0)


@kernel
def _count_edges(low: int, high: int, flat: FlatNetwork, table: Array, counts: Array) -> None:
    n = flat.intervals
    for v in range(low, min(high, n)):
        counts[2 * v] += 1
    for c in range(max(low - n, 0), high - n):
        prefetch(counts, _first_tail(flat, table, min(c + 32, high - n - 1)))
        edges = wide(table[flat.label[c]])
        while edges:
            counts[_ends(flat, c, edges)[0]] += 1
            edges >>= 5


@kernel
def _place_edges(
    low: int, high: int, flat: FlatNetwork, table: Array, cursor: Array, head: Array, cause: Array
) -> None:
    n = flat.intervals
    for v in range(low, min(high, n)):
        head[cursor[2 * v]], cause[cursor[2 * v]] = 2 * v + 1, 1
        cursor[2 * v] += 1
    for c in range(max(low - n, 0), high - n):
        if c + 32 < high - n:
            prefetch(cursor, _first_tail(flat, table, c + 32))
            soon = cursor[_first_tail(flat, table, c + 16)]
            prefetch(head, soon)
            prefetch(cause, soon)
        edges = wide(table[flat.label[c]])
        while edges:
            p, q = _ends(flat, c, edges)
            head[cursor[p]], cause[cursor[p]] = q, 2 * (c + 1) + (edges >> 3 & 1)
            cursor[p] += 1
            edges >>= 5


def contradiction(graph: PointGraph) -> Steps[Array | None]:
    """The constraints on a short cycle that puts an end point before itself, if there is one."""
    of, total, _ = graph.components
    if total == len(of):
        return None
    inside = np.empty(len(graph.head), bool)
    for part in slices(len(of), each=4 + 4 * len(inside) // len(of)):
        start = graph.start[part.start : part.stop + 1]
        edges = slice(start[0], start[-1])
        inside[edges] = np.repeat(of[part], np.diff(start)) == of[graph.head[edges]]
        yield int(start[-1] - start[0])
    strict = np.flatnonzero(inside & (graph.cause & 1 == 1))
    yield len(inside) // 4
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
    of, total, _ = graph.components
    before, after = np.zeros(total, np.int32), np.zeros(total, np.int32)
    edges = yield from _edges_in_order(graph)
    yield from side_by_side(
        _longest_paths(edges, before, False), _longest_paths(edges, after, True)
    )
    del edges
    times, seed = np.empty(len(of), float), int(random.integers(2**62))
    yield from in_parallel(_draw_times, len(of), of, before, after, seed, times, each=2)
    return times


@kernel
def _draw_times(
    low: int, high: int, of: Array, before: Array, after: Array, seed: int, times: Array
) -> None:
    for p in range(low, high):
        prefetch(before, of[min(p + 16, high - 1)])
        prefetch(after, of[min(p + 16, high - 1)])
        k = wide(of[p])
        within = 0.01 + 0.98 * (scrambled(seed, k) >> 10) * 2.0**-53
        times[p] = (before[k] + within) / (before[k] + after[k] + 1)


def nearest_order(graph: PointGraph, wanted: Array) -> Steps[Array]:
    """The earliest times from some wanted ones on that respect a graph with no contradiction."""
    of, total, _ = graph.components
    times = np.zeros(total, np.int32)
    np.maximum.at(times, of, wanted.astype(np.int32))
    yield from _longest_paths((yield from _edges_in_order(graph)), times, False)
    return times[of].astype(np.int64)


def _edges_in_order(graph: PointGraph) -> Steps[Array]:
    """Rows of the two components that an edge joins. Edges into one come before those out of it."""
    order = graph.components.order
    end = yield from gathered(np.diff(graph.start), order)
    np.cumsum(end, out=end, dtype=np.int64)
    edges, each = np.empty((len(graph.head), 2), np.int32), 2 + len(graph.head) // (len(order) + 1)
    yield from in_parallel(_list_in_order, len(order), graph, end, edges, each=2 * each)
    return edges


@kernel
def _list_in_order(low: int, high: int, graph: PointGraph, end: Array, edges: Array) -> None:
    start, head, of, order = graph.start, graph.head, graph.components.of, graph.components.order
    first = edge = wide(end[low - 1]) if low else 0
    for i in range(low, high):
        prefetch(start, order[min(i + 24, high - 1)])
        prefetch(of, order[min(i + 24, high - 1)])
        prefetch(head, start[order[min(i + 12, high - 1)]])
        for q in head[start[order[i]] : start[order[i] + 1]]:
            edges[edge, 0], edges[edge, 1] = of[order[i]], q
            edge += 1
    for e in range(first, edge):
        prefetch(of, edges[min(e + 24, edge - 1), 1])
        edges[e, 1] = of[edges[e, 1]]


def _longest_paths(edges: Array, length: Array, backwards: bool) -> Steps[None]:
    """Raise each component's length to 1 above those before it, or else those after it."""
    return in_slices(_lengthen, len(edges), edges, length, int(backwards), each=1)


@kernel
def _lengthen(low: int, high: int, edges: Array, length: Array, back: int) -> None:
    for turn in range(low, high):
        e = len(edges) - 1 - turn if back else turn
        prefetch(length, edges[max(e - 24, 0) if back else min(e + 24, len(edges) - 1), 1])
        p, q = edges[e, back], edges[e, 1 - back]
        length[q] = max(length[q], length[p] + (p != q))

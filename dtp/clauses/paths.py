"""Simple temporal networks by shortest paths: a solution, or the cycle that rules one out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.copying import gathered
from _tsbase.kernels.graphs import group_by, strong_components
from _tsbase.kernels.heap import Heap, make_heap, pop, push
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import SLICE, Steps, in_slices

_NOW = integers("head waiting closing")
_FAR = 2**61


class Edges(NamedTuple):
    """`time[head[e]] <= time[p] + length[e]` for each e in `start[p] : start[p + 1]`."""

    start: Array
    head: Array
    length: Array
    origin: Array  # each edge's place in the arrays that it was built from


def edges_of(points: int, x: Array, y: Array, bound: Array) -> Steps[Edges]:
    """The edges for the bounds `time[x] - time[y] <= bound`."""
    start, order = yield from group_by(y, points)
    return Edges(start, (yield from gathered(x, order)), (yield from gathered(bound, order)), order)


class _Tree(NamedTuple):
    """The tree of shortest paths as a ring in preorder, and the queue of points to scan."""

    following: Array
    preceding: Array
    depth: Array  # 0 for a point that is out of the tree, as its time is about to fall
    parent: Array
    parent_edge: Array
    queue: Array
    queued: Array


def settle(edges: Edges, times: Array) -> Steps[Array | None]:
    """Lower `times` until every edge holds, or return the origins of a negative cycle.

    This is Bellman-Ford with Tarjan's subtree disassembly, which sees a cycle as it forms.
    """
    n = len(times)
    ring = np.arange(n + 1, dtype=np.int32)
    depth = np.ones(n + 1, np.int32)
    depth[n] = 0
    parent, parent_edge = np.zeros(n, np.int32), np.zeros(n, np.int32)
    queue = np.append((yield from _scan_order(edges, times)), np.int32(0))
    tree = _Tree(
        np.roll(ring, -1), np.roll(ring, 1), depth, parent, parent_edge, queue, np.ones(n, bool)
    )
    now = record(_NOW)
    now["waiting"], now["closing"] = n, -1
    while now["waiting"] and now["closing"] < 0:
        yield _relax(now, edges, tree, times, SLICE)
    if now["closing"] < 0:
        return None
    cycle = [int(now["closing"])]
    point, end = int(np.searchsorted(edges.start, cycle[0], "right")) - 1, edges.head[cycle[0]]
    while point != end:
        cycle.append(parent_edge[point])
        point = parent[point]
    return edges.origin[cycle[::-1]]


def _scan_order(edges: Edges, times: Array) -> Steps[Array]:
    """Points in the order of the edges that have no slack, so that a chain takes one pass."""
    start, head = np.zeros(len(times) + 1, np.int32), np.empty(len(edges.head) + 1, np.int32)
    each = 2 + len(edges.head) // max(len(times), 1)
    yield from in_slices(_list_tight, len(times), edges, times, start, head, each=each)
    return (yield from strong_components(start, head[: start[-1]])).order


@kernel
def _list_tight(low: int, high: int, edges: Edges, times: Array, start: Array, head: Array) -> None:
    count = wide(start[low])
    for p in range(low, high):
        for e in range(edges.start[p], edges.start[p + 1]):
            head[count] = edges.head[e]
            count += times[p] + edges.length[e] <= times[edges.head[e]]
        start[p + 1] = count


@kernel
def _relax(now: Record, edges: Edges, tree: _Tree, times: Array, budget: int) -> int:
    work = 0
    while now.waiting and work < budget:
        p = tree.queue[now.head]
        now.head = (now.head + 1) * (now.head + 1 < len(tree.queue))
        now.waiting -= 1
        tree.queued[p] = False
        work += 4
        if tree.depth[p] == 0:
            continue
        for e in range(edges.start[p], edges.start[p + 1]):
            q = edges.head[e]
            work += 1
            if times[p] + edges.length[e] < times[q]:
                work += _detach(tree, q)
                if tree.depth[p] == 0:
                    now.closing = e
                    return work
                times[q] = times[p] + edges.length[e]
                tree.parent[q], tree.parent_edge[q], tree.depth[q] = p, e, tree.depth[p] + 1
                after = tree.following[p]
                tree.following[p], tree.preceding[q] = q, p
                tree.following[q], tree.preceding[after] = after, q
                if not tree.queued[q]:
                    tree.queued[q] = True
                    tail = now.head + now.waiting
                    tree.queue[tail - len(tree.queue) * (tail >= len(tree.queue))] = q
                    now.waiting += 1
    return work


@inline
def _detach(tree: _Tree, root: int) -> int:
    """Take a subtree out of the ring; return the work."""
    depth, work = tree.depth[root], 2
    if depth:
        tree.depth[root] = 0
        after = tree.following[root]
        while tree.depth[after] > depth:
            tree.depth[after] = 0
            after = tree.following[after]
            work += 2
        before = tree.preceding[root]
        tree.following[before], tree.preceding[after] = after, before
    return work


def distances(edges: Edges, solution: Array, source: int) -> Steps[tuple[Array, Array]]:
    """How much later than a source each point can be, and a mask of those that have a limit."""
    latest = np.full(len(solution), _FAR)
    latest[source] = 0
    yield from _lower(edges, solution - solution[source], latest, np.array([source]))
    return latest, latest != _FAR


def raised(reversed_edges: Edges, solution: Array, floor: Array) -> Steps[Array]:
    """The earliest times from `floor` on that satisfy some bounds, of which `solution` is one."""
    mirrored = -floor
    sources = np.argsort(mirrored + solution)
    yield 8 * len(sources)
    yield from _lower(reversed_edges, solution[0] - solution, mirrored, sources)
    return -mirrored


def _lower(edges: Edges, solution: Array, ceiling: Array, sources: Array) -> Steps[None]:
    """Lower `ceiling` until every edge holds. A known solution makes Dijkstra's method apply.

    The sources come in the order of their keys, and each waits its turn, to keep the heap small.
    """
    heap, lowered, now = make_heap(len(solution)), np.zeros(len(solution), bool), record(_NOW)
    while now["head"] < len(sources) or heap.size[0]:
        yield _scan_nearest(now, edges, solution, ceiling, sources, heap, lowered, SLICE)


@kernel
def _scan_nearest(
    now: Record,
    edges: Edges,
    solution: Array,
    ceiling: Array,
    sources: Array,
    heap: Heap,
    lowered: Array,
    budget: int,
) -> int:
    work = 0
    while work < budget and (now.head < len(sources) or heap.size[0]):
        p = wide(sources[min(now.head, len(sources) - 1)])
        is_next = not heap.size[0] or ceiling[p] - solution[p] <= heap.key[heap.items[1]]
        work += 3
        if now.head < len(sources) and (is_next or lowered[p]):
            now.head += 1
            if lowered[p]:
                continue
        else:
            p = pop(heap)
        for e in range(edges.start[p], edges.start[p + 1]):
            q = wide(edges.head[e])
            work += 1
            if ceiling[p] + edges.length[e] < ceiling[q]:
                ceiling[q] = ceiling[p] + edges.length[e]
                heap.key[q], lowered[q] = ceiling[q] - solution[q], True
                push(heap, q)
                work += 3
    return work

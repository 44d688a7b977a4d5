"""The theory of difference bounds in linear memory, where one point stands for time zero.

It keeps each point's latest time and, as a mirror image, minus its earliest. A literal that these
imply is assigned at once. Both are solutions, so a new bound is taken in by Dijkstra's method, and
a negative cycle shows as a fall that comes back to where it began.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, offsets, record, with_length
from _tsbase.kernels.heap import Heap, clear, make_heap, pop, push
from _tsbase.kernels.jit import implements, inline
from _tsbase.kernels.primitives import unsigned, wide
from _tsbase.kernels.steps import Steps
from dtp.learning import theory as requests
from dtp.learning.core import LITERALS, SIZE, Core, assign
from dtp.paths.shortest import bellman_ford, edges_of

_UNBOUNDED = 2**60  # less a chain of bounds, it still implies nothing
_SCALARS = integers("points logged arcs")
_ARC = np.dtype(
    [("bound", "i8"), ("head", "u4"), ("tail", "u4"), ("literal", "u4"), ("next", "u4")]
)
_WATCH = np.dtype([("bound", "i8"), ("literal", "u4"), ("other", "u4")])
_ENTRY = np.dtype(
    [("old", "i8"), ("node", "i4"), ("previous", "u4"), ("parent", "u4"), ("literal", "u4")]
)
_ARCS, _JOIN = -1, -2  # in place of a node: two arcs came in; the paths `previous` and `parent`


def limits_from(points: int, units: Array, origin: int) -> Steps[Array | None]:
    """Return the limits that some edges imply, or None if they clash."""
    x = units["x"].astype(np.int32)
    y = units["y"].astype(np.int32)
    limits = []
    for ends in ((x, y), (y, x)):
        limits.append(np.full(points, _UNBOUNDED, np.int64))
        limits[-1][origin] = 0
        edges = yield from edges_of(points, *ends, units["bound"])
        if (yield from bellman_ford(edges, limits[-1])) is not None:
            return None
    return np.concatenate(limits)


class Bounded(NamedTuple):
    """Literal l says `x - y <= bound` by `edges[l]`, or nothing if x is y.

    Node p limits point p from above, and node `points + p` limits minus it. Invariant: `limit`
    satisfies the arcs, and each node got its value through the path that ends with its `entry` in
    `log`. Entry 0 stands for a path that needs no explanation.
    """

    scalars: Record
    edges: Array
    limit: Array
    entry: Array
    log: Array
    arcs: Array
    first: Array  # by node: its arcs, linked by `next`
    start: Array  # a node's watches are watches[start[node] : start[node + 1]]
    watches: Array  # implied once this node's limit and the other's add up to their bound
    heap: Heap  # the key is how far a node must fall, and is 0 between calls
    cause: Array  # the arc that makes a node fall

    @classmethod
    def build(cls, edges: Array, used: Array, limit: Array) -> Bounded:
        """Build the theory from the limits that the hard bounds imply.

        Only the literals in the mask `used` are in clauses. So only they need their bounds, and
        only their negations are worth implying.
        """
        edges[~used] = 0
        wanted = np.flatnonzero(edges["x"] != edges["y"]) ^ 1
        points = len(limit) // 2
        scalars = record(_SCALARS)
        scalars["points"] = points
        scalars["logged"] = 1
        scalars["arcs"] = 1
        x, y = edges["y"][wanted ^ 1], points + edges["x"][wanted ^ 1]
        nodes = np.concatenate((x, y))
        order = np.argsort(nodes, kind="stable")
        watches = np.zeros(len(order), _WATCH)
        watches["literal"] = np.tile(wanted, 2)[order]
        watches["other"] = np.concatenate((y, x))[order]
        watches["bound"] = -edges["bound"][watches["literal"] ^ 1] - 1
        start = offsets(np.bincount(nodes, minlength=2 * points))
        entry, first, cause = (np.zeros(2 * points, np.uint32) for _ in range(3))
        log = np.zeros(1, _ENTRY)
        arcs = np.zeros(len(edges) + 2, _ARC)
        heap = make_heap(2 * points)
        return cls(
            scalars, edges, limit, entry, log, arcs, first, start, watches, heap, cause
        ).maintained()

    def points(self) -> int:
        return int(self.scalars["points"])

    def logged(self) -> int:
        return int(self.scalars["logged"])

    def plain_edges(self) -> Array:
        return self.edges

    def with_edge(self, literal: int, x: int, y: int, bound: int) -> Bounded:
        """Return the theory with a bound for a new literal, which it checks but never implies."""
        edges = with_length(self.edges, literal + 2)
        edges[literal] = bound, x, y
        return self._replace(edges=edges, arcs=with_length(self.arcs, len(edges) + 2))

    def maintained(self) -> Bounded:
        needed = int(self.scalars["logged"]) + len(self.limit) + len(self.watches) + 2
        if needed < len(self.log):
            return self
        return self._replace(log=with_length(self.log, 2 * needed))


@implements(requests.assert_literal, Bounded)
def _assert_literal(theory: Bounded, core: Core, literal: int) -> bool:
    if literal >= len(theory.edges):
        return True
    edge = theory.edges[literal]
    scalars = theory.scalars
    limit = theory.limit
    x, y = wide(edge.x), wide(edge.y)
    if x == y or limit[x] + limit[scalars.points + y] <= edge.bound:
        return True
    if limit[y] + limit[scalars.points + x] + edge.bound < 0:
        core.arena[LITERALS], core.arena[SIZE] = literal ^ 1, 1
        _add_path(theory, core, wide(theory.entry[y]), wide(0))
        _add_path(theory, core, wide(theory.entry[scalars.points + x]), wide(0))
        return False
    first = scalars.logged
    _log(theory, _ARCS, 0, 0, 0)
    _add_arc(theory, y, x, edge.bound, literal)
    _add_arc(theory, scalars.points + x, scalars.points + y, edge.bound, literal)
    for arc in range(scalars.arcs - 2, scalars.arcs):
        if not _lower(theory, core, arc, first):
            return False
    for index in range(first + 1, scalars.logged):
        _imply(theory, core, index)
    if core.scalars.depth == 0:
        for change in theory.log[first + 1 : scalars.logged]:
            theory.entry[max(change.node, 0)] = 0
        scalars.logged = first
    return True


@inline
def _log(theory: Bounded, node: int, previous: int, parent: int, literal: int) -> None:
    change = theory.log[unsigned(theory.scalars.logged)]
    change.node = node
    change.previous = previous
    change.parent = parent
    change.literal = literal
    change.old = theory.limit[max(node, 0)]
    theory.scalars.logged += 1


@inline
def _add_arc(theory: Bounded, tail: int, head: int, bound: int, literal: int) -> None:
    arc = theory.arcs[theory.scalars.arcs]
    arc.bound = bound
    arc.head = head
    arc.tail = tail
    arc.literal = literal
    arc.next = theory.first[tail]
    theory.first[tail] = theory.scalars.arcs
    theory.scalars.arcs += 1


@inline
def _lower(theory: Bounded, core: Core, new: int, first: int) -> bool:
    """Lower limits until a new arc holds, or write the cycle that it closes."""
    heap = theory.heap
    limit = theory.limit
    arc = theory.arcs[new]
    work = 1
    fall = limit[arc.tail] + arc.bound - limit[arc.head]
    tail = wide(arc.tail)
    if fall < 0:
        heap.key[arc.head] = fall
        theory.cause[arc.head] = new
        push(heap, wide(arc.head))
    while heap.size[0]:
        node = tail if heap.key[tail] else pop(heap)
        arc = theory.arcs[theory.cause[node]]
        _log(
            theory, node, wide(theory.entry[node]), wide(theory.entry[arc.tail]), wide(arc.literal)
        )
        lowered = limit[node] + heap.key[node]
        limit[node] = lowered
        theory.entry[node] = theory.scalars.logged - 1
        heap.key[node] = 0
        if node == tail:
            for other in heap.items[1 : 1 + heap.size[0]]:
                heap.key[other] = 0
            clear(heap)
            core.arena[SIZE] = 0
            _add_path(theory, core, theory.scalars.logged - 1, first)
            return False
        link = theory.first[node]
        work += 3
        while link:
            arc = theory.arcs[link]
            fall = lowered + arc.bound - limit[arc.head]
            if fall < heap.key[arc.head]:
                heap.key[arc.head] = fall
                theory.cause[arc.head] = link
                push(heap, wide(arc.head))
            link = arc.next
            work += 1
    core.scalars.work += work
    return True


@inline
def _imply(theory: Bounded, core: Core, index: int) -> None:
    node = theory.log[unsigned(index)].node
    limit = theory.limit[node]
    watches = theory.watches[theory.start[node] : theory.start[node + 1]]
    for watch in watches:
        if (limit + theory.limit[watch.other] <= watch.bound) & (core.value[watch.literal] == 0):
            assign(core, wide(watch.literal), -2 - theory.scalars.logged)
            _log(theory, _JOIN, index, wide(theory.entry[watch.other]), 0)
    core.scalars.work += 2 + len(watches) // 4


@inline
def _add_path(theory: Bounded, core: Core, index: int, first: int) -> None:
    """Add the literals of a path to the core's scratch, as far back as the log's entry `first`."""
    size = wide(core.arena[SIZE])
    while index > first:
        change = theory.log[unsigned(index)]
        core.arena[unsigned(LITERALS + size)] = change.literal ^ 1
        index = wide(change.parent)
        size += 1
    core.arena[SIZE] = size


@implements(requests.explain_token, Bounded)
def _explain_token(theory: Bounded, core: Core, token: int) -> None:
    core.arena[SIZE] = 0
    _add_path(theory, core, wide(theory.log[token].previous), wide(0))
    _add_path(theory, core, wide(theory.log[token].parent), wide(0))


@implements(requests.mark, Bounded)
def _mark(theory: Bounded) -> int:
    return theory.scalars.logged


@implements(requests.undo_to, Bounded)
def _undo_to(theory: Bounded, marked: int) -> None:
    for index in range(theory.scalars.logged - 1, marked - 1, -1):
        change = theory.log[unsigned(index)]
        if change.node >= 0:
            theory.limit[change.node] = change.old
            theory.entry[change.node] = change.previous
        elif change.node == _ARCS:
            theory.scalars.arcs -= 2
            for arc in theory.arcs[theory.scalars.arcs : theory.scalars.arcs + 2]:
                theory.first[arc.tail] = arc.next
    theory.scalars.logged = marked


@implements(requests.preferred, Bounded)
def _preferred(theory: Bounded, literal: int) -> int:
    return literal


@implements(requests.needs_maintenance, Bounded)
def _needs_maintenance(theory: Bounded) -> bool:
    return theory.scalars.logged + len(theory.limit) + len(theory.watches) + 2 >= len(theory.log)

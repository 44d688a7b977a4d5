"""The theory of difference bounds in linear memory (Cotton and Maler, 2006).

It keeps one solution of the literals taken in. A new literal that this breaks lowers some times,
most urgent first; if that comes round to the literal's own tail, there is a negative cycle.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record, with_length
from _tsbase.kernels.heap import Heap, clear, make_heap, pop, push
from _tsbase.kernels.jit import implements, inline
from _tsbase.kernels.primitives import unsigned, wide
from _tsbase.kernels.steps import finish
from dtp.learning import theory as requests
from dtp.learning.core import LITERALS, SIZE, Core
from dtp.paths.shortest import bellman_ford, edges_of

_SCALARS = integers("active lowest")
_ACTIVE = np.dtype([("bound", "i8"), ("x", "u4"), ("y", "u4"), ("literal", "u4"), ("next", "u4")])
_DEPTH = -(2**61)  # times only ever fall; below this they are recomputed


class Sparse(NamedTuple):
    """Literal l says `x - y <= bound` by `edges[l]`, or nothing if x is y.

    Invariant: `time` satisfies `active[1:]`, which `first` and `next` link by their y.
    """

    scalars: Record
    edges: Array
    time: Array
    active: Array
    first: Array
    heap: Heap  # the key is how far a point must fall, and is 0 between calls
    reached: Array
    cause: Array  # the active edge that makes a point fall

    @classmethod
    def build(cls, edges: Array, times: Array) -> Sparse:
        scalars = record(_SCALARS)
        n = len(times)
        scalars["active"] = 1
        first, reached, cause = (np.zeros(n, np.uint32) for _ in range(3))
        active = np.zeros(len(edges) // 2 + 2, _ACTIVE)
        return cls(scalars, edges, times, active, first, make_heap(n), reached, cause)

    def with_edge(self, literal: int, x: int, y: int, bound: int) -> Sparse:
        """Return the theory with a bound for a new literal."""
        return self.with_edges([literal], np.array([(bound, x, y)], self.edges.dtype))

    def with_edges(self, literals: list[int], new: Array) -> Sparse:
        """Do the same for several literals."""
        edges = with_length(self.edges, (max(literals) | 1) + 1)
        edges[literals] = new
        return self._replace(edges=edges, active=with_length(self.active, len(edges) // 2 + 2))

    def maintained(self) -> Sparse:
        if self.scalars["lowest"] < _DEPTH:
            active = self.active[1 : self.scalars["active"]]
            x, y = active["x"].astype(np.int32), active["y"].astype(np.int32)
            self.time[:] = self.scalars["lowest"] = 0
            finish(bellman_ford(finish(edges_of(len(self.time), x, y, active["bound"])), self.time))
        return self


@implements(requests.assert_literal, Sparse)
def _assert_literal(theory: Sparse, core: Core, literal: int) -> bool:
    if literal >= len(theory.edges):
        return True
    edge = theory.edges[literal]
    index = theory.scalars.active
    if edge.x == edge.y:
        return True
    new = theory.active[index]
    new.bound = edge.bound
    new.x = edge.x
    new.y = edge.y
    new.literal = literal
    new.next = theory.first[edge.y]
    theory.first[edge.y] = index
    theory.scalars.active += 1
    core.scalars.work += 2
    return theory.time[edge.x] - theory.time[edge.y] <= edge.bound or _mend(theory, core, index)


@inline
def _mend(theory: Sparse, core: Core, index: int) -> bool:
    """Lower times until the active edge `index` holds; or write the cycle, and change none."""
    heap = theory.heap
    time = theory.time
    new = theory.active[index]
    source, tail = wide(new.x), wide(new.y)
    heap.key[source] = time[tail] + new.bound - time[source]
    theory.cause[source] = index
    theory.reached[0] = source
    reached = 1
    work = 0
    push(heap, source)
    while heap.size[0] and heap.key[tail] == 0:
        p = pop(heap)
        lowered = time[p] + heap.key[p]
        link = theory.first[p]
        work += 3
        while link:
            edge = theory.active[link]
            fall = lowered + edge.bound - time[edge.x]
            if fall < heap.key[edge.x]:
                theory.reached[unsigned(min(reached, len(time) - 1))] = edge.x
                reached += heap.key[edge.x] == 0
                heap.key[edge.x] = fall
                theory.cause[edge.x] = link
                push(heap, wide(edge.x))
                if edge.x == tail:
                    break
            link = edge.next
            work += 1
    consistent = heap.key[tail] == 0
    if not consistent:
        size = 0
        p = tail
        while size == 0 or p != tail:
            edge = theory.active[theory.cause[p]]
            core.arena[LITERALS + size] = edge.literal ^ 1
            p = wide(edge.y)
            size += 1
        core.arena[SIZE] = size
    clear(heap)
    for q in theory.reached[:reached]:
        time[q] += heap.key[q] * consistent
        theory.scalars.lowest = min(theory.scalars.lowest, time[q])
        heap.key[q] = 0
    core.scalars.work += work
    return consistent


@implements(requests.explain_token, Sparse)
def _explain_token(theory: Sparse, core: Core, token: int) -> None:
    """Do nothing. This theory implies no literal, so it is never asked."""


@implements(requests.mark, Sparse)
def _mark(theory: Sparse) -> int:
    return theory.scalars.active


@implements(requests.undo_to, Sparse)
def _undo_to(theory: Sparse, marked: int) -> None:
    for index in range(theory.scalars.active - 1, marked - 1, -1):
        theory.first[theory.active[index].y] = theory.active[index].next
    theory.scalars.active = marked


@implements(requests.preferred, Sparse)
def _preferred(theory: Sparse, literal: int) -> int:
    """Prefer the literal that the kept solution satisfies, as that costs nothing to take in."""
    if literal >= len(theory.edges):
        return literal
    edge = theory.edges[literal]
    return literal ^ (theory.time[edge.x] - theory.time[edge.y] > edge.bound)


@implements(requests.needs_maintenance, Sparse)
def _needs_maintenance(theory: Sparse) -> bool:
    return theory.scalars.lowest < _DEPTH

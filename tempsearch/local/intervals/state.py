"""The state of a search over end-point orderings, and the bookkeeping that keeps it true.

End points are int64 coordinates with wide gaps between them, so an interval can move between two
others without renumbering any. Each constraint is two twin arcs, one from each of its intervals.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.allen.relations import CONVERSE, SIGNS
from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.graphs import group_by
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import prefetch, unsigned, wide
from _tsbase.kernels.steps import Steps, in_slices
from ia.flat import FlatNetwork
from tempsearch.local.engine import NO_COST

SPAN = 2**58  # coordinates start within 0 to SPAN, and are respaced before they pass 8 SPAN
_CACHED = 20_000  # intervals up to which the state fits in the processor's caches

_ARC = np.dtype(
    [("other", "i4"), ("twin", "i4"), ("weight", "i4")]
    + [("label", "u2"), ("broken", "?"), ("soft", "?")],
    align=True,
)
_NOW = integers(
    "rng work moves sweeps raises restarts cursor respace_due spacing "
    "hard soft best head waiting changed weighted"
)

# Another interval cuts time into five regions: before, at its start, inside, at its end, after.
# The regions of an interval's two ends decide the relation.
_REGIONS = np.stack([SIGNS[:, :2].sum(1) + 2, SIGNS[:, 2:].sum(1) + 2], axis=1)
_RELATION_AT = np.zeros(25, np.uint8)
_RELATION_AT[_REGIONS @ (5, 1)] = np.arange(len(SIGNS))


class State(NamedTuple):
    """Invariant: `broken` is true of exactly the violated arcs, which `hard` and `soft` total;
    both intervals of a violated constraint are queued; `best` is `point` but for `changed` ones.
    """

    now: Record
    start: Array  # interval v's arcs are arcs[start[v] : start[v + 1]]
    arcs: Array
    price: Array  # for each arc; 0 if hard
    point: Array  # interval v runs from point[2 v] to point[2 v + 1]
    best: Array
    queue: Array  # a ring of `waiting` intervals from `head`
    queued: Array
    changed: Array  # the intervals moved since `best` was saved
    is_changed: Array


def build_state(flat: FlatNetwork, seed: int) -> Steps[State]:
    """The state for constraints between distinct intervals; `place_all` must follow."""
    n, m = flat.intervals, len(flat.label)
    owners = np.empty(2 * m, np.int32)
    owners[0::2], owners[1::2] = flat.first, flat.second
    yield m
    start, ends = yield from group_by(owners, n)
    arcs, price = np.zeros(2 * m, _ARC), np.zeros(2 * m, np.int64)
    yield from in_slices(_number_arcs, 2 * m, ends, owners, each=1)
    yield from in_slices(_fill_arcs, m, flat, CONVERSE, owners, arcs, price)
    now = record(_NOW)
    now["rng"], now["best"], now["spacing"] = seed, NO_COST, SPAN // (2 * n + 1)
    point, best = np.zeros(2 * n, np.int64), np.zeros(2 * n, np.int64)
    queue, changed = np.zeros(n + 1, np.int32), np.zeros(n, np.int32)
    queued, is_changed = np.zeros(n, bool), np.zeros(n, bool)
    return State(now, start, arcs, price, point, best, queue, queued, changed, is_changed)


@kernel
def _number_arcs(low: int, high: int, ends: Array, arc_of: Array) -> None:
    for a in range(low, high):
        arc_of[ends[a]] = a


@kernel
def _fill_arcs(
    low: int,
    high: int,
    flat: FlatNetwork,
    converse: Array,
    arc_of: Array,
    arcs: Array,
    price: Array,
) -> None:
    for c in range(low, high):
        if c + 16 < high:
            prefetch(arcs, arc_of[2 * c + 32])
            prefetch(arcs, arc_of[2 * c + 33])
        out, back = arcs[arc_of[2 * c]], arcs[arc_of[2 * c + 1]]
        out.other, back.other = flat.second[c], flat.first[c]
        out.twin, back.twin = arc_of[2 * c + 1], arc_of[2 * c]
        out.label, back.label = flat.label[c], converse[flat.label[c]]
        out.weight = back.weight = 1
        if flat.price[c]:
            out.soft = back.soft = True
            price[out.twin] = price[back.twin] = flat.price[c]


def place_all(state: State, coordinates: Array) -> Steps[None]:
    """Move every interval at once."""
    state.point[:] = coordinates
    n = len(state.queued)
    yield from in_slices(_refresh_range, n, state, each=4 + 2 * len(state.arcs) // max(n, 1))
    _save(state)


def respace(state: State) -> Steps[None]:
    """Spread the end points evenly again, in the same order."""
    order = np.argsort(state.point)
    yield len(order)
    yield from in_slices(_respace, len(order), state, order, np.array([-1, -NO_COST]))
    state.now["respace_due"] = 0


@kernel
def _respace(low: int, high: int, state: State, order: Array, last: Array) -> None:
    """`last` holds the rank and the old coordinate of the previous end point."""
    for p in order[low:high]:
        last[0] += state.point[p] != last[1]
        last[1] = state.point[p]
        state.point[p] = last[0] * state.now.spacing
        note_change(state, p >> 1)


@kernel
def _refresh_range(low: int, high: int, state: State) -> None:
    for v in range(low, high):
        _prefetch_neighbours(state, min(v + 4, high - 1))
        refresh(state, v)


@kernel
def _save(state: State) -> None:
    save_if_best(state)


@inline
def relation(start: int, end: int, other_start: int, other_end: int) -> int:
    """The bit number of the relation of one interval to another."""
    first = (start >= other_start) + (start > other_start)
    first += (start >= other_end) + (start > other_end)
    second = (end >= other_start) + (end > other_start) + (end >= other_end) + (end > other_end)
    return wide(_RELATION_AT[unsigned(5 * first + second)])


@inline
def enqueue(state: State, v: int) -> None:
    if not state.queued[v]:
        state.queued[v] = True
        tail = state.now.head + state.now.waiting
        state.queue[tail - len(state.queue) * (tail >= len(state.queue))] = v
        state.now.waiting += 1


@inline
def dequeue(state: State) -> int:
    v = state.queue[state.now.head]
    state.queued[v] = False
    state.now.head = (state.now.head + 1) * (state.now.head + 1 < len(state.queue))
    state.now.waiting -= 1
    return v


@inline
def prefetch_queue(state: State) -> None:
    """Load, in stages, what the intervals near the head of the queue will need."""
    head = state.now.head
    if len(state.queue) > _CACHED and head + 12 < len(state.queue):
        prefetch(state.start, state.queue[head + 12])
        prefetch(state.point, 2 * state.queue[head + 12])
        v = state.queue[head + 8]
        for a in range(state.start[v], min(state.start[v + 1], state.start[v] + 16), 3):
            prefetch(state.arcs, a)
        if violated_weight(state, state.queue[head + 3]):
            _prefetch_neighbours(state, state.queue[head + 3])


@inline
def _prefetch_neighbours(state: State, v: int) -> None:
    for arc in state.arcs[state.start[v] : state.start[v + 1]]:
        prefetch(state.point, 2 * arc.other)
        prefetch(state.arcs, arc.twin)


@inline
def note_change(state: State, v: int) -> None:
    if not state.is_changed[v]:
        state.is_changed[v] = True
        state.changed[state.now.changed] = v
        state.now.changed += 1


@inline
def refresh(state: State, v: int) -> int:
    """Restore the invariant after interval v has moved; return the weight that it violates."""
    note_change(state, v)
    now, point = state.now, state.point
    start, end = point[2 * v], point[2 * v + 1]
    violated = 0
    for a in range(state.start[v], state.start[v + 1]):
        arc = state.arcs[unsigned(a)]
        p = unsigned(2 * arc.other)
        broken = not arc.label >> relation(start, end, point[p], point[unsigned(p + 1)]) & 1
        violated += broken * arc.weight
        if broken != arc.broken:
            arc.broken = state.arcs[arc.twin].broken = broken
            sign = 1 if broken else -1
            if arc.soft:
                now.soft += sign * state.price[a]
            else:
                now.hard += sign
            now.weighted += sign * arc.weight
            if broken:
                enqueue(state, arc.other)
    if violated:
        enqueue(state, v)
    return violated


@inline
def violated_weight(state: State, v: int) -> int:
    total = 0
    for arc in state.arcs[state.start[v] : state.start[v + 1]]:
        total += arc.broken * arc.weight
    return total


@inline
def save_if_best(state: State) -> None:
    now = state.now
    if now.hard == 0 and now.soft < now.best:
        now.best = now.soft
        for v in state.changed[: now.changed]:
            state.is_changed[v] = False
            state.best[2 * v], state.best[2 * v + 1] = state.point[2 * v], state.point[2 * v + 1]
        now.changed = 0

"""The state of a search over end-point orderings, and the bookkeeping that keeps it true.

End points are int64 coordinates with wide gaps between them, so an interval can move between two
others without renumbering any. Each constraint is two twin arcs, one from each of its intervals.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.allen.relations import CONVERSE, SIGNS
from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import give_up, holder, prefetch, take, unsigned, wide
from _tsbase.kernels.ranks import ranks_of
from _tsbase.kernels.rng import random_below
from _tsbase.kernels.steps import Steps
from _tsbase.kernels.team import ByWorker, in_parallel, mapped_zeros, workers_for
from ia.adjacency import arc_places
from ia.flat import FlatNetwork
from tempsearch.local.engine import NO_COST
from tempsearch.local.hubs import is_ruled_by_hubs, most_usual_degree
from tempsearch.local.parameters import HUBS, SHARING

SPAN = 2**58  # coordinates start within 0 to SPAN, and are respaced before they pass 8 SPAN
_CACHED = 20_000  # intervals up to which the state fits in the processor's caches

_ARC = np.dtype(
    [("other", "i4"), ("twin", "i4"), ("weight", "i4")]
    + [("label", "u2"), ("broken", "?"), ("soft", "?")],
    align=True,
)
_SCALARS = integers(
    "rng work moves sweeps raises restarts cursor respace_due spacing "
    "hard soft best head waiting changed weighted worker first last usual_degree rises_from"
)

# Another interval cuts time into five regions: before, at its start, inside, at its end, after.
# The regions of an interval's two ends decide the relation.
_REGIONS = np.stack([SIGNS[:, :2].sum(1) + 2, SIGNS[:, 2:].sum(1) + 2], axis=1)
_RELATION_AT = np.zeros(25, np.uint8)
_RELATION_AT[_REGIONS @ (5, 1)] = np.arange(len(SIGNS), dtype=np.int64)


class State(NamedTuple):
    """Invariant: `broken` is true of exactly the violated arcs, which `hard` and `soft` total;
    both intervals of a violated constraint are queued; `best` is `point` but for `changed` ones.
    """

    scalars: Record
    start: Array  # interval v's arcs are arcs[start[v] : start[v + 1]]
    arcs: Array
    penalty: Array  # for each arc; 0 if hard
    point: Array  # interval v runs from point[2 v] to point[2 v + 1]
    best: Array
    queue: Array  # a ring of `waiting` intervals from `head`
    queued: Array
    changed: Array  # the intervals moved since `best` was saved
    is_changed: Array
    claims: Array  # the `worker` that has each interval; then whether all must pause


def build_state(flat: FlatNetwork, seed: int, weight: int = 1) -> Steps[State]:
    """Build the state for constraints between distinct intervals. `place_all` must follow."""
    n, m = flat.intervals, len(flat.label)
    start, cursors = yield from arc_places(flat)
    arcs = yield from mapped_zeros(2 * m, _ARC)
    penalty = np.zeros(2 * m, np.int64)
    yield from in_parallel(_fill_arcs, m, flat, CONVERSE, weight, cursors, arcs, penalty, each=8)
    scalars = record(_SCALARS)
    scalars["rng"] = seed
    scalars["best"] = NO_COST
    scalars["spacing"] = SPAN // (2 * n + 1)
    degrees = np.diff(start)
    scalars["usual_degree"] = most_usual_degree(degrees)
    scalars["rises_from"] = 0 if is_ruled_by_hubs(degrees) else scalars["usual_degree"]
    point = np.zeros(2 * n, np.int64)
    best = np.zeros(2 * n, np.int64)
    queue = np.zeros(n + 1, np.int32)
    changed = np.zeros(n, np.int32)
    queued = np.zeros(n, bool)
    is_changed = np.zeros(n, bool)
    claims = np.zeros(n + 1, np.uint8)
    return State(
        scalars, start, arcs, penalty, point, best, queue, queued, changed, is_changed, claims
    )


@kernel
def _fill_arcs(
    low: int,
    high: int,
    flat: FlatNetwork,
    converse: Array,
    weight: int,
    cursor: Array,
    arcs: Array,
    penalty: Array,
) -> None:
    for c in range(low, high):
        if c + 32 < high:
            for ends in (flat.first, flat.second):
                prefetch(cursor, ends[c + 32])
                prefetch(arcs, cursor[ends[c + 16]])
                if flat.penalty[c + 16]:
                    prefetch(penalty, cursor[ends[c + 16]])
        u, v = flat.first[c], flat.second[c]
        out, back = arcs[cursor[u]], arcs[cursor[v]]
        out.other = v
        back.other = u
        out.twin = cursor[v]
        back.twin = cursor[u]
        out.label, back.label = flat.label[c], converse[flat.label[c]]
        out.weight = back.weight = weight
        if flat.penalty[c]:
            out.soft = back.soft = True
            penalty[cursor[u]] = penalty[cursor[v]] = flat.penalty[c]
        cursor[u] += 1
        cursor[v] += 1


def place_all(state: State, coordinates: Array) -> Steps[None]:
    """Move every interval at once."""
    state.point[:] = coordinates
    scalars = state.scalars
    n = len(state.queued)
    each = 4 + 2 * len(state.arcs) // max(n, 1)
    totals = np.zeros((workers_for(n * each), 3), np.int64)
    yield from in_parallel(_recount, n, state, ByWorker(totals), each=each)
    scalars["hard"], scalars["soft"], scalars["weighted"] = totals.sum(axis=0) // 2
    waiting = np.flatnonzero(state.queued)
    state.queue[: len(waiting)] = waiting
    scalars["head"] = 0
    scalars["waiting"] = len(waiting)
    _note_all_changed(state)
    save(state)


@kernel
def _recount(low: int, high: int, state: State, totals: Array) -> None:
    """Judge some intervals' own arcs, and leave their twins to the other intervals."""
    point = state.point
    arcs = state.arcs
    hard = 0
    soft = 0
    weighted = 0
    for v in range(low, high):
        violated = False
        for a in range(state.start[v], state.start[v + 1]):
            prefetch(point, 2 * arcs[min(a + 24, len(arcs) - 1)].other)
            arc = arcs[a]
            p = 2 * arcs[a].other
            found = relation(point[2 * v], point[2 * v + 1], point[p], point[p + 1])
            arc.broken = broken = not arc.label >> found & 1
            violated |= broken
            weighted += broken * arc.weight
            if arc.soft:
                soft += broken * state.penalty[a]
            else:
                hard += broken
        state.queued[v] = violated
    totals[0] += hard
    totals[1] += soft
    totals[2] += weighted


def respace(state: State) -> Steps[None]:
    """Spread the end points evenly again, in the same order."""
    np.multiply((yield from ranks_of(state.point)), state.scalars["spacing"], out=state.point)
    _note_all_changed(state)
    state.scalars["respace_due"] = 0


def replace_best(state: State, values: Array, gain: int) -> None:
    """Take as the best some values that cost less than it."""
    state.best[:] = values
    state.scalars["best"] -= gain
    _note_all_changed(state)


def _note_all_changed(state: State) -> None:
    state.scalars["changed"] = n = len(state.changed)
    state.changed[:] = np.arange(n, dtype=np.int32)
    state.is_changed[:] = True


@kernel
def save(state: State) -> None:
    save_if_best(state)


@inline
def relation(start: int, end: int, other_start: int, other_end: int) -> int:
    """Return the bit number of the relation of one interval to another."""
    first = (start >= other_start) + (start > other_start)
    first += (start >= other_end) + (start > other_end)
    second = (end >= other_start) + (end > other_start) + (end >= other_end) + (end > other_end)
    return wide(_RELATION_AT[unsigned(5 * first + second)])


@inline
def degree_of(state: State, v: int) -> int:
    return wide(state.start[v + 1] - state.start[v])


@inline
def has_a_turn(state: State, v: int) -> bool:
    """Say whether v may move now. A hub seldom may, so that it takes no more work than others."""
    degree = degree_of(state, v)
    most = HUBS.free_turns * state.scalars.usual_degree
    return degree <= most or random_below(state.scalars, degree) < most


@inline
def claim(state: State, v: int) -> bool:
    """Try to reserve v while no other worker has a neighbour of it. A lone worker always can.

    Patience grows with the degree, so that an interval with many neighbours gets its turn too.
    """
    worker = state.scalars.worker
    if not worker:
        return True
    if not take(state.claims, v, worker):
        return False
    patience = SHARING.patience_each * (1 + degree_of(state, v))
    for arc in state.arcs[state.start[v] : state.start[v + 1]]:
        while patience and 0 < holder(state.claims, arc.other) != worker:
            patience -= 1
    if not patience:
        release(state, v)
    return patience > 0


@inline
def release(state: State, v: int) -> None:
    if state.scalars.worker:
        give_up(state.claims, v)


@inline
def may_go_on(state: State, budget: int) -> bool:
    scalars = state.scalars
    paused = holder(state.claims, len(state.claims) - 1)
    return scalars.work < budget and not scalars.respace_due and not paused


@inline
def enqueue(state: State, v: int) -> None:
    if not state.queued[v] and (not state.scalars.worker or take(state.queued, v, 1)):
        state.queued[v] = True
        tail = state.scalars.head + state.scalars.waiting
        state.queue[tail - len(state.queue) * (tail >= len(state.queue))] = v
        state.scalars.waiting += 1


@inline
def dequeue(state: State) -> int:
    v = state.queue[state.scalars.head]
    state.queued[v] = False
    state.scalars.head = (state.scalars.head + 1) * (state.scalars.head + 1 < len(state.queue))
    state.scalars.waiting -= 1
    return v


@inline
def prefetch_queue(state: State) -> None:
    """Load, in stages, what the intervals near the head of the queue will need."""
    head = state.scalars.head
    if len(state.queue) > _CACHED and head + 12 < len(state.queue):
        prefetch(state.start, state.queue[head + 12])
        prefetch(state.point, 2 * state.queue[head + 12])
        prefetch(state.queued, state.queue[head + 12])
        v = state.queue[head + 8]
        for a in range(state.start[v], min(state.start[v + 1], state.start[v] + 16), 3):
            prefetch(state.arcs, a)
        soon = wide(state.queue[head + 3])
        if degree_of(state, soon) <= state.scalars.usual_degree and violated_weight(state, soon):
            prefetch_neighbours(state, soon)


@inline
def prefetch_neighbours(state: State, v: int) -> None:
    """Load what a move of v will need."""
    if len(state.queue) > _CACHED:
        prefetch(state.is_changed, v)
        for arc in state.arcs[state.start[v] : state.start[v + 1]]:
            prefetch(state.point, 2 * arc.other)
            if arc.broken:
                prefetch(state.arcs, arc.twin)
            if state.scalars.worker:
                prefetch(state.claims, arc.other)


@inline
def note_change(state: State, v: int) -> None:
    if not state.is_changed[v]:
        state.is_changed[v] = True
        state.changed[state.scalars.changed] = v
        state.scalars.changed += 1


@inline
def refresh(state: State, v: int) -> int:
    """Restore the invariant after interval v has moved; return the weight that it violates."""
    note_change(state, v)
    scalars = state.scalars
    point = state.point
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
                scalars.soft += sign * state.penalty[a]
            else:
                scalars.hard += sign
            scalars.weighted += sign * arc.weight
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
    scalars = state.scalars
    if scalars.hard == 0 and scalars.soft < scalars.best:
        scalars.best = scalars.soft
        for v in state.changed[: scalars.changed]:
            state.is_changed[v] = False
            state.best[2 * v], state.best[2 * v + 1] = state.point[2 * v], state.point[2 * v + 1]
        scalars.changed = 0

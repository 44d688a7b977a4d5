"""The state of a search over the times of a DTP, and the bookkeeping that keeps it true.

A group is what is paid for once: all the clauses of a soft constraint, or one hard clause.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, offsets, record
from _tsbase.kernels.graphs import group_by
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import prefetch, wide
from _tsbase.kernels.rng import random_below
from _tsbase.kernels.steps import Steps, in_slices
from dtp.clauses.flat import Clauses
from tempsearch.local.engine import NO_COST
from tempsearch.local.parameters import HUBS

REACH = 2**60  # times stay within plus or minus this
RIGID = 2**31 - 1  # the weight of a clause that no move may break

# A literal as one of its points sees it. With `end = time[other] + offset`, it holds while the
# point is before `end` if the sign is 1, and from `end` on if it is -1. A point's views of one
# clause are adjacent: one ALONE, or several of which the LAST says so.
NOT_LAST, LAST, ALONE = range(3)
_VIEW = np.dtype(
    [("offset", "i8"), ("clause", "u4"), ("other", "u4"), ("sign", "i4"), ("role", "i4")]
)
_CLAUSE = np.dtype([("holding", "i4"), ("weight", "i4"), ("group", "u4"), ("place", "u4")])
_GROUP = np.dtype([("penalty", "i8"), ("first", "i4"), ("broken", "i4")])
_SCALARS = integers(
    "rng work moves pushes raises cursor credit stride reach tied grouped "
    "hard broken_soft soft weighted best changed"
)


class State(NamedTuple):
    """Invariant: a clause's `holding` counts its true literals; those with none are listed in
    `violated` and counted in their group's `broken`; `best` is `time` but for `changed` points.
    """

    scalars: Record
    start: Array  # point p's views are views[start[p] : start[p + 1]]
    views: Array
    clauses: Array
    groups: Array  # with one more at the end, whose `first` is the number of clauses
    time: Array
    best: Array
    violated: Array  # row 0 lists the `hard` hard clauses, row 1 the `broken_soft` others
    changed: Array
    is_changed: Array


def build_state(flat: Clauses, seed: int) -> Steps[State]:
    """Build the state for clauses that are not empty. `place_all` must follow."""
    n, m = flat.points, len(flat.owner)
    start, order = yield from group_by(np.stack((flat.x, flat.y), axis=1).ravel(), n)
    views = np.empty(len(order), _VIEW)
    clause_of = flat.clause_of_literals()
    yield from in_slices(_fill_views, len(order), flat, clause_of, order, views)

    penalties = flat.clause_penalties()
    opens = flat.first_of_payments()
    clauses = np.zeros(m, _CLAUSE)
    groups = np.zeros(opens.sum() + 1, _GROUP)
    clauses["group"] = offsets(opens)[1:] - 1
    groups["penalty"][:-1], groups["first"] = penalties[opens], np.append(np.flatnonzero(opens), m)
    yield m

    scalars = record(_SCALARS)
    scalars["rng"] = seed
    scalars["best"] = NO_COST
    scalars["grouped"] = not opens.all()
    scalars["stride"] = usual_bound(flat.bound)
    time = np.zeros(n, np.int64)
    best = np.zeros(n, np.int64)
    violated = np.zeros((2, m), np.uint32)
    changed = np.zeros(n, np.uint32)
    return State(
        scalars, start, views, clauses, groups, time, best, violated, changed, np.zeros(n, bool)
    )


def usual_bound(bounds: Array) -> int:
    """Return how far a point may go beyond the last of its bounds."""
    sample = np.abs(bounds[:: len(bounds) // 1000 + 1])
    return int(np.sort(sample)[len(sample) // 2]) + 2 if len(sample) else 1


@kernel
def _fill_views(
    low: int, high: int, flat: Clauses, clause: Array, order: Array, views: Array
) -> None:
    for i in range(low, high):
        ahead = order[min(i + 16, high - 1)] >> 1
        prefetch(flat.x, ahead)
        prefetch(flat.y, ahead)
        prefetch(flat.bound, ahead)
        prefetch(clause, ahead)
        view = views[i]
        literal = order[i] >> 1
        from_y = order[i] & 1
        x, y = flat.x[literal], flat.y[literal]
        view.clause = clause[literal]
        bound = flat.bound[literal]
        view.other, view.sign, view.offset = (x, -1, -bound) if from_y else (y, 1, bound + 1)
        view.role = ALONE
        if i > 0 and views[i - 1].clause == view.clause:
            owner = flat.y if order[i - 1] & 1 else flat.x
            if owner[order[i - 1] >> 1] == (y if from_y else x):
                views[i - 1].role, view.role = NOT_LAST, LAST


def place_all(state: State, flat: Clauses, times: Array) -> Steps[None]:
    """Move every point at once."""
    scalars = state.scalars
    state.time[:] = times
    state.is_changed[:] = True
    state.changed[:] = np.arange(len(times), dtype=np.int64)
    scalars["changed"] = len(times)
    scalars["hard"] = scalars["soft"] = scalars["weighted"] = scalars["broken_soft"] = 0
    state.groups["broken"] = 0
    yield from in_slices(_recount, len(state.clauses), state, flat)
    _save(state)


@kernel
def _recount(low: int, high: int, state: State, flat: Clauses) -> None:
    for c in range(low, high):
        holding = 0
        for i in range(flat.start[c], flat.start[c + 1]):
            holding += state.time[flat.x[i]] - state.time[flat.y[i]] <= flat.bound[i]
        state.clauses[c].holding = holding
        if holding == 0:
            toggle(state, c)


@kernel
def _save(state: State) -> None:
    save_if_best(state)


@inline
def toggle(state: State, c: int) -> None:
    """Account for a clause that has just become violated, or satisfied."""
    scalars = state.scalars
    clause = state.clauses[c]
    group = state.groups[clause.group]
    kind = wide(group.penalty > 0)
    listed = state.violated[kind]
    count = scalars.broken_soft if kind else scalars.hard
    if clause.holding == 0:
        sign = 1
        clause.place = count
        listed[count] = c
    else:
        moved = listed[count - 1]
        sign = -1
        listed[clause.place] = moved
        state.clauses[moved].place = clause.place
    scalars.broken_soft += sign * kind
    scalars.hard += sign * (1 - kind)
    group.broken += sign
    if group.broken == (sign > 0):
        scalars.soft += sign * group.penalty
        scalars.weighted += sign * clause.weight


@inline
def move_point(state: State, p: int, time: int) -> None:
    """Give a point a new time, and restore the invariant."""
    old = state.time[p]
    state.time[p] = time
    if not state.is_changed[p]:
        state.is_changed[p] = True
        state.changed[state.scalars.changed] = p
        state.scalars.changed += 1
    for view in state.views[state.start[p] : state.start[p + 1]]:
        end = state.time[view.other] + view.offset
        clause = state.clauses[view.clause]
        before = clause.holding
        clause.holding = after = before + view.sign * ((time < end) - (old < end))
        if (before == 0) != (after == 0):
            toggle(state, wide(view.clause))
    state.scalars.work += 2 + (state.start[p + 1] - state.start[p]) // 4


@inline
def has_a_turn(state: State, p: int) -> bool:
    """Say whether p may move alone now. Time zero never may, and a hub seldom, as that is slow."""
    if p == 0:
        return False
    degree = wide(state.start[p + 1] - state.start[p])
    return degree <= HUBS.most_literals or random_below(state.scalars, degree) < HUBS.most_literals


@inline
def pick_violated(state: State) -> int:
    """Pick a violated clause at random, and a hard one if there is any."""
    scalars = state.scalars
    kind, count = (0, scalars.hard) if scalars.hard else (1, scalars.broken_soft)
    return wide(state.violated[kind, random_below(scalars, count)])


@inline
def save_if_best(state: State) -> None:
    scalars = state.scalars
    if scalars.hard == 0 and scalars.soft < scalars.best:
        scalars.best = scalars.soft
        for p in state.changed[: scalars.changed]:
            state.is_changed[p] = False
            state.best[p] = state.time[p]
        scalars.changed = 0

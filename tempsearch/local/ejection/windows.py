"""Where each point may be: its windows, which are the stretches of time with one cost for it.

Past all of them lies the *shelf*: a copy of a solution, shifted. A point that fits nowhere can take
its place there, if no hard deadline forbids that, and is in the way of no other on the shelf.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, integers, offsets
from _tsbase.kernels.steps import Steps
from tempsearch.local.ejection.roles import FAR, Roles

WINDOW = integers("low high cost first_rival last_rival")
NO_SHELF = -1
_LATEST = 2**57  # so that FAR stays far from every time
_WORK = 150  # for each end of a wish's range
_Change = tuple[int, int, int]  # at a time, a constraint has one violated clause more or fewer
_Window = tuple[int, int, int]  # its cost, and its first and last time


class Windows(NamedTuple):
    """Point p has `rows[start[p] : start[p + 1]]`, the cheapest first."""

    start: Array
    rows: Array
    cheapest: Array  # by point: how many have its least cost
    shelf: Array  # by point: its row on the shelf, or NO_SHELF
    time: Array  # of a solution in which each point is in one of its windows,
    row: Array  # namely this one


def windows_of(roles: Roles, solution: Array) -> Steps[Windows | None]:
    """None if the times would be too long. The origin has the one window from 0 to 0."""
    time, exclusions = solution - solution[roles.origin], roles.exclusions
    changes, named = _changes(roles), np.abs(roles.wishes.bound).max(initial=0)
    gaps = np.abs(exclusions.low)
    margin = int(gaps.max(where=gaps < FAR, initial=0)) + 1
    if max(int(named), int(np.abs(time).max()), margin) > _LATEST // 8:
        return None
    ends = [at for at, _, _ in itertools.chain(*changes) if abs(at) < FAR] + time.tolist()
    low, high = min(ends) - margin, max(ends) + margin
    shelved, is_tied = time - time.min() + high + margin, _tied(roles)
    yield len(gaps)
    rows, counts, marks = list[_Window](), [], []
    for p, (now, aside) in enumerate(zip(time.tolist(), shelved.tolist(), strict=True)):
        stretches = list(_stretches(changes[p], roles.wishes.penalty)) if p != roles.origin else []
        own = [(cost, max(first, low), min(last, high)) for cost, first, last in stretches]
        shelf = (own[-1][0], aside, aside) if stretches and stretches[-1][2] >= FAR else None
        if shelf:  # a point that is tied to no other needs no dearer place than that
            own = [each for each in own if is_tied[p] or each[0] < shelf[0]] + [shelf]
        own = sorted(own) or [(0, 0, 0)]
        present = next((each for each in own if each[1] <= now <= each[2]), shelf)
        assert present is not None
        time[p] = aside if present is shelf else now
        cheapest = sum(each[0] == own[0][0] for each in own)
        at_shelf = len(rows) + own.index(shelf) if shelf else NO_SHELF
        marks.append((cheapest, at_shelf, len(rows) + own.index(present)))
        rows += own
        counts.append(len(own))
        yield _WORK * (len(changes[p]) + 4)
    table = np.zeros(len(rows), WINDOW)
    table["cost"], table["low"], table["high"] = np.array(rows, np.int64).T
    cheapest_counts, shelves, present_rows = np.array(marks, np.int64).T.copy()
    return Windows(offsets(counts), table, cheapest_counts, shelves, time, present_rows)


def _changes(roles: Roles) -> list[list[_Change]]:
    """For each point. A clause is violated after its last upper bound, until its first lower."""
    wishes, changes = roles.wishes, [list[_Change]() for _ in range(roles.wishes.points)]
    if not len(wishes.owner):
        return changes
    is_upper, first = wishes.y == roles.origin, wishes.start[:-1]
    point = np.where(is_upper, wishes.x, wishes.y)[first]
    begins = np.maximum.reduceat(np.where(is_upper, wishes.bound + 1, -FAR), first)
    ends = np.minimum.reduceat(np.where(is_upper, FAR + 1, -wishes.bound), first)
    owner = np.where(wishes.clause_penalties() > 0, wishes.owner, -1)
    for p, begin, end, c in np.stack((point, begins, ends, owner), axis=1)[begins < ends].tolist():
        changes[p] += (begin, c, 1), (end, c, -1)
    return changes


def _stretches(changes: list[_Change], penalty: Array) -> Iterator[_Window]:
    """Those that break nothing hard, in order of time."""
    broken, cost, since, since_cost = Counter[int](), 0, -FAR, 0.0
    for at, at_once in itertools.groupby(sorted(changes), lambda change: change[0]):
        for _, owner, step in at_once:
            broken[owner] += step
            if owner >= 0 and broken[owner] == (step > 0):
                cost += step * int(penalty[owner])
        if (present := math.inf if broken[-1] else cost) != since_cost:
            if since < at and since_cost < math.inf:
                yield int(since_cost), since, at - 1
            since, since_cost = at, present
    if since <= FAR and since_cost < math.inf:
        yield int(since_cost), since, FAR


def _tied(roles: Roles) -> Array:
    """Which points have more to do with others than keeping out of their way."""
    is_tied, exclusions = np.zeros(roles.rest.points, bool), roles.exclusions
    is_order = (exclusions.low == -FAR) | (exclusions.high == FAR)
    is_tied[exclusions.point[is_order]] = is_tied[roles.rest.x] = is_tied[roles.rest.y] = True
    return is_tied

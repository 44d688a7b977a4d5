"""Merging points that are a fixed distance apart, such as the ends of a task of fixed length."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from dtp.clauses.flat import Clauses


class Merging(NamedTuple):
    """Point p lies `offset[p]` after merged point `number[p]`, and merged point q is `kept[q]`."""

    number: Array
    offset: Array
    kept: Array

    def applied_to(self, flat: Clauses) -> Clauses:
        """The clauses over the merged points. Some literals may compare a point with itself.

        No task of a group may be entered at a point that goes into another.
        """
        bound = flat.bound - self.offset[flat.x] + self.offset[flat.y]
        x, y = self.number[flat.x], self.number[flat.y]
        tasks = flat.groups.copy()
        tasks["gap"] += self.offset[tasks["exit"]].astype(np.int64)
        tasks["entry"], tasks["exit"] = self.number[tasks["entry"]], self.number[tasks["exit"]]
        return flat._replace(points=len(self.kept), x=x, y=y, bound=bound, groups=tasks)

    def spread(self, times: Array) -> Array:
        """The time of every point, from those of the merged ones."""
        return times[self.number] + self.offset


def merging_for(flat: Clauses, steps: int) -> Merging | None:
    """What the hard equalities allow; None if nothing. Their two bounds must be adjacent.

    Two strict bounds can meet between multiples of `steps`, but they are no equality.
    """
    units = flat.hard_units()
    are_all = len(units) == len(flat.x)
    x, y, bound = (each if are_all else each[units] for each in (flat.x, flat.y, flat.bound))
    opposite = np.flatnonzero((x[1:] == y[:-1]) & (y[1:] == x[:-1]))
    equal = opposite[bound[opposite] + bound[opposite + 1] == 0]
    equal = equal[bound[equal] % steps == 0]
    equal += x[equal] < y[equal]  # the one of the two in which x is the later point
    if len(equal) and flat.is_shop:
        equal = equal[_keeps_tasks(flat, x[equal], y[equal])]
    return merging_of(flat.points, x[equal], y[equal], bound[equal]) if len(equal) else None


def _keeps_tasks(flat: Clauses, x: Array, y: Array) -> Array:
    """Which x can go into their y and leave a shop's tasks plain to see: an end, into a start."""
    paired = np.repeat(flat.lengths() == 2, flat.lengths())
    ends, starts = (
        np.bincount(np.append(each[paired], flat.groups[end]), minlength=flat.points) > 0
        for each, end in ((flat.x, "exit"), (flat.y, "entry"))
    )
    own_start = np.full(flat.points, -1, np.int32)
    own_start[flat.groups["exit"]] = flat.groups["entry"]
    return ~starts[x] & (ends[x] == starts[y]) & ((own_start[x] < 0) | (own_start[x] == y))


def merging_of(points: int, x: Array, y: Array, distance: Array) -> Merging:
    """The merging that puts each x a distance after its first y. No chain may come back round."""
    merged, first = np.unique(x, return_index=True)
    parent, offset = np.arange(points, dtype=np.int64), np.zeros(points, distance.dtype)
    parent[merged], offset[merged] = y[first], distance[first]
    while (parent[parent] != parent).any():
        parent, offset = parent[parent], offset + offset[parent]
    is_kept = parent == np.arange(points, dtype=np.int64)
    number = np.cumsum(is_kept, dtype=np.int32) - 1
    return Merging(number[parent], offset, np.flatnonzero(is_kept))

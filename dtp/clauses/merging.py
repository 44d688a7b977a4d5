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
        """The clauses over the merged points. Some literals may compare a point with itself."""
        bound = flat.bound - self.offset[flat.x] + self.offset[flat.y]
        x, y = self.number[flat.x], self.number[flat.y]
        return flat._replace(points=len(self.kept), x=x, y=y, bound=bound)

    def spread(self, times: Array) -> Array:
        """The time of every point, from those of the merged ones."""
        return times[self.number] + self.offset


def merging_for(flat: Clauses) -> Merging | None:
    """What the hard equalities allow; None if nothing. Their two bounds must be adjacent."""
    units = flat.hard_units()
    x, y, bound = flat.x[units], flat.y[units], flat.bound[units]
    opposite = np.flatnonzero((x[1:] == y[:-1]) & (y[1:] == x[:-1]))
    equal = opposite[bound[opposite] + bound[opposite + 1] == 0]
    if not len(equal):
        return None
    equal += x[equal] < y[equal]  # the one of the two in which x is the later point
    points, first = np.unique(x[equal], return_index=True)
    parent, offset = np.arange(flat.points), np.zeros(flat.points, flat.bound.dtype)
    parent[points], offset[points] = y[equal[first]], bound[equal[first]]
    while (parent[parent] != parent).any():
        parent, offset = parent[parent], offset + offset[parent]
    is_kept = parent == np.arange(flat.points)
    return Merging(
        (np.cumsum(is_kept, dtype=np.int32) - 1)[parent], offset, np.flatnonzero(is_kept)
    )

"""Bounds with no disjunction and a known solution: how early or late can their points be?"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import finish
from dtp.clauses.flat import Clauses
from dtp.clauses.long_paths import LONG_WORK, settle_long
from dtp.clauses.paths import Edges, distances, edges_of, raised

_PATH_WORK = 6  # for each bound and point


class Furthest(NamedTuple):
    """A solution with a source at time 0, and each `bounded` point as far from it as it can be."""

    times: Array
    bounded: Array


class SimpleNetwork:
    """The bounds `times[x] - times[y] <= bound`, as int64 or as Python's integers.

    A `sign` of 1 asks about later times, and -1 about earlier ones.

    Attributes:
        work: About what one question takes.
    """

    def __init__(self, x: Array, y: Array, bound: Array, solution: Array) -> None:
        self._ends, self._bound, self._solution = {1: (x, y), -1: (y, x)}, bound, solution
        self._is_long = bound.dtype == object
        self._edges: dict[int, Edges] = {}
        self.work = (len(x) + len(solution)) * (4 * LONG_WORK if self._is_long else _PATH_WORK)

    @classmethod
    def of(cls, flat: Clauses, literals: Array, solution: Array) -> SimpleNetwork:
        """The network of some literals that a solution satisfies."""
        return cls(flat.x[literals], flat.y[literals], flat.bound[literals], solution)

    @classmethod
    def chosen_by(cls, flat: Clauses, solution: Array) -> SimpleNetwork:
        """The literal with most slack from each clause of the constraints that hold."""
        kept = flat.kept_by(solution) if flat.price.any() else flat
        return cls.of(kept, kept.best_literals(kept.slack(solution)), solution)

    def furthest(self, source: int, sign: int) -> Furthest:
        """How far from a source the points can go."""
        limit, bounded = self._limits(source, sign)
        if not bounded.all():  # no bound leads from the bounded points to the others
            limit = self._raised(np.where(bounded, limit, 0), sign)
        return Furthest(sign * limit, bounded)

    def earliest(self, floor: Array | int = 0) -> Array:
        """The earliest solution with point 0 at time 0, and none below `floor` unless forced."""
        latest, bounded = self._limits(0, 1)
        return self._raised(np.where(bounded, np.minimum(latest, floor), floor), 1)

    def _limits(self, source: int, sign: int) -> tuple[Array, Array]:
        """Distances in one direction. Where there is no path, they are beyond any real one."""
        if not self._is_long:
            return distances(self._edges_towards(sign), sign * self._solution, source)
        longest = np.abs(self._bound).sum()
        limit = np.full(len(self._solution), 3 * longest + 1, object)
        limit[source] = 0
        finish(settle_long(*self._ends[sign], self._bound, limit))
        return limit, limit <= longest

    def _raised(self, floor: Array, sign: int) -> Array:
        if not self._is_long:
            return raised(self._edges_towards(-sign), sign * self._solution, floor)
        mirrored = -floor
        finish(settle_long(*self._ends[-sign], self._bound, mirrored))
        return -mirrored

    def _edges_towards(self, sign: int) -> Edges:
        if sign not in self._edges:
            points = len(self._solution)
            self._edges[sign] = finish(edges_of(points, *self._ends[sign], self._bound))
        return self._edges[sign]

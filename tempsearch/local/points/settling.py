"""A plan whose bounds are all hard and leave no choice needs no search, nor a search's state."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.kernels.arrays import Array
from dtp.clauses.flat import Clauses
from dtp.clauses.paths import edges_of, settle
from tempsearch.local.points.weighting import Weighting


def is_simple(flat: Clauses) -> bool:
    """Whether every clause has just one literal."""
    return len(flat.x) == len(flat.owner) and bool(flat.lengths().all())


class Settling(Weighting):
    """Decides by shortest paths. It counts what weighting does, which is nothing."""

    def solution(self) -> Array:
        return self._times

    def _search(self) -> Iterator[int]:
        flat = self._flat
        self._times = np.zeros(flat.points, np.int64)
        if self._suggested is not None:
            self._times += self._suggested - self._suggested[0]
        edges = yield from edges_of(flat.points, flat.x, flat.y, flat.bound)
        if (cycle := (yield from settle(edges, self._times))) is None:
            self.cost = 0
        else:
            self._note_core(flat.owner[cycle])

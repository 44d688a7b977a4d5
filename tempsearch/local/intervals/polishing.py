"""Pushes for interval networks whose labels are narrow, as in annotated text.

Such labels chain end points together, and then no interval can move far alone. As bounds between
end points, they yield to the pushes of the DTP search, which is run cold from a good solution.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.engines.flat import Flat
from _tsbase.kernels.arrays import dense_ranks
from _tsbase.kernels.steps import finish
from ia.flat import FlatNetwork
from tempsearch.kinds.network import end_point_clauses
from tempsearch.local.parameters import POINT_ANNEALING, POLISHING
from tempsearch.local.points.annealing import Annealing


def has_narrow_labels(flat: Flat) -> bool:
    """Say whether a network's labels are narrow enough for polishing to pay."""
    if not isinstance(flat, FlatNetwork) or len(flat.label) > POLISHING.most_constraints:
        return False
    relations = np.unpackbits(flat.label.view(np.uint8)).sum()
    return bool(relations <= POLISHING.widest_label * len(flat.label))


class Polishing(Annealing):
    """This anneals a network's end points as a plan. It must be given a solution to start from."""

    _hot = POINT_ANNEALING.cold

    def __init__(self, flat: FlatNetwork, seed: int) -> None:
        # Its own clauses take long to make, so it starts with those of no constraint.
        super().__init__(finish(end_point_clauses(flat.part(np.zeros(0, np.int64))[0])), seed)
        self._network = flat

    def _search(self) -> Iterator[int]:
        assert self.suggested is not None
        start = POLISHING.spacing * dense_ranks(self.suggested)
        self._flat = yield from end_point_clauses(self._network)
        self.suggested = start
        yield from super()._search()

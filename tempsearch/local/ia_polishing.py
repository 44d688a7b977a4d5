"""Pushes for interval networks whose labels are narrow, as in annotated text.

Such labels chain end points together, and then no interval can move far alone. As bounds between
end points, they yield to the pushes of the DTP search, which is run cold from a good solution.
"""

from __future__ import annotations

from collections.abc import Iterator

from _tsbase.arrays import Array, dense_ranks
from ia._network import FlatNetwork
from tempsearch._translate import as_clauses
from tempsearch.local.dtp_annealing import COLD, Annealing

_SPACING = 4  # between ranks, so that single points have room to move


class Polishing(Annealing):
    """It must be given a solution to start from."""

    _hot = COLD

    def __init__(self, flat: FlatNetwork, seed: int) -> None:
        super().__init__(flat, seed)
        self._given: Array | None = None

    def suggest(self, values: Array, cost: int | None) -> None:
        self._given = values

    def _search(self) -> Iterator[int]:
        assert self._given is not None
        self._suggested = _SPACING * dense_ranks(self._given)
        self._flat = yield from as_clauses(self._flat)
        yield from super()._search()

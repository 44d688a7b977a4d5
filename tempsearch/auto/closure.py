"""Path consistency as a cheap deduction."""

from __future__ import annotations

from collections.abc import Iterator

from _tsbase.arrays import Array
from _tsbase.engine import Engine
from ia._network import FlatNetwork
from tempsearch._compiling import load
from tempsearch.auto.structure import Flat


class PathConsistency(Engine):
    """Refutes a network if composing its labels empties one."""

    def __init__(self, flat: FlatNetwork) -> None:
        super().__init__(0)
        self._flat = flat

    @classmethod
    def if_it_pays(cls, flat: Flat) -> PathConsistency | None:
        """It does where triangles abound, and there the clauses would be many."""
        if not isinstance(flat, FlatNetwork) or not 30 < flat.intervals <= 2000 or flat.price.any():
            return None
        return cls(flat) if 2 * len(flat.price) >= 15 * flat.intervals else None

    def solution(self) -> Array:
        raise NotImplementedError("path consistency finds no solutions")

    def _search(self) -> Iterator[int]:
        closure = yield from load("ia._closure").closure_of(self._flat)
        self.infeasible = bool(closure.now["failed"])

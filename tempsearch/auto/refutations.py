"""The cheap refutations of `auto`: path consistency, and the loads of groups and resources."""

from __future__ import annotations

from collections.abc import Iterator

from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from dtp.clauses.flat import Clauses
from dtp.scheduling.bounds.loads import overload_in
from ia.closure import closure_of
from ia.flat import FlatNetwork
from tempsearch.auto.parameters import CLOSURE


def cheap_refutation(flat: Flat) -> Engine | None:
    """Return the engine for the cheap refutation that suits a problem, if any does."""
    if isinstance(flat, Clauses):
        return None if flat.is_written_out else Overload(flat)
    return PathConsistency.if_it_pays(flat)


class Overload(Engine):
    """This refutes a plan in which some machine or resource has more work than time."""

    def __init__(self, flat: Clauses) -> None:
        super().__init__(0)
        self._flat = flat

    def _search(self) -> Iterator[int]:
        if self.standing.cost is None:
            core = yield from overload_in(self._flat)
            if core is not None:
                self.standing.refute(None, core)


class PathConsistency(Engine):
    """This refutes a network if composing its labels empties one (Allen, 1983)."""

    def __init__(self, flat: FlatNetwork) -> None:
        super().__init__(0)
        self._flat = flat

    @classmethod
    def if_it_pays(cls, flat: Flat) -> PathConsistency | None:
        """Return the engine if triangles abound, which is also where the clauses would be many."""
        if not isinstance(flat, FlatNetwork) or flat.penalty.any():
            return None
        fits = CLOSURE.fewest_intervals <= flat.intervals <= CLOSURE.most_intervals
        dense = 2 * len(flat.penalty) >= CLOSURE.least_degree * flat.intervals
        return cls(flat) if fits and dense else None

    def _search(self) -> Iterator[int]:
        closure = yield from closure_of(self._flat)
        self.standing.infeasible = bool(closure.scalars["failed"])

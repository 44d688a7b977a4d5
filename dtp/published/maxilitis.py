"""Maxilitis: Moffitt and Pollack, "Partial Constraint Satisfaction of Disjunctive Temporal
Problems" (FLAIRS 2005).

The paper leaves its ordering heuristics out. Ours takes the variable with the fewest values left,
and among those the one that has most often lost them all.
"""

from __future__ import annotations

from collections.abc import Iterator

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.published.meta_engine import MetaEngine
from dtp.published.meta_state import CONFLICT_DIRECTED, NO_BACKJUMPS, NO_LIMIT


class Maxilitis(MetaEngine):
    """The options are described in the method table."""

    def __init__(
        self,
        flat: Clauses,
        seed: int,
        mode: str = "anytime",
        forward_checking: bool = True,
        backjumping: bool = True,
        subsumption: bool = True,
        semantic_branching: bool = True,
        mrv: bool = True,
    ) -> None:
        super().__init__(
            flat,
            seed,
            forward=forward_checking,
            backjump=CONFLICT_DIRECTED if backjumping else NO_BACKJUMPS,
            mrv=mrv and forward_checking,
            subsumption=subsumption,
            semantic=semantic_branching,
            weigh_failures=True,
        )
        self._incremental = mode == "incremental"
        self._ceiling = NO_LIMIT

    def suggest(self, values: Array, cost: int | None) -> None:
        if cost is not None:
            self._ceiling = min(cost, self._ceiling)
            self._state.scalars["limit"] = min(cost, self._state.scalars["limit"])

    def _search(self) -> Iterator[int]:
        if (yield from self._assert_units()):
            yield from self._deepen() if self._incremental else self._branch_and_bound()

    def _branch_and_bound(self) -> Steps[None]:
        """Figure 1: each solution lowers the upper bound."""
        scalars = self._state.scalars
        self._restart(self._ceiling)
        while (yield from self._next()):
            yield from self._keep_solution()
            scalars["limit"] = min(scalars["cost"], self._ceiling)
        self._prove(int(scalars["limit"]))

    def _deepen(self) -> Steps[None]:
        """Figure 3, except that the bound skips ahead to the least cost that was cut off."""
        while True:
            self._restart(self.standing.lower_bound + 1)
            if (yield from self._next()):
                yield from self._keep_solution()
                return
            self._prove(int(self._state.scalars["cheapest_cut"]))
            yield 1

    def _prove(self, bound: int) -> None:
        if bound == NO_LIMIT:
            self.standing.infeasible = True
        else:
            self.standing.lower_bound = bound

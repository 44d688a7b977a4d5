"""The complete half of `auto`: clause learning, aimed where the local search is in trouble."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeGuard

import numpy as np

from _tsbase.arrays import Array
from _tsbase.engine import Steps
from _tsbase.limits import DENSE_POINTS
from _tsbase.mix import Mix
from dtp._clauses import Clauses
from dtp._maxilitis import Maxilitis
from tempsearch._learning import learning
from tempsearch.auto.schedule import Auto
from tempsearch.auto.structure import Flat, components, holding, neighbourhood, part_of, values_in

_SMALL = 20_000  # constraints up to which the whole problem is taken at once
_LARGE = 150_000  # above this, encoding is slow and cannot be interrupted finely, so it is put off
_PATIENCE = 10_000  # work by the local search for each constraint, before that is done anyway
_MOST_SPLIT = 1_000_000  # constraints; finding components has steps that grow with them
_FIRST_FOCUS = 50  # variables


class Prover(Mix):
    """Tries growing neighbourhoods of the hottest variables, and the whole problem last.

    Components are split off first, where that helps. What refutes a part refutes the whole,
    and a part's lower bound holds for the whole.

    Attributes:
        clash: The positions of a part that was refuted, if it was not the whole.
    """

    def __init__(self, flat: Flat, seed: int, search: Any) -> None:
        super().__init__(seed)
        self._flat, self._local = flat, search
        self.clash: Array | None = None

    def _search(self) -> Iterator[int]:
        flat, size = self._flat, _FIRST_FOCUS
        small = values_in(flat) <= DENSE_POINTS and len(flat.price) <= _SMALL
        if not small and (yield from self._decide_by_components()):
            return
        while not small and size < len(heat := self._local.heat()):
            positions = yield from neighbourhood(flat, heat, size)
            yield from self._wait_for(len(positions))
            yield from self._try_part(positions, 300 * len(positions) + 30_000 * size)
            size *= 3
        yield from self._wait_for(len(flat.price))
        if (values := self._local.current()) is not None:
            self._suggested = values
        whole = self._enlist(learning(flat, self._seed()), "learning")
        shares = {whole: 1.0}
        while not whole.finished:
            if len(shares) == 1 and whole.work > 200_000 and _suits_branch_and_bound(flat):
                pruning = dict.fromkeys(
                    ("forward_checking", "backjumping", "subsumption", "semantic_branching"), True
                )
                engine = Maxilitis(flat, self._seed(), "anytime", **pruning)
                shares[self._enlist(engine, "maxilitis")] = 4.0
            yield self._turn(shares, most=100_000)

    def _decide_by_components(self) -> Steps[bool]:
        """If the local search has satisfied most components, give the rest to `auto` one by one."""
        flat, values = self._flat, self._local.current()
        hidden = isinstance(flat, Clauses) and (flat.owner < 0).any()  # no part is without these
        if values is None or hidden or flat.price.any() or len(flat.price) > _MOST_SPLIT:
            return False
        labels = yield from components(flat)
        troubled = np.flatnonzero(np.isin(labels, labels[~holding(flat, values)]))
        if 2 * len(troubled) > len(labels):
            return False
        troubled = troubled[np.argsort(labels[troubled], kind="stable")]
        groups = np.split(troubled, np.flatnonzero(np.diff(labels[troubled])) + 1)
        for positions in sorted(groups, key=len):
            part = part_of(flat, positions)
            engine = Auto(part.flat, self._seed())
            yield len(labels) // 8
            yield from self._exhaust(engine)
            engine.close()
            self.answerer = engine.answerer
            if engine.infeasible:
                self.infeasible, self.clash = (
                    True,
                    positions if engine.clash is None else positions[engine.clash],
                )
                return True
            found = engine.solution()
            values[part.values] = (
                found - found[0] + values[0] if isinstance(flat, Clauses) else found
            )
        self._adopt(values, 0)
        return True

    def _wait_for(self, constraints: int) -> Steps[None]:
        while constraints > _LARGE and self._local.work < _PATIENCE * constraints:
            yield self._allowance

    def _try_part(self, positions: Array, budget: int) -> Steps[None]:
        engine = learning(part_of(self._flat, positions).flat, self._seed())
        yield len(self._flat.price)
        while not engine.finished and engine.work < budget:
            work = engine.advance(self._allowance)
            self.lower_bound = max(self.lower_bound, engine.lower_bound)
            if engine.infeasible:
                self.infeasible, self.clash, self.answerer = True, positions, "learning"
            yield work
        engine.close()


def _suits_branch_and_bound(flat: Flat) -> TypeGuard[Clauses]:
    """With many weighted clauses on very few points, there are too many cores to count."""
    if not isinstance(flat, Clauses) or flat.points > 13:
        return False
    return bool(flat.price.max(initial=0) > 1) and len(flat.owner) <= min(len(flat.price), 1000)

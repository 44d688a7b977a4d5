"""The complete half of `auto`: clause learning, aimed where the local search is stuck."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeGuard

import numpy as np

from _tsbase.engines.engine import Engine, EngineFactory
from _tsbase.engines.flat import Flat
from _tsbase.engines.portfolio import Portfolio
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.limits import DENSE_POINTS
from dtp.clauses.flat import Clauses
from dtp.published.maxilitis import Maxilitis
from tempsearch.auto.blocks import BlockSearch, bundles_of
from tempsearch.auto.learning import learning
from tempsearch.auto.parameters import BLOCKS, BRANCH_AND_BOUND, PARTS, PROVING
from tempsearch.auto.parts import components, neighbourhood
from tempsearch.local.engine import LocalSearch


class CompleteSearch(Portfolio):
    """Tries growing neighbourhoods of the most difficult variables, and the whole problem last.

    Components or blocks are split off first, where that helps, and go to engines from `solve_part`.
    What refutes a part refutes the whole, and a part's lower bound holds for the whole. That is of
    no use once `has_bound` says that conflicts all over the problem have given one.
    """

    def __init__(
        self,
        flat: Flat,
        seed: int,
        local: LocalSearch,
        solve_part: EngineFactory,
        has_bound: Callable[[], bool] = bool,
    ) -> None:
        super().__init__(seed)
        self._has_bound = has_bound
        self._flat, self._local, self._solve_part = flat, local, solve_part

    def _search(self) -> Iterator[int]:
        flat, size = self._flat, PARTS.first_size
        # Every part would have all the definitions, so their hidden points count for little.
        is_few = flat.dimension <= DENSE_POINTS or flat.has_definitions
        small = is_few and len(flat.price) <= PARTS.whole_constraints
        if not small and (yield from self._decide_by_components()):
            return
        yield from self._optimize_by_blocks()
        while not (small or self._has_bound()):
            if size >= len(difficulty := self._local.difficulty()):
                break
            positions = yield from neighbourhood(flat, difficulty, size)
            yield from self._wait_for(len(positions))
            work = PARTS.work_each_constraint * len(positions) + PARTS.work_each_variable * size
            yield from self._try_part(positions, work)
            size *= PARTS.growth
        yield from self._wait_for(len(flat.price))
        if (values := self._local.current()) is not None:
            self._suggested = values
        whole = self._add_member(learning(flat, self._seed()), "learning")
        shares: dict[Engine, float] = {whole: 1.0}
        while not whole.finished:
            due = len(shares) == 1 and whole.work > BRANCH_AND_BOUND.after_work
            if due and _suits_branch_and_bound(flat):
                engine = self._add_member(Maxilitis(flat, self._seed()), "maxilitis")
                shares[engine] = BRANCH_AND_BOUND.share
            yield self._turn(shares, most=PARTS.turn)

    def _optimize_by_blocks(self) -> Steps[None]:
        """If the cost lies in independent parts, go on with those until it is proved least."""
        flat = self._flat
        if not self.cost or flat.has_definitions:
            return
        if not BLOCKS.least_bundle < len(flat.price) <= PARTS.most_split:
            return
        if (bundles := (yield from bundles_of(flat, self.solution()))) is not None:
            search = BlockSearch(flat, self._seed(), bundles, self.solution(), self._solve_part)
            self._add_member(search, "learning")
            while not search.finished:
                yield self._turn({search: 1.0})

    def _decide_by_components(self) -> Steps[bool]:
        """If the local search has satisfied most components, solve the rest one by one."""
        flat = self._flat
        if flat.has_definitions or flat.price.any() or len(flat.price) > PARTS.most_split:
            return False
        if (values := self._local.current()) is None:
            return False
        labels = yield from components(flat)
        unsolved = np.flatnonzero(np.isin(labels, labels[~flat.holding(values)]))
        if 2 * len(unsolved) > len(labels):
            return False
        unsolved = unsolved[np.argsort(labels[unsolved], kind="stable")]
        groups = np.split(unsolved, np.flatnonzero(np.diff(labels[unsolved])) + 1)
        for positions in sorted(groups, key=len):
            part, places = flat.part(positions)
            engine = self._solve_part(part, self._seed())
            yield len(labels) // 8
            yield from self._exhaust(engine)
            engine.close()
            self.answerer = engine.answerer
            if engine.infeasible:
                self.infeasible = True
                self.core = positions if engine.core is None else positions[engine.core]
                return True
            found = engine.solution()
            values[places] = found - found[0] + values[0] if flat.pairs().origins else found
        self._adopt(values, 0)
        return True

    def _wait_for(self, constraints: int) -> Steps[None]:
        """Put off an encoding that cannot be interrupted finely."""
        patience = PARTS.slow_patience * constraints
        while constraints > PARTS.slow_constraints and self._local.work < patience:
            yield self._allowance

    def _try_part(self, positions: Array, budget: int) -> Steps[None]:
        engine = learning(self._flat.part(positions)[0], self._seed())
        yield len(self._flat.price)
        while not engine.finished and engine.work < budget:
            work = engine.advance(self._allowance)
            self.lower_bound = max(self.lower_bound, engine.lower_bound)
            if engine.infeasible:
                self.infeasible, self.core, self.answerer = True, positions, "learning"
            yield work
        engine.close()


def _suits_branch_and_bound(flat: Flat) -> TypeGuard[Clauses]:
    """With many weighted clauses on very few points, there are too many cores to count."""
    if not isinstance(flat, Clauses) or flat.points > PROVING.tiny_points:
        return False
    most = min(len(flat.price), BRANCH_AND_BOUND.most_clauses)
    return bool(flat.price.max(initial=0) > 1) and len(flat.owner) <= most

"""`conflicts` and `corrections` under `auto`, in the manner of MARCO (Liffiton and others, 2016).

A Boolean map has a variable for each constraint, and clauses that rule out the subsets already
accounted for. Each model of the map is a subset to try next.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.engines.enumerator import Enumerator
from _tsbase.engines.flat import Flat
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.learning.solver import Solver
from tempsearch.auto.long_bounds import engine_for
from tempsearch.auto.parameters import LISTING
from tempsearch.auto.parts import components
from tempsearch.auto.subsets import FreshSolver, SubsetSolver, shrink, solver_for
from tempsearch.local.search import local


def listing(flat: Flat, seed: int, conflicts: bool, theory: str | None = None) -> Enumerator:
    """The enumerator. It calls on local search where that helps, unless given learning's theory."""
    return (Conflicts if conflicts else Corrections)(flat, seed, theory)


class _Map:
    """Unexplored subsets of `range(count)`. It offers maximal ones, or minimal ones."""

    def __init__(self, count: int, maximal: bool) -> None:
        self._solver = Solver()
        self._members = self._solver.new_variables(count)
        self._solver.prefer(self._members ^ (not maximal))
        self._solver.now["keep_phases"] = 1  # a variable then goes against its phase only if forced

    def rule_out_supersets(self, members: Array) -> Steps[None]:
        yield from self._solver.add([self._members[members] ^ 1])

    def require_one_of(self, members: Array) -> Steps[None]:
        yield from self._solver.add([self._members[members]])

    def next(self) -> Steps[Array | None]:
        """A mask, or None when no subset is left."""
        return self._solver.holds(self._members) if (yield from self._solver.solve()) else None


class _Listing(Enumerator):
    def __init__(self, flat: Flat, seed: int, theory: str | None) -> None:
        super().__init__(seed)
        self._flat, self._theory = flat, theory
        self._count = 0

    def counters(self) -> dict[str, int]:
        return {"sets": self._count}

    def _solver_for(self, flat: Flat) -> SubsetSolver:
        return solver_for(flat, self._random, self._theory)

    def _report(self, positions: Array) -> Steps[None]:
        self.found.append(positions.tolist())
        self._count += 1
        yield 1


class Conflicts(_Listing):
    """Finds one conflict, then the rest of its component's, and goes on without that component."""

    def _search(self) -> Iterator[int]:
        flat, random = self._flat, self._random
        solver, remaining, labels = self._solver_for(flat), np.flatnonzero(flat.price), None
        if not flat.price.all() and (yield from solver.refute(remaining[:0])) is not None:
            self.infeasible = True
            return
        while (core := (yield from solver.refute(remaining))) is not None:
            conflict = yield from shrink(flat, solver, core, random)
            yield from self._report(conflict)
            labels = (yield from components(flat)) if labels is None else labels
            together = labels == labels[conflict[0]]
            yield from self._explore(np.flatnonzero(together), conflict)
            remaining = remaining[~together[remaining]]

    def _explore(self, positions: Array, known: Array) -> Steps[None]:
        flat = self._flat.part(positions)[0]
        soft = np.flatnonzero(flat.price)
        solver, subsets = self._solver_for(flat), _Map(len(soft), maximal=True)
        yield from subsets.rule_out_supersets(np.searchsorted(positions[soft], known))
        while (chosen := (yield from subsets.next())) is not None:
            core = yield from solver.refute(soft[chosen])
            if core is None:
                yield from subsets.require_one_of(np.flatnonzero(~chosen))
            else:
                conflict = yield from shrink(flat, solver, core, self._random)
                yield from self._report(positions[conflict])
                yield from subsets.rule_out_supersets(np.searchsorted(soft, conflict))


class Corrections(_Listing):
    """Grows consistent subsets until nothing can be added; what is left over is a correction."""

    def _search(self) -> Iterator[int]:
        soft = np.flatnonzero(self._flat.price)
        solver, subsets = self._solver_for(self._flat), _Map(len(soft), maximal=False)
        chosen: Array | None = (yield from self._guess(solver))[soft]
        while chosen is not None:
            core = yield from solver.refute(soft[chosen])
            if core is None:
                left_over = ~(yield from self._grow(solver, soft))
                yield from self._report(soft[left_over])
                yield from subsets.require_one_of(np.flatnonzero(left_over))
            else:
                yield from subsets.rule_out_supersets(np.searchsorted(soft, core))
            chosen = yield from subsets.next()
        self.infeasible = self._count == 0

    def _guess(self, solver: SubsetSolver) -> Steps[Array]:
        """What a short local search satisfies, so that the first correction is a small one."""
        search, budget = (
            engine_for(self._flat, self._seed(), local),
            LISTING.guess_work + LISTING.guess_work_each * len(self._flat.price),
        )
        while not search.finished and search.work < budget and not self._theory:
            search.work_left = budget - search.work
            yield search.advance(min(self._allowance, budget - search.work))
        search.close()
        if search.cost is None:
            return np.zeros(len(self._flat.price), bool)
        if isinstance(solver, FreshSolver):
            solver.values = search.solution()
        return self._flat.holding(search.solution())

    def _grow(self, solver: SubsetSolver, soft: Array) -> Steps[Array]:
        kept = (yield from solver.satisfied())[soft]
        for candidate in np.flatnonzero(~kept):
            if not kept[candidate]:
                if (yield from solver.refute(np.append(soft[kept], soft[candidate]))) is None:
                    kept = (yield from solver.satisfied())[soft]
        return kept

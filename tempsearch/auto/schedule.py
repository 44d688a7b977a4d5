"""`solve` and `optimize` under `auto`: local search first, then turns with the complete search."""

from __future__ import annotations

from collections.abc import Iterator

from _tsbase.engines.engine import Engine, proving_worker
from _tsbase.engines.flat import Flat
from _tsbase.engines.portfolio import Portfolio
from _tsbase.kernels.arrays import Array
from tempsearch.auto.closure import PathConsistency
from tempsearch.auto.complete import CompleteSearch
from tempsearch.auto.parameters import CLOSURE, PARTS, PROVING, TURNS
from tempsearch.auto.shares import CompleteShare
from tempsearch.bounds.engine import PackingBound
from tempsearch.local.search import Progress, local


class Auto(Portfolio):
    """With several workers, the second leans to the complete search and the rest search locally."""

    def __init__(self, flat: Flat, seed: int) -> None:
        super().__init__(seed)
        self._flat = flat
        self._local = self._add_member(local(flat, seed), "local")
        self._local_only = self._proving = False
        self._for_zero: Engine | None = None  # a complete search with every constraint hard

    def set_worker(self, worker: int, workers: int) -> None:
        self._proving = workers > 1 and worker == proving_worker(workers)
        self._local_only = workers > 1 and not self._proving

    def suggest(self, values: Array, cost: int | None) -> None:
        self._suggested = values
        for member in self._members:
            member.suggest(values, None if member is self._for_zero else cost)
        self._adopt(values, cost)

    def _collect_from(self, member: Engine) -> None:
        if member is self._for_zero and member.cost != 0:
            return
        super()._collect_from(member)
        if self._local.core is not None:
            self.infeasible, self.core, self.answerer = True, self._local.core, "paths"
        elif member.infeasible:
            self.core = member.core

    def _search(self) -> Iterator[int]:
        flat, search = self._flat, self._local
        head_start = TURNS.head_start + TURNS.head_start_each[flat.kind] * len(flat.price)
        closure, packing = PathConsistency.if_it_pays(flat), PackingBound(flat)
        progress = Progress(search, len(flat.price))
        while search.work < search.started_at + head_start or self._local_only:
            if self._may_hide_a_conflict(progress):
                break
            shares: dict[Engine, float] = {search: 1.0}
            if closure and search.work > head_start / TURNS.head_start_turns:
                shares[self._added_once(closure, "paths")] = CLOSURE.early_share
            if self.cost and search.work > head_start / TURNS.head_start_turns:
                shares[self._added_once(packing, "packing")] = TURNS.packing_share
            yield self._turn(shares, most=head_start // TURNS.head_start_turns)
        complete = CompleteSearch(flat, self._seed(), search, Auto, lambda: packing.is_telling)
        self._add_member(complete, "learning")
        policy, told = CompleteShare(flat, self, search, complete, packing), self.cost
        while True:
            if self.cost != told and self._best_engine is not complete:
                complete.suggest(solution := self.solution(), told := self.cost)
                packing.suggest(solution, told)
            share = TURNS.second_worker_share if self._proving else policy.now()
            shares = {search: 1 - share, complete: share}
            if policy.may_cost_nothing(self._for_zero.work if self._for_zero else 0):
                shares[self._search_for_zero()] = PROVING.for_zero
            if closure:
                shares[self._added_once(closure, "paths")] = CLOSURE.late_share
            if self.cost:
                shares[self._added_once(packing, "packing")] = TURNS.packing_share
            yield self._turn(shares, most=max(self.work // TURNS.turn_growth, TURNS.least_turn))

    def _may_hide_a_conflict(self, progress: Progress) -> bool:
        """The complete search takes a large problem part by part, so it need not wait for that."""
        is_large = len(self._flat.price) > PARTS.whole_constraints
        return is_large and self.cost is None and not self._local_only and progress.is_stuck_near()

    def _search_for_zero(self) -> Engine:
        """With nothing soft, a search can use the structure that `solve` would."""
        if self._for_zero is None:
            search = CompleteSearch(self._flat.all_hard(), self._seed(), self._local, Auto)
            self._for_zero = self._add_as_it_is(search, "learning")
        return self._for_zero

    def _added_once(self, member: Engine, name: str) -> Engine:
        return member if member in self._members else self._add_member(member, name)

"""`solve` and `optimize` under `auto`: local search first, then turns with the complete search."""

from __future__ import annotations

from collections.abc import Iterator

from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from _tsbase.engines.portfolio import Portfolio
from tempsearch.auto.closure import PathConsistency
from tempsearch.auto.complete import CompleteSearch
from tempsearch.auto.parameters import CLOSURE, TURNS
from tempsearch.auto.shares import CompleteShare
from tempsearch.local.search import local


class Auto(Portfolio):
    """With several workers, the second leans to the complete search and the rest search locally."""

    def __init__(self, flat: Flat, seed: int) -> None:
        super().__init__(seed)
        self._flat = flat
        self._local = self._add_member(local(flat, seed), "local")
        self._local_only = self._proving = False

    def set_worker(self, worker: int, workers: int) -> None:
        self._proving = worker == 1
        self._local_only = workers > 1 and not self._proving

    def _collect_from(self, member: Engine) -> None:
        super()._collect_from(member)
        if self._local.core is not None:
            self.infeasible, self.core, self.answerer = True, self._local.core, "paths"
        elif member.infeasible:
            self.core = member.core

    def _search(self) -> Iterator[int]:
        flat, search = self._flat, self._local
        head_start = TURNS.head_start + TURNS.head_start_each[flat.kind] * len(flat.price)
        closure = PathConsistency.if_it_pays(flat)
        while search.work < head_start or self._local_only:
            shares: dict[Engine, float] = {search: 1.0}
            if closure and search.work > head_start / TURNS.head_start_turns:
                shares[self._added_once(closure)] = CLOSURE.early_share
            yield self._turn(shares, most=head_start // TURNS.head_start_turns)
        complete = self._add_member(CompleteSearch(flat, self._seed(), search, Auto), "learning")
        policy, told = CompleteShare(flat, self, complete), self.cost
        while True:
            if self.cost != told and self._best_engine is not complete:
                complete.suggest(self.solution(), told := self.cost)
            share = TURNS.second_worker_share if self._proving else policy.now()
            shares = {search: 1 - share, complete: share}
            if closure:
                shares[self._added_once(closure)] = CLOSURE.late_share
            yield self._turn(shares, most=max(self.work // TURNS.turn_growth, TURNS.least_turn))

    def _added_once(self, closure: Engine) -> Engine:
        return closure if closure in self._members else self._add_member(closure, "paths")

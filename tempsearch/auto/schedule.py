"""`solve` and `optimize` under `auto`: local search first, then turns with the complete engine."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from _tsbase.arrays import Array
from _tsbase.engine import Engine
from _tsbase.limits import DENSE_POINTS
from _tsbase.mix import Mix
from ia._network import FlatNetwork
from tempsearch._compiling import load
from tempsearch.auto.closure import PathConsistency
from tempsearch.auto.structure import Flat, values_in
from tempsearch.local.search import local

# The local search's work before any other: a fixed part, and a part for each constraint that is
# about what encoding it would cost.
_HEAD_START, _FOR_A_LABEL, _FOR_A_FORMULA = 30_000, 900, 300
_THRESHOLD = 3.5  # constraints a point; a denser network is either planted or quickly refuted
_TINIEST = 13
_TINY = 30  # points, up to which an optimum is nearly always proved
_FEW_POINTS = 120  # up to which the complete engine nearly always answers first


class Auto(Mix):
    """With several workers, the second leans to the complete engine and the rest search locally.

    Attributes:
        clash: Once `infeasible`, the positions of constraints that clash; None for all of them.
    """

    def __init__(self, flat: Flat, seed: int) -> None:
        super().__init__(seed)
        self._flat = flat
        self._local: Any = self._enlist(local(flat, seed), "local")
        self._local_only = self._proving = False
        self._bound_mark = self._bound_marked_at = 0
        self.clash: Array | None = None

    def join_team(self, worker: int, workers: int) -> None:
        self._proving = worker == 1
        self._local_only = workers > 1 and not self._proving

    def _absorb(self, member: Engine) -> None:
        super()._absorb(member)
        if (clash := self._local.clash) is not None:
            self.infeasible, self.clash, self.answerer = True, clash, "paths"
        elif member.infeasible:
            self.clash = getattr(member, "clash", None)

    def _search(self) -> Iterator[int]:
        flat, search = self._flat, self._local
        each = _FOR_A_LABEL if isinstance(flat, FlatNetwork) else _FOR_A_FORMULA
        head_start = _HEAD_START + each * len(flat.price)
        closure = PathConsistency.if_it_pays(flat)
        while search.work < head_start or self._local_only:
            shares: dict[Engine, float] = {search: 1.0}
            if closure and search.work > head_start / 3:
                shares[self._enlist_once(closure)] = 0.3
            yield self._turn(shares, most=max(head_start // 3, 1))

        prover = load("tempsearch.auto.prover").Prover(flat, self._seed(), search)
        self._enlist(prover, "learning")
        told = self.cost
        while True:
            if self.cost != told and self._holder is not prover:
                prover.suggest(self.solution(), told := self.cost)
            share = 0.9 if self._proving else self._share(prover)
            shares = {search: 1 - share, prover: share}
            if closure:
                shares[self._enlist_once(closure)] = 0.15
            yield self._turn(shares, most=max(self.work // 8, 50_000))

    def _enlist_once(self, closure: Engine) -> Engine:
        return closure if closure in self._members else self._enlist(closure, "paths")

    def _share(self, prover: Engine) -> float:
        """The complete engine's share of the work."""
        points = values_in(self._flat)
        if self.cost is None:
            sparse = len(self._flat.price) <= _THRESHOLD * points
            if points <= _FEW_POINTS or (sparse and points <= 2 * _FEW_POINTS):
                return 0.88 if prover.work < 500_000 else 0.96  # local search wins early or never
            return 0.6 if sparse and points <= DENSE_POINTS else 0.35
        if points <= _TINIEST and 10 * self.work < self.horizon:
            return 0.8  # the first solution is nearly always optimal, so only its proof is wanted
        # Improving the solution keeps most of the time, and nearly all once the bound lags.
        if self.lower_bound > 1.25 * self._bound_mark:
            self._bound_mark, self._bound_marked_at = self.lower_bound, prover.work
        rising = prover.work <= 2 * self._bound_marked_at + 500_000
        gap = self.cost - self.lower_bound
        near = gap <= 0.6 * self.cost or gap <= 3 * self._flat.price.mean()
        return 0.42 if near or points <= _TINY else 0.15 if rising else 0.03

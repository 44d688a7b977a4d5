"""`relax`: satisfy what cannot be widened, and then share the work among the searches."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

from _tsbase.engines.engine import Engine, proving_worker
from _tsbase.engines.portfolio import Portfolio
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.machines import may_be_shop
from dtp.loosening.problem import Loosening
from dtp.loosening.search import Bounding, Proving
from tempsearch.auto.parameters import LOOSENING, TURNS
from tempsearch.auto.searches import Searches
from tempsearch.local.points.choices import ChoiceAnnealing


class LooseningSearch(Portfolio):
    """Without disjunctions there is only one choice, which every method settles exactly."""

    def __init__(self, problem: Loosening, seed: int, searches: Searches) -> None:
        super().__init__(seed)
        self._problem, self._searches = problem, searches
        self._for_zero: Engine | None = None  # takes every constraint as hard
        self._orders: Engine | None = None
        self._annealing: Engine | None = None
        self._improved_at = 0  # the work at the last better solution
        self._proves = searches.learning

    def set_worker(self, worker: int, workers: int) -> None:
        self._proves &= worker == proving_worker(workers) or not self._searches.local

    def suggest(self, values: Array, cost: int | None) -> None:
        self._suggested, own_cost = values, cast(int | None, self._problem.cost(values))
        self._adopt(values, own_cost)
        for member in self._members:
            if member is not self._for_zero:
                member.suggest(values, own_cost)

    def _collect_from(self, member: Engine) -> None:
        cost = self.cost
        if member is not self._for_zero or member.cost == 0:
            super()._collect_from(member)
        if self.cost != cost:
            self._improved_at = self.work
            self.suggest(self.solution(), self.cost)

    def _search(self) -> Iterator[int]:
        problem, flat = self._problem, self._problem.clauses
        shares: dict[Engine, float] = {}
        if not flat.lengths().all():
            self.infeasible = True
        elif not flat.has_disjunctions():
            shares[self._add_member(Proving(problem, self._seed()), "flow")] = 1.0
        elif self.cost is not None or (yield from self._satisfy_required()):
            shares = self._start_members()
        while shares and not any(each.finished for each in shares if each is not self._orders):
            for_zero = self._for_zero
            extra = {for_zero: LOOSENING.for_zero} if for_zero and not self.lower_bound else {}
            if self._annealing and self.work > LOOSENING.patience * self._improved_at:
                extra[self._annealing] = LOOSENING.stalled_annealing
            most = max(self.work // TURNS.turn_growth, TURNS.least_turn)
            yield self._turn(shares | extra, most)

    def _satisfy_required(self) -> Steps[bool]:
        first = self._searches.build(self._problem.required(), self._seed())
        if self._suggested is not None:
            first.suggest(self._suggested, None)
        yield from self._exhaust(first)
        self.infeasible, self.answerer = first.infeasible, first.answerer
        if first.cost is not None:
            self.suggest(first.solution(), None)
        first.close()
        yield len(self._problem.clauses.x)
        return self.cost is not None

    def _start_members(self) -> dict[Engine, float]:
        problem, searches = self._problem, self._searches
        self._for_zero = searches.build(
            problem.clauses.all_hard().without_constants(), self._seed()
        )
        self._add_as_it_is(self._for_zero)
        shares: dict[Engine, float] = {}
        if searches.local:
            self._annealing = annealing = ChoiceAnnealing(problem, self._seed())
            shares[self._add_member(annealing, "local")] = LOOSENING.annealing
        if searches.local and may_be_shop(problem.clauses):
            from tempsearch.local.orders.loosening import OrderLoosening

            self._orders = self._add_member(OrderLoosening(problem, self._seed()), "local")
            shares[self._orders] = LOOSENING.orders
        if self._proves:
            for kind, share in ((Proving, LOOSENING.proving), (Bounding, LOOSENING.bounding)):
                shares[self._add_member(kind(problem, self._seed()), "learning")] = share
        return shares

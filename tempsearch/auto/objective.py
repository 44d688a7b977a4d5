"""`optimize` with an objective: first the least cost, and then the least of a difference."""

from __future__ import annotations

import math
from collections.abc import Iterator

from _tsbase.engines.engine import NO_BOUND, Engine, proving_worker
from _tsbase.engines.portfolio import Portfolio
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.descent import Descent, Goal
from dtp.clauses.flat import Clauses
from dtp.clauses.machines import may_be_shop
from dtp.clauses.probing import FreshProber
from tempsearch.auto.parameters import OBJECTIVE, TURNS
from tempsearch.auto.searches import Searches


class ObjectiveSearch(Portfolio):
    """One member lowers the cost, and descents improve the objective of its best solution.

    Most descents keep the constraints that this solution satisfies, which leaves only hard ones.
    If it violates any, a *rival* descent looks among all the solutions that cost no more. Only
    that one's bound then holds for the problem.
    """

    def __init__(self, flat: Clauses, goal: Goal, seed: int, searches: Searches) -> None:
        super().__init__(seed)
        self._flat, self._goal, self._searches = flat, goal, searches
        self.objective_bound = NO_BOUND
        self._weigher = self._add_member(searches.build(flat, self._seed()))
        self._descents: dict[Engine, float] = {}  # with their shares
        self._rival: Engine | None = None
        self._finder: Engine | None = None  # of the best solution
        self._kept_is_stale = True  # whether the descents keep other constraints than they should
        self._worker = 0, 1

    def set_worker(self, worker: int, workers: int) -> None:
        self._worker = worker, workers
        self._weigher.set_worker(worker, workers)

    def suggest(self, values: Array, cost: int | None) -> None:
        self._weigher.suggest(values, cost)
        if cost is not None:
            self._offer(values, cost, self._goal.value(values), None)

    def _offer(self, values: Array, cost: int, objective: int, finder: Engine | None) -> None:
        if self.cost is not None and (cost, objective) >= (self.cost, self.objective):
            return
        if finder:
            self.answerer = finder.answerer or self._members[finder]
        if cost != self.cost:
            self._retire_rival()
        self._kept_is_stale |= cost != self.cost or (cost > 0 and finder not in self._descents)
        self.cost, self.objective, self._best, self._finder = cost, objective, values, finder
        self.ray = finder.ray if finder and objective == NO_BOUND else None
        for descent in (*(() if self._kept_is_stale else self._descents), self._rival):
            if descent:
                descent.suggest(values, objective)

    def _collect_from(self, member: Engine) -> None:
        if member is self._weigher:
            self.lower_bound, self.infeasible = member.lower_bound, member.infeasible
            self.answerer = member.answerer if member.infeasible else self.answerer
            if member.cost is not None and (self.cost is None or member.cost < self.cost):
                values = member.solution()
                self._offer(values, member.cost, self._goal.value(values), member)
            return
        if member is self._rival or (self.cost == 0 and not self._kept_is_stale):
            self.objective_bound = max(self.objective_bound, member.lower_bound)
        if member.cost is not None and member.cost < self.objective:
            values = member.solution()
            cost = self._flat.cost(values) if self.cost else 0
            assert cost is not None
            # A ray need not keep a constraint that this solution satisfies only by chance.
            objective = member.cost if cost == self.cost else self._goal.value(values)
            self._offer(values, cost, objective, member)
        if member in self._descents and member.finished:
            self._retire_descents(None if member.is_optimal else member)

    def _search(self) -> Iterator[int]:
        restart_at = 0.0
        while True:
            weighing = not (self._weigher.finished or self._has_least_cost())
            whole = self.work + self.work_left
            reserved = OBJECTIVE.last_share * whole if weighing and whole < math.inf else 0
            late = self.work_left < reserved
            if self.cost is not None and self._kept_is_stale:
                self._retire_descents()
                if not weighing or late or self.work >= restart_at:
                    yield from self._start_descents()
                    restart_at = OBJECTIVE.restart_growth * self.work
                    continue
            shares = {
                descent: share * (OBJECTIVE.leading if descent is self._finder else 1)
                for descent, share in self._descents.items()
            }
            if self._rival and not self._rival.finished:
                shares[self._rival] = OBJECTIVE.rival_early if weighing else OBJECTIVE.rival
            if weighing and not (late and self._descents):
                shares[self._weigher] = OBJECTIVE.weighing
            if not shares:
                return
            self.work_left -= reserved  # so that annealing has cooled before its turns end
            work = self._turn(shares, most=max(self.work // TURNS.turn_growth, TURNS.least_turn))
            self.work_left += reserved
            yield work

    def _has_least_cost(self) -> bool:
        return self.cost is not None and self.cost <= self.lower_bound

    def _start_descents(self) -> Steps[None]:
        flat, goal, searches, best = self._flat, self._goal, self._searches, self.solution()
        kept, (worker, workers) = flat.kept_by(best) if self.cost else flat.all_hard(), self._worker
        cost, objective, self._kept_is_stale = self.cost, self.objective, False
        least = overall = yield from goal.lower_bound(kept, best)
        if cost and not self._rival:
            overall = yield from goal.lower_bound(flat, best)

        def start(descent: Engine, name: str | None, bound: int) -> Engine:
            self._add_as_it_is(descent, name).suggest(best, objective)
            descent.lower_bound = bound
            return descent

        learns = searches.learning and (worker == proving_worker(workers) or not searches.local)
        if searches.local:
            descent = Descent(kept, goal, searches.local_prober(kept, self._seed()))
            self._descents[start(descent, "local", least)] = OBJECTIVE.local
        if searches.local and may_be_shop(kept):
            from tempsearch.local.orders.engine import OrderDescent

            orders = start(OrderDescent(kept, goal, self._seed()), "local", least)
            self._descents[orders] = OBJECTIVE.orders
        if learns:
            prober = searches.complete_prober(kept, self._seed(), goal)
            descent = Descent(kept, goal, prober, 0 if cost else OBJECTIVE.proving)
            self._descents[start(descent, "learning", least)] = OBJECTIVE.learning
        if cost and cost == self.cost and not self._rival:
            prober = FreshProber(flat, self._seed(), searches.build, cost)
            self._rival = start(Descent(flat, goal, prober), None, overall)

    def _retire_descents(self, only: Engine | None = None) -> None:
        for descent in [only] if only else list(self._descents):
            self._retire(descent)
            del self._descents[descent]

    def _retire_rival(self) -> None:
        if self._rival:
            self._retire(self._rival)
        self._rival = None

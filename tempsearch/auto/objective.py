"""The policy for an objective: first the least cost, and then the least of a difference."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np
import numpy.typing as npt

from _tsbase.engines.engine import Engine, EngineFactory
from _tsbase.engines.portfolio import Portfolio, Shares
from _tsbase.engines.standing import UNBOUNDED
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.paths.goal import Goal
from dtp.scheduling.bounds.loads import least_value
from tempsearch.auto.assumptions import Assuming, Fresh, Incremental
from tempsearch.auto.descent import Descent
from tempsearch.auto.parameters import OBJECTIVE
from tempsearch.auto.searches import Searches, turn_length
from tempsearch.local.rows import Job, Scene, Search, Share
from tempsearch.local.search import local
from tempsearch.local.table import searches_for
from tempsearch.local.team import Team


def complete_solver(
    flat: Clauses, seed: int, searches: Searches, points: npt.ArrayLike
) -> Assuming:
    """Make a solver whose probes end with an answer, for hard clauses and some points."""
    if not Incremental.takes(flat):
        return _fresh(flat, seed, searches.build)
    return Incremental(flat, np.random.default_rng(seed), searches.theory, points)


def _fresh(flat: Clauses, seed: int, build: EngineFactory, cost: int = 0) -> Assuming:
    return Fresh(flat, itertools.count(seed + 1), build, cost)


class Descents:
    """One member of `portfolio` lowers the cost, and descents improve its best solution.

    Most descents keep the constraints that this solution satisfies, which leaves only hard ones.
    If it violates any, a *wider* descent looks among all the solutions that cost no more. Only
    that one's bound then holds for the problem.
    """

    def __init__(self, flat: Clauses, goal: Goal, seed: int, searches: Searches) -> None:
        self._flat = flat
        self._goal = goal
        self._searches = searches
        self.portfolio = portfolio = Portfolio(seed, self._policy, goal.value)
        self._standing = portfolio.standing
        self._standing.objective_bound = UNBOUNDED
        cost_search = searches.least_cost(flat, portfolio.new_seed())
        self._cost_search = portfolio.add(cost_search, take=self._take_cost_search)
        self._descents: dict[Engine, tuple[Share, str]] = {}  # with their methods
        self._wider: Engine | None = None
        rows = searches_for(Job.COST_AND_GOAL, flat) if searches.local else []
        self._team = Team(rows, flat, portfolio, self._start_on_both)
        self._seen = self._standing.score  # the best that the descents have been told of
        self._descents_are_stale = True  # whether they keep other constraints than they should

    def _offer(self, values: Array, cost: int | None, objective: float, finder: Engine) -> None:
        if self._standing.offer(cost, values, objective):
            self._standing.ray = finder.standing.ray if objective == UNBOUNDED else None
            _, own_method = self._descents.get(finder, (None, None))
            self._standing.method = finder.standing.method or own_method
            self.portfolio.finder = finder
            self._pass_on()

    def _pass_on(self) -> None:
        """Tell the descents of a better solution, or find that they must start again."""
        cost, objective = self._standing.score
        before = self._seen[0]
        if cost != before and self._wider:
            self.portfolio.retire(self._wider)
            self._wider = None
        is_foreign = self.portfolio.finder not in self._descents
        self._descents_are_stale |= cost != before or (bool(cost) and is_foreign)
        self._seen = cost, objective
        descents = [] if self._descents_are_stale else list(self._descents)
        if self._wider:
            descents.append(self._wider)
        for descent in descents:
            descent.standing.offer(0, self._standing.solution(), objective)
        for search in self._team.members.values():
            if search is not self.portfolio.finder:
                search.suggest(self._standing.solution(), cost)

    def _take_cost_search(self, cost_search: Engine) -> None:
        found = cost_search.standing
        standing = self._standing
        standing.raise_bound(found.lower_bound)
        if found.infeasible:
            standing.refute(found.method)
        if standing.is_beaten_by(found.cost, math.inf):
            values = found.solution()
            self._offer(values, found.cost, self._goal.value(values), cost_search)

    def _take_both(self, search: Engine) -> None:
        found = search.standing
        if found.cost is not None and self._standing.is_beaten_by(*found.score):
            self._offer(found.solution(), found.cost, found.objective, search)

    def _start_on_both(self, row: Search) -> Engine:
        """Start a search that lowers the cost and the difference at once."""
        search = row.engine(self._flat, self._goal, self.portfolio.new_seed())
        search.standing.method = row.method
        search.suggest(self._standing.solution(), self._standing.cost)
        return self.portfolio.add(search, problem="other", take=self._take_both)

    def _take_descent(self, descent: Engine) -> None:
        found = descent.standing
        standing = self._standing
        if descent is self._wider or (standing.cost == 0 and not self._descents_are_stale):
            standing.objective_bound = max(standing.objective_bound, found.objective_bound)
        if standing.is_beaten_by(standing.cost, found.objective):
            values = found.solution()
            cost = self._flat.cost(values) if standing.cost else 0
            # A ray need not keep a constraint that this solution satisfies only by chance.
            objective = found.objective if cost == standing.cost else self._goal.value(values)
            self._offer(values, cost, objective, descent)
        if descent in self._descents and descent.finished:
            self._retire(list(self._descents) if found.is_decided else [descent])

    def _policy(self, portfolio: Portfolio) -> Iterator[int]:
        standing = self._standing
        cost_search = self._cost_search
        restart_at = 0.0
        cost_search.worker = portfolio.worker
        scene = Scene(self._flat, portfolio, (), {})
        while True:
            if standing.score != self._seen:  # it was suggested
                self._pass_on()
            lowers_cost = not (cost_search.finished or standing.has_least_cost)
            whole = portfolio.work + portfolio.work_left
            reserved = OBJECTIVE.last_share * whole if lowers_cost and whole < math.inf else 0
            late = portfolio.work_left < reserved
            if standing.cost is not None and self._descents_are_stale:
                self._retire(list(self._descents))
                if not lowers_cost or late or portfolio.work >= restart_at:
                    yield from self._start_descents()
                    restart_at = OBJECTIVE.restart_growth * portfolio.work
                    continue
            shares: Shares = {
                descent: share.of(descent, scene) for descent, (share, _) in self._descents.items()
            }
            if self._wider and not self._wider.finished:
                shares[self._wider] = OBJECTIVE.wider_early if lowers_cost else OBJECTIVE.wider
            if lowers_cost and not (late and self._descents):
                shares[cost_search] = OBJECTIVE.weighing
            if not shares:
                return
            shares |= self._team.shares()
            portfolio.work_left -= reserved  # so that annealing has cooled before its turns end
            work = portfolio.turn(shares, turn_length(portfolio))
            portfolio.work_left += reserved
            yield work

    def _start_descents(self) -> Steps[None]:
        flat = self._flat
        goal = self._goal
        searches = self._searches
        portfolio = self.portfolio
        cost, objective = self._standing.score
        best = self._standing.solution()
        kept = flat.kept_by(best) if cost else flat.all_hard()
        self._descents_are_stale = False
        least = overall = yield from least_value(kept, goal, best)
        if cost and not self._wider:
            overall = yield from least_value(flat, goal, best)

        def start(descent: Engine, bound: float) -> Engine:
            descent.standing.offer(0, best, objective)
            descent.standing.objective_bound = bound
            return portfolio.add(descent, problem="other", take=self._take_descent)

        if searches.local:
            descent = Descent(kept, goal, _fresh(kept, portfolio.new_seed(), local))
            self._descents[start(descent, least)] = OBJECTIVE.local, "local"
            for row in searches_for(Job.GOAL, kept):
                search = row.engine(kept, goal, portfolio.new_seed())
                self._descents[start(search, least)] = row.share, row.method
        if searches.proves_in(portfolio):
            solver = complete_solver(kept, portfolio.new_seed(), searches, goal)
            descent = Descent(kept, goal, solver, 0 if cost else OBJECTIVE.proving)
            self._descents[start(descent, least)] = OBJECTIVE.learning, "learning"
        if cost and cost == self._standing.cost and not self._wider:
            solver = _fresh(flat, portfolio.new_seed(), searches.build, cost)
            self._wider = start(Descent(flat, goal, solver), overall)

    def _retire(self, descents: list[Engine]) -> None:
        for descent in descents:
            self.portfolio.retire(descent)
            del self._descents[descent]

"""Searching an easier problem that is nearly the user's, above every aim.

Bounds that are too long for int64 are rounded, a shop's few shared or optional uses are left out,
and so are the lengths and dates in a network. Each solution of the result is carried over to the
user's problem, by keeping its choices and mending its times. While that loses nothing, it has all
the work. Otherwise the next stand-in joins it, and in the end the user's problem itself.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from _tsbase.engines.engine import Engine
from _tsbase.engines.portfolio import Portfolio, Shares
from _tsbase.engines.standing import UNBOUNDED, Standing
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps, with_work
from dtp.paths.long import LONG_WORK
from dtp.scheduling.simplifying import machines_alone
from tempsearch.auto.parameters import STAND_INS
from tempsearch.auto.queries import AroundNetwork, Query
from tempsearch.auto.rounding import ROOM, Rounding
from tempsearch.auto.searches import turn_length
from tempsearch.local.table import searches_for

_MOST_COST = 2**58  # of a rounded loosening, so that the searches can add such costs up
_LEAST_ROOM = 2**36  # for a chain of bounds, however heavy the weights
_UNITS_OFF = 3  # by which rounding may change the amount that one bound is widened by


def _unchanged(times: Array) -> Array:
    return times


class _StandIn(NamedTuple):
    """An easier question. A time of `steps` in it is one of `unit` in the user's.

    Attributes:
        error: By how much rounding may have moved a bound.
        is_looser: Whether it has every solution of the user's problem, so that its proofs hold.
        is_of_clauses: Whether it has the same constraints, and may have stand-ins of its own.
    """

    query: Query
    is_looser: bool
    unit: int = 1
    steps: int = 1
    error: int = 0
    forth: Callable[[Array], Array] = _unchanged
    back: Callable[[Array], Array] = _unchanged
    is_of_clauses: bool = True


def engine_for_query(query: Query, seed: int) -> Engine:
    """Make the query's own engine, or one that leads with stand-ins if it has any."""
    flat = query.flat
    if flat.has_long_bounds and flat.has_disjunctions():
        makers = [functools.partial(_rounded, query, is_inwards) for is_inwards in (False, True)]
    elif (shop := _as_shop(query)) is not None:
        makers = [functools.partial(_StandIn, shop, is_looser=True)]
    else:
        return query.engine(seed)
    return _StandInPolicy(query, makers, seed).portfolio


def network_first(query: AroundNetwork, seed: int) -> Engine:
    """Make an engine that leads with the labels of a plan."""
    forth = query.network.values_for
    labels = _StandIn(query.labels, is_looser=True, forth=forth, is_of_clauses=False)
    return _StandInPolicy(query, [lambda: labels], seed).portfolio


def _rounded(query: Query, is_inwards: bool) -> _StandIn:
    room = min(ROOM, max(_MOST_COST // (query.cost_for_a_step() + 1), _LEAST_ROOM))
    rounding = Rounding(query.flat, room, is_inwards)
    return _StandIn(
        query.on(rounding.clauses),
        is_looser=not is_inwards and not (query.goal and rounding.is_clipped),
        unit=rounding.unit,
        steps=rounding.steps,
        error=rounding.unit,
        forth=rounding.rounded_times,
        back=rounding.exact_times,
    )


def _as_shop(query: Query) -> Query | None:
    """Leave out a few uses, if that lets other searches take the plan."""
    if (shop := machines_alone(query.flat)) is None:
        return None
    is_new = any(searches_for(job, shop) != searches_for(job, query.flat) for job in query.jobs)
    return query.on(shop) if is_new else None


class _StandInSearch:
    """This is a stand-in's search. It `is_faithful` while its solutions lose nothing on the way."""

    def __init__(self, stand_in: _StandIn, engine: Engine) -> None:
        self.stand_in = stand_in
        self.engine = engine
        self.is_faithful = True
        self.carried = engine.standing.score  # that of its last solution to be carried over
        self.carried_at = 0  # its work then
        self.pause = 0  # the work that the next is to wait for

    def is_due(self) -> bool:
        """Say whether it has a new solution that should now be carried over."""
        engine = self.engine
        if engine.standing.score == self.carried:
            return False
        pause = min(self.pause, STAND_INS.near_the_end * engine.work_left)
        return engine.finished or engine.work >= self.carried_at + pause


class _StandInPolicy:
    """The stand-ins, and at last the user's problem, take turns in `portfolio`."""

    def __init__(self, query: Query, makers: Sequence[Callable[[], _StandIn]], seed: int) -> None:
        self._query = query
        self._makers = makers
        self.portfolio = Portfolio(seed, self._policy, query.goal.value if query.goal else _zero)
        self._standing = self.portfolio.standing
        self._standing.objective_bound = UNBOUNDED if query.goal else 0
        self._searches: list[_StandInSearch] = []
        self._own: Engine | None = None
        self._leader: Engine | None = None
        self._led_to = self._standing.score  # any other score is that of a suggested solution

    def _policy(self, portfolio: Portfolio) -> Iterator[int]:
        told = self._standing.score
        while not (self._own and self._own.finished and self._is_nearly_proved()):
            if self._needs_another():
                self._start_another()
                yield LONG_WORK * len(self._query.flat.x) * self._query.flat.has_long_bounds
            if not (shares := self._shares()):
                return
            before = self._standing.score
            work = portfolio.turn(shares, turn_length(portfolio))
            if self._standing.score != before:
                self._note_leader(self._own)
            yield work
            for search in self._searches:
                yield from self._take(search)
            if self._standing.score != told:
                told = self._standing.score
                self._tell_the_others()

    def _note_leader(self, engine: Engine | None) -> None:
        self._leader = engine
        self._led_to = self._standing.score

    def _needs_another(self) -> bool:
        if self._own or not self._searches:
            return not self._own
        last = self._searches[-1]
        is_slow = self._standing.cost is None and last.engine.work > STAND_INS.patience
        return is_slow or last.engine.finished or not last.is_faithful

    def _start_another(self) -> None:
        """Start the next stand-in, or else the user's own problem.

        A stand-in that has finished with no loss leaves only the last digits to be settled.
        """
        portfolio = self.portfolio
        is_last_faithful = bool(self._searches) and self._searches[-1].is_faithful
        if is_last_faithful or len(self._searches) == len(self._makers):
            engine = self._own = portfolio.add(self._query.engine(portfolio.new_seed()))
        else:
            stand_in = self._makers[len(self._searches)]()
            query = stand_in.query
            seed = portfolio.new_seed()
            engine = engine_for_query(query, seed) if stand_in.is_of_clauses else query.engine(seed)
            back = stand_in.back if stand_in.is_of_clauses else None
            portfolio.add(engine, problem="other", take=_zero, back=back)
            search = _StandInSearch(stand_in, engine)
            self._searches.append(search)
            self._tell(search)
        engine.worker = portfolio.worker

    def _shares(self) -> Shares:
        engines = [*(each.engine for each in self._searches), *filter(None, [self._own])]
        running = [each for each in engines if not each.finished]
        shares = dict.fromkeys(running, STAND_INS.behind)
        hopeless = [each.engine for each in self._searches if not each.is_faithful]
        hopeful = [each for each in running if each not in hopeless] or running
        if hopeful:
            shares[self._leader if self._leader in hopeful else hopeful[0]] = STAND_INS.leading
        return shares

    def _take(self, search: _StandInSearch) -> Steps[None]:
        """Take a search's proofs, and its best solution if that is due."""
        found = search.engine.standing
        if search.is_due():
            search.carried = found.score
            search.carried_at = search.engine.work
            search.is_faithful, work = yield from with_work(self._carry_over(search))
            search.pause = STAND_INS.mending_one_in * work
        if search.stand_in.is_looser:
            self._take_proofs(search.stand_in, found)

    def _carry_over(self, search: _StandInSearch) -> Steps[bool]:
        """Keep a search's solution if it is the best, and say whether it has lost nothing."""
        stand_in = search.stand_in
        claim = search.engine.standing
        values = claim.solution()
        found = yield from self._query.carried_over(stand_in.query, values, stand_in.back(values))
        if found is None:
            return False
        if found.cost is None:
            if self.portfolio.suggested is None:
                self.portfolio.suggested = found.times  # the next search may start from it
            return False
        if self._standing.offer(found.cost, found.times, found.objective):
            self._standing.method = claim.method
            self._note_leader(search.engine)
        assert claim.cost is not None
        cost = self._query.cost_in(stand_in.unit, stand_in.steps, claim.cost)
        objective = _scaled(claim.objective, stand_in)
        return self._is_near(stand_in, (found.cost, found.objective), (cost, objective))

    def _take_proofs(self, stand_in: _StandIn, found: Standing) -> None:
        query = self._query
        standing = self._standing
        if found.infeasible:
            standing.refute(found.method, found.core if stand_in.is_of_clauses else None)
        was_decided = standing.is_decided
        least = query.cost_in(stand_in.unit, stand_in.steps, found.lower_bound)
        if stand_in.error:
            least -= _UNITS_OFF * stand_in.error * query.cost_for_a_step() + query.strictness()
        standing.raise_bound(least)
        # Its bound on a goal is for the solutions that cost no more than its own.
        if query.goal and not standing.is_beaten_by(found.cost, float("inf")):
            if found.cost is not None and found.objective_bound != UNBOUNDED:
                bound = _scaled(found.objective_bound, stand_in) - stand_in.error
                standing.objective_bound = max(standing.objective_bound, bound)
        if standing.is_decided and not was_decided:
            standing.method = found.method or standing.method

    def _is_near(
        self, stand_in: _StandIn, score: tuple[int, float], claim: tuple[int, float]
    ) -> bool:
        """Say whether a score is no worse than a claim, but for what rounding can add on a path."""
        drift = _UNITS_OFF * stand_in.error * self._query.flat.points
        is_as_cheap = score[0] <= claim[0] + drift * self._query.cost_for_a_step()
        return is_as_cheap and claim[1] != UNBOUNDED and score[1] <= claim[1] + drift

    def _is_nearly_proved(self) -> bool:
        """Say whether only rounding or strict bounds keep the best score from its bound."""
        standing = self._standing
        stand_in = self._searches[0].stand_in
        if standing.cost is None:
            return False
        bounds = standing.lower_bound + self._query.strictness(), standing.objective_bound
        return self._is_near(stand_in, (standing.cost, standing.objective), bounds)

    def _tell_the_others(self) -> None:
        finder = self._leader if self._led_to == self._standing.score else None
        if self._own and self._own is not finder:
            self._own.suggest(self._standing.solution(), self._standing.cost)
        for search in self._searches:
            if search.engine is not finder and not search.engine.finished:
                self._tell(search)

    def _tell(self, search: _StandInSearch) -> None:
        has_solution = self._standing.cost is not None
        times = self._standing.solution() if has_solution else self.portfolio.suggested
        if times is not None:
            values = search.stand_in.forth(times)
            search.engine.suggest(values, search.stand_in.query.cost(values))


def _scaled(value: float, stand_in: _StandIn) -> float:
    return value if value == UNBOUNDED else int(value) * stand_in.unit // stand_in.steps


def _zero(_: object) -> int:
    return 0

"""The policy for `relax`: satisfy what cannot be widened, and then share out the work."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

from _tsbase.engines.engine import Engine
from _tsbase.engines.portfolio import Portfolio
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.loosening.problem import Loosening
from dtp.loosening.search import Proving
from dtp.scheduling.simplifying import with_machines_as_groups
from tempsearch.auto.parameters import LOOSENING
from tempsearch.auto.searches import Searches, turn_length
from tempsearch.local.rows import Job, Search
from tempsearch.local.table import searches_for
from tempsearch.local.team import Team


def policy(problem: Loosening, searches: Searches, portfolio: Portfolio) -> Iterator[int]:
    """Give out the turns. Without disjunctions, one minimum-cost flow is the exact answer."""
    problem = problem.extended(with_machines_as_groups(problem.clauses)).without_implied()
    flat = problem.clauses
    standing = portfolio.standing
    if not flat.lengths().all():
        standing.refute(None)
    elif not flat.has_disjunctions():
        flow = portfolio.add(Proving(problem, portfolio.new_seed()), "flow")
        while not flow.finished:
            yield portfolio.turn({flow: 1.0})
    elif standing.cost is not None or (yield from _satisfy_required(problem, searches, portfolio)):
        yield from _take_turns(problem, searches, portfolio)


def _take_turns(problem: Loosening, searches: Searches, portfolio: Portfolio) -> Iterator[int]:
    flat = problem.clauses
    standing = portfolio.standing

    def start(row: Search) -> Engine:
        return portfolio.add(row.engine(problem, portfolio.new_seed()), row.method)

    for_zero = searches.least_cost(flat.all_hard().without_constants(), portfolio.new_seed())
    portfolio.add(for_zero, problem="other")
    team = Team(_rows_for(flat, searches, portfolio), flat, portfolio, start)
    while not team.is_decided():
        shares = team.shares()
        if not (standing.lower_bound or for_zero.finished):
            shares[for_zero] = LOOSENING.for_zero
        if not shares:
            return
        cost = standing.cost
        work = portfolio.turn(shares, turn_length(portfolio))
        if standing.cost != cost:
            portfolio.suggest(standing.solution(), standing.cost)
        yield work


def _rows_for(flat: Clauses, searches: Searches, portfolio: Portfolio) -> list[Search]:
    """Choose the searches. If no complete one takes the plan, every method searches locally."""
    rows = searches_for(Job.LOOSEN, flat)
    is_wanted = {
        "local": searches.local or not any(row.is_decisive for row in rows),
        "learning": searches.proves_in(portfolio),
    }
    return [row for row in rows if is_wanted[row.method]]


def _satisfy_required(problem: Loosening, searches: Searches, portfolio: Portfolio) -> Steps[bool]:
    first = searches.least_cost(problem.required(), portfolio.new_seed())
    if portfolio.suggested is not None:
        first.suggest(portfolio.suggested, None)
    found = yield from first.to_the_end(portfolio)
    standing = portfolio.standing
    standing.infeasible = found.infeasible
    standing.method = found.method
    if found.cost is not None:
        values = found.solution()
        portfolio.adopt(values, cast(int | None, problem.cost(values)))
    yield len(problem.clauses.x)
    return standing.cost is not None

"""What the searches for the least loosening share: the exact optimum of a choice of disjuncts."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, cast

from _tsbase.engines.engine import Engine
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.model.exact import Exact, simplest
from dtp.loosening.circulation import cheapest
from dtp.loosening.coupled import Covering
from dtp.loosening.problem import Bounds, Loosening

_FINE = 60  # penalties are multiplied by this before they are shared out, so that little is lost
_MOST_PENALTY = 2**56
_CHOICE_WORK = 40_000  # for the calls that even a tiny choice takes


class Verdict(NamedTuple):
    """No solution with all the literals in `support` costs less than `least`, strict or not."""

    least: Exact | float
    support: Array


def shared_out(bounds: Bounds, sharers: Array) -> tuple[Array, int]:
    """Capacities that add up to at most each owner's penalty times a factor, and that factor."""
    fine = (
        _FINE
        if (sharers > 1).any() and bounds.penalty.sum(dtype=float) * _FINE < _MOST_PENALTY
        else 1
    )
    return bounds.penalty * fine // sharers, fine


class LooseningEngine(Engine):
    """Its cost and bound are penalties times amounts, and over the reals they may be fractions."""

    def __init__(self, problem: Loosening, seed: int) -> None:
        super().__init__(seed)
        self._problem = problem
        self._choices = 0

    def counters(self) -> dict[str, int]:
        return {"choices": self._choices}

    def _offer(self, times: Array) -> None:
        self.standing.offer(cast(int | None, self._problem.cost(times)), times)

    def _ceiling(self) -> Exact | float:
        return math.inf if self.standing.cost is None else self.standing.cost

    def _raise_bound(self, least: Exact | float) -> None:
        self.standing.raise_bound(cast(int, min(least, self._ceiling())))

    def _evaluate_near(self, times: Array) -> Steps[None]:
        """Take a good solution with the choices that are nearest to some times."""
        problem = self._problem.in_order_of(times)
        bounds = problem.bounds(problem.nearest(times))
        self._choices += 1
        yield _CHOICE_WORK + 10 * len(problem.clauses.x)
        yield from self._optimum(bounds.select(bounds.tightest()), self._offer, False, False)

    def _evaluate(
        self, literals: Array, exactly: bool = True, only: bool = False
    ) -> Steps[Verdict]:
        """Take the best solution with some literals, one from each clause.

        Args:
            literals: In rising order.
            exactly: Whether to go on to the very best where bounds share their amounts.
            only: Whether there is no other choice, so that its bounds hold for the problem.
        """
        problem = self._problem
        self._choices += 1
        bounds = problem.bounds(literals)
        yield _CHOICE_WORK + 10 * len(problem.clauses.x)
        places = bounds.tightest()
        bounds, literals = bounds.select(places), literals[places]
        proves = only and problem.steps == 1
        least, support = yield from self._optimum(bounds, self._offer, exactly, proves)
        if problem.steps > 1 and exactly and least < math.inf:
            least, more = yield from self._optimum(problem.closed(bounds), len, True, only)
            support = support | more
        return Verdict(least, literals[support])

    def _optimum(
        self, bounds: Bounds, offer: Callable[[Array], object], exactly: bool, proves: bool
    ) -> Steps[Verdict]:
        """Here the support is a mask. `proves` says whether to keep `lower_bound` up with it."""
        sharers = bounds.sharers()
        capacity, fine = shared_out(bounds, sharers)
        times, cost, flows = yield from cheapest(bounds, capacity)
        if times is None:
            return Verdict(math.inf, flows > 0)
        offer(times)
        least = -(-cost // fine) if self._problem.whole else simplest(Fraction(cost, fine))
        if proves:
            self._raise_bound(least)
        if not exactly or least >= self._ceiling() or (sharers == 1).all():
            return Verdict(least, flows > 0)
        covering = Covering(bounds, self._problem.whole, self._ceiling, offer)
        for work in covering.solve():
            if proves:
                self._raise_bound(covering.least)
            yield work
        return Verdict(covering.least, covering.support)

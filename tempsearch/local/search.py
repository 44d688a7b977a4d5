"""The method `local`: constraint weighting to satisfy, and annealing to optimise."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeGuard

from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from _tsbase.engines.portfolio import Portfolio
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.clauses.machines import may_be_shop
from tempsearch.local.engine import LocalEngine, LocalSearch, SearchState
from tempsearch.local.intervals.annealing import Annealing as IntervalAnnealing
from tempsearch.local.intervals.first_order import order_for_optimizing
from tempsearch.local.intervals.polishing import Polishing, has_narrow_labels
from tempsearch.local.intervals.weighting import Weighting as IntervalWeighting
from tempsearch.local.parameters import CONVERGENCE, POLISHING, SHARES
from tempsearch.local.points.annealing import Annealing as PointAnnealing
from tempsearch.local.points.settling import Settling, is_simple
from tempsearch.local.points.weighting import Weighting as PointWeighting

_Search = LocalEngine[Flat, SearchState]


class _Searches(NamedTuple):
    """The searches for one kind of problem. Each is built from a flat problem and a seed."""

    weighting: Callable[..., _Search]
    annealing: Callable[..., _Search]
    polishing: Callable[..., _Search] | None = None
    needs_polishing: Callable[..., bool] = bool
    first_order: Callable[..., Steps[Array | None]] | None = None


_SEARCHES = {
    "ia": _Searches(
        IntervalWeighting, IntervalAnnealing, Polishing, has_narrow_labels, order_for_optimizing
    ),
    "dtp": _Searches(PointWeighting, PointAnnealing),
}


def local(flat: Flat, seed: int) -> LocalSearch:
    """The local search for either kind of problem."""
    return Optimizer(flat, seed) if flat.price.any() else _satisfying(flat, seed)


def is_shop(flat: Flat) -> TypeGuard[Clauses]:
    """Whether the search over orders may apply."""
    return isinstance(flat, Clauses) and may_be_shop(flat)


def _satisfying(flat: Flat, seed: int) -> LocalSearch:
    """The search for when every constraint is hard."""
    if is_shop(flat):
        from tempsearch.local.shops import ShopSearch

        return ShopSearch(flat, seed)
    if isinstance(flat, Clauses) and is_simple(flat):
        return Settling(flat, seed)
    return _SEARCHES[flat.kind].weighting(flat, seed)


class Optimizer(Portfolio, LocalSearch):
    """Satisfies the hard constraints first, then shares the work among the searches.

    Weighting leads while it is converging on cost 0, so a consistent problem is solved about as
    fast as by `solve`. Annealing leads once that stalls, unless weighting holds the best solution.
    Its `core` counts positions among the hard constraints alone.
    """

    def __init__(self, flat: Flat, seed: int) -> None:
        super().__init__(seed)
        self._flat = flat
        self._weighting: LocalSearch | None = None
        self._all_hard: Engine | None = None  # takes every constraint as hard

    def advance(self, work: int) -> int:
        used = super().advance(work)
        self.core = self._weighting.core if self._weighting else None
        return used

    def difficulty(self) -> Array:
        assert self._weighting is not None
        return self._weighting.difficulty()

    def current(self) -> Array | None:
        return self._weighting.current() if self._weighting else None

    def distance(self) -> int | None:
        return self._weighting.distance() if self._weighting else None

    def _collect_from(self, member: Engine) -> None:
        if member is not self._all_hard or member.cost == 0:
            super()._collect_from(member)

    def _start(self, build: Callable[..., LocalSearch], flat: Flat) -> LocalSearch:
        return self._add_member(build(flat, self._seed()))

    def _search(self) -> Iterator[int]:
        flat, searches, size = self._flat, _SEARCHES[self._flat.kind], len(self._flat.price)
        if self._suggested is None and searches.first_order:
            yield from self._find_start(searches.first_order(flat, self._random, self.work_left))
        hard = flat.required()
        if self.cost is None and hard is not None:
            self._weighting = first = self._start(_satisfying, hard)
            yield from self._exhaust(first)
            self.infeasible = first.infeasible
            if first.cost is None:
                return
            self._adopt(first.solution(), flat.cost(first.solution()))
            yield size
        self._weighting = for_zero = weighting = self._start(searches.weighting, flat)
        annealing, polishing = self._start(searches.annealing, flat), None
        # Keeping hard constraints first would slow the search for cost 0, and hide a shop from it.
        if hard is not None or is_shop(flat):
            self._all_hard = for_zero = self._start(_satisfying, flat.all_hard())
        progress = Progress(for_zero, size)
        polish = searches.polishing if searches.needs_polishing(flat) else None
        least_for_zero = SHARES.shop * is_shop(flat)
        idle = SHARES.weighting_idle if hard is None else SHARES.weighting_with_hard
        while not (weighting.finished or annealing.finished):
            best = self._best_engine
            shares: dict[Engine, float] = {for_zero: 0.0, weighting: 0.0}
            shares[annealing] = SHARES.recombining if annealing.is_recombining else 1.0
            shares[weighting] += SHARES.weighting_best if best is weighting else idle
            shares[for_zero] += max(progress.share(), least_for_zero)
            if polish and not polishing and annealing.work > POLISHING.after_work_each * size:
                polishing = self._start(polish, flat)
            if polishing:
                shares[polishing] = (
                    SHARES.polishing_best if best is polishing else SHARES.polishing_idle
                )
            yield self._turn(shares, most=SHARES.turn + SHARES.turn_each * size)


class Progress:
    """Follows the fewest constraints that a search for cost 0 has had violated."""

    def __init__(self, search: LocalSearch, size: int) -> None:
        self._search = search
        self._size = size
        self._mark = math.inf
        self._marked_at = 0

    def share(self) -> float:
        """The share of the work that the search has earned."""
        if self._is_converging():
            return SHARES.converging
        return SHARES.near if self._is_near() else SHARES.far

    def is_stuck_near(self) -> bool:
        """Whether it has stalled with only a few constraints violated."""
        return not self._is_converging() and self._is_near()

    def _is_near(self) -> bool:
        return self._mark <= CONVERGENCE.near + self._size / CONVERGENCE.near_one_in

    def _is_converging(self) -> bool:
        distance, few = self._search.distance(), self._mark < self._size / CONVERGENCE.few
        fall = CONVERGENCE.late_fall if few else CONVERGENCE.fall
        if distance is None or distance < fall * self._mark:
            self._mark = math.inf if distance is None else distance
            self._marked_at = self._search.work
        patience = CONVERGENCE.late_patience if few else CONVERGENCE.patience
        return self._search.work <= patience * self._marked_at + CONVERGENCE.grace_each * self._size

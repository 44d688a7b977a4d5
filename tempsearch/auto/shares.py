"""The policy of `auto`: what share of the work the complete search gets, beside the local one."""

from __future__ import annotations

from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from _tsbase.engines.stall import Stall
from _tsbase.limits import DENSE_POINTS
from dtp.scheduling.model import WITH_RESOURCES, Shape, shape_of
from tempsearch.auto.parameters import DECIDING, PROVING
from tempsearch.local.search import has_orders


class _Gains:
    """This records when, in an engine's own work, some measure of its progress has risen."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._marks: list[tuple[int, float]] = []  # the work, and the measure from then on

    def note(self, measure: float) -> None:
        if not self._marks or measure > self._marks[-1][1]:
            self._marks.append((self._engine.work, measure))

    def since(self, share: float) -> float:
        """Return the rise after some share of the work so far."""
        then = share * self._engine.work
        before = next((mark for mark in reversed(self._marks) if mark[0] <= then), self._marks[0])
        return self._marks[-1][1] - before[1]


class CompleteShare:
    """This follows what the two searches of a portfolio have lately gained for their work."""

    def __init__(
        self, flat: Flat, portfolio: Engine, local: Engine, complete: Engine, packing: Engine
    ) -> None:
        self._packing = packing
        self._flat = flat
        self._portfolio = portfolio
        self._local = local
        self._complete = complete
        self._units = _Gains(complete)
        self._bound = _Gains(complete)
        self._stall = Stall(PROVING.marked_rise, PROVING.rise_patience, PROVING.rise_grace)
        self._stall.note(0, 0)
        self._shape = shape_of(flat)
        self._is_nested = flat.has_definitions
        self._usual_penalty = (
            flat.penalty.mean(where=~flat.never_holding()) if flat.penalty.any() else 0
        )

    def share(self) -> float:
        """Return the share for the next turn."""
        cost = self._portfolio.standing.cost
        return self._while_deciding() if cost is None else self._while_proving(cost)

    def may_cost_nothing(self, work: int) -> bool:
        """Say whether a search for cost 0, which has had some work, is worth more.

        With no conflict known, it is if hardly anything is violated, or on a shop a little more. If
        a small share is, it gets a short trial.
        """
        cost = self._portfolio.standing.cost
        penalty = self._flat.penalty
        if not cost or self._portfolio.standing.lower_bound:
            return False
        if self._complete.work < PROVING.zero_after:
            return False
        violated = cost / penalty.max()
        on_trial = work < PROVING.zero_trial_each * len(penalty)
        is_little = PROVING.zero_one_in * violated <= len(penalty)
        few = PROVING.few_late if self._shape is Shape.SHOP else PROVING.near_penalties
        return bool(violated <= few or (on_trial and is_little))

    def _while_deciding(self) -> float:
        if self._shape in WITH_RESOURCES:
            return DECIDING.beside_resources
        if self._local.is_warming_up:
            return DECIDING.beside_growth
        self._units.note(self._complete.counters().get("units", 0))
        advancing = self._is_nested or self._units.since(DECIDING.lately) >= DECIDING.fewest_units
        return max(self._by_size(), DECIDING.advancing if advancing else 0)

    def _by_size(self) -> float:
        """Return the share for a search that shows no progress, as none does near the threshold."""
        points = self._flat.dimension
        sparse = len(self._flat.penalty) <= DECIDING.sparse_density * points
        if points <= (DECIDING.few_sparse_points if sparse else DECIDING.few_points):
            return DECIDING.small
        if has_orders(self._local):
            return DECIDING.beside_orders
        return DECIDING.sparse if sparse and points <= DENSE_POINTS else DECIDING.otherwise

    def _while_proving(self, cost: int) -> float:
        """Return a small share, unless the lower bound is about to meet the cost."""
        points = self._flat.dimension
        portfolio = self._portfolio
        work = self._complete.work
        early = PROVING.tiny_patience * portfolio.work < portfolio.work_left
        if points <= PROVING.tiny_points and early:
            return PROVING.tiny
        bound = self._complete.standing.lower_bound
        self._stall.note(bound, work)
        gap = cost - bound
        unpacked = cost - self._packing.standing.lower_bound
        self._bound.note(bound)
        in_reach = min(PROVING.reach * work, portfolio.work_left / PROVING.reach_one_in)
        recent_work = (1 - PROVING.lately) * work
        recent_rise = self._bound.since(PROVING.lately)
        if gap * recent_work < recent_rise * in_reach:  # at this rate, the gap closes in reach
            return PROVING.on_course
        few_penalties = PROVING.near_penalties * self._usual_penalty
        is_nearly_closed = gap <= PROVING.near_gap * unpacked
        if is_nearly_closed or cost - portfolio.standing.lower_bound <= few_penalties:
            return PROVING.near
        first_descent = PROVING.descent_each_cell * points**2 * (points <= DENSE_POINTS)
        if not bound and work <= min(first_descent, portfolio.work_left / PROVING.descent_one_in):
            return PROVING.near
        return PROVING.stalled if self._stall.is_over(work) else PROVING.rising

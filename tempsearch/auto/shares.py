"""The policy of `auto`: what share of the work the complete search gets, beside the local one."""

from __future__ import annotations

from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from _tsbase.limits import DENSE_POINTS
from tempsearch.auto.parameters import DECIDING, PROVING


class CompleteShare:
    """Follows a portfolio and its complete search."""

    def __init__(self, flat: Flat, portfolio: Engine, complete: Engine) -> None:
        self._flat, self._portfolio, self._complete = flat, portfolio, complete
        self._marked_bound = self._marked_work = 0  # at the bound's last marked rise

    def now(self) -> float:
        """The share for the next turn."""
        cost = self._portfolio.cost
        return self._while_deciding() if cost is None else self._while_proving(cost)

    def _while_deciding(self) -> float:
        points = self._flat.dimension
        sparse = len(self._flat.price) <= DECIDING.sparse_density * points
        if points <= (DECIDING.few_sparse_points if sparse else DECIDING.few_points):
            early = self._complete.work < DECIDING.early_work
            return DECIDING.small_early if early else DECIDING.small_late
        return DECIDING.sparse if sparse and points <= DENSE_POINTS else DECIDING.otherwise

    def _while_proving(self, cost: int) -> float:
        """Improving the solution keeps most of the time, and nearly all once the bound lags."""
        points, portfolio, work = self._flat.dimension, self._portfolio, self._complete.work
        early = PROVING.tiny_patience * portfolio.work < portfolio.work_left
        if points <= PROVING.tiny_points and early:
            return PROVING.tiny
        if portfolio.lower_bound > PROVING.marked_rise * self._marked_bound:
            self._marked_bound, self._marked_work = portfolio.lower_bound, work
        gap = cost - portfolio.lower_bound
        near = (
            gap <= PROVING.near_gap * cost or gap <= PROVING.near_prices * self._flat.price.mean()
        )
        if near or points <= PROVING.small_points:
            return PROVING.near
        rising = work <= PROVING.rise_patience * self._marked_work + PROVING.rise_grace
        return PROVING.rising if rising else PROVING.stalled

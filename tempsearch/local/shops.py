"""Satisfying clauses that may be a shop: the search over orders, beside constraint weighting."""

from __future__ import annotations

from collections.abc import Iterator

from _tsbase.engines.engine import Engine
from _tsbase.engines.portfolio import Portfolio
from _tsbase.kernels.arrays import Array
from dtp.clauses.flat import Clauses
from tempsearch.local.engine import LocalSearch
from tempsearch.local.orders.engine import OrderSatisfying
from tempsearch.local.parameters import SHARES, TABU
from tempsearch.local.points.weighting import Weighting


class ShopSearch(Portfolio, LocalSearch):
    """Weighting starts first, as that finds any cycle among the bounds that leave no choice.

    If the orders meet the deadlines but break other clauses, weighting starts again from there.
    """

    def __init__(self, flat: Clauses, seed: int) -> None:
        super().__init__(seed)
        self._flat = flat
        self._weighting: Weighting | None = None
        self._orders: OrderSatisfying | None = None

    def difficulty(self) -> Array:
        assert self._weighting is not None
        return self._weighting.difficulty()

    def current(self) -> Array | None:
        return self._weighting.current() if self._weighting else None

    def distance(self) -> int | None:
        if self._orders and self.has_orders:
            return self._orders.lateness
        return self._weighting.distance() if self._weighting else None

    def _collect_from(self, member: Engine) -> None:
        super()._collect_from(member)
        self.core = member.core
        self.has_orders = bool(self._orders and not self._orders.finished)

    def _search(self) -> Iterator[int]:
        self._weighting = weighting = self._add_member(Weighting(self._flat, self._seed()))
        while not weighting.finished and weighting.distance() is None:
            yield self._turn({weighting: 1.0}, most=SHARES.first_turn)
        self._orders = orders = self._add_member(OrderSatisfying(self._flat, self._seed()))
        while not (weighting.finished or orders.finished):
            yield self._turn(
                {weighting: 1.0, orders: TABU.share}, most=SHARES.turn + self.work // 8
            )
        if orders.schedule is not None:
            self._retire(weighting)
            self._suggested = orders.schedule
            self._weighting = weighting = self._add_member(Weighting(self._flat, self._seed()))
        while not weighting.finished:
            yield self._turn({weighting: 1.0})

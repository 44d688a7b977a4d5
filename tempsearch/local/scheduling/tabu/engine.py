"""The searches over orders as engines. Each ends at once if the clauses are not a shop."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from _tsbase.engines.engine import Engine
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.paths.goal import Goal
from dtp.paths.simple_network import nearest_solution
from dtp.scheduling.shop import NO_LITERAL, Shop, shop_in
from tempsearch.local.parameters import TABU
from tempsearch.local.scheduling.tabu.dispatch import dispatch, dispatch_first, restore
from tempsearch.local.scheduling.tabu.moves import Tabu, make_tabu, tabu_search
from tempsearch.local.scheduling.tabu.state import LOWEST, Orders, build_orders, spent


class OrderEngine(Engine):
    def __init__(self, flat: Clauses, seed: int) -> None:
        super().__init__(seed)
        self._flat = flat
        self._orders: Orders | None = None

    def counters(self) -> dict[str, int]:
        return {"moves": int(self._orders.scalars["moves"]) if self._orders else 0}

    def _start(self, shop: Shop) -> Steps[Orders]:
        self._orders = yield from build_orders(shop, self.new_seed())
        yield from dispatch_first(self._orders)
        return self._orders

    def _run_tabu(self, orders: Orders, tabu: Tabu, enough: int) -> int:
        """One turn. A search that has long found nothing better goes back to its best.

        It then stays away for longer, as that best may be a dead end.
        """
        scalars = tabu.scalars
        if scalars["clock"] >= scalars["best_at"] + scalars["patience"] > 0:
            orders.sequence[:] = tabu.sequence
            orders.order[:] = tabu.order
            tabu.until[:] = 0
            restore(orders, True)
            scalars["clock"] = scalars["best_at"] = 0
            scalars["patience"] = min(
                scalars["patience"] * TABU.patience_growth, TABU.most_patience
            )
        scalars["tenure"] = self.random.integers(TABU.least_tenure, TABU.most_tenure + 1)
        tabu_search(orders, tabu, enough, self.allowance)
        return spent(orders)


class OrderSatisfying(OrderEngine):
    """Meets a shop's deadlines. It ends with no cost if the other clauses then cannot hold.

    Attributes:
        schedule: In that case, the times that met them.
    """

    schedule: Array | None = None
    _lateness: int | None = None
    _best: Callable[[], Array] | None = None

    def current(self) -> Array | None:
        return self._best() if self._best else self.schedule

    def distance(self) -> int | None:
        """By how much the best orders so far miss a deadline."""
        return self._lateness

    def _search(self) -> Iterator[int]:
        if (shop := (yield from shop_in(self._flat))) is None:
            return
        orders = yield from self._start(shop)
        heads = orders.value
        if len(shop.deadlines.tail):
            tabu = make_tabu(orders, shop.deadlines.tail)
            tabu_search(orders, tabu, 0, 0)
            self._best = lambda: shop.merging.spread(tabu.heads)
            while tabu.scalars["best"] > 0:
                self._lateness = int(tabu.scalars["best"])
                yield self._run_tabu(orders, tabu, 0)
            heads = tabu.heads
        self.schedule = shop.merging.spread(heads)
        if (times := (yield from nearest_solution(self._flat, self.schedule))) is not None:
            self.standing.offer(self._flat.cost(times), times)


class OrderDescent(OrderEngine):
    """Lowers the objective of its standing, as `Descent` does. It must be given a solution.

    The goal is one more deadline, which is brought forward each time that all are met.
    """

    def __init__(self, flat: Clauses, goal: Goal, seed: int) -> None:
        super().__init__(flat, seed)
        self._goal = goal

    def _search(self) -> Iterator[int]:
        shop = yield from shop_in(self._flat, self._goal, self.standing.solution())
        if shop is None or NO_LITERAL not in shop.deadlines.literal:
            return
        orders = yield from self._start(shop)
        tabu = make_tabu(orders, shop.deadlines.tail)
        failures = 0
        aim, own = None, None  # the value that the deadline is set by, and the last one found here
        while failures < TABU.most_failures:
            if aim != self.standing.objective:
                aim = int(self.standing.objective)
                self._set_deadline(shop, orders, tabu, aim - 1)
                if aim != own:
                    yield from self._join_if_better(shop, orders, tabu)
            yield self._run_tabu(orders, tabu, LOWEST)
            if tabu.scalars["best"] <= 0:
                times = yield from nearest_solution(self._flat, shop.merging.spread(tabu.heads))
                if times is not None and (value := self._goal.value(times)) < aim:
                    self.standing.offer(0, times, value)
                    own = value
                    failures = 0
                else:
                    failures += 1
                    tabu.scalars["best"] = -LOWEST

    def _set_deadline(self, shop: Shop, orders: Orders, tabu: Tabu, most: int) -> None:
        """Ask that the goal be at most some value, and measure the best orders by that."""
        deadlines = shop.deadlines
        side = int(orders.scalars["side"])
        lengths = deadlines.length - most * (deadlines.literal == NO_LITERAL)
        orders.base[side + tabu.ends] = shop.floor
        np.maximum.at(orders.base, side + deadlines.tail, lengths)
        restore(orders, True)
        if tabu.scalars["best"] < -LOWEST:
            tabu.scalars["best"] = (tabu.heads[tabu.ends] + orders.base[side + tabu.ends]).max()

    def _join_if_better(self, shop: Shop, orders: Orders, tabu: Tabu) -> Steps[None]:
        """Go on from another search's solution, unless our own orders end sooner than it."""
        tabu_search(orders, tabu, LOWEST, 0)
        if tabu.scalars["best"] > 1:
            yield from dispatch(orders, self.standing.solution()[shop.merging.kept])

"""Choosing which deadlines of a shop to give up.

There are always orders that meet the deadlines that are kept. A trial takes one more back, and has
tabu search look for orders that meet it too. If there seem to be none, it gives up some in the way,
as far as Metropolis's test allows. Tasks that lead to no deadline wait until all others are done.
"""

from __future__ import annotations

import math

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.graphs import connected_components
from _tsbase.kernels.steps import Steps, with_work
from dtp.clauses.flat import Clauses
from dtp.scheduling.shop import Shop
from tempsearch.local.parameters import DROPPING as TUNED
from tempsearch.local.scheduling.tabu.dispatch import dispatch, restore
from tempsearch.local.scheduling.tabu.moves import make_tabu, tabu_search
from tempsearch.local.scheduling.tabu.near_misses import NearMisses
from tempsearch.local.scheduling.tabu.state import LOWEST, Orders, spent

_CALL_WORK = 1000
_REARRANGING_CALLS = 15


class Trials:
    """A *wish* is a soft constraint with deadlines. `heads` meets those of the `kept` ones."""

    def __init__(
        self, flat: Clauses, shop: Shop, orders: Orders, random: np.random.Generator
    ) -> None:
        owners = flat.owner[flat.clause_of_literals()[shop.deadlines.literal]]
        self.wishes = wishes = np.unique(owners[np.append(flat.penalty, 0)[owners] > 0])
        self._wish = np.where(np.isin(owners, wishes), wishes.searchsorted(owners), len(wishes))
        self._shop = shop
        self._orders = orders
        self._random = random
        self._tabu = make_tabu(orders, shop.deadlines.tail)
        self._side = len(orders.order) + 1
        self._penalties = flat.penalty[wishes]
        self._least = math.inf
        self.kept, self.heads = np.zeros(len(wishes), bool), self._tabu.heads.copy()
        is_small = flat.is_written_out and len(flat.owner) <= TUNED.most_clauses
        self._near_misses = NearMisses(flat, random) if is_small else None
        self.work = 0

    def cost(self) -> int:
        return int(self._penalties @ ~self.kept)

    def start(self) -> Steps[bool]:
        """Meet the hard deadlines, and say whether that succeeded."""
        shop = self._shop
        points = self._side - 1
        arcs = shop.arcs.select(shop.arcs.tail != shop.origin)
        self._job = (yield from connected_components(arcs.tail, arcs.head, points)).of
        self._length = np.bincount(shop.point, shop.length, points)
        job_of_wish = np.zeros(len(self.kept) + 1, np.int64)
        job_of_wish[self._wish] = self._job[shop.deadlines.tail]
        self._job_of_wish = job_of_wish[:-1]
        self._worth = self._penalties / (self._in_jobs(self._length) + 1)
        self.untried = np.argsort(self._worth, kind="stable").tolist()
        self._at_once = 1
        self._set_deadlines(self.kept, True)
        is_met = yield from self._meet(math.inf)
        self._keep(self.kept)
        return is_met

    def try_one(self) -> Steps[None]:
        self._orders.sequence[:], self._orders.order[:] = self._saved
        trial = self._try_untried() if self.untried else self._try_exchange()
        self.work += (yield from with_work(trial))[1]

    def _try_untried(self) -> Steps[None]:
        """At first the wishes are added in the order of their worth, several while that works."""
        kept = self.kept.copy()
        count = self._at_once
        kept[self.untried[-count:]] = True
        yield from self._rearrange(self.kept, kept, as_late=True)
        if is_met := (yield from self._meet(TUNED.first_patience)):
            self._keep(kept)
        if is_met or count == 1:
            del self.untried[-count:]
        self._at_once = min(2 * count, len(kept)) if is_met else max(count // 4, 1)

    def _try_exchange(self) -> Steps[None]:
        random = self._random
        kept = self.kept.copy()
        wish = int((~kept * self._worth / random.exponential(size=len(kept))).argmax())
        warmth = TUNED.temperature * self._penalties.mean() * random.exponential()
        allowed = self._penalties[wish] + warmth
        kept[wish] = True
        patience = TUNED.patience / (1 - random.random()) ** TUNED.patience_tail
        yield from self._rearrange(self.kept, kept, as_late=random.random() < TUNED.as_late)
        while not (yield from self._meet_for(kept, patience)):
            self._orders.sequence[:] = self._tabu.sequence
            self._orders.order[:] = self._tabu.order
            is_affordable = kept & (self._penalties <= allowed)
            is_affordable[wish] = False
            if not is_affordable.any():
                return
            dropped = self._most_in_the_way(is_affordable)
            kept[dropped] = False
            allowed -= self._penalties[dropped]
            yield from self._rearrange(kept, kept, as_late=False)
        self._keep(kept)

    def _meet_for(self, kept: Array, patience: float) -> Steps[bool]:
        """If those wishes would be the best yet, a near miss gets a closer look."""
        if (yield from self._meet(patience)):
            return True
        shop, closer = self._shop, self._near_misses
        is_near = self._tabu.scalars["best"] <= TUNED.near_miss * shop.length.mean()
        if not (closer and is_near and self._penalties @ ~kept < self._least):
            return False
        if closer.work > TUNED.closer_share * self.work:
            return False
        missing = shop.merging.spread(self._tabu.heads)
        if (times := (yield from closer.solution(self.wishes[kept], missing))) is None:
            return False
        yield from dispatch(self._orders, times[shop.merging.kept])
        return (yield from self._meet(0))

    def _keep(self, kept: Array) -> None:
        self.kept, self.heads = kept, self._tabu.heads.copy()
        self._least = min(self._least, self.cost())
        self._saved = self._tabu.sequence.copy(), self._tabu.order.copy()

    def _in_jobs(self, by_point: Array) -> Array:
        """Total some values for each wish, over the points that arcs connect with its deadline."""
        return np.bincount(self._job, by_point)[self._job_of_wish]

    def _set_deadlines(self, kept: Array, with_machines: bool) -> tuple[Array, Array]:
        """Returns the earliest and the latest times."""
        orders, side = self._orders, self._side
        deadlines = self._shop.deadlines.select(np.append(kept, True)[self._wish])
        orders.base[side + self._tabu.ends] = self._shop.floor
        np.maximum.at(orders.base, side + deadlines.tail, deadlines.length)
        restore(orders, with_machines)
        return orders.value[: side - 1].copy(), -orders.value[side:-1]

    def _rearrange(self, before: Array, kept: Array, as_late: bool) -> Steps[None]:
        """Tasks that are now due go among the others, and those that are no longer go last.

        The order is that of their latest times, or of times at random between those and the first.
        """
        never = -self._shop.floor // 2
        haste, delay = np.zeros(2, float) if as_late else self._random.random(2)
        earliest, latest = self._set_deadlines(before, True)
        first, last = self._set_deadlines(kept, False)
        rank = latest - haste * np.maximum(latest - earliest, 0)
        is_new = (last < never) & ((latest >= never) | (last < earliest))
        if is_new.any():
            first, slack = first[is_new], (last - first)[is_new]
            along = (first - first.min() + 1) / (np.ptp(first) + 1)
            rank[is_new] = first + slack * along**delay
        rank = np.where(last < never, rank, never).astype(np.int64)
        yield _REARRANGING_CALLS * _CALL_WORK
        yield from dispatch(self._orders, rank)

    def _meet(self, patience: float) -> Steps[bool]:
        """Whether all deadlines are met before so many moves in a row have brought nothing."""
        orders = self._orders
        tabu = self._tabu
        scalars = self._tabu.scalars
        scalars["best"] = -LOWEST
        scalars["tenure"] = TUNED.tenure
        scalars["clock"] += 2 * TUNED.tenure  # so that nothing is forbidden any more
        while True:
            tabu_search(orders, tabu, 0, TUNED.turn_each * self._side)
            yield spent(orders) + _CALL_WORK
            waited = scalars["clock"] - scalars["best_at"]
            if scalars["best"] <= 0 or waited >= min(patience, scalars["patience"]):
                return bool(scalars["best"] <= 0)

    def _most_in_the_way(self, candidates: Array) -> int:
        """A wish whose tasks take much of the paths that end late, for its penalty."""
        orders, side = self._orders, self._side
        restore(orders, True)
        is_late = orders.value[: side - 1] + orders.value[side:-1] > 0
        relief = self._in_jobs(self._length * (is_late + TUNED.other_tasks)) + 1
        luck = self._random.exponential(size=len(candidates)) ** TUNED.luck
        return int((candidates * relief / self._penalties / luck).argmax())

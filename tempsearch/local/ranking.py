"""Annealing over one order of all the items, for problems that only say what comes first.

That is the linear ordering problem, as when votes are to give a ranking. An item is a point, or an
interval that is as short as can be. A move takes one out and draws a new place for it, by one pass
over a row of a matrix, which is some ten times as quick as a move of a point or an interval.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from _tsbase.allen.instants import AS_INTERVALS
from _tsbase.allen.relations import CONVERSE
from _tsbase.allen.spellings import label
from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import unsigned, wide
from _tsbase.kernels.rng import random_below
from _tsbase.limits import MAX_BOUND
from dtp.clauses.flat import Clauses
from ia.flat import FlatNetwork
from tempsearch.local.cooling import Cooling
from tempsearch.local.engine import search_weights
from tempsearch.local.parameters import RANKING as TUNED

_FIRST = [label("before|meets"), *AS_INTERVALS[:, label("before")]]  # of instants too
_SECOND = CONVERSE[_FIRST]
_NOISE = 8192
_HARD = 2**30  # the weight of a hard order; the soft ones are at most 2**18 each


class _Orders(NamedTuple):
    """The constraints that only put one item before another, by at most some `gap`."""

    items: int
    earlier: Array
    later: Array
    penalty: Array
    gap: int


class _State(NamedTuple):
    """Invariant: `order` costs `total` more than the first order did."""

    scalars: Record
    loss: Array  # [a, b]: what is lost if b comes before a, less what is lost the other way round
    order: Array
    best: Array
    noise: Array


def is_a_ranking(flat: Flat) -> bool:
    """Whether nearly all constraints are orders, every hard one is, and many pairs have one."""
    items = flat.pairs().variables
    if not TUNED.least_items <= items <= TUNED.most_items:
        return False
    if items**2 > TUNED.sparsest * len(flat.penalty):
        return False
    if not flat.is_written_out or flat.has_definitions:
        return False
    orders = _orders_in(flat)
    if orders.gap * items > MAX_BOUND:
        return False
    has_every_hard = np.count_nonzero(orders.penalty == 0) == np.count_nonzero(flat.penalty == 0)
    return has_every_hard and len(orders.penalty) >= TUNED.least_share * len(flat.penalty)


def _orders_in(flat: Flat) -> _Orders:
    if isinstance(flat, FlatNetwork):
        is_first = np.isin(flat.label, _FIRST)
        is_order = (is_first | np.isin(flat.label, _SECOND)) & (flat.first != flat.second)
        earlier = np.where(is_first, flat.first, flat.second)[is_order]
        later = np.where(is_first, flat.second, flat.first)[is_order]
        return _Orders(flat.intervals, earlier, later, flat.penalty[is_order], 2)
    assert isinstance(flat, Clauses)
    is_alone = (np.bincount(flat.owner)[flat.owner] == 1) & (flat.lengths() == 1)
    flat = flat.select(is_alone)
    flat = flat.select(flat.bound < 0)
    gap = -int(flat.bound.min(initial=-1))
    return _Orders(flat.points, flat.x, flat.y, flat.clause_penalties(), gap)


class Ranking(Engine):
    """This search must be given a solution to start from."""

    _state: _State | None = None

    def __init__(self, flat: Flat, seed: int) -> None:
        super().__init__(seed)
        self._flat = flat

    def counters(self) -> dict[str, int]:
        return {"moves": int(self._state.scalars["moves"])} if self._state else {}

    def _search(self) -> Iterator[int]:
        orders = _orders_in(self._flat)
        is_soft = orders.penalty > 0
        if not is_soft.any():
            return
        weights = np.where(is_soft, search_weights(orders.penalty, TUNED.unit), _HARD)
        state = self._state = self._first_state(orders, weights)
        yield orders.items**2
        sweep = orders.items * _move_work(orders.items)
        cooling = Cooling(weights[is_soft], TUNED.hot, TUNED.cold, sweep, warm_start=False)
        while True:
            best, cycles = state.scalars["best"], cooling.cycles
            _anneal(state, cooling.temperature, min(self.allowance, cooling.stage))
            work, state.scalars["work"] = int(state.scalars["work"]), 0
            if state.scalars["best"] < best:
                values = self._values_for(state.best, orders.gap)
                self.standing.offer(self._flat.cost(values), values)
                work += 2 * len(weights)
            cooling.advance(work, self.work_left)
            if cooling.cycles > cycles:
                place = np.argsort(state.order, kind="stable")
                violated = weights[place[orders.earlier] > place[orders.later]]
                cooling.note_violated(violated.sum() / max(len(violated), 1))
            yield work

    def _first_state(self, orders: _Orders, weights: Array) -> _State:
        loss = np.zeros((orders.items, orders.items), np.int64)
        np.add.at(loss, (orders.earlier, orders.later), weights)
        starts = self.standing.solution().reshape(orders.items, -1)[:, 0]
        order = np.argsort(starts, kind="stable").astype(np.uint32)
        scalars = record(integers("rng work moves total best"))
        scalars["rng"] = self.new_seed()
        scalars["best"] = 1  # so that the first order is offered too
        noise = -self.random.gumbel(size=_NOISE + orders.items)
        return _State(scalars, loss - loss.T, order, order.copy(), noise)

    def _values_for(self, order: Array, gap: int) -> Array:
        starts = gap * np.argsort(order, kind="stable").astype(np.int64)
        return (starts[:, None] + (0, 1)).ravel() if self._flat.kind == "ia" else starts


@inline
def _move_work(items: int) -> int:
    return 4 + items // 4


@kernel
def _anneal(state: _State, temperature: float, budget: int) -> None:
    scalars, items = state.scalars, len(state.order)
    while scalars.work < budget:
        _reinsert(state, random_below(scalars, items), temperature)
        scalars.moves += 1
        scalars.work += _move_work(items)
        if scalars.total < scalars.best:
            scalars.best = scalars.total
            for place in range(items):
                state.best[place] = state.order[place]


@inline
def _reinsert(state: _State, old: int, temperature: float) -> None:
    """Move the item at one place to that of least cost plus Gumbel noise."""
    order, item = state.order, state.order[old]
    loss, noise = state.loss[item], state.noise[random_below(state.scalars, _NOISE) :]
    new, change, least = old, 0, temperature * noise[old]
    for step, end in ((1, len(order)), (-1, -1)):
        cost = 0
        for place in range(old + step, end, step):
            cost += step * wide(loss[order[unsigned(place)]])
            score = cost + temperature * noise[unsigned(place)]
            if score < least:
                new, change, least = place, cost, score
    step = 1 if new > old else -1
    for place in range(old, new, step):
        order[unsigned(place)] = order[unsigned(place + step)]
    order[new] = item
    state.scalars.total += change

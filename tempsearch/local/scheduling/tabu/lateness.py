"""Annealing on total weighted lateness: how `local` misses a shop's deadlines least.

A move takes a late point, walks back along the path that makes it late, and moves a task there by a
few positions. Only the heads that change are recomputed, and tails are not kept.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, offsets, record
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.members import set_member
from _tsbase.kernels.primitives import unsigned, wide
from _tsbase.kernels.rng import random_below, random_unit
from dtp.scheduling.shop import Arcs
from tempsearch.local.parameters import LATENESS as TUNED
from tempsearch.local.scheduling.tabu.state import (
    NO_SLOT,
    Orders,
    critical_arc,
    move_slot,
    value_of,
)

_SCALARS = np.dtype(
    integers("late listed").descr + [(name, "f8") for name in ("cost", "best", "temperature")]
)
_DEADLINE = np.dtype([("length", "i8"), ("penalty", "f8")])
_CHANGE = np.dtype([("old", "i8"), ("point", "i8")])
_MAY_RISE, _MAY_FALL = 1, 2


class Lateness(NamedTuple):
    """Invariant: `late[: scalars.late]` are the late points, which cost `scalars.cost`."""

    scalars: Record
    start: Array  # point p's deadlines are deadlines[start[p] : start[p + 1]]
    deadlines: Array
    late: Array
    place: Array  # of a point in `late`, or -1
    doubt: Array  # by point: how its head may change; 0 between moves
    changes: Array  # the points that a move has put in doubt
    path: Array
    heads: Array  # at the least cost so far


def make_lateness(orders: Orders, arcs: Arcs, penalties: Array) -> Lateness:
    """The state for some deadlines; `take_stock` must follow."""
    points = len(orders.order)
    order = np.argsort(arcs.tail, kind="stable")
    deadlines = np.zeros(len(order), _DEADLINE)
    deadlines["length"] = arcs.length[order]
    deadlines["penalty"] = penalties[order]
    start = offsets(np.bincount(arcs.tail, minlength=points))
    scalars = record(_SCALARS)
    scalars["best"] = math.inf
    late, place, path, heads = (np.zeros(points, np.int64) for _ in range(4))
    doubt = np.zeros(points + 1, np.int8)
    changes = np.zeros(points, _CHANGE)
    return Lateness(scalars, start, deadlines, late, place, doubt, changes, path, heads)


@kernel
def take_stock(orders: Orders, state: Lateness) -> None:
    """Find the late points after the orders have been set afresh."""
    state.scalars.late = 0
    state.scalars.cost = 0.0
    for p in range(len(state.late)):
        state.place[p] = -1
        state.scalars.cost += _cost_at(state, p, orders.value[p])
        _list(orders, state, p)
    _save_if_best(orders, state)


@kernel
def anneal(orders: Orders, state: Lateness, rate: float, budget: int) -> None:
    """The temperature follows the `rate` at which moves that cost more are to be taken."""
    scalars = state.scalars
    while scalars.late and orders.scalars.work < budget:
        source, target = _pick_move(orders, state)
        if source == target or not move_slot(orders, source, target):
            continue
        orders.scalars.moves += 1
        allowed = -scalars.temperature * math.log(1 - random_unit(orders.scalars))
        rise = _update(orders, state, min(source, target), max(source, target), allowed)
        for change in state.changes[: scalars.listed]:
            state.doubt[change.point] = 0
            if rise > allowed:
                orders.value[change.point] = change.old
            else:
                _list(orders, state, change.point)
        if rise > allowed:
            move_slot(orders, target, source)
            scalars.temperature *= 1 + TUNED.adaptation * rate
        else:
            scalars.cost += rise
            scalars.temperature *= 1 - TUNED.adaptation * (1 - rate) * (rise > 0)
            _save_if_best(orders, state)


@inline
def _cost_at(state: Lateness, p: int, head: int) -> float:
    cost = 0.0
    for deadline in state.deadlines[state.start[p] : state.start[p + 1]]:
        cost += deadline.penalty * max(head + deadline.length, 0)
    return cost


@inline
def _list(orders: Orders, state: Lateness, p: int) -> None:
    """Have a point among the late ones just if it is late."""
    scalars = state.scalars
    is_late = _cost_at(state, p, orders.value[p]) > 0
    scalars.late = set_member(state.late, state.place, scalars.late, p, is_late)


@inline
def _save_if_best(orders: Orders, state: Lateness) -> None:
    if state.scalars.cost < state.scalars.best:
        state.scalars.best = state.scalars.cost
        for p in range(len(state.heads)):
            state.heads[p] = orders.value[p]
        orders.scalars.work += len(state.heads) // 8


@inline
def _pick_move(orders: Orders, state: Lateness) -> tuple[int, int]:
    """Two positions on one machine."""
    scalars = orders.scalars
    p = state.late[random_below(scalars, state.scalars.late)]
    count = 0
    while count < TUNED.longest_walk:
        a = critical_arc(orders, p)
        if a < 0:
            break
        arc = orders.arcs[a]
        state.path[count], p = arc.slot, wide(arc.node)
        count += arc.slot != NO_SLOT
    scalars.work += 6
    source = 0
    target = 0
    distance = 1
    while random_below(scalars, TUNED.further_one_in) == 0:
        distance += 1
    if count:
        slot = orders.slots[state.path[random_below(scalars, count)]]
        forwards = random_below(scalars, 2)
        source = slot.position - forwards
        target = min(max(source + (2 * forwards - 1) * distance, slot.first), slot.last)
    return source, target


@inline
def _update(orders: Orders, state: Lateness, low: int, high: int, allowed: float) -> float:
    """Recompute the heads after a move, and return the rise in cost.

    It stops early once that is more than is allowed, and no head can fall any more.
    """
    scalars, side = state.scalars, orders.scalars.side
    scalars.listed = 0
    for position in range(low, min(high + 1, wide(orders.slots[orders.sequence[low]].last)) + 1):
        _put_in_doubt(orders, state, wide(orders.slots[orders.sequence[position]].point), _MAY_FALL)
    falling = scalars.listed
    done = 0
    rise = 0.0
    i = orders.scalars.first_changed
    while done < scalars.listed and (falling or rise <= allowed):
        p = wide(orders.order[unsigned(i)])
        i += 1
        if state.doubt[unsigned(p)]:
            done += 1
            falling -= state.doubt[p] == _MAY_FALL
            old = orders.value[p]
            new = value_of(orders, p, -1)
            if new != old:
                orders.value[p] = new
                rise += _cost_at(state, p, new) - _cost_at(state, p, old)
                for arc in orders.arcs[orders.start[side + p] : orders.start[side + p + 1]]:
                    if arc.node >= side:
                        doubt = _MAY_FALL if new < old else _MAY_RISE
                        falling += _put_in_doubt(orders, state, arc.node - side, doubt)
    orders.scalars.work += 4 + 2 * done + (i - orders.scalars.first_changed) // 6
    return rise


@inline
def _put_in_doubt(orders: Orders, state: Lateness, p: int, doubt: int) -> bool:
    """Whether it is news that the point's head may fall."""
    before = state.doubt[unsigned(p)]
    if before == 0:
        change = state.changes[state.scalars.listed]
        change.old = orders.value[p]
        change.point = p
        state.scalars.listed += 1
    state.doubt[unsigned(p)] = max(before, doubt)
    return before < doubt == _MAY_FALL

"""Tabu search on the path that ends latest: how `local` meets a shared deadline or a makespan.

A *block* is a run of that path on one machine, and only a change at one of its ends can shorten the
path. So a move takes a task to either end of its block, or an end task inside (Zhang and others'
N7). Moves are ranked by an estimate from the present heads and tails, after Balas and Vazacopoulos.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import unsigned, wide
from _tsbase.kernels.rng import random_below
from tempsearch.local.parameters import TABU as TUNED
from tempsearch.local.scheduling.tabu.state import (
    LOWEST,
    NO_SLOT,
    Orders,
    critical_arc,
    move_slot,
    update_heads,
    update_tails,
    value_of,
)

_SCALARS = integers(
    "clock best best_at patience tenure "
    "estimate ties source target forbidden other_source other_target"  # of the move being chosen
)
_TASK = integers("slot length ready rest next_tail last_head")
_PAIRS = 1 << 16  # entries in the table of forbidden pairs; two that share one do no harm


class Tabu(NamedTuple):
    """`scalars.best` is how late the orders in `sequence` and `order` end, with their `heads`."""

    scalars: Record
    ends: Array  # the points that have a deadline
    until: Array  # by pair of slots: when the first may come before the second again
    block: Array
    sequence: Array
    order: Array
    heads: Array


def make_tabu(orders: Orders, ends: Array) -> Tabu:
    block = np.zeros(len(orders.slots), _TASK)
    kept = orders.sequence.copy(), orders.order.copy(), np.zeros(len(orders.order), np.int64)
    scalars = record(_SCALARS)
    scalars["best"] = -LOWEST
    scalars["tenure"] = TUNED.least_tenure
    return Tabu(scalars, np.unique(ends).astype(np.int64), np.zeros(_PAIRS, np.int32), block, *kept)


@kernel
def tabu_search(orders: Orders, tabu: Tabu, enough: int, budget: int) -> None:
    """Move until the lateness is small `enough`, or has not fallen for `scalars.patience` moves."""
    scalars = tabu.scalars
    while True:
        end = _latest_end(orders, tabu)
        lateness = orders.value[end] + orders.base[orders.scalars.side + end]
        if lateness < scalars.best:
            scalars.best = lateness
            scalars.best_at = scalars.clock
            scalars.patience = TUNED.patience
            _save(orders, tabu)
        if (
            scalars.best <= enough
            or scalars.clock >= scalars.best_at + scalars.patience
            or orders.scalars.work >= budget
        ):
            return
        scalars.clock += 1
        scalars.estimate = -LOWEST
        scalars.forbidden = 0
        scalars.source = -1
        _rate_path(orders, tabu, end)
        if scalars.source < 0:
            scalars.source = scalars.other_source
            scalars.target = scalars.other_target
        if scalars.source >= 0 and scalars.forbidden + (scalars.estimate < -LOWEST):
            _make_move(orders, tabu, scalars.source, scalars.target)


@inline
def _latest_end(orders: Orders, tabu: Tabu) -> int:
    chosen = 0
    latest = LOWEST
    ties = 0
    for p in tabu.ends:
        lateness = orders.value[p] + orders.base[orders.scalars.side + p]
        if lateness >= latest:
            ties = 1 if lateness > latest else ties + 1
            if random_below(orders.scalars, ties) == 0:
                chosen = p
            latest = lateness
    orders.scalars.work += 2 + len(tabu.ends) // 4
    return chosen


@inline
def _save(orders: Orders, tabu: Tabu) -> None:
    for i in range(len(tabu.sequence)):
        tabu.sequence[i] = orders.sequence[i]
    for i in range(len(tabu.order)):
        tabu.order[i] = orders.order[i]
        tabu.heads[i] = orders.value[i]
    orders.scalars.work += len(tabu.order) // 4


@inline
def _pair(first: int, second: int) -> int:
    return unsigned((first * 251 + second) & (_PAIRS - 1))


@inline
def _rate_path(orders: Orders, tabu: Tabu, p: int) -> None:
    """Walk back along a critical path, and rate the moves of each block."""
    first, last = -1, -1
    while p >= 0:
        a = critical_arc(orders, p)
        slot = wide(orders.arcs[a].slot) if a >= 0 else NO_SLOT
        position = wide(orders.slots[slot].position) if slot != NO_SLOT else -1
        if position != first:
            if first >= 0:
                _rate_block(orders, tabu, first, last)
            last = position
        first = max(position - 1, -1)
        p = wide(orders.arcs[a].node) if a >= 0 else -1


@inline
def _rate_block(orders: Orders, tabu: Tabu, first: int, last: int) -> None:
    side = orders.scalars.side
    block = tabu.block
    for position in range(first, last + 1):
        task = block[position]
        slot = orders.slots[orders.sequence[position]]
        task.slot, task.length = orders.sequence[position], slot.length
        task.ready = value_of(orders, wide(slot.point), wide(slot.arc_in))
        task.rest = value_of(orders, side + slot.point, wide(slot.arc_out))
        task.last_head = LOWEST
        task.next_tail = LOWEST
        for arc in orders.arcs[orders.start[slot.point] : orders.start[slot.point + 1]]:
            if arc.slot != task.slot:
                task.last_head = max(task.last_head, orders.value[arc.node] + arc.length)
        for arc in orders.arcs[
            orders.start[side + slot.point] : orders.start[side + slot.point + 1]
        ]:
            if arc.slot != task.slot:
                task.next_tail = max(task.next_tail, orders.value[arc.node])
    orders.scalars.work += 3 * (last - first + 1)
    count = last - first
    for move in range(4 * min(count, TUNED.furthest)):
        distance = move // 4 + 1
        kind = move & 3
        source, target = (last - distance, last) if kind < 2 else (first + distance, first)
        if kind & 1:
            source, target = target, source
        # A swap is the same either way round, and a move from end to end has two names.
        repeats = (kind & 1 and (distance == 1 or distance == count)) or (kind == 2 and count == 1)
        if not repeats:
            _rate_move(orders, tabu, source, target)


@inline
def _rate_move(orders: Orders, tabu: Tabu, source: int, target: int) -> None:
    """Keep a move if it is the best so far. A forbidden one is kept aside, in case all are."""
    scalars = tabu.scalars
    block = tabu.block
    step = 1 if source < target else -1
    low = min(source, target)
    high = max(source, target)
    moved = block[source]
    passed = orders.slots[block[target].slot]
    if high - low > 1:  # a path through the moved task's other neighbours could close a cycle
        if step > 0 and moved.next_tail > orders.value[orders.scalars.side + passed.point]:
            return
        if step < 0 and moved.last_head > orders.value[passed.point] + passed.length:
            return
    inward = orders.arcs[orders.slots[block[low].slot].arc_in]
    outward = orders.arcs[orders.slots[block[high].slot].arc_out]
    time = orders.value[inward.node] + inward.length
    estimate = LOWEST
    forbidden = False
    for position in range(low, high + 1):
        task = block[unsigned(source if position == target else position + step)]
        time = max(time, task.ready)
        estimate = max(estimate, time + task.rest)
        time += task.length
        pair = _pair(task.slot, moved.slot) if step > 0 else _pair(moved.slot, task.slot)
        forbidden |= tabu.until[pair] > scalars.clock
    estimate = max(estimate, time + orders.value[outward.node])
    orders.scalars.work += 2 + (high - low) // 2
    if forbidden and estimate >= scalars.best:
        scalars.forbidden += 1
        if random_below(orders.scalars, scalars.forbidden) == 0:
            scalars.other_source = source
            scalars.other_target = target
    elif estimate <= scalars.estimate:
        scalars.ties = 1 if estimate < scalars.estimate else scalars.ties + 1
        if random_below(orders.scalars, scalars.ties) == 0:
            scalars.source = source
            scalars.target = target
        scalars.estimate = estimate


@inline
def _make_move(orders: Orders, tabu: Tabu, source: int, target: int) -> None:
    """Forbid the undoing of a move; or, if it would close a cycle, the move itself."""
    scalars = tabu.scalars
    block = tabu.block
    step = 1 if source < target else -1
    made = move_slot(orders, source, target)
    moved = block[source].slot
    until = scalars.clock + scalars.tenure + random_below(orders.scalars, scalars.tenure)
    for position in range(source + step, target + step, step):
        other = block[position].slot
        tabu.until[_pair(moved, other) if (step > 0) == made else _pair(other, moved)] = until
    if made:
        orders.scalars.moves += 1
        update_heads(orders, orders.scalars.first_changed)
        update_tails(orders, orders.scalars.last_changed)

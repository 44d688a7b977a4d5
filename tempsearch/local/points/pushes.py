"""Making one literal true by pushing points along.

To mend `x - y <= b`, move y later (or x earlier), and with it every point that a satisfied clause
ties to y, each only as far as it must go. If that wave comes round to x, the literal closes a
negative cycle: release the cycle's lightest clause and try again. In a schedule, this moves a task
with its successors and gives up one ordering on the critical path.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.heap import Heap, clear, make_heap, pop, push
from _tsbase.kernels.jit import inline
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.rng import random_below, random_unit
from dtp.clauses.flat import Clauses
from tempsearch.local.engine import NO_COST
from tempsearch.local.parameters import PUSHES
from tempsearch.local.points.state import REACH, RIGID, State, move_point

_SCALARS = integers("reached attempt direction allowance")


class Wave(NamedTuple):
    """The points that a push has reached.

    Each moves by minus its key in `heap`; other keys are 0.
    """

    scalars: Record
    heap: Heap
    reached: Array
    pusher: Array  # the point that pushes this one furthest
    through: Array  # and the clause by which it does
    released: Array  # by clause: the last attempt that released it


def make_wave(state: State) -> Wave:
    """Make room for a wave that reaches every point."""
    n = len(state.time)
    reached, pusher, through = (np.zeros(n, np.uint32) for _ in range(3))
    released = np.zeros(len(state.clauses), np.int64)
    return Wave(record(_SCALARS), make_heap(n), reached, pusher, through, released)


@inline
def try_push(state: State, wave: Wave, flat: Clauses, c: int, limit: float) -> bool:
    """Mend a random literal of the violated clause c, unless that breaks more than `limit`.

    False if the wave grew too large to tell. The size allowed has a heavy tail, so that every
    size is tried now and then, at a bounded share of the work.
    """
    scalars = state.scalars
    i = flat.start[c] + random_below(scalars, flat.start[c + 1] - flat.start[c])
    wave.scalars.allowance = min(
        int(scalars.reach / math.sqrt(1 - random_unit(scalars))), PUSHES.most_work
    )
    x = wide(flat.x[i])
    y = wide(flat.y[i])
    later = random_below(scalars, 2) == 0
    if _plan(state, wave, x, y, flat.bound[i], later, limit):
        mended = scalars.weighted - state.clauses[c].weight
        for sign in (wave.scalars.direction, -wave.scalars.direction):
            for p in wave.reached[: wave.scalars.reached]:
                move_point(state, wide(p), state.time[p] - sign * wave.heap.key[p])
            if scalars.weighted <= mended + limit:  # else two true literals of a clause both broke
                break
    return wave.scalars.allowance > 0


@inline
def _plan(state: State, wave: Wave, x: int, y: int, bound: int, later: bool, limit: float) -> bool:
    """Find a push that releases no more weight than `limit`."""
    gap = state.time[x] - state.time[y] - bound
    source, anchor = (y, x) if later else (x, y)
    wave.scalars.direction = 1 if later else -1
    wave.scalars.attempt += 1
    state.scalars.pushes += 1
    released = 0
    while _spread(state, wave, source, anchor, gap):
        if wave.heap.key[anchor] == 0:
            return True
        lightest = -1
        least = float(NO_COST)
        p = anchor
        while p != source:
            weight = state.clauses[wave.through[p]].weight
            blurred = weight * (1 + PUSHES.blur * random_unit(state.scalars))
            if weight != RIGID and released + weight <= limit and blurred < least:
                lightest = wide(wave.through[p])
                least = blurred
            p = wide(wave.pusher[p])
        if lightest < 0:
            break
        wave.released[lightest] = wave.scalars.attempt
        released += state.clauses[lightest].weight
    return False


@inline
def _spread(state: State, wave: Wave, source: int, anchor: int, gap: int) -> bool:
    """Find how far each point must move, furthest first, until the anchor is reached.

    False if the wave grows too large. Slack is never negative, so this is Dijkstra's method.
    """
    heap = wave.heap
    time = state.time
    direction = wave.scalars.direction
    clear(heap)
    for p in wave.reached[: wave.scalars.reached]:
        heap.key[p] = 0
    heap.key[source] = -gap
    wave.reached[0] = source
    wave.scalars.reached = 1
    push(heap, source)
    work = 8
    while heap.size[0] and heap.key[anchor] == 0 and work < wave.scalars.allowance:
        p = pop(heap)
        looking = 3 + (state.start[p + 1] - state.start[p]) // 2
        is_too_far = abs(time[p] - direction * heap.key[p]) > REACH
        if is_too_far or work + looking > wave.scalars.allowance:
            work = wave.scalars.allowance
            break
        for view in state.views[state.start[p] : state.start[p + 1]]:
            slack = direction * (time[view.other] + view.offset - time[p]) - (direction > 0)
            key = heap.key[p] + slack
            if (view.sign == direction) & (slack >= 0) & (key < heap.key[view.other]):
                clause = state.clauses[view.clause]
                if clause.holding == 1 and wave.released[view.clause] != wave.scalars.attempt:
                    q = wide(view.other)
                    if heap.key[q] == 0:
                        wave.reached[wave.scalars.reached] = q
                        wave.scalars.reached += 1
                    heap.key[q] = key
                    wave.pusher[q] = p
                    wave.through[q] = view.clause
                    push(heap, q)
                    work += 3
        work += looking
    state.scalars.work += work
    wave.scalars.allowance -= work
    return wave.scalars.allowance > 0

"""Moving tied end points together.

When constraints hold two end points equal, neither can move alone without breaking one. So two
clusters that ought to be one time can only merge, or swap, if a whole cluster moves at once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline
from _tsbase.kernels.primitives import wide
from tempsearch.local.engine import NO_COST
from tempsearch.local.intervals.moves import (
    UNIT_BITS,
    Grid,
    assign_slots,
    between,
    fill_noise,
    gap_bounds,
)
from tempsearch.local.intervals.state import (
    State,
    claim,
    degree_of,
    has_a_turn,
    refresh,
    relation,
    release,
)


class Cluster(NamedTuple):
    """This is the scratch space for a set of end points that share one coordinate."""

    points: Array
    member: Array  # by interval, since at most one end of an interval is in the cluster
    cost: Array  # [j]: the cost in each of the five regions that neighbour j makes


def make_cluster(intervals: int, ends: int) -> Cluster:
    """Make room for clusters whose neighbours have up to `ends` end points."""
    cost = np.zeros((ends // 2 + 1, 5), np.int64)
    return Cluster(np.zeros(intervals + 1, np.int32), np.zeros(intervals, np.bool_), cost)


@inline
def _gather(state: State, cluster: Cluster, p: int, room: int) -> int:
    """Collect the end points that p is tied to by need, while their arcs fit in `room`."""
    time = state.point[p]
    point = state.point
    cluster.points[0] = p
    cluster.member[p >> 1] = True
    room -= state.start[(p >> 1) + 1] - state.start[p >> 1]
    size = 1
    done = 0
    while done < size:
        q = cluster.points[done]
        done += 1
        v = q >> 1
        for arc in state.arcs[state.start[v] : state.start[v + 1]]:
            u = arc.other
            start, end = point[2 * u], point[2 * u + 1]
            if (start != time and end != time) or cluster.member[u] or arc.broken:
                continue
            early = _relation_if(state, q, time - 1, start, end)
            late = _relation_if(state, q, time + 1, start, end)
            degree = degree_of(state, wide(u))
            is_needed = not arc.label >> early & arc.label >> late & 1
            may_join = is_needed and degree <= room and has_a_turn(state, wide(u))
            if may_join and claim(state, wide(u)):
                room -= degree
                cluster.points[size] = 2 * u + (end == time)
                cluster.member[u] = True
                size += 1
        state.scalars.work += state.start[v + 1] - state.start[v]
    return size


@inline
def _relation_if(state: State, p: int, time: int, start: int, end: int) -> int:
    """Return the relation of p's interval to (start, end), were p at `time`."""
    if p & 1:
        return relation(state.point[p - 1], time, start, end)
    return relation(time, state.point[p + 1], start, end)


@inline
def shift_cluster(state: State, grid: Grid, cluster: Cluster, p: int, amplitude: int) -> None:
    """Move p and the end points tied to it to the time of least cost plus noise.

    They stay short of their intervals' other ends, so relations within the cluster do not change.
    """
    size = _gather(state, cluster, p, len(cluster.cost) - 2)
    if size > 1:
        time = _cheapest_time(state, grid, cluster, size, amplitude)
        if not state.scalars.respace_due and time != state.point[p]:
            for q in cluster.points[:size]:
                state.point[q] = time
            for q in cluster.points[:size]:
                refresh(state, q >> 1)
            state.scalars.moves += 1
    for q in cluster.points[:size]:
        cluster.member[q >> 1] = False
        if q != p:
            release(state, q >> 1)


@inline
def _cheapest_time(state: State, grid: Grid, cluster: Cluster, size: int, amplitude: int) -> int:
    point = state.point
    scalars = state.scalars
    time = point[cluster.points[0]]
    low, high = -NO_COST, NO_COST
    for q in cluster.points[:size]:
        if q & 1:
            low = max(low, point[q - 1])
        else:
            high = min(high, point[q + 1])
    count = 0
    for q in cluster.points[:size]:
        for arc in state.arcs[state.start[q >> 1] : state.start[(q >> 1) + 1]]:
            start, end = point[2 * arc.other], point[2 * arc.other + 1]
            if cluster.member[arc.other] or not (low < start < high or low < end < high):
                continue
            grid.value[2 * count], grid.value[2 * count + 1] = start, end
            for region, at in enumerate((start - 1, start, start + 1, end, end + 1)):
                allowed = arc.label >> _relation_if(state, q, at, start, end) & 1
                cluster.cost[count, region] = wide(arc.weight * (1 - allowed)) << UNIT_BITS
            count += 1
    scalars.work += 10 * count
    if count == 0:
        return time
    assign_slots(grid, 2 * count)
    fill_noise(grid, scalars, amplitude)
    for j in range(count):
        start, end = grid.slot[2 * j], grid.slot[2 * j + 1]
        for region, slot in enumerate((start + 0, start + 1, end + 0, end + 1)):
            grid.step[slot] += cluster.cost[j, region + 1] - cluster.cost[j, region]
    cost = 0
    best = NO_COST
    best_low = time
    best_high = time
    for slot in range(grid.shape.slots):
        cost += grid.step[slot]
        if cost >= best:
            continue
        if slot & 1:
            if low < grid.ordered[slot >> 1] < high:
                best = cost
                best_low = grid.ordered[slot >> 1]
                best_high = grid.ordered[slot >> 1]
        else:
            left, right = gap_bounds(scalars, grid, slot)
            if max(left, low) < min(right, high):
                best = cost
                best_low = max(left, low)
                best_high = min(right, high)
    return best_low if best_low == best_high else between(scalars, best_low, best_high)

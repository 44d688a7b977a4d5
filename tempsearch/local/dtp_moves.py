"""Moving one time point.

With the others fixed, a clause is violated on one range of the point's times. The ends of those
ranges, sorted, cut time into segments of constant cost, and the move samples from them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from _tsbase.arrays import Array
from _tsbase.jit import inline
from _tsbase.rng import random_unit
from tempsearch.local.dtp_state import REACH, State, move_point
from tempsearch.local.engine import NO_COST
from tempsearch.local.sorting import sort_values

_NEGLIGIBLE = 12.0  # a segment this many temperatures above the cheapest is never drawn


class Profile(NamedTuple):
    """Scratch space. Segment i runs from `ordered[i]` up to `ordered[i + 1]`."""

    value: Array  # where a range starts or ends
    change: Array  # and how the cost changes there
    group: Array
    ordered: Array
    source: Array
    bucket: Array
    cost: Array
    mass: Array


def make_profile(state: State) -> Profile:
    """Room for the busiest point."""
    room = 2 * int(np.diff(state.start).max(initial=0)) + 4
    value, change, ordered, cost = (np.zeros(room, np.int64) for _ in range(4))
    group, source = np.zeros(room, np.uint32), np.zeros(room, np.uint32)
    bucket = np.zeros(2 * room, np.int32)
    return Profile(value, change, group, ordered, source, bucket, cost, np.zeros(room))


@inline
def _find_ranges(state: State, profile: Profile, p: int) -> int:
    """List the finite ends of the ranges in which clauses that depend on p are violated."""
    time, count = state.time[p], 0
    low, high, own = -NO_COST, NO_COST, 0
    for view in state.views[state.start[p] : state.start[p + 1]]:
        other = state.time[view.other]
        own += view.sign * (time - other) <= view.bound
        low = max(low, other + view.bound + 1 if view.sign > 0 else -NO_COST)
        high = min(high, NO_COST if view.sign > 0 else other - view.bound)
        if view.last:
            clause = state.clauses[view.clause]
            depends = (clause.holding == own) & (low < high)
            at = np.uint32(count)
            profile.value[at], profile.change[at], profile.group[at] = (
                low,
                clause.weight,
                clause.group,
            )
            count += depends & (low != -NO_COST)
            at = np.uint32(count)
            profile.value[at], profile.change[at], profile.group[at] = (
                high,
                -clause.weight,
                clause.group,
            )
            count += depends & (high != NO_COST)
            low, high, own = -NO_COST, NO_COST, 0
    return count


@inline
def _pay_groups_once(state: State, profile: Profile, time: int, count: int) -> None:
    """Cancel the changes that leave a group violated by another of its clauses."""
    for i in range(count):  # wind the groups' counts back to before every range end
        state.groups[profile.group[i]].broken -= np.sign(profile.change[i]) * (
            profile.value[i] <= time
        )
    for i in profile.source[:count]:
        group, sign = state.groups[profile.group[i]], np.sign(profile.change[i])
        group.broken += sign
        profile.cost[i] = sign
        profile.change[i] *= group.broken == (sign > 0)
    for i in range(count):
        state.groups[profile.group[i]].broken -= profile.cost[i] * (profile.value[i] > time)


@inline
def resample(state: State, profile: Profile, p: int, temperature: float) -> None:
    """Draw a time for p with odds that fall with cost, by a factor of e for each `temperature`.

    A segment's width has no say, so an equality is as likely to be met as a wide range.
    """
    now, ordered, cost = state.now, profile.ordered, profile.cost
    count = _find_ranges(state, profile, p)
    now.moves += 1
    now.work += 6 + (state.start[p + 1] - state.start[p]) // 2 + count
    if count == 0:
        return
    sort_values(profile.value, count, ordered[1:], profile.source, profile.bucket)
    if now.grouped:
        _pay_groups_once(state, profile, state.time[p], count)
    time = state.time[p]
    ordered[0] = min(ordered[1] - now.stride, time)
    ordered[count + 1] = max(ordered[count] + now.stride, time + 1)
    cost[0] = level = least = 0
    for i in range(count):
        level += profile.change[profile.source[i]]
        cost[i + 1] = level
        least = min(least, level if ordered[i + 2] > ordered[i + 1] else least)
    total, coldness = 0.0, 1 / temperature
    for i in range(count + 1):
        excess, width = (cost[i] - least) * coldness, ordered[i + 1] - ordered[i]
        if excess < _NEGLIGIBLE and width:
            total += math.exp(-excess)
        profile.mass[i] = total
    draw, segment = random_unit(now) * total, 0
    for i in range(count):
        segment += profile.mass[i] <= draw
    low, high = ordered[segment], ordered[segment + 1]
    drawn = min(low + int(random_unit(now) * (high - low)), high - 1)
    if abs(drawn) <= REACH:
        move_point(state, p, drawn)

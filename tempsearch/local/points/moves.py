"""Moving one time point of a DTP to a cheap time.

With the others fixed, a clause is violated on one range of the point's times. The ends of those
ranges cut time into segments of constant cost. The move takes the segment of least cost plus
Gumbel noise, which is a draw from the Boltzmann distribution over segments. A segment's width has
no say, so an equality is as likely to be met as a wide range.

A point that draws its own segment again goes to the far end of it. This is over-relaxation (Adler
1981): it costs nothing, and opens more room for the neighbours than a random time would.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline
from _tsbase.kernels.primitives import unsigned, wide
from _tsbase.kernels.rng import random_below, random_unit
from _tsbase.kernels.sorting import sort_values
from _tsbase.kernels.vectors import (
    LANES,
    add,
    equal,
    lane_numbers,
    largest,
    less,
    load,
    multiply,
    smallest,
    where,
)
from tempsearch.local.engine import NO_COST
from tempsearch.local.points.state import ALONE, LAST, REACH, State, move_point

NOISE = 4096
FINE = 16  # costs and noise are each scaled by this, to be compared as integers
_NEVER = 2**53  # the cost of a segment that is not there


class Profile(NamedTuple):
    """This is the scratch space for a move. Each end starts a segment, and one lies before all."""

    end: Array
    change: Array  # in cost, at each end
    group: Array
    sign: Array  # of each change
    ordered: Array
    source: Array
    bucket: Array
    noise: Array


def make_profile(state: State, random: np.random.Generator) -> Profile:
    """Make a profile with room for the point that has most literals."""
    room = 2 * int(np.diff(state.start).max(initial=0)) + LANES + 2
    end, change, sign, ordered = (np.zeros(room, np.int64) for _ in range(4))
    group = np.zeros(room, np.uint32)
    source = np.zeros(room, np.uint32)
    bucket = np.zeros(2 * room, np.int32)
    noise = np.round(-FINE * random.gumbel(size=NOISE + room)).astype(np.int64)
    return Profile(end, change, group, sign, ordered, source, bucket, noise)


@inline
def find_ends(state: State, profile: Profile, p: int) -> int:
    """List the finite ends of the ranges in which clauses that depend on p are violated."""
    time = state.time[p]
    count = 0
    low = -NO_COST
    high = NO_COST
    own = 0
    for view in state.views[state.start[p] : state.start[p + 1]]:
        end = state.time[view.other] + view.offset
        clause = state.clauses[view.clause]
        holds = (time < end) == (view.sign > 0)
        if view.role == ALONE:
            _list(profile, count, end, view.sign * clause.weight, clause.group)
            count += clause.holding == holds
            continue
        own += holds
        low = max(low, end if view.sign > 0 else -NO_COST)
        high = min(high, NO_COST if view.sign > 0 else end)
        if view.role == LAST:
            depends = (clause.holding == own) & (low < high)
            _list(profile, count, low, wide(clause.weight), clause.group)
            count += depends & (low != -NO_COST)
            _list(profile, count, high, -wide(clause.weight), clause.group)
            count += depends & (high != NO_COST)
            low = -NO_COST
            high = NO_COST
            own = 0
    return count


@inline
def _list(profile: Profile, place: int, end: int, change: int, group: int) -> None:
    at = unsigned(place)
    profile.end[at] = end
    profile.change[at] = change
    profile.group[at] = group


@inline
def _draw_by_pairs(profile: Profile, count: int, noise: Array, amplitude: int) -> tuple[int, int]:
    """Return the ends of the segment of least cost plus noise. Each end has a lane of a vector."""
    used = less(lane_numbers(), count)
    ends = where(used, load(profile.end), NO_COST)
    cost = where(used, 0, _NEVER)
    for i in range(count):
        cost = where(less(ends, profile.end[i]), cost, add(cost, profile.change[i]))
    scores = add(multiply(cost, FINE * FINE), multiply(load(noise), amplitude))
    least = min(smallest(scores), amplitude * noise[LANES])
    low = largest(where(equal(scores, least), ends, -NO_COST))
    return low, smallest(where(less(low, ends), ends, NO_COST))


@inline
def _draw_by_sorting(
    state: State, profile: Profile, time: int, count: int, noise: Array, amplitude: int
) -> tuple[int, int]:
    """Do the same for any number of ends, and for constraints of several clauses."""
    ordered = profile.ordered
    sort_values(profile.end, count, ordered, profile.source, profile.bucket)
    ordered[count] = NO_COST
    if state.scalars.grouped:
        _pay_groups_once(state, profile, time, count)
    cost = 0
    least = amplitude * noise[count]
    low = -NO_COST
    high = ordered[0]
    for i in range(count):
        cost += profile.change[profile.source[i]]
        score = cost * FINE * FINE + amplitude * noise[i]
        if score < least and ordered[i] < ordered[i + 1]:
            least = score
            low = ordered[i]
            high = ordered[i + 1]
    return low, high


@inline
def _pay_groups_once(state: State, profile: Profile, time: int, count: int) -> None:
    """Cancel the changes that leave a group violated by another of its clauses."""
    groups = state.groups
    sign = profile.sign
    for i in range(count):  # wind the groups' counts back to before every end
        sign[i] = (profile.change[i] > 0) - (profile.change[i] < 0)
        groups[profile.group[i]].broken -= sign[i] * (profile.end[i] <= time)
    for i in profile.source[:count]:
        groups[profile.group[i]].broken += sign[i]
        profile.change[i] *= groups[profile.group[i]].broken == (sign[i] > 0)
    for i in range(count):
        groups[profile.group[i]].broken -= sign[i] * (profile.end[i] > time)


@inline
def resample(state: State, profile: Profile, p: int, temperature: float) -> None:
    """Draw a time for p with odds that fall with cost, by a factor of e for each `temperature`."""
    scalars = state.scalars
    time = state.time[p]
    count = find_ends(state, profile, p)
    scalars.moves += 1
    scalars.work += 5 + (state.start[p + 1] - state.start[p]) // 4 + count // 2
    if count == 0:
        return
    noise = profile.noise[random_below(scalars, NOISE) :]
    amplitude = int(temperature * FINE) + 1
    if count <= LANES and not scalars.grouped:  # comparing all pairs beats sorting so few
        low, high = _draw_by_pairs(profile, count, noise, amplitude)
    else:
        low, high = _draw_by_sorting(state, profile, time, count, noise, amplitude)
        scalars.work += count
    move_into(state, p, low, high)


@inline
def move_into(state: State, p: int, low: int, high: int) -> None:
    """Give p a time from `low` up to, and not including, `high`. Either may be infinite."""
    scalars = state.scalars
    time = state.time[p]
    if low == -NO_COST:
        low = min(high - scalars.stride, time)
    elif high == NO_COST:
        high = max(low + scalars.stride, time + 1)
    if low <= time < high:
        drawn = high - 1 if time - low < high - time else low
    else:
        drawn = min(low + int(random_unit(scalars) * (high - low)), high - 1)
    if abs(drawn) <= REACH:
        move_point(state, p, drawn)

"""Annealing within one schedule, for tasks that compete for time.

A move puts an activity at a random place, and evicts those in its way. Each of them is pushed
aside, or goes where it costs least. One with no place stays out, at a weight that grows while it
does. The activities that are placed never break a hard constraint.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline, kernel, subroutine
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.rng import random_below, random_unit
from tempsearch.local.scheduling.lists.holders import Holders, aligned, enter, holders_for, leave
from tempsearch.local.scheduling.lists.parameters import REPAIRING
from tempsearch.local.scheduling.lists.profiles import is_in_the_way, step_at
from tempsearch.local.scheduling.lists.serial_generation import (
    FREE,
    UNPLACED,
    choose,
    forget_times,
    occupy,
    reset,
    room_by_arcs,
    set_times,
    shortfall,
    vacate,
)
from tempsearch.local.scheduling.lists.state import State

_BROKEN = 1e200  # what a hard clause costs
_SCALARS = np.dtype(
    [(name, "i8") for name in "moves moved out filled horizon improved".split()]
    + [(name, "f8") for name in "cost best step".split()]
)
_SPOT = integers("activity mode start taken_from taken_until")
_OUTSIDER = np.dtype([("weight", "f8"), ("position", "i8")])


class Timetable(NamedTuple):
    """`cost` is of the modes, and of the clauses whose activities are all placed.

    The first `scalars.out` of `out` are the activities that have no place. The first
    `scalars.moved` of `moved` say where this move has found them, with the mode FREE if nowhere.
    """

    scalars: Record
    holders: Holders
    out: Array
    outsiders: Array  # by activity: its weight, and its position in `out`
    moved: Array
    best: Array  # by activity


def timetable_for(state: State, order: Array, unit: float) -> Timetable:
    """All are out, and will first be placed in some order. `unit` is a usual cost."""
    scalars = record(_SCALARS)
    outsiders = np.zeros(len(order), _OUTSIDER)
    scalars["out"] = len(order)
    scalars["best"] = _BROKEN
    scalars["step"] = REPAIRING.step * unit
    outsiders["weight"] = REPAIRING.first_weight * unit
    outsiders["position"][order] = np.arange(len(order), dtype=np.int64)
    moved, best = (np.zeros(size, _SPOT) for size in (REPAIRING.most_moved, len(order)))
    return Timetable(scalars, holders_for(state.profiles), order.copy(), outsiders, moved, best)


@kernel
def anneal(
    state: State, timetable: Timetable, order: Array, temperature: float, budget: int
) -> None:
    scalars = timetable.scalars
    if not scalars.filled:
        reset(state)
    while state.scalars.work < budget and scalars.best > 0:
        if scalars.filled < len(order):
            _put_back(state, timetable, order[scalars.filled])
            scalars.filled += 1
        else:
            allowed = -temperature * math.log(1 - random_unit(state.scalars))
            _move(state, timetable, _pick(state, timetable), allowed)
        if not scalars.out and scalars.cost < scalars.best:
            scalars.best = scalars.cost
            scalars.improved = 1
            for a in range(len(order)):
                timetable.best[a].mode = state.places[a].mode
                timetable.best[a].start = state.places[a].start
            state.scalars.work += len(order) // 4


@inline
def _pick(state: State, timetable: Timetable) -> int:
    """Mostly one that is out, or that pays."""
    random = state.scalars
    if timetable.scalars.out and random_unit(random) < REPAIRING.outsider_move:
        return timetable.out[random_below(random, timetable.scalars.out)]
    a = random_below(random, len(state.places))
    if state.modes[state.places[a].mode].cost > state.modes[state.activities[a].modes].cost:
        return a
    return random_below(random, len(state.places))


@inline
def _move(state: State, timetable: Timetable, a: int, allowed: float) -> None:
    """It is undone if it loses more than is allowed."""
    scalars, moved, cost = timetable.scalars, timetable.moved, timetable.scalars.cost
    scalars.moves += 1
    scalars.moved = 0
    _lift(state, timetable, a)
    m = _draw_mode(state, a)
    was_out = moved[0].mode == FREE
    is_made = _force(state, timetable, a, m, _draw_start(state, timetable, a, m))
    may_push = random_unit(state.scalars) < REPAIRING.pushing_move
    i = 1
    ceiling = cost + allowed + timetable.outsiders[a].weight * was_out
    while is_made and i < scalars.moved:
        spot = moved[i]
        i += 1
        is_pushed = may_push and _push(state, timetable, spot)
        if not (is_pushed or _put_back(state, timetable, spot.activity)):
            ceiling -= timetable.outsiders[spot.activity].weight
        is_made = scalars.cost <= ceiling
    if not is_made or scalars.cost > ceiling:
        _undo(state, timetable)
        scalars.cost = cost
        timetable.outsiders[a].weight += scalars.step * was_out


@inline
def _push(state: State, timetable: Timetable, spot: Record) -> bool:
    """Move an evicted activity just out of the way, if its mode's window allows it."""
    mode = state.modes[spot.mode]
    duration = mode.length + state.activities[spot.activity].gap
    is_later = 2 * spot.start + duration > spot.taken_from + spot.taken_until
    start = spot.taken_until if is_later else spot.taken_from - duration
    if start < mode.earliest or start > mode.latest or start == spot.start:
        return False
    return _force(state, timetable, spot.activity, spot.mode, start)


@subroutine
def _force(state: State, timetable: Timetable, a: int, m: int, start: int) -> bool:
    """Place an activity at the cost of others, unless one of those has been moved already."""
    first = timetable.scalars.moved
    end = start + state.modes[m].length + state.activities[a].gap
    set_times(state, a, m, start)
    has_room = _evict(state, timetable, a, m, start)
    for spot in timetable.moved[first : timetable.scalars.moved]:
        spot.taken_from = start
        spot.taken_until = end
    if not has_room:
        forget_times(state, a)
    return has_room and _put(state, timetable, a, m, start)


@inline
def _draw_mode(state: State, a: int) -> int:
    """Mostly one of the cheapest."""
    first = state.activities[a].modes
    end = state.activities[a + 1].modes
    m = first + random_below(state.scalars, end - first)
    if state.modes[m].cost > state.modes[first].cost:
        return first + random_below(state.scalars, m - first + (end - m > 1))
    return m


@inline
def _draw_start(state: State, timetable: Timetable, a: int, m: int) -> int:
    """Within the mode's window, and where the arcs allow it if they can."""
    mode = state.modes[m]
    needs = state.profiles.first_need
    entry_from, exit_from, entry_by, exit_by = room_by_arcs(state, a)
    low = min(max(mode.earliest, entry_from, exit_from - mode.length), mode.latest)
    high = max(low, min(mode.latest, entry_by, exit_by - mode.length, timetable.scalars.horizon))
    start = low + int(random_unit(state.scalars) * (high - low + 1))
    if needs[m] < needs[m + 1]:
        need = state.profiles.needs[needs[m] + random_below(state.scalars, needs[m + 1] - needs[m])]
        duration = mode.length + state.activities[a].gap
        is_to_left = random_below(state.scalars, 2)
        start = aligned(timetable.holders, need.profile, start, duration, is_to_left > 0)
    return max(low, min(start, high))


@inline
def _evict(state: State, timetable: Timetable, a: int, m: int, start: int) -> bool:
    """Lift all that are in the way of an activity whose times are set; false if too many are."""
    own = state.activities[a]
    following = state.activities[a + 1]
    length = state.modes[m].length
    profiles = state.profiles
    fits = True
    for need in profiles.needs[profiles.first_need[m] : profiles.first_need[m + 1]]:
        fits = fits and _make_room(state, timetable, need, start, start + length + own.gap)
    for arc in state.arcs_in[own.arcs_in : following.arcs_in]:
        if state.points[arc.point].low + arc.lag > start + arc.at_exit * length:
            fits = fits and _lift_other(state, timetable, wide(arc.activity))
    for arc in state.arcs_out[own.arcs_out : following.arcs_out]:
        if start + arc.at_exit * length + arc.lag > state.points[arc.point].high:
            fits = fits and _lift_other(state, timetable, wide(arc.activity))
    for c in state.clause_of[own.clauses : following.clauses]:
        clause = state.clauses[c]
        end = state.clauses[c + 1].literals
        if fits and clause.waiting == 1 and not clause.penalty and shortfall(state, c, own)[0]:
            at = clause.literals + random_below(state.scalars, end - clause.literals)
            x, y = state.activity_of[state.literals[at].x], state.activity_of[state.literals[at].y]
            fits = _lift_other(state, timetable, y if x < 0 or x == a else x)
    return fits


@inline
def _make_room(state: State, timetable: Timetable, need: Record, start: int, end: int) -> bool:
    own = timetable.holders.of[need.profile]
    rows = timetable.holders.rows
    i = step_at(rows, own.first, own.end, end - 1)
    while rows[i].time + own.longest > start:
        holder = rows[i]
        state.scalars.work += 2
        low, high = max(start, holder.time), min(end, holder.end)
        if low < high and is_in_the_way(state.profiles, need, holder.amounts, low, high):
            if not _lift_other(state, timetable, holder.activity):
                return False
        i -= 1
    return True


@subroutine
def _lift_other(state: State, timetable: Timetable, a: int) -> bool:
    if (
        a < 0
        or state.places[a].position == UNPLACED
        or timetable.scalars.moved == len(timetable.moved)
    ):
        return False
    for spot in timetable.moved[: timetable.scalars.moved]:
        if spot.activity == a:
            return False
    _lift(state, timetable, a)
    return True


@subroutine
def _lift(state: State, timetable: Timetable, a: int) -> None:
    spot = timetable.moved[timetable.scalars.moved]
    place = state.places[a]
    spot.activity = a
    spot.mode = FREE
    spot.start = place.start
    timetable.scalars.moved += 1
    if place.position != UNPLACED:
        spot.mode = place.mode
        timetable.scalars.cost -= _cost_of(state, a)
        _remove(state, timetable, a)


@subroutine
def _put_back(state: State, timetable: Timetable, a: int) -> bool:
    """At its cheapest place, if it has any."""
    choose(state, a, FREE)
    place = state.places[a]
    if place.excess:
        forget_times(state, a)
    return not place.excess and _put(state, timetable, a, place.mode, place.start)


@subroutine
def _put(state: State, timetable: Timetable, a: int, m: int, start: int) -> bool:
    """Unless a hard clause would break."""
    _insert(state, timetable, a, m, start)
    cost = _cost_of(state, a)
    if cost >= _BROKEN:
        _remove(state, timetable, a)
        return False
    timetable.scalars.cost += cost
    return True


@subroutine
def _cost_of(state: State, a: int) -> float:
    """What it adds to the cost where it is. Each clause of a constraint pays for itself."""
    own = state.activities[a]
    cost = float(state.modes[state.places[a].mode].cost)
    for c in state.clause_of[own.clauses : state.activities[a + 1].clauses]:
        if not state.clauses[c].waiting:
            penalty = float(state.clauses[c].penalty) if state.clauses[c].penalty else _BROKEN
            cost += penalty * shortfall(state, c, own)[0]
    return cost


@inline
def _undo(state: State, timetable: Timetable) -> None:
    for spot in timetable.moved[: timetable.scalars.moved]:
        if state.places[spot.activity].position != UNPLACED:
            _remove(state, timetable, spot.activity)
    for spot in timetable.moved[: timetable.scalars.moved]:
        if spot.mode != FREE:
            _insert(state, timetable, spot.activity, spot.mode, spot.start)


@subroutine
def _insert(state: State, timetable: Timetable, a: int, m: int, start: int) -> None:
    scalars, profiles = timetable.scalars, state.profiles
    state.places[a].mode = m
    state.places[a].start = start
    occupy(state, a, 0)
    end = start + state.modes[m].length + state.activities[a].gap
    for need in profiles.needs[profiles.first_need[m] : profiles.first_need[m + 1]]:
        state.scalars.work += enter(timetable.holders, need.profile, a, start, end, need.amounts)
        scalars.horizon = max(scalars.horizon, end if scalars.filled < len(timetable.out) else 0)
    scalars.out -= 1
    last = timetable.out[scalars.out]
    position = timetable.outsiders[a].position
    timetable.out[position] = last
    timetable.outsiders[last].position = position


@subroutine
def _remove(state: State, timetable: Timetable, a: int) -> None:
    place = state.places[a]
    profiles = state.profiles
    vacate(state, a)
    for need in profiles.needs[
        profiles.first_need[place.mode] : profiles.first_need[place.mode + 1]
    ]:
        state.scalars.work += leave(timetable.holders, need.profile, a, place.start)
    timetable.out[timetable.scalars.out], timetable.outsiders[a].position = a, timetable.scalars.out
    timetable.scalars.out += 1

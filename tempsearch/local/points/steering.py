"""The moves of a `SearchState` on a plan."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from _tsbase.errors import UnsuitableError, shown
from _tsbase.kernels.arrays import Array, Record, distinct
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.rng import random_below
from _tsbase.kernels.sorting import sort_values
from _tsbase.kernels.steps import finish
from tempsearch.kinds.instance import Solution
from tempsearch.kinds.plan import PlanInstance
from tempsearch.local.engine import NO_COST
from tempsearch.local.points.moves import (
    FINE,
    NOISE,
    Profile,
    find_ends,
    make_profile,
    move_into,
    resample,
)
from tempsearch.local.points.state import State, build_state, move_point, place_all, usual_bound
from tempsearch.local.steering import NO_PLACE, Request, Steering

_MOST_NOISE = -200, 55  # a narrower range than one unit of cost, so that a cold move is cheapest


class PointSteering(Steering):
    """Variable i is point i + 1, as time zero never moves."""

    _OWN = "_state", "_profile"

    def __init__(
        self, instance: PlanInstance, random: np.random.Generator, start: Solution | None
    ) -> None:
        super().__init__(instance)
        _require_plain(instance)
        self._instance = instance
        flat = instance.flat
        self._never = np.flatnonzero(flat.never_holding())
        self._flat = flat = flat.without_never_holding()[0]
        self._state = state = finish(build_state(flat, int(random.integers(2**62))))
        self._first = state.start[1:].astype(np.int64)
        self._constraints = flat.owner[state.views["clause"]].astype(np.int64)  # by view
        if instance.calendar:  # a date is a huge bound, and no guide to how far to move
            state.scalars["stride"] = usual_bound(flat.bound[(flat.x > 0) & (flat.y > 0)])
        self._profile = make_profile(state, random)
        self._profile.noise[:] = self._profile.noise.clip(*_MOST_NOISE)
        times = instance.floor() + random.integers(state.scalars["stride"], size=flat.points)
        state.time[1:] = (times if start is None else instance.encode(start))[1:]
        self._recount()

    @property
    def _scalars(self) -> Record:
        return self._state.scalars

    def values(self) -> Array:
        times, scale = self._instance.timing(self._state.time)
        return times if scale == 1 else times.astype(object) * Fraction(1, scale)

    def _violated(self) -> Array:
        clauses = self._state.violated[1, : self._scalars["broken_soft"]]
        return distinct(self._flat.owner[clauses].astype(np.int64))

    def _go_on(self, request: Request, budget: int) -> int:
        return int(_go_on(self._state, self._profile, self._flat.owner, request, budget))

    def _keep(self) -> None:
        _end_moves(self._state, False)

    def _take_back(self) -> None:
        _end_moves(self._state, True)

    def _recount(self) -> None:
        self._state.scalars["best"] = -NO_COST  # so that it saves no times of its own accord
        finish(place_all(self._state, self._flat, self._state.time))
        self._keep()


def _require_plain(instance: PlanInstance) -> None:
    flat = instance.flat
    store = instance.store
    if flat.has_long_bounds:
        raise UnsuitableError(
            "a SearchState needs bounds that fit 64 bits: a chain of this plan's, scaled to be "
            "whole, passes 2**58"
        )
    if not flat.is_written_out:
        raise UnsuitableError("a SearchState needs plain clauses, and takes no resources")
    if len(instance.compiled.hidden):
        nested = np.maximum(flat.x, flat.y) > len(store.variables)
        owners = flat.owner[flat.clause_of_literals()[nested]]
        name = shown(store.name(int(owners[owners >= 0][0])))
        raise UnsuitableError(
            f"a SearchState needs plain clauses, but the constraint {name} is too deeply nested: "
            "multiplied out, its `and`s within `or`s would give too many"
        )


@kernel
def _go_on(state: State, profile: Profile, owner: Array, request: Request, budget: int) -> int:
    scalars = state.scalars
    total = 0
    while scalars.cursor < len(request.indices) and scalars.work < budget:
        p = wide(request.indices[scalars.cursor]) + 1
        scalars.work += 1 + (state.start[p + 1] - state.start[p]) // 4
        if not (request.must_mend or len(request.gains)):
            total += _move_freely(state, profile, owner, request, p)
        else:
            gain, low, high = _best_segment(state, profile, owner, request, p)
            if len(request.gains):
                request.gains[scalars.cursor] = gain
            elif gain != NO_PLACE:
                move_into(state, p, low, high)
                scalars.moves += 1
                total += gain
        scalars.cursor += 1
    return total


@inline
def _move_freely(state: State, profile: Profile, owner: Array, request: Request, p: int) -> int:
    before = state.scalars.weighted
    is_due = not request.only_violating
    for view in state.views[state.start[p] : state.start[p + 1]]:
        clause = state.clauses[view.clause]
        clause.weight = request.weights[owner[view.clause]]
        is_due |= clause.holding == 0 and clause.weight > 0
    if is_due:
        resample(state, profile, p, request.temperature)
    return before - state.scalars.weighted


@inline
def _best_segment(
    state: State, profile: Profile, owner: Array, request: Request, p: int
) -> tuple[int, int, int]:
    """Walk through p's segments of time, and return the gain and the ends of the best one."""
    for view in state.views[state.start[p] : state.start[p + 1]]:
        state.clauses[view.clause].weight = 1  # so that each change is only a sign
    count = find_ends(state, profile, p)
    time = state.time[p]
    sort_values(profile.end, count, profile.ordered, profile.source, profile.bucket)
    profile.ordered[count] = NO_COST
    was_broken = profile.sign
    for i in range(count):
        was_broken[i] = state.groups[profile.group[i]].broken > 0
    gain = mended = 0
    for i in range(count):  # wind back to before every end
        if profile.end[i] <= time:
            gain, mended = _cross(state, profile, owner, request, i, -1, gain, mended)
    noise = profile.noise[random_below(state.scalars, NOISE) :]
    amplitude = int(request.temperature * FINE) + 1
    least = NO_COST
    best_gain = NO_PLACE
    best_low = 0
    best_high = 0
    low = -NO_COST
    for place in range(count + 1):
        high = profile.ordered[place]
        score = amplitude * noise[place] - gain * FINE * FINE
        if low < high and score < least and (mended or not request.must_mend):
            least = score
            best_gain = gain
            best_low = low
            best_high = high
        if place < count:
            i = wide(profile.source[place])
            gain, mended = _cross(state, profile, owner, request, i, 1, gain, mended)
        low = high
    for i in range(count):  # and back to where p is
        state.groups[profile.group[i]].broken -= profile.change[i] * (profile.end[i] > time)
    state.scalars.work += 5 + 3 * count
    return best_gain, best_low, best_high


@inline
def _cross(
    state: State,
    profile: Profile,
    owner: Array,
    request: Request,
    i: int,
    direction: int,
    gain: int,
    mended: int,
) -> tuple[int, int]:
    """Pass one end. Return the gain so far, and how many violated constraints now hold."""
    group = state.groups[profile.group[i]]
    held = group.broken == 0
    group.broken += direction * profile.change[i]
    change = wide(group.broken == 0) - wide(held)
    return gain + change * request.weights[owner[group.first]], mended + change * profile.sign[i]


@kernel
def _end_moves(state: State, are_undone: bool) -> None:
    """Make the present times and the remembered ones the same."""
    for p in state.changed[: state.scalars.changed]:
        if are_undone:
            move_point(state, wide(p), state.best[p])
        state.best[p] = state.time[p]
        state.is_changed[p] = False
    state.scalars.changed = 0

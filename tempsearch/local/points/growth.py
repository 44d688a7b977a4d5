"""Growing a solution: how `local` starts on a long plan.

A search over all points at once settles many stretches that do not fit each other, and cannot mend
the seams. So the points are placed one at a time, each next to those before it, and a clause counts
only once all its points are placed. After each point, constraint weighting mends what is violated.
If that takes long, the latest points are taken back and placed anew.

A soft clause that cannot be mended is given up. If that wastes too much work, the plan is taken to
be noisy: from then on, the latest points are annealed a little instead.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.rng import random_below, random_unit
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.paths.simple_network import nearest_solution
from tempsearch.kinds import as_clauses
from tempsearch.local.engine import search_weights
from tempsearch.local.parameters import GROWTH as TUNED
from tempsearch.local.parameters import POINT_WEIGHTING
from tempsearch.local.points.growth_order import GrowthOrder, growth_order
from tempsearch.local.points.moves import Profile, make_profile, resample
from tempsearch.local.points.pushes import Wave, make_wave
from tempsearch.local.points.state import State, build_state, has_a_turn, move_point, toggle
from tempsearch.local.points.weighting import mend_one

_DORMANT = 2**28  # is added to a clause's count of true literals, so that no move heeds it
_SCALARS = integers("placed furthest tried stalled mends_soft gives_up warm_moves moves_due")


class _Front(NamedTuple):
    """This records how far growth has got.

    Of the `scalars`, `tried` is the work spent in mending since a point was last placed or taken
    back, and `stalled` is that since it was the `furthest` so far.
    """

    scalars: Record
    first: Array
    beside: Array
    base: Array  # each clause's search weight before any rise


class Growth(Engine):
    """This search ends with one solution, or at once if the problem is not long.

    It `is_warming_up` for as long as it keeps advancing. Where some constraints are soft, it also
    ends if it is stuck on hard ones, since other searches are waiting for it.
    """

    _clauses: Clauses
    _state: State
    _front: _Front

    def __init__(self, flat: Flat, seed: int) -> None:
        super().__init__(seed)
        self._flat = flat
        self._order: GrowthOrder | None = None  # once it is under way
        self._wasted = 0  # work on soft clauses that were then given up
        self.is_warming_up = True

    def counters(self) -> dict[str, int]:
        names = ("moves", "pushes", "raises") if self._order else ()
        return {name: int(self._state.scalars[name]) for name in names}

    def distance(self) -> int | None:
        return self._flat.dimension - int(self._front.scalars["furthest"]) if self._order else None

    def current(self) -> Array | None:
        return self._state.time[self._order.number] if self._order else None

    def difficulty(self) -> Array:
        """Blame the furthest point, as any contradiction that holds growth up involves it."""
        variables = self._flat.pairs().variables
        if self._order is None:
            return np.zeros(variables, float)
        is_furthest = self._order.number == self._front.scalars["furthest"]
        return is_furthest.reshape(variables, -1).any(axis=1).astype(float)

    def _search(self) -> Iterator[int]:
        self._clauses = yield from as_clauses(self._flat)
        can_hold, _ = self._clauses.without_never_holding()
        order = yield from growth_order(can_hold)
        if order:
            yield from self._prepare(order)
            if self._flat.penalty.any():  # the time may run out
                self._offer(self._state.time.copy())
            if (yield from self._place_every_point(order)):
                yield from self._fit_into_the_horizon(order)
        self.is_warming_up = False

    def _prepare(self, order: GrowthOrder) -> Steps[None]:
        """Put every point at time zero, and make every clause dormant."""
        flat = order.clauses
        state = self._state = yield from build_state(flat, self.new_seed())
        penalties = flat.clause_penalties()
        base = search_weights(penalties, POINT_WEIGHTING.unit)
        if penalties.any():
            base[penalties == 0] = TUNED.hard_times * base.max()
        state.clauses["weight"] = base
        state.clauses["holding"] = flat.counts(flat.bound >= 0) + _DORMANT
        if np.count_nonzero(flat.bound > 0) < TUNED.few_upper_bounds * len(flat.bound):
            state.scalars["stride"] *= TUNED.room_to_insert
        self._front = _Front(record(_SCALARS), order.first, order.beside, base)
        self._front.scalars["placed"] = 1
        self._front.scalars["mends_soft"] = True
        self._order = order
        yield len(flat.x)

    def _place_every_point(self, order: GrowthOrder) -> Steps[bool]:
        """Say whether every point has been placed."""
        state = self._state
        front = self._front
        profile = make_profile(state, self.random)
        wave = make_wave(state)
        soft_weights = front.base[order.clauses.clause_penalties() > 0]
        temperature = TUNED.warm * float(np.median(soft_weights)) if len(soft_weights) else 0.0
        is_done = False
        while not is_done:
            budget = min(self.allowance, TUNED.soft_patience)
            is_done = _grow(state, profile, wave, order.clauses, front, temperature, budget)
            work = int(state.scalars["work"])
            state.scalars["work"] = 0
            yield work
            stalled = int(front.scalars["stalled"])
            self.is_warming_up = stalled < TUNED.stuck_after + self.work // TUNED.stuck_one_in
            if not len(soft_weights):
                continue
            if state.scalars["hard"] and not self.is_warming_up:
                return False
            if front.scalars["mends_soft"] and stalled > TUNED.soft_patience:
                self._give_up_soft_clauses(stalled)
            if not front.scalars["mends_soft"]:
                front.scalars["warm_moves"] = self._affordable_moves()
        return True

    def _give_up_soft_clauses(self, stalled: int) -> None:
        """Give up those that are violated now, or stop mending soft clauses altogether."""
        state = self._state
        front = self._front
        if state.scalars["hard"]:
            return
        self._wasted += stalled
        front.scalars["stalled"] = 0
        state.clauses["weight"] = front.base
        placed_share = front.scalars["placed"] / self._flat.dimension
        spare = 2 * TUNED.soft_patience + TUNED.wasted_each * len(state.views) * placed_share
        front.scalars["mends_soft"] = self._wasted < spare
        front.scalars["gives_up"] = front.scalars["mends_soft"]

    def _affordable_moves(self) -> int:
        """Return how many warm moves may follow each point, if growth is to end in good time."""
        points = self._flat.dimension
        left = points - int(self._front.scalars["placed"]) + 1
        move_work = TUNED.move_work + len(self._state.views) / points
        affordable = TUNED.usable * self.work_left / (left * move_work)
        return int(min(affordable, TUNED.most_warm_moves))

    def _fit_into_the_horizon(self, order: GrowthOrder) -> Steps[None]:
        """Keep the choices that were made, and let shortest paths move the points."""
        flat = order.clauses
        times = self._state.time
        self._offer(times[order.number])
        if order.first[-1] < len(flat.owner):
            is_kept = ~flat.violated(times)
            is_kept[order.first[-1] :] = True
            fitted = yield from nearest_solution(flat.select(is_kept), times)
            if fitted is not None:
                self._offer(fitted[order.number])
        yield len(flat.x)

    def _offer(self, times: Array) -> None:
        self.standing.offer(self._clauses.cost(times), times)


@kernel
def _grow(
    state: State,
    profile: Profile,
    wave: Wave,
    flat: Clauses,
    front: _Front,
    temperature: float,
    budget: int,
) -> bool:
    """Go on for some work, and say whether every point is placed."""
    scalars = front.scalars
    while scalars.gives_up and state.scalars.broken_soft:
        _silence(state, wide(state.violated[1, 0]))
    scalars.gives_up = False
    while state.scalars.work < budget:
        must_mend = state.scalars.hard or (scalars.mends_soft and state.scalars.broken_soft)
        patience = TUNED.patience + scalars.stalled // TUNED.patience_one_in
        if must_mend and scalars.tried > patience:
            _step_back(state, front)
        elif must_mend:
            work = state.scalars.work
            state.scalars.reach = TUNED.least_reach + scalars.tried // TUNED.reach_one_in
            mend_one(state, profile, wave, flat, front.base)
            scalars.tried += state.scalars.work - work
            scalars.stalled += state.scalars.work - work
        elif scalars.moves_due:
            scalars.moves_due -= 1
            back = random_below(state.scalars, min(TUNED.warm_points, scalars.placed - 1))
            if has_a_turn(state, scalars.placed - 1 - back):
                resample(state, profile, scalars.placed - 1 - back, temperature)
        elif scalars.placed < flat.points:
            _place_next(state, profile, front)
        else:
            return True
    return False


@inline
def _place_next(state: State, profile: Profile, front: _Front) -> None:
    scalars = front.scalars
    p = scalars.placed
    move_point(state, p, state.time[front.beside[p]])
    for c in range(front.first[p], front.first[p + 1]):
        state.clauses[c].holding -= _DORMANT
        if state.clauses[c].holding == 0:
            toggle(state, c)
    resample(state, profile, p, POINT_WEIGHTING.greedy)
    if p > scalars.furthest:
        scalars.furthest = p
        scalars.stalled = 0
    scalars.placed += 1
    scalars.tried = 0
    scalars.moves_due = scalars.warm_moves


@inline
def _step_back(state: State, front: _Front) -> None:
    """Take back some points, and forget the weights near them. Now and then it is very many."""
    scalars = front.scalars
    count = int(TUNED.least_step_back / math.sqrt(1 - random_unit(state.scalars)))
    placed = max(scalars.placed - count, 1)
    for c in range(front.first[placed], front.first[scalars.placed]):
        _silence(state, c)
    for c in range(front.first[max(placed - count, 0)], front.first[scalars.placed]):
        state.clauses[c].weight = front.base[c]
    scalars.placed = placed
    scalars.tried = 0
    scalars.moves_due = 0


@inline
def _silence(state: State, c: int) -> None:
    state.clauses[c].holding += _DORMANT
    if state.clauses[c].holding == _DORMANT:
        toggle(state, c)

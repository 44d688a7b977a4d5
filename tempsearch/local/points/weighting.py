"""Constraint weighting over times: how `local` satisfies a DTP.

Take a violated clause, a hard one first. Either move one of its points to its cheapest time, or
push one of its literals true. If that gains nothing, raise the clause's weight. Hard clauses of
one literal hold from the start, and pushes keep them so. The weights are those of Morris's breakout
method (1993), with decay.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.rng import random_below
from _tsbase.kernels.steps import Steps, in_slices
from dtp.clauses.flat import Clauses
from dtp.paths.shortest import bellman_ford, edges_of
from tempsearch.local.engine import MAX_WEIGHT, search_weights
from tempsearch.local.parameters import POINT_WEIGHTING as TUNED
from tempsearch.local.points.engine import TimesEngine
from tempsearch.local.points.moves import Profile, make_profile, resample
from tempsearch.local.points.pushes import Wave, make_wave, try_push
from tempsearch.local.points.state import RIGID, State, has_a_turn, pick_violated, save_if_best


class Weighting(TimesEngine):
    """This search stops when nothing is violated.

    It keeps the best state that breaks nothing hard.
    """

    _COUNTERS = ("moves", "pushes", "raises")
    _alone = np.zeros(0, bool)  # if it has room: the clauses of each constraint violated alone

    def _search(self) -> Iterator[int]:
        flat = self._flat
        if not flat.penalty.any() and len(flat.x) == len(flat.owner) and flat.lengths().all():
            yield from self._decide_by_paths()
            return
        state = yield from self._prepare()
        if state is None:
            return
        penalties = self._flat.clause_penalties()
        base = search_weights(penalties, TUNED.unit)
        base[penalties == 0] = base.max(initial=1)
        base[(penalties == 0) & (self._flat.lengths() == 1)] = RIGID
        if not (yield from self._start(state, base)):
            return
        profile = make_profile(state, self.random)
        wave = make_wave(state)
        decay_at = period = len(base) + TUNED.raises_per_decay
        while True:
            _repair(state, profile, wave, self._flat, base, self._alone, self.allowance, decay_at)
            yield self._publish()
            if state.scalars["raises"] >= decay_at:
                decay_at += period
                yield from in_slices(_decay, len(base), state, base, each=1)

    def _decide_by_paths(self) -> Steps[None]:
        """Decide hard bounds that leave no choice by Bellman-Ford, with no search."""
        flat = self._flat
        times = self._first_times()
        edges = yield from edges_of(flat.points, flat.x, flat.y, flat.bound)
        cycle = yield from bellman_ford(edges, times)
        if cycle is None:
            self.standing.offer(0, times)
        else:
            self._note_core(flat.owner[cycle])


@kernel
def _repair(
    state: State,
    profile: Profile,
    wave: Wave,
    flat: Clauses,
    base: Array,
    alone: Array,
    budget: int,
    decay_at: int,
) -> None:
    scalars = state.scalars
    while (
        scalars.hard + scalars.broken_soft and scalars.work < budget and scalars.raises < decay_at
    ):
        mend_one(state, profile, wave, flat, base)
        save_if_best(state)
        if len(alone) and scalars.hard == 0 and scalars.soft == 1:
            alone[state.violated[1, 0]] = True


@inline
def mend_one(state: State, profile: Profile, wave: Wave, flat: Clauses, base: Array) -> None:
    """Try one move or push for a violated clause, and raise its weight if that gains nothing."""
    scalars = state.scalars
    c = pick_violated(state)
    weighted = scalars.weighted
    work = scalars.work
    scalars.work += 4
    if scalars.credit > 0:
        tried = try_push(state, wave, flat, c, float(state.clauses[c].weight))
        scalars.credit -= scalars.work - work
    else:
        end = random_below(scalars, 2 * (flat.start[c + 1] - flat.start[c]))
        p = (flat.y if end & 1 else flat.x)[flat.start[c] + (end >> 1)]
        tried = has_a_turn(state, wide(p))
        if tried:
            resample(state, profile, wide(p), TUNED.greedy)
        # Pushes get as much work as single moves, unless those still have plenty to mend.
        moves_per_push = 1
        if TUNED.tied_one_in * scalars.tied <= flat.points:
            moves_per_push += (scalars.hard + scalars.broken_soft) // TUNED.few_violated
        scalars.credit += (scalars.work - work) // moves_per_push
    if tried and scalars.weighted >= weighted:
        _raise_weight(state, base, c)


@inline
def _raise_weight(state: State, base: Array, c: int) -> None:
    g = state.clauses[c].group
    rise = (base[c] + 1) // 2
    state.scalars.raises += 1
    if state.clauses[c].weight < MAX_WEIGHT:
        for clause in state.clauses[state.groups[g].first : state.groups[g + 1].first]:
            clause.weight += rise
        state.scalars.weighted += rise * (state.groups[g].broken > 0)


@kernel
def _decay(low: int, high: int, state: State, base: Array) -> None:
    """Lower the weights. `scalars.weighted` goes stale, but only its changes are ever used."""
    for c in range(low, high):
        risen = state.clauses[c].weight - base[c]
        state.clauses[c].weight = base[c] + risen * TUNED.kept_thirds // 3

"""Constraint weighting over times: how `local` satisfies a DTP.

Take a violated clause, a hard one first. Either move one of its points to its cheapest time, or
push one of its literals true. If that gains nothing, raise the clause's weight. Hard clauses of
one literal hold from the start, and pushes keep them so.
"""

from __future__ import annotations

from collections.abc import Iterator

from _tsbase.arrays import Array
from _tsbase.engine import in_slices
from _tsbase.jit import inline, kernel, wide
from _tsbase.rng import random_below
from dtp._clauses import Clauses
from tempsearch.local.dtp_engine import TimesEngine
from tempsearch.local.dtp_moves import Profile, make_profile, resample
from tempsearch.local.dtp_pushes import Wave, make_wave, try_push
from tempsearch.local.dtp_state import RIGID, State, pick_violated, save_if_best
from tempsearch.local.engine import MAX_WEIGHT, search_weights

_UNIT = 8
_FEW = 8
_GREEDY = 0.01  # a temperature at which only the cheapest times are drawn


class Weighting(TimesEngine):
    """Stops when nothing is violated; on the way it keeps the best that breaks nothing hard."""

    _COUNTERS = ("moves", "pushes", "raises")

    def _search(self) -> Iterator[int]:
        state = yield from self._prepare()
        if state is None:
            return
        prices = self._flat.clause_prices()
        base = search_weights(prices, _UNIT)
        base[prices == 0] = base.max(initial=1)
        base[(prices == 0) & (self._flat.lengths() == 1)] = RIGID
        if not (yield from self._start(state, base)):
            return
        profile, wave = make_profile(state, self._random), make_wave(state)
        fade_at = period = len(base) + 200
        while True:
            _repair(state, profile, wave, self._flat, base, self._allowance, fade_at)
            yield self._publish()
            if state.now["raises"] >= fade_at:
                fade_at += period
                yield from in_slices(_fade, len(base), state, base, each=1)


@kernel
def _repair(
    state: State,
    profile: Profile,
    wave: Wave,
    flat: Clauses,
    base: Array,
    budget: int,
    fade_at: int,
) -> None:
    now = state.now
    while now.hard + now.broken_soft and now.work < budget and now.raises < fade_at:
        c, weighted, work = pick_violated(state), now.weighted, now.work
        now.work += 4
        if now.credit > 0:
            tried = try_push(state, wave, flat, c, float(state.clauses[c].weight))
            now.credit -= now.work - work
        else:
            end = random_below(now, 2 * (flat.start[c + 1] - flat.start[c]))
            p = (flat.y if end & 1 else flat.x)[flat.start[c] + (end >> 1)]
            tried = p != 0  # time zero has too many clauses to be worth moving alone
            if tried:
                resample(state, profile, wide(p), _GREEDY)
            # Pushes get as much work as single moves, unless those still have plenty to mend.
            crowd = 1 if 10 * now.tied > flat.points else 1 + (now.hard + now.broken_soft) // _FEW
            now.credit += (now.work - work) // crowd
        if tried and now.weighted >= weighted:
            _raise_weight(state, base, c)
        save_if_best(state)


@inline
def _raise_weight(state: State, base: Array, c: int) -> None:
    g, rise = state.clauses[c].group, (base[c] + 1) // 2
    state.now.raises += 1
    if state.clauses[c].weight < MAX_WEIGHT:
        for clause in state.clauses[state.groups[g].first : state.groups[g + 1].first]:
            clause.weight += rise
        state.now.weighted += rise * (state.groups[g].broken > 0)


@kernel
def _fade(low: int, high: int, state: State, base: Array) -> None:
    """`now.weighted` is left behind, which is harmless: only its changes are ever used."""
    for c in range(low, high):
        state.clauses[c].weight = base[c] + (state.clauses[c].weight - base[c]) * 2 // 3

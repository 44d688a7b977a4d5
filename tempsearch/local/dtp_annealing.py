"""Annealing over times: how `local` optimises an over-constrained DTP.

Points are drawn in turn from their cost profiles. Between them, violated clauses are pushed true
if the weight that this releases passes Metropolis's test.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from _tsbase.jit import inline, kernel
from _tsbase.prefetch import prefetch
from _tsbase.rng import random_unit
from dtp._clauses import Clauses
from tempsearch.local.cooling import LONGEST, Cooling
from tempsearch.local.dtp_engine import TimesEngine
from tempsearch.local.dtp_moves import Profile, make_profile, resample
from tempsearch.local.dtp_pushes import Wave, make_wave, try_push
from tempsearch.local.dtp_state import RIGID, State, pick_violated, save_if_best
from tempsearch.local.engine import search_weights

_UNIT = 16
COLD = 0.1
_PUSH_SWEEPS = 2000  # from this length of cycle on, pushes get as much work as single moves
_TINY, _TINY_CYCLE = 30, 50  # on so few points, many short cycles do best; in sweeps
_CACHED = 20_000  # clauses up to which the state fits in the processor's nearer caches


class Annealing(TimesEngine):
    """Never breaks a hard constraint, so it must be given a start that satisfies them."""

    _hot = 0.62

    def _search(self) -> Iterator[int]:
        state = yield from self._prepare()
        if state is None:
            return
        prices = self._flat.clause_prices()
        weights, soft = search_weights(prices, _UNIT), prices > 0
        weights[~soft] = RIGID
        gentle = self._suggested is not None and bool(soft.all())
        if not (yield from self._start(state, weights)):
            return
        profile, wave = make_profile(state, self._random), make_wave(state)
        sweep = 20 * self._flat.points + 2 * len(state.views)
        tiny = self._flat.points <= _TINY
        cooling = Cooling(
            weights[soft], self._hot, COLD, sweep, gentle, _TINY_CYCLE if tiny else LONGEST
        )
        while True:
            # Pushes pay only once single moves have had time to do what they can.
            push_share = (
                min(max(cooling.sweeps / _PUSH_SWEEPS, 0.02), 1.0)
                if soft.all() and not tiny
                else 1.0
            )
            budget = min(self._allowance, cooling.stage)
            _anneal(state, profile, wave, self._flat, cooling.temperature, push_share, budget)
            work = self._publish()
            cooling.advance(work, self.horizon)
            yield work


@kernel
def _anneal(
    state: State,
    profile: Profile,
    wave: Wave,
    flat: Clauses,
    temperature: float,
    push_share: float,
    budget: int,
) -> None:
    now = state.now
    while now.work < budget and now.hard + now.broken_soft:
        work = now.work
        if now.credit > 0:
            c = pick_violated(state)
            limit = state.clauses[c].weight - temperature * math.log(1 - random_unit(now))
            try_push(state, wave, flat, c, limit)
            now.credit -= now.work - work
        else:
            now.cursor = now.cursor + 1 if now.cursor + 1 < flat.points else 1
            if len(state.clauses) > _CACHED and now.cursor + 2 < flat.points:
                _prefetch_views(state, now.cursor + 2)
            resample(state, profile, now.cursor, temperature)
            now.credit += int((now.work - work) * push_share)
        save_if_best(state)


@inline
def _prefetch_views(state: State, p: int) -> None:
    for view in state.views[state.start[p] : state.start[p + 1]]:
        prefetch(state.clauses, view.clause)
        prefetch(state.time, view.other)

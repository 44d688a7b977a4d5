"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983): how `local` optimises a plan.

Points are drawn in turn from their cost profiles. Between them, violated clauses are pushed true
if the weight that this releases passes Metropolis's test. Each gets half of the work.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import prefetch
from _tsbase.kernels.rng import random_unit
from dtp.clauses.flat import Clauses
from tempsearch.local.cooling import Cooling
from tempsearch.local.engine import search_weights
from tempsearch.local.parameters import POINT_ANNEALING as TUNED
from tempsearch.local.points.engine import TimesEngine
from tempsearch.local.points.moves import Profile, make_profile, resample
from tempsearch.local.points.pushes import Wave, make_wave, try_push
from tempsearch.local.points.state import RIGID, State, pick_violated, save_if_best

_CACHED = 20_000  # clauses up to which the state fits in the processor's nearer caches


class Annealing(TimesEngine):
    """This search never breaks a hard constraint, so it needs a start that satisfies them."""

    _hot = TUNED.hot

    def _search(self) -> Iterator[int]:
        state = yield from self._prepare()
        if state is None:
            return
        penalties = self._flat.clause_penalties()
        weights = search_weights(penalties, TUNED.unit)
        soft = penalties > 0
        weights[~soft] = RIGID
        if not (yield from self._start(state, weights)):
            return
        is_good = state.scalars["broken_soft"] < TUNED.good_start * soft.sum()
        warm_start = self.suggested is not None and bool(soft.all() or is_good)
        profile = make_profile(state, self.random)
        wave = make_wave(state)
        sweep = TUNED.sweep_each_point * self._flat.points
        sweep += TUNED.sweep_each_view * len(state.views)
        cooling = Cooling(weights[soft], self._hot, TUNED.cold, sweep, warm_start)
        while True:
            budget = min(self.allowance, cooling.stage)
            _anneal(state, profile, wave, self._flat, cooling.temperature, budget)
            work = self._publish()
            cycles = cooling.cycles
            cooling.advance(work, self.work_left)
            if cooling.cycles > cycles:
                cooling.note_violated(state.scalars["weighted"] / max(self._violated(), 1))
            yield work


@kernel
def _anneal(
    state: State, profile: Profile, wave: Wave, flat: Clauses, temperature: float, budget: int
) -> None:
    scalars = state.scalars
    while scalars.work < budget and scalars.hard + scalars.broken_soft:
        work = scalars.work
        if scalars.credit > 0:
            c = pick_violated(state)
            limit = state.clauses[c].weight - temperature * math.log(1 - random_unit(scalars))
            try_push(state, wave, flat, c, limit)
            scalars.credit -= scalars.work - work
        else:
            scalars.cursor = scalars.cursor + 1 if scalars.cursor + 1 < flat.points else 1
            if len(state.clauses) > _CACHED and scalars.cursor + 2 < flat.points:
                _prefetch_views(state, scalars.cursor + 2)
            resample(state, profile, scalars.cursor, temperature)
            scalars.credit += scalars.work - work
        save_if_best(state)


@inline
def _prefetch_views(state: State, p: int) -> None:
    for view in state.views[state.start[p] : state.start[p + 1]]:
        prefetch(state.clauses, view.clause)
        prefetch(state.time, view.other)

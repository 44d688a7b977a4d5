"""Annealing over the choice of disjuncts: how `local` finds a small loosening.

Only a literal that carries flow adds to the cost. A move puts another literal of its clause in its
place, and the flow is mended to give the new cost. In a schedule, this swaps two tasks on a path
that makes something late.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.rng import random_below, random_unit
from _tsbase.kernels.steps import with_work
from dtp.loosening.engine import LooseningEngine
from dtp.loosening.estimate import estimate_for
from dtp.loosening.flow import NO_CEILING, Flow, flow_on, insert, is_sunk, remove, spent
from tempsearch.local.parameters import CHOICES as TUNED

_SCALARS = np.dtype(integers("rng best moves").descr + [("temperature", "f8")])


class _Choices(NamedTuple):
    """Clause i has `length[i]` literals from `first[i]` on, of which the flow has `chosen[i]`."""

    scalars: Record
    first: Array
    length: Array
    chosen: Array
    best: Array


class ChoiceAnnealing(LooseningEngine):
    """This search needs a first solution. Each round is longer, and starts from the best so far."""

    def counters(self) -> dict[str, int]:
        moves = int(self._scalars["moves"]) if hasattr(self, "_scalars") else 0
        return super().counters() | {"moves": moves}

    def _search(self) -> Iterator[int]:
        problem = self._problem
        flat = self._problem.clauses
        estimate = yield from estimate_for(problem)
        flow = estimate.flow
        free = np.flatnonzero(flat.lengths() > 1)
        self._scalars = scalars = record(_SCALARS)
        scalars["rng"] = self.new_seed()
        length = float(TUNED.first_round_each * len(flat.x))
        while True:
            literals = problem.nearest(self.standing.solution()).astype(np.int64)
            yield from estimate.start_with(literals)
            choices = _Choices(
                scalars, flat.start[free], flat.lengths()[free], literals[free], literals[free]
            )
            scalars["best"] = flow.scalars["cost"]
            evaluated = NO_CEILING
            scalars["temperature"] = scalars["temperature"] or scalars["best"] / len(literals) + 1
            length = min(length, max(self.work_left, TUNED.least_round))
            done = 0
            evaluate_at = 0
            while done < length or scalars["best"] < evaluated:
                if scalars["best"] < evaluated and (done >= evaluate_at or done >= length):
                    literals[free] = choices.best
                    evaluated = int(scalars["best"])
                    is_exact = done >= length and self._is_small()
                    _, work = yield from with_work(self._evaluate(literals, exactly=is_exact))
                    evaluate_at = done + TUNED.exact_one_in * work
                    continue
                rate = TUNED.first_rate * (TUNED.last_rate / TUNED.first_rate) ** (done / length)
                _anneal(choices, flow.maintained(), rate, min(self.allowance, TUNED.turn))
                work = spent(flow)
                done += work
                yield work
            length *= TUNED.round_growth

    def _is_small(self) -> bool:
        return len(self._problem.clauses.x) <= TUNED.exact_literals


@kernel
def _anneal(choices: _Choices, flow: Flow, rate: float, budget: int) -> None:
    """Make moves, and adapt the temperature so that worsening ones are taken at some `rate`."""
    scalars = choices.scalars
    while flow.scalars.work < budget and not is_sunk(flow):
        i = _pick(choices, flow)
        old = choices.chosen[i]
        before = flow.scalars.cost
        first = choices.first[i]
        step = 1 + random_below(scalars, choices.length[i] - 1)
        new = first + (old - first + step) % choices.length[i]
        allowed = min(-scalars.temperature * math.log(1 - random_unit(scalars)), NO_CEILING / 4)
        ceiling = before + int(allowed) + 1
        scalars.moves += 1
        remove(flow, old)
        if insert(flow, new, ceiling):
            choices.chosen[i] = new
            if flow.scalars.cost > before:
                scalars.temperature *= 1 - TUNED.adaptation * (1 - rate)
        else:
            if flow.scalars.cost >= ceiling:
                scalars.temperature *= 1 + TUNED.adaptation * rate
            remove(flow, new)
            insert(flow, old, wide(NO_CEILING))
        if flow.scalars.cost < scalars.best:
            scalars.best = flow.scalars.cost
            for j in range(len(choices.best)):
                choices.best[j] = choices.chosen[j]
            flow.scalars.work += len(choices.best) // 8


@inline
def _pick(choices: _Choices, flow: Flow) -> int:
    """Pick a clause whose literal carries flow; or now and then any, to make room for a move."""
    scalars = choices.scalars
    count = len(choices.chosen)
    i = random_below(scalars, count)
    tries = 2 * count * (random_below(scalars, TUNED.any_one_in) > 0)
    flow.scalars.work += 4
    while tries and not flow_on(flow, choices.chosen[i]):
        i = random_below(scalars, count)
        tries -= 1
        flow.scalars.work += 1
    return i

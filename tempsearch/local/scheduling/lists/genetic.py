"""A genetic algorithm over lists of activities.

A child of two lists replaces the worst, once forward-backward improvement has moved all its
activities late and then early. When the population has settled, a larger one starts afresh.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline, kernel, subroutine
from _tsbase.kernels.primitives import unsigned
from _tsbase.kernels.rng import random_below, random_unit
from _tsbase.kernels.sorting import sort_values
from tempsearch.local.scheduling.lists.parameters import EVOLVING
from tempsearch.local.scheduling.lists.serial_generation import FREE, SPREAD, justify, place_all
from tempsearch.local.scheduling.lists.state import State

# The rows before the population: the first list, one from outside, a child, and that justified.
FIRST, GUEST, _CHILD, _TRIAL, _MEMBERS = range(5)
_SCALARS = integers("size filled idle has_guest improved lists justified helped")


class Population(NamedTuple):
    """Each row has a list, the modes that it fixes, its score, and the activities that pay."""

    scalars: Record
    orders: Array
    fixed: Array
    scores: Array
    blamed: Array
    best_score: Array
    best_times: Array
    leading_score: Array  # the best since the last restart
    keys: Array  # this and the rest are scratch
    values: Array
    sorted_keys: Array
    sources: Array
    buckets: Array
    marks: Array


def population_for(state: State, order: Array) -> Population:
    count = len(order)
    most = min(EVOLVING.most_size, EVOLVING.most_cells // count)
    rows = _MEMBERS + max(most, EVOLVING.first_size)
    scalars = record(_SCALARS)
    orders = np.zeros((rows, count), np.int64)
    scalars["size"] = EVOLVING.first_size
    orders[FIRST] = order
    fixed = np.zeros((rows, count), np.int32)
    fixed[:_MEMBERS] = FREE
    return Population(
        scalars,
        orders,
        fixed,
        np.zeros((rows, SPREAD + 1), float),
        np.zeros((rows, count), bool),
        np.full(SPREAD + 1, np.inf, float),
        np.zeros(len(state.points), np.int64),
        np.full(SPREAD + 1, np.inf, float),
        keys=np.zeros(count, np.int64),
        values=np.zeros(count, np.int64),
        sorted_keys=np.zeros(count, np.int64),
        sources=np.zeros(count, np.int64),
        buckets=np.zeros(2 * count + 2, np.int64),
        marks=np.zeros(count, bool),
    )


@kernel
def evolve(state: State, population: Population, budget: int) -> None:
    """It pauses early when `improved` is set."""
    scalars = population.scalars
    count = len(state.places)
    while state.scalars.work < budget and not scalars.improved:
        _conceive(state, population)
        _evaluate(state, population, _CHILD)
        child = _CHILD
        one_in = EVOLVING.justify_one_in
        pays = scalars.justified < one_in * (scalars.helped + 1) + scalars.lists // one_in
        if pays and not scalars.improved:
            _justify_child(state, population)
            _evaluate(state, population, _TRIAL)
            scalars.justified += 1
            scalars.helped += _is_less(population.scores[_TRIAL], population.scores[_CHILD], SPREAD)
            if not _is_less(population.scores[_CHILD], population.scores[_TRIAL], SPREAD):
                child = _TRIAL
        _admit(population, child)
        state.scalars.work += 2 * count + scalars.size
        patience = EVOLVING.patience_each * scalars.size + EVOLVING.patience_each_activity * count
        if scalars.idle > patience:
            scalars.size = min(EVOLVING.growth * scalars.size, len(population.orders) - _MEMBERS)
            scalars.filled = scalars.idle = 0
            population.leading_score[0] = np.inf


@inline
def _is_less(first: Array, second: Array, count: int) -> bool:
    """Of two scores, by so many of their parts."""
    for i in range(count):
        if first[i] != second[i]:
            return first[i] < second[i]
    return False


@subroutine
def _evaluate(state: State, population: Population, row: int) -> None:
    score = population.scores[row]
    scalars = population.scalars
    place_all(state, population.orders[row], population.fixed[row], score, population.blamed[row])
    scalars.lists += 1
    if _is_less(score, population.best_score, SPREAD):
        scalars.improved = 1
        for i in range(len(score)):
            population.best_score[i] = score[i]
        for p in range(len(state.points)):
            population.best_times[p] = state.points[p].low


@subroutine
def _copy(population: Population, source: int, target: int) -> None:
    for i in range(len(population.marks)):
        population.orders[target, i] = population.orders[source, i]
        population.fixed[target, i] = population.fixed[source, i]
        population.blamed[target, i] = population.blamed[source, i]
    for i in range(SPREAD + 1):
        population.scores[target, i] = population.scores[source, i]


@inline
def _conceive(state: State, population: Population) -> None:
    scalars, random, count = population.scalars, state.scalars, len(state.places)
    if scalars.has_guest or scalars.filled < scalars.size:
        _copy(population, GUEST if scalars.has_guest else FIRST, _CHILD)
        if scalars.lists and not scalars.has_guest:
            for _ in range(min(count, EVOLVING.most_shuffles)):
                _shift(state, population, random_below(random, count), random_below(random, count))
        scalars.has_guest = 0
        return
    _copy(population, _MEMBERS + random_below(random, scalars.size), _CHILD)
    if random_unit(random) < EVOLVING.crossover:
        _cross(state, population, _MEMBERS + random_below(random, scalars.size))
    _mutate(state, population)
    while random_unit(random) < EVOLVING.further_move:
        _mutate(state, population)


@inline
def _cross(state: State, population: Population, other: int) -> None:
    """A stretch of the child takes the activities that the other parent has first."""
    child = population.orders[_CHILD]
    marks = population.marks
    count = len(state.places)
    one, two = random_below(state.scalars, count + 1), random_below(state.scalars, count + 1)
    filled, high = min(one, two), max(one, two)
    for i in range(count):
        marks[unsigned(child[i])] = i < filled
        population.sources[i] = child[i]
    for a in population.orders[other]:
        if filled < high and not marks[unsigned(a)]:
            child[unsigned(filled)] = a
            marks[unsigned(a)] = True
            filled += 1
            population.fixed[_CHILD, a] = population.fixed[other, a]
    for a in population.sources:
        if not marks[unsigned(a)]:
            child[unsigned(filled)] = a
            filled += 1


@subroutine
def _mutate(state: State, population: Population) -> None:
    random = state.scalars
    child = population.orders[_CHILD]
    count = len(state.places)
    position = random_below(random, count)
    is_blamed = False
    if random_unit(random) < EVOLVING.blamed_move:
        seen = 0
        for i in range(count):
            if population.blamed[_CHILD, child[i]]:
                seen += 1
                is_blamed = True
                position = i if random_below(random, seen) == 0 else position
    a = child[position]
    first = state.activities[a].modes
    modes = state.activities[a + 1].modes - state.activities[a].modes
    if modes > 1 and random_unit(random) < EVOLVING.mode_move:
        is_free = population.fixed[_CHILD, a] == FREE
        population.fixed[_CHILD, a] = first + random_below(random, modes) if is_free else FREE
    else:
        distance = int(count ** random_unit(random))
        is_earlier = random_unit(random) < (EVOLVING.blamed_earlier if is_blamed else 0.5)
        target = max(position - distance, 0) if is_earlier else min(position + distance, count - 1)
        _shift(state, population, position, target)


@subroutine
def _shift(state: State, population: Population, source: int, target: int) -> None:
    """Move an activity within the child, along with those on its way that it must not pass."""
    child = population.orders[_CHILD]
    marks = population.marks
    moved = population.sources
    step, arcs = (1, state.arcs_out) if target > source else (-1, state.arcs_in)
    for a in range(len(marks)):
        marks[a] = False
    marks[child[source]] = True
    count = 0
    kept = source
    for i in range(source, target + step, step):
        a = child[i]
        if marks[a]:
            own = state.activities[a]
            following = state.activities[a + 1]
            low = own.arcs_out if step > 0 else own.arcs_in
            high = following.arcs_out if step > 0 else following.arcs_in
            for arc in arcs[low:high]:
                marks[arc.activity] |= arc.lag >= 0
            moved[count] = a
            count += 1
        else:
            child[kept] = a
            kept += step
    for i in range(count):
        child[kept + step * i] = moved[i]
    state.scalars.work += 10 + abs(target - source) // 2


@inline
def _justify_child(state: State, population: Population) -> None:
    """The trial is the child in the order of its starts, once all has gone as late as it can."""
    _copy(population, _CHILD, _TRIAL)
    trial = population.orders[_TRIAL]
    keys = population.keys
    count = len(state.places)
    for a in range(count):
        place = state.places[a]
        duration = state.modes[unsigned(place.mode)].length + state.activities[a].gap
        keys[a] = -place.start - duration
    _reverse_and_sort(population, trial)
    justify(state, trial, -keys[trial[0]])
    for a in range(count):
        keys[a] = state.places[a].start
    _reverse_and_sort(population, trial)
    state.scalars.work += 4 * count


@subroutine
def _reverse_and_sort(population: Population, order: Array) -> None:
    """Sort a list by `keys`, and leave ties in the reverse of their order."""
    count = len(order)
    values = population.values
    for i in range(count):
        values[i] = population.keys[unsigned(order[count - 1 - i])]
    sort_values(values, count, population.sorted_keys, population.sources, population.buckets)
    for i in range(count):
        values[i] = order[unsigned(count - 1 - population.sources[i])]
    for i in range(count):
        order[i] = values[i]


@inline
def _admit(population: Population, child: int) -> None:
    """It takes the place of its twin if it has one, and else that of the worst if it is as good."""
    scalars, scores, score = population.scalars, population.scores, population.scores[child]
    scalars.idle += 1
    if _is_less(score, population.leading_score, SPREAD):
        scalars.idle = 0
        for i in range(SPREAD):
            population.leading_score[i] = score[i]
    worst = _MEMBERS
    if scalars.filled < scalars.size:
        _copy(population, child, _MEMBERS + scalars.filled)
        scalars.filled += 1
        return
    for row in range(_MEMBERS, _MEMBERS + scalars.size):
        if scores[row, SPREAD] == score[SPREAD] and not _is_less(scores[row], score, SPREAD):
            worst = row
            break
        worst = row if _is_less(scores[worst], scores[row], SPREAD + 1) else worst
    if not _is_less(scores[worst], score, SPREAD):
        _copy(population, child, worst)

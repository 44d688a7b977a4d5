"""Annealing a part of the variables, while the rest stay as they are.

The part is a cluster of variables that are in each other's way, or now and then all of them. A
cluster is heated until even the heaviest weight counts for little, which suits weights in tiers.
"""

from __future__ import annotations

import math

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.rng import random_below, random_unit
from _tsbase.kernels.vectors import LANES, add, lane_numbers, less, load, multiply, smallest, where
from tempsearch.local.engine import NO_COST
from tempsearch.local.parameters import SLOTS as TUNED
from tempsearch.local.slots.state import (
    State,
    assign,
    clash,
    cost_of,
    free,
    settle,
    values_of,
)
from tempsearch.local.slots.tables import Tables

_NOISE = 8192
_FINE = 64  # costs and noise are each scaled by this, to be compared as integers
_PLACES = 256  # and then by this, to leave room for the number of the value


def make_noise(random: np.random.Generator) -> Array:
    """Draw a table of Gumbel noise, from which each move reads a random stretch."""
    return np.round(-_FINE * random.gumbel(size=_NOISE + _PLACES)).astype(np.int64)


@kernel
def free_all(state: State, sweeps: float) -> None:
    """Free every variable. The temperature is to fall by a factor of e in so many sweeps."""
    for v in range(len(state.value)):
        free(state, v)
    _heat(state, TUNED.whole_hot, sweeps)


@inline
def free_a_cluster(state: State, tables: Tables) -> None:
    """Grow one of a random size, by variables that are in the way of its members' other values."""
    scalars = state.scalars
    spread = TUNED.largest_cluster / TUNED.smallest_cluster
    wanted = min(int(TUNED.smallest_cluster * spread ** random_unit(scalars)), len(state.value))
    v = _costly_variable(state, tables)
    for _ in range(TUNED.tries * wanted):
        if not state.is_free[v]:
            free(state, v)
        if scalars.size == wanted:
            break
        member = wide(state.part[random_below(scalars, scalars.size)])
        v = _in_the_way_of(state, tables, member, random_below(scalars, values_of(tables, member)))
    _heat(state, TUNED.cluster_hot, TUNED.cluster_sweeps)


@inline
def _costly_variable(state: State, tables: Tables) -> int:
    """Draw a variable that costs something, if one is soon found, or else any."""
    v = random_below(state.scalars, len(state.value))
    for _ in range(TUNED.tries):
        if not cost_of(state, tables, v):
            v = random_below(state.scalars, len(state.value))
    return v


@inline
def _in_the_way_of(state: State, tables: Tables, v: int, value: int) -> int:
    """Find a variable that makes a value of v cost something; or else any neighbour."""
    links = tables.links[tables.first_link[v] : tables.first_link[v + 1]]
    other, first = v, random_below(state.scalars, max(len(links), 1))
    for i in range(len(links)):
        link = links[(first + i) % len(links)]
        other = wide(link.other)
        state.scalars.work += 2
        if clash(state, tables, link, value):
            break
    return other


@inline
def _heat(state: State, hot: float, sweeps: float) -> None:
    scalars = state.scalars
    scalars.temperature = hot * scalars.heaviest
    scalars.cooling = math.exp(-1 / sweeps)
    falls = math.log(scalars.temperature / (TUNED.cold * scalars.lightest))
    scalars.sweeps_left = 2 + int(sweeps * falls)


@inline
def cool_by_a_sweep(state: State, tables: Tables, noise: Array) -> None:
    """Move each free variable once. The part is settled when it is cold, or past hope."""
    scalars = state.scalars
    for v in state.part[: scalars.size]:
        _resample(state, tables, wide(v), noise[random_below(scalars, _NOISE) :])
    scalars.temperature *= scalars.cooling
    scalars.sweeps_left -= 1
    hope = TUNED.hope * scalars.temperature * scalars.size  # what cooling may yet gain
    if not scalars.sweeps_left or scalars.total - scalars.before > hope:
        settle(state, tables)


@inline
def _resample(state: State, tables: Tables, v: int, noise: Array) -> None:
    """Draw a value from the Boltzmann distribution, as that of least cost plus Gumbel noise."""
    scalars = state.scalars
    first, count = tables.start[v], values_of(tables, v)
    amplitude = _PLACES * (int(scalars.temperature) + 1)
    least = NO_COST
    for k in range(0, count, LANES):
        values = add(lane_numbers(), k)
        costs = multiply(load(state.cost[first + k :]), _FINE * _PLACES)
        scores = add(add(costs, multiply(load(noise[k:]), amplitude)), values)
        least = min(least, smallest(where(less(values, count), scores, NO_COST)))
        scalars.work += 5
    scalars.moves += 1
    assign(state, tables, v, least & _PLACES - 1)

"""The state of a search over tables of costs, and the bookkeeping that keeps it true.

The search changes one *part* at a time: some variables, whose old values it can go back to.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record, spans
from _tsbase.kernels.jit import inline
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.rng import random_unit
from _tsbase.kernels.vectors import LANES, add, lane_numbers, less, load, store, subtract, where
from tempsearch.local.engine import NO_COST
from tempsearch.local.parameters import SLOTS as TUNED
from tempsearch.local.slots.tables import CostNetwork, Tables

_SCALARS = np.dtype(
    integers(
        "rng work moves size sweeps_left total before best root chains_left chain_credit"
    ).descr
    + [(name, "f8") for name in ("temperature", "cooling", "heaviest", "lightest")]
)


class State(NamedTuple):
    """Invariant: `cost` is what each value would cost beside the other variables' values."""

    scalars: Record
    value: Array  # by variable, counted from its first
    cost: Array
    best: Array
    part: Array  # the `size` variables that are free
    is_free: Array
    saved: Array  # their values from before


def first_state(network: CostNetwork, seed: int) -> State:
    """Give every variable its first value. The `total` is only ever compared with itself."""
    tables, scalars = network.tables, record(_SCALARS)
    count = len(tables.start) - 1
    scalars["rng"] = seed
    scalars["best"] = scalars["before"] = NO_COST
    scalars["heaviest"] = network.weights.max()
    scalars["lightest"] = network.weights.min()
    value, best, part, saved = (np.zeros(count, np.int64) for _ in range(4))
    cost = np.append(tables.own, np.zeros(LANES, np.int64))
    sizes = np.diff(tables.start)[tables.links["other"]]
    first_rows = tables.costs[spans(tables.links["table"], sizes)]
    np.add.at(cost, spans(tables.start[tables.links["other"]], sizes), first_rows)
    return State(scalars, value, cost, best, part, np.zeros(count, bool), saved)


@inline
def values_of(tables: Tables, v: int) -> int:
    """How many values a variable has."""
    return wide(tables.start[v + 1] - tables.start[v])


@inline
def cost_of(state: State, tables: Tables, v: int) -> int:
    """What a variable's present value costs."""
    return wide(state.cost[tables.start[v] + state.value[v]])


@inline
def clash(state: State, tables: Tables, link: Record, value: int) -> int:
    """What a value of a link's owner costs beside the present value of the other variable."""
    row = link.table + value * values_of(tables, link.other)
    return wide(tables.costs[row + state.value[link.other]])


@inline
def free(state: State, v: int) -> None:
    """Add a variable to the part."""
    state.is_free[v] = True
    state.part[state.scalars.size] = v
    state.saved[state.scalars.size] = state.value[v]
    state.scalars.size += 1


@inline
def assign(state: State, tables: Tables, v: int, new: int) -> None:
    """Give a variable a value, and restore the invariant."""
    old = state.value[v]
    if new == old:
        return
    state.scalars.total += state.cost[tables.start[v] + new] - cost_of(state, tables, v)
    state.value[v] = new
    for link in tables.links[tables.first_link[v] : tables.first_link[v + 1]]:
        first = tables.start[link.other]
        count = values_of(tables, link.other)
        for k in range(0, count, LANES):
            added = load(tables.costs[link.table + new * count + k :])
            removed = load(tables.costs[link.table + old * count + k :])
            change = where(less(lane_numbers(), count - k), subtract(added, removed), 0)
            store(state.cost[first + k :], add(load(state.cost[first + k :]), change))
            state.scalars.work += 3


@inline
def settle(state: State, tables: Tables) -> None:
    """Keep the part's new values, or give it back its old ones."""
    scalars = state.scalars
    leeway = -TUNED.leeway * scalars.lightest * math.log(1 - random_unit(scalars))
    is_worse = scalars.total > max(scalars.before, scalars.best + int(leeway))
    for i in range(scalars.size):
        state.is_free[state.part[i]] = False
        if is_worse:
            assign(state, tables, wide(state.part[i]), wide(state.saved[i]))
    if scalars.total < scalars.best:
        scalars.best = scalars.total
        for v in range(len(state.value)):
            state.best[v] = state.value[v]
        scalars.work += len(state.value) // 8
    scalars.before = scalars.total
    scalars.size = 0

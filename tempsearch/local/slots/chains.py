"""Ejection chains over tables of costs (Glover 1996).

A variable takes another value. A second that is now in its way takes another too, and so on, until
the whole costs less. The chain is sought depth first, and no variable is tried twice. It goes on
only while the total would be lower if the last variable cost nothing, which is Lin and Kernighan's
gain criterion. Where tasks merely compete for slots, this is the search for an augmenting path.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.rng import random_below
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
from tempsearch.local.slots.tables import RULED_OUT, Tables

_NOBODY = -1


class Chain(NamedTuple):
    """Scratch space, by variable. The chain itself is the state's part."""

    tried_at: Array  # the count of moves when the last chain that tried it began
    next_value: Array
    values_left: Array


def make_chain(variables: int) -> Chain:
    """Make room for a chain through every variable."""
    return Chain(*(np.full(variables, -1, np.int64) for _ in Chain._fields))


@inline
def try_the_next_chain(state: State, tables: Tables, chain: Chain) -> None:
    """Begin one at the next variable. A round of chains ends when no variable's has gained."""
    scalars = state.scalars
    scalars.chains_left -= 1
    scalars.root = (scalars.root + 1) % len(state.value)
    scalars.work += 1
    if cost_of(state, tables, scalars.root):
        _follow(state, tables, chain, scalars.root)
        if scalars.total < scalars.before:
            scalars.chains_left = len(state.value)
        settle(state, tables)


@inline
def _follow(state: State, tables: Tables, chain: Chain, root: int) -> None:
    """Search until a chain gains, none is left to try, or the work for one has run out."""
    scalars = state.scalars
    stamp = scalars.moves
    stop_at = scalars.work + TUNED.chain_work
    v = root
    while v != _NOBODY:
        _extend(state, tables, chain, v, stamp)
        if _close(state, tables, v) or scalars.work > stop_at:
            break
        v = _eject_or_go_back(state, tables, chain, stamp)


@inline
def _extend(state: State, tables: Tables, chain: Chain, v: int, stamp: int) -> None:
    free(state, v)
    chain.tried_at[v] = stamp
    chain.values_left[v] = values_of(tables, v)
    chain.next_value[v] = random_below(state.scalars, values_of(tables, v))
    state.scalars.moves += 1


@inline
def _close(state: State, tables: Tables, v: int) -> bool:
    """Give the last variable its cheapest other value, if the chain then gains."""
    cost = state.cost[tables.start[v] : tables.start[v + 1]]
    chosen = state.value[v]
    least = state.scalars.before - state.scalars.total + cost[chosen]
    for value in range(len(cost)):
        if cost[value] < least and value != state.value[v]:
            chosen, least = value, cost[value]
    state.scalars.work += 5 + len(cost) // 8
    is_closed = chosen != state.value[v]
    assign(state, tables, v, chosen)
    return is_closed


@inline
def _eject_or_go_back(state: State, tables: Tables, chain: Chain, stamp: int) -> int:
    """Move the last variable that can still eject another, and return that other.

    Those after it get their old values back, and leave the chain.
    """
    scalars = state.scalars
    while scalars.size:
        v, old = wide(state.part[scalars.size - 1]), wide(state.saved[scalars.size - 1])
        while chain.values_left[v]:
            chain.values_left[v] -= 1
            value = chain.next_value[v] = (chain.next_value[v] + 1) % values_of(tables, v)
            if value == old or tables.own[tables.start[v] + value] == RULED_OUT:
                continue
            ejected = _ejected_by(state, tables, chain, v, value, stamp)
            if ejected != _NOBODY:
                assign(state, tables, v, value)
                return ejected
        assign(state, tables, v, old)
        state.is_free[v] = False
        scalars.size -= 1
    return _NOBODY


@inline
def _ejected_by(state: State, tables: Tables, chain: Chain, v: int, value: int, stamp: int) -> int:
    """Find an untried variable that clashes with a value of v, and without which it would gain."""
    total = state.scalars.total + state.cost[tables.start[v] + value] - cost_of(state, tables, v)
    links = tables.links[tables.first_link[v] : tables.first_link[v + 1]]
    state.scalars.work += 1 + len(links) // 4
    for link in links:
        new_clash = clash(state, tables, link, value)
        if new_clash and chain.tried_at[link.other] != stamp:
            others = cost_of(state, tables, link.other) - clash(state, tables, link, state.value[v])
            if total - new_clash - others < state.scalars.before:
                return wide(link.other)
    return _NOBODY

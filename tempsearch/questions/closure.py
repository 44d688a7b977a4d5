"""`closure` and `reduction`: what follows from a network, and what in it is redundant?"""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from _tsbase.allen.instants import FROM_INTERVALS
from _tsbase.allen.relations import UNIVERSAL
from _tsbase.errors import InconsistentError, InputError
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import expect_size
from _tsbase.kernels.steps import Steps
from _tsbase.messages import command
from _tsbase.model.arguments import flag
from _tsbase.model.problem import store_of
from _tsbase.model.seeds import generator
from _tsbase.model.weights import Penalties
from ia import Network
from ia.closure import MAX_INTERVALS
from ia.consistency import with_constraints
from ia.flat import FlatNetwork
from ia.store import NetworkStore
from tempsearch.kinds import instance_of
from tempsearch.running.budget import Budget
from tempsearch.running.driver import complete

_Answer = TypeVar("_Answer")
_ROWS_AT_ONCE = 100


def closure(
    net: Network, *, definite: bool = False, time_limit: float | None = None, seed: int = 0
) -> Network:
    """A network that has, for each pair, exactly the relations that occur in some solution.

    Every constraint is required, whatever its weight. A pair that can stand in any relation gets no
    constraint. A part of the answer would mislead, so Ctrl-C raises `KeyboardInterrupt`, and
    running out of time raises `TimeoutError`.

    Args:
        net: A `Network` of up to 3,000 intervals. If it is inconsistent, `InputError` is raised.
        definite: Whether to keep only the pairs that are left with one relation.
        time_limit: Seconds; None for no limit.
        seed: For the search, which has no effect on the answer.
    """
    from ia.minimal import minimal_labels

    _require_network(net, "closure")
    store, definite, random = store_of(net), flag(definite, "definite"), generator(seed)
    if (count := len(store.variables)) > MAX_INTERVALS:
        raise InputError(
            f"closure takes at most {MAX_INTERVALS:,} intervals, as it speaks of every pair, and "
            f"the network has {count:,}; `possible_relations` answers for one pair at any size"
        )

    def steps() -> Steps[Network]:
        expect_size(count * count // 2)
        labels = yield from minimal_labels((yield from _flat(net)), int(random.integers(2**62)))
        known = yield from _known_pairs(store, _consistent(labels, "closure"), definite)
        return with_constraints(net, *known)

    closed = complete(steps(), Budget(time_limit, None), "the closure")
    store_of(closed).notes = dict(store.notes)
    return closed


def reduction(net: Network, *, time_limit: float | None = None, seed: int = 0) -> Network:
    """A network with the same solutions and a subset of the constraints, none of them redundant.

    They keep their names and weights. Lighter ones are dropped first, and of equals the later.
    Otherwise this is as `closure`, but for networks of any size.
    """
    from tempsearch.explain.reduction import irredundant

    _require_network(net, "reduction")
    store, random = store_of(net), generator(seed)

    def steps() -> Steps[Array]:
        expect_size(len(store.variables) + store.count)
        turns = store.count - 1 - np.argsort(store.weights.ranks()[::-1], kind="stable")
        kept = yield from irredundant((yield from _flat(net)), turns, random)
        return _consistent(kept, "reduction")

    kept, reduced = complete(steps(), Budget(time_limit, None), "the reduction"), net.copy()
    store_of(reduced).keep(kept)
    return reduced


def _require_network(problem: object, question: str) -> None:
    if instance_of(problem).kind != "ia":
        raise InputError(f"{question} needs a Network; for a DTP, `windows` says what follows")


def _flat(net: Network) -> Steps[FlatNetwork]:
    store = store_of(net)
    return store.flatten(Penalties(np.zeros(store.count, np.int64)))


def _consistent(answer: _Answer | None, question: str) -> _Answer:
    if answer is None:
        raise InconsistentError(
            f"the network is inconsistent, so it has no {question}; "
            f"{command('explain', 'conflicts')} shows which constraints clash, and "
            "`optimize` which to give up"
        )
    return answer


def _known_pairs(store: NetworkStore, labels: Array, definite: bool) -> Steps[list[Array]]:
    """The first intervals, the second ones and the labels, for the pairs above the diagonal."""
    parts, every = [], np.arange(len(labels), dtype=np.int64)
    for low in range(0, len(labels) or 1, _ROWS_AT_ONCE):
        rows = labels[low : low + _ROWS_AT_ONCE]
        says_something = rows != UNIVERSAL
        if store.instants:
            rows = FROM_INTERVALS[store.pairings(every[low : low + len(rows), None], every), rows]
        known = np.triu(rows & rows - 1 == 0 if definite else says_something, low + 1)
        first, second = np.nonzero(known)
        parts.append(((first + low).astype(np.int32), second.astype(np.int32), rows[known]))
        yield rows.size
    return list(map(np.concatenate, zip(*parts, strict=True)))

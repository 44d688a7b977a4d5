"""The check that every solution must pass. It shares no code and no table with the solvers."""

from __future__ import annotations

import functools
import itertools

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.team import team_size, together
from _tsbase.model.store import Store
from dtp.model.evaluation import evaluate, truth_of
from dtp.model.store import PlanStore
from dtp.model.usage import Usage
from ia import RELATIONS
from ia.store import NetworkStore
from tempsearch.kinds.instance import Timing

_BLOCK = 1 << 16  # constraints checked at a time, so that temporaries stay in cache


def _allen(a: int, b: int, c: int, d: int) -> str:
    """Allen's name for how (a, b) stands to (c, d). Either may be an instant, with no length."""
    if b < c:
        return "b"
    if d < a:
        return "bi"
    if a == c:
        return "eq" if b == d else "s" if b < d else "si"
    if b == d:
        return "f" if a > c else "fi"
    if b == c:
        return "m"
    if d == a:
        return "mi"
    if a < c:
        return "o" if b < d else "di"
    return "d" if b < d else "oi"


def relation_bit(a: int, b: int, c: int, d: int) -> int:
    """The same as a bit of a label."""
    return 1 << RELATIONS.index(_allen(a, b, c, d))


def _comparisons(a: Array, b: Array, c: Array, d: Array) -> Array:
    """All eight comparisons between two intervals' ends, packed in a byte."""
    code = np.zeros(len(a), np.uint8)
    for p, q in ((a, c), (a, d), (b, c), (b, d)):
        code = code * np.uint8(4) + (p < q) * np.uint8(2) + (p > q)
    return code


def _relation_bits() -> Array:
    spans = itertools.combinations_with_replacement(range(4), 2)
    cases = [x + y for x, y in itertools.product(spans, repeat=2)]
    table = np.zeros(256, np.uint16)
    table[_comparisons(*np.array(cases, np.int64).T)] = [relation_bit(*case) for case in cases]
    return table


_RELATION_BIT = _relation_bits()


@functools.singledispatch
def violated(store: Store, timing: Timing) -> Array:
    """The positions of the constraints that a timing violates."""
    raise NotImplementedError


@violated.register
def _in_network(store: NetworkStore, timing: Timing) -> Array:
    ends = timing.times.reshape(-1, 2)
    starts, stops = ends.T
    if not np.where(store.are_instants(), starts == stops, starts < stops).all():
        raise AssertionError("an interval does not start before it ends, or an instant does")
    first, second, labels = map(np.asarray, store.columns())
    holds = np.zeros(len(labels), bool)

    def judge(lows: range) -> None:
        for block in (slice(low, low + _BLOCK) for low in lows):
            x, y = ends.take(first[block], axis=0), ends.take(second[block], axis=0)
            holds[block] = labels[block] & _RELATION_BIT[_comparisons(*x.T, *y.T)]

    lows, workers = range(0, len(labels), _BLOCK), team_size()
    together([functools.partial(judge, lows[worker::workers]) for worker in range(workers)])
    return np.flatnonzero(~holds)


@violated.register
def _in_plan(store: PlanStore, timing: Timing) -> Array:
    times, scale = timing
    if times[0] != 0 or (store.domain != "real" and scale != 1):
        raise AssertionError("time zero has moved, or a time is not whole")
    holds = truth_of(np.array(store.roots, np.int64), *evaluate(store.graph, times, scale))
    if store.resources or store.makespan:
        holds[Usage(store, times).violated()] = False
    return np.flatnonzero(~holds)


def refutation(claimant: str) -> RuntimeError:
    """The error for an answer that fails its check."""
    return RuntimeError(
        f"the checker refutes the answer of {claimant}; "
        "this is a fault in tempsearch, so please report it with the problem and the seed"
    )

"""The judge of every solution. It shares no code and no table with the solvers."""

from __future__ import annotations

import itertools

import numpy as np

from _tsbase.arrays import Array
from dtp import DTP
from ia import RELATIONS, Network

_BLOCK = 1 << 16  # constraints judged at a time, so that temporaries stay in cache


def _allen(a: int, b: int, c: int, d: int) -> str:
    """Allen's name for how the interval (a, b) stands to (c, d)."""
    if b <= c:
        return "m" if b == c else "b"
    if d <= a:
        return "mi" if d == a else "bi"
    if a == c:
        return "eq" if b == d else "s" if b < d else "si"
    if b == d:
        return "f" if a > c else "fi"
    if a < c:
        return "o" if b < d else "di"
    return "d" if b < d else "oi"


def _comparisons(a: Array, b: Array, c: Array, d: Array) -> Array:
    """All eight comparisons between two intervals' ends, packed in a byte."""
    code = np.zeros(len(a), np.uint8)
    for p, q in ((a, c), (a, d), (b, c), (b, d)):
        code = code * np.uint8(4) + (p < q) * np.uint8(2) + (p > q)
    return code


def _relation_bits() -> Array:
    cases = [x + y for x, y in itertools.product(itertools.combinations(range(4), 2), repeat=2)]
    table = np.zeros(256, np.uint16)
    table[_comparisons(*np.array(cases).T)] = [1 << RELATIONS.index(_allen(*c)) for c in cases]
    return table


_RELATION_BIT = _relation_bits()


def violated_in_network(net: Network, ends: Array) -> Array:
    """The positions of the constraints violated by `ends`, a (start, end) row an interval."""
    if (ends[:, 0] >= ends[:, 1]).any():
        raise AssertionError("an interval does not start before it ends")
    first, second, labels = map(np.asarray, (net._first, net._second, net._labels))
    holds = np.empty(len(labels), bool)
    for low in range(0, len(labels), _BLOCK):
        block = slice(low, low + _BLOCK)
        x, y = ends.take(first[block], axis=0), ends.take(second[block], axis=0)
        holds[block] = labels[block] & _RELATION_BIT[_comparisons(*x.T, *y.T)]
    return np.flatnonzero(~holds)


def evaluate(plan: DTP, times: Array, scale: int) -> tuple[Array, Array]:
    """The truth of every atom and every gate, when point p is at `times[p] / scale`."""
    graph = plan._graph
    x, y, strict = np.array(graph.x), np.array(graph.y), np.array(graph.strict, bool)
    top, bottom = graph.bounds()
    largest = max(
        2 * max(int(np.abs(times).max()), 1) * int(bottom.max(initial=1)),
        scale * int(np.abs(top).max(initial=1)),
    )
    kind = np.int64 if largest < 2**63 else object  # Python's integers cannot overflow
    times = times.astype(kind)
    left, right = (times[x] - times[y]) * bottom.astype(kind), top.astype(kind) * scale
    atoms = (left < right) | ((left == right) & ~strict)

    start, parts = np.array(graph.start), np.array(graph.parts)
    is_gate = parts & 2 != 0
    true = ~is_gate & (
        np.append(atoms, False)[np.where(is_gate, -1, parts >> 2)] ^ (parts & 1 != 0)
    )
    gates = np.diff(np.concatenate(([0], np.cumsum(true)))[start]) > 0
    nested = np.flatnonzero(is_gate)
    if len(nested):
        truth = gates.tolist()  # a gate's parts come before it, so one pass settles them all
        owners = np.searchsorted(start, nested, side="right") - 1
        for gate, part in zip(owners.tolist(), parts[nested].tolist(), strict=True):
            truth[gate] |= truth[part >> 2] != part & 1
        gates = np.array(truth)
    return atoms, gates


def violated_in_plan(plan: DTP, times: Array, scale: int) -> Array:
    """The positions of the constraints violated when point p is at `times[p] / scale`."""
    if times[0] != 0 or (plan.domain == "int" and scale != 1):
        raise AssertionError("time zero has moved, or a time is not whole")
    atoms, gates = evaluate(plan, times, scale)
    roots = np.array(plan._roots)
    truth = np.concatenate((atoms, gates))[(roots >> 2) + len(atoms) * (roots >> 1 & 1)]
    return np.flatnonzero(truth == (roots & 1))

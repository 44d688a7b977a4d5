"""Finding the interval network in a plan's formulas, however they say its labels.

Two points are an interval if a hard constraint puts one before the other. Any other point is an
instant. A formula that only compares the end points of two of those is a label: it has the
relations that make it true.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from _tsbase.allen.end_points import bits_of
from _tsbase.allen.relations import CONVERSE, SIGNS, UNIVERSAL
from _tsbase.kernels.arrays import Array, view_of
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import Steps, in_slices
from dtp.model.graph import GATE, NEGATED
from dtp.model.store import PlanStore

CONSTANT, NO_LABEL = -1, -2  # in place of a pair of intervals
_NONE = -1  # in place of an end point
_WEAK, _STRICT, _METRIC = range(3)  # an atom says `x <= y`, or `x < y`, or something else
# [4 i + 2 j + strict]: the relations in which end i of one interval is before end j of another.
_ORDERS = np.array(
    [bits_of(SIGNS[:, ends] < limit) for ends in range(4) for limit in (1, 0)], np.int64
)
_ORDERS = np.append(_ORDERS, CONVERSE[_ORDERS])  # and the same seen from the other interval


class Formulas(NamedTuple):
    """A graph's columns. `kind` says whether an atom is only about order."""

    x: Array
    y: Array
    kind: Array
    start: Array
    parts: Array


class Labels(NamedTuple):
    """For each of some formulas, its pair of intervals as one number, and its label on those."""

    pair: Array
    label: Array


def formulas_of(store: PlanStore) -> Formulas:
    graph = store.graph
    top, strict = view_of(graph.numerator), view_of(graph.strict)
    kind = np.where(top == 0, strict, np.int8(_METRIC))
    if store.domain != "real" and len(near := np.flatnonzero(top)):
        near = near[(top[near] == 2 * strict[near] - 1) & (view_of(graph.denominator)[near] == 1)]
        kind[near] = _STRICT - strict[near]  # for whole times, `x - y <= -1` is `x < y`
    kind[list(graph.long_bounds)] = _METRIC
    return Formulas(
        view_of(graph.x), view_of(graph.y), kind, *map(view_of, (graph.start, graph.parts))
    )


def intervals_in(store: PlanStore, formulas: Formulas, required: Array) -> Steps[Array]:
    """Give each interval's start and end, end to end. No point is in two of them.

    Of the pairs that `required` formulas put in order, tasks are taken first. Then come pairs that
    the formulas treat as one interval's, then neighbours in the list of points, and then any.
    """
    earlier, later = _in_order(store, formulas, required)
    twin = np.zeros(len(store.variables) + 1, np.int32)
    yield 4 * len(required)
    if 2 * len(store.tasks) < len(store.variables):
        yield from in_slices(_find_twins, len(formulas.start) - 1, formulas, twin, each=8)
    spans = itertools.chain.from_iterable(store.tasks.values())
    starts, ends = np.fromiter(spans, np.int32).reshape(-1, 2).T
    task_end = np.zeros_like(twin)
    task_end[starts] = ends
    is_taken, is_chosen = np.zeros(len(twin), bool), np.zeros(len(earlier), bool)
    is_taken[[0, *store.graph.booleans]] = True
    are_twins = (twin[earlier] == later) | (twin[later] == earlier)
    for wanted in (task_end[earlier] == later, are_twins, earlier + 1 == later, later > 0):
        pairs = np.flatnonzero(wanted & ~is_taken[earlier])
        yield from in_slices(_match, len(pairs), pairs, earlier, later, is_taken, is_chosen)
    order = np.argsort(earlier[is_chosen], kind="stable")
    return np.stack((earlier[is_chosen], later[is_chosen]), axis=1)[order].ravel()


def with_instants(store: PlanStore, ends: Array) -> Array:
    """Add each point that is left, as both a start and an end, in the order of the points."""
    is_left = np.ones(len(store.variables) + 1, bool)
    is_left[[0, *store.graph.booleans]] = False
    is_left[ends] = False
    spans = np.append(ends, np.flatnonzero(is_left).repeat(2)).reshape(-1, 2)
    return spans[np.argsort(spans[:, 0], kind="stable")].ravel()


def _in_order(store: PlanStore, formulas: Formulas, required: Array) -> tuple[Array, Array]:
    """The pairs of points of which a formula, or a conjunct of one, says that one is earlier."""
    is_short = np.diff(formulas.start) <= 2  # as a range is
    required = required[(required & GATE == 0) | is_short[(required >> 2) * (required >> 1 & 1)]]
    literals = store.graph.with_conjuncts(required)
    literals = literals[literals & GATE == 0]
    atoms, is_negated = literals >> 2, literals & NEGATED != 0
    top = view_of(store.graph.numerator)[atoms] * np.where(is_negated, -1, 1)
    is_strict = formulas.kind[atoms] == np.where(is_negated, _WEAK, _STRICT)
    is_ordered = (top < 0) | is_strict
    x, y = formulas.x[atoms], formulas.y[atoms]
    return np.where(is_negated, y, x)[is_ordered], np.where(is_negated, x, y)[is_ordered]


@kernel
def _find_twins(low: int, high: int, formulas: Formulas, twin: Array) -> None:
    """In a label, two points that are compared with the same point belong to one interval."""
    for gate in range(low, high):
        last_x = last_y = _NONE
        for part in formulas.parts[formulas.start[gate] : formulas.start[gate + 1]]:
            if part & GATE or formulas.kind[part >> 2] == _METRIC:
                continue
            x, y = wide(formulas.x[part >> 2]), wide(formulas.y[part >> 2])
            if x == last_y or y == last_x:
                x, y = y, x
            if x == last_x and y != last_y:
                twin[y] = last_y
            elif y == last_y and x != last_x:
                twin[x] = last_x
            last_x, last_y = x, y


@kernel
def _match(
    low: int, high: int, pairs: Array, earlier: Array, later: Array, taken: Array, chosen: Array
) -> None:
    for i in pairs[low:high]:
        if not (taken[earlier[i]] or taken[later[i]]):
            taken[earlier[i]] = taken[later[i]] = chosen[i] = True


def labels_of(store: PlanStore, formulas: Formulas, ends: Array, roots: Array) -> Steps[Labels]:
    """The pair of intervals u < v is `u * len(ends) + v`."""
    place = np.full(len(store.variables) + 1, _NONE, np.int32)
    for side in (1, 0):  # the starts come last, as an instant is a start
        place[ends[side::2]] = np.arange(side, len(ends), 2, dtype=np.int32)
    gates, found = (
        Labels(np.full(count, CONSTANT, np.int64), np.zeros(count, np.uint16))
        for count in (len(formulas.start) - 1, len(roots))
    )
    gates.pair[list(store.graph.groups)] = NO_LABEL
    yield from in_slices(_label_gates, len(gates.pair), formulas, place, len(ends), gates, each=8)
    yield from in_slices(_label_roots, len(roots), formulas, place, len(ends), gates, roots, found)
    return found


@kernel
def _label_gates(
    low: int, high: int, formulas: Formulas, place: Array, count: int, gates: Labels
) -> None:
    for gate in range(low, high):
        pair, label = wide(gates.pair[gate]), 0
        for part in formulas.parts[formulas.start[gate] : formulas.start[gate + 1]]:
            own_pair, own_label = _label_of(formulas, place, count, gates, wide(part))
            if own_pair != CONSTANT:
                pair = own_pair if pair == CONSTANT or pair == own_pair else NO_LABEL
            label |= own_label
        gates.pair[gate] = pair
        gates.label[gate] = label


@kernel
def _label_roots(
    low: int,
    high: int,
    formulas: Formulas,
    place: Array,
    count: int,
    gates: Labels,
    roots: Array,
    found: Labels,
) -> None:
    for c in range(low, high):
        found.pair[c], found.label[c] = _label_of(formulas, place, count, gates, wide(roots[c]))


@inline
def _label_of(
    formulas: Formulas, place: Array, count: int, gates: Labels, formula: int
) -> tuple[int, int]:
    index, flip = formula >> 2, UNIVERSAL * (formula & NEGATED)
    if formula & GATE:
        return wide(gates.pair[index]), wide(gates.label[index]) ^ flip
    p, q = wide(place[formulas.x[index]]), wide(place[formulas.y[index]])
    kind = wide(formulas.kind[index])
    if kind == _METRIC or p == _NONE or q == _NONE:
        return NO_LABEL, 0
    if p >> 1 == q >> 1:
        return CONSTANT, UNIVERSAL * (p < q + 1 - kind) ^ flip
    label = wide(_ORDERS[8 * (p > q) + 4 * (p & 1) + 2 * (q & 1) + kind])
    return (min(p, q) >> 1) * count + (max(p, q) >> 1), label ^ flip

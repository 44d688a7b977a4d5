"""The conflicts of a network among one, two or three intervals."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.allen.relations import CONVERSE, RELATIONS, UNIVERSAL, basic_compositions, unions
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.graphs import group_by
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import SLICE, Steps
from ia.flat import FlatNetwork, constant_constraints
from tempsearch.bounds.packing import Pool, add_member, end_conflict, has_room, with_room

_COUNT = len(RELATIONS)


class _Arcs(NamedTuple):
    """Each constraint as an arc from the one of its intervals that has fewer constraints.

    So a triangle is met once, and an interval with very many neighbours is cheap.
    """

    start: Array
    tail: Array
    head: Array
    label: Array
    constraint: Array
    latest: Array  # scratch, by interval: the last of the arcs to it from the tail in hand
    earlier: Array  # by arc: the one before it between the same two intervals, or -1
    composed: Array  # [label, relation]


def add_triangles(pool: Pool, flat: FlatNetwork, most: int) -> Steps[Pool]:
    """Add conflicts until all are in, or the pool has `most` members."""
    never, always = constant_constraints(flat)
    constraint = np.flatnonzero(~(never | always)).astype(np.int32)
    a, b, label = flat.first[constraint], flat.second[constraint], flat.label[constraint]
    yield 2 * len(never)
    degree = np.bincount(a, minlength=flat.intervals) + np.bincount(b, minlength=flat.intervals)
    yield 2 * len(a)
    turned = (degree[a] > degree[b]) | ((degree[a] == degree[b]) & (a > b))
    tail, head = np.where(turned, b, a), np.where(turned, a, b)
    yield 4 * len(a)
    start, order = yield from group_by(tail, flat.intervals)
    tail, head = tail[order], head[order]
    yield 2 * len(order)
    label, constraint = np.where(turned, CONVERSE[label], label)[order], constraint[order]
    yield 2 * len(order)
    latest, earlier = np.full(flat.intervals, -1, np.int32), np.empty(len(order), np.int32)
    arcs = _Arcs(
        start, tail, head, label, constraint, latest, earlier, unions(basic_compositions())
    )
    pool.scalars["cursor"], room = 0, 3 * (int(np.diff(start).max(initial=0)) + 2) * _COUNT
    while pool.scalars["cursor"] < len(order) and pool.scalars["filled"] < most:
        pool = with_room(pool, 2 * room)
        yield _list_triangles(pool, arcs, room, SLICE)
    return pool


@kernel
def _list_triangles(pool: Pool, arcs: _Arcs, room: int, budget: int) -> int:
    scalars, work = pool.scalars, 0
    while scalars.cursor < len(arcs.head) and work < budget and has_room(pool, room):
        side = scalars.cursor
        scalars.cursor += 1
        first, last = arcs.start[arcs.tail[side]], arcs.start[arcs.tail[side] + 1]
        if side == first:
            for arc in range(first, last):
                known = arcs.latest[arcs.head[arc]]
                arcs.earlier[arc] = known if known >= first else -1
                arcs.latest[arcs.head[arc]] = arc
        work += 4 + _add_clashes(pool, arcs, side, -1, wide(arcs.label[side]), arcs.earlier[side])
        middle = arcs.head[side]
        for onward in range(arcs.start[middle], arcs.start[middle + 1]):
            work += 1
            if arcs.latest[arcs.head[onward]] >= first:
                implied = _composed(arcs, side, onward)
                direct = arcs.latest[arcs.head[onward]]
                if implied != UNIVERSAL:
                    work += _add_clashes(pool, arcs, side, onward, implied, direct)
                work += 1
    return work


@inline
def _composed(arcs: _Arcs, side: int, onward: int) -> int:
    implied, row, bits = 0, arcs.composed[arcs.label[side]], wide(arcs.label[onward])
    for r in range(_COUNT):
        implied |= row[r] * (bits >> r & 1)
    return implied


@inline
def _add_clashes(pool: Pool, arcs: _Arcs, side: int, onward: int, implied: int, last: int) -> int:
    """Add a conflict for each arc of a pair that rules out what one or two other arcs imply."""
    direct, work = wide(last), 0
    while direct >= 0:
        if not arcs.label[direct] & implied and has_room(pool, 3):
            add_member(pool, wide(arcs.constraint[side]))
            add_member(pool, wide(arcs.constraint[onward]) if onward >= 0 else -1)
            add_member(pool, wide(arcs.constraint[direct]))
            end_conflict(pool)
            work += 3
        direct = wide(arcs.earlier[direct])
        work += 1
    return work

"""An interval network as a DTP over its end points: by name, or as flat clauses."""

from __future__ import annotations

import copy
import itertools

import numpy as np

from _tsbase.arrays import Array, offsets, spans
from _tsbase.engine import SLICE, Steps
from dtp import DTP
from dtp._clauses import Clauses
from ia import Network
from ia._end_points import cover, shortest_clauses
from ia._network import FlatNetwork


def as_plan(problem: Network | DTP) -> DTP:
    """The same constraints in the same order, then a hard `start < end` for each interval."""
    if isinstance(problem, DTP):
        return problem
    plan = DTP("int", problem.name)
    graph, names = plan._graph, problem.intervals
    plan._variables.fill(f"{name}.{end}" for name in names for end in ("start", "end"))
    plan._weights = copy.deepcopy(problem._weights)
    plan._given_names, plan._positions = dict(problem._given_names), dict(problem._positions)
    labels = np.unique(problem.to_arrays()[2])
    forms = list(shortest_clauses().values())
    said = {
        int(bits): list(itertools.compress(forms, row))
        for bits, row in zip(labels, cover(labels), strict=True)
    }
    for a, bits, b in zip(problem._first, problem._labels, problem._second, strict=True):
        clauses = [
            graph.any_of(
                graph.relate(2 * a + i + 1, 2 * b + j + 1, sign, 0) for i, sign, j in clause
            )
            for clause in said[bits]
        ]
        plan._roots.append(graph.all_of(clauses))
    for v in range(len(names)):
        plan._append(graph.relate(2 * v + 1, 2 * v + 2, "<", 0), None, True, None)
    return plan


def as_clauses(flat: FlatNetwork | Clauses) -> Steps[Clauses]:
    """The same constraints and the same values: interval v runs from point 2 v to 2 v + 1."""
    if isinstance(flat, Clauses):
        return flat
    forms = list(shortest_clauses().values())
    form_start = offsets([len(form) for form in forms])
    i, j, flipped, strict = np.array(
        [(i, j, sign[0] == ">", "=" not in sign) for form in forms for i, sign, j in form], np.int32
    ).T
    starts = np.arange(0, 2 * flat.intervals, 2, dtype=np.int32)
    ones = np.ones(flat.intervals, np.int32)
    parts: list[tuple[Array, ...]] = [(ones, starts, starts + 1, -ones.astype(np.int64), -ones)]
    labels = np.flatnonzero(np.bincount(flat.label))
    table, block = cover(labels.astype(np.uint16)), SLICE // 100
    for low in range(0, len(flat.label), block):
        owner, form = np.nonzero(table[np.searchsorted(labels, flat.label[low : low + block])])
        owner, lengths = (owner + low).astype(np.int32), np.diff(form_start)[form]
        k, c = spans(form_start[form], lengths), np.repeat(owner, lengths)
        p, q = 2 * flat.first[c] + i[k], 2 * flat.second[c] + j[k]
        x, y = np.where(flipped[k], q, p), np.where(flipped[k], p, q)
        parts.append((lengths, x, y, -strict[k].astype(np.int64), owner))
        yield 10 * len(k)
    lengths, x, y, bound, owner = (np.concatenate(column) for column in zip(*parts, strict=True))
    start = offsets(lengths).astype(np.int32)
    return Clauses(2 * flat.intervals, start, x, y, bound, owner, flat.price).without_constants()

"""Each set of Allen's relations as clauses that compare two intervals' end points."""

from __future__ import annotations

import functools
import itertools
from typing import NamedTuple

import numpy as np

from _tsbase.allen.relations import LABELS, SIGNS, UNIVERSAL
from _tsbase.kernels.arrays import Array


class Comparison(NamedTuple):
    """The first interval's end `i` against the second's end `j`; 0 is the start."""

    i: int
    operator: str
    j: int


Clause = tuple[Comparison, ...]
_HOLDS = {"<": SIGNS < 0, "<=": SIGNS <= 0, ">": SIGNS > 0, ">=": SIGNS >= 0}


def bits_of(flags: Array) -> int:
    """The label with a relation for each true flag."""
    return int(flags @ (1 << np.arange(len(flags), dtype=np.int64)))


@functools.cache
def shortest_clauses() -> dict[int, Clause]:
    """Each label that one clause can express, with the shortest such clause."""
    literals = {
        Comparison(i, operator, j): bits_of(holds[:, 2 * i + j])
        for operator, holds in _HOLDS.items()
        for i, j in itertools.product((0, 1), repeat=2)
    }
    clauses: dict[int, Clause] = {0: ()}
    grown = dict(clauses)
    while grown:
        longer = itertools.product(grown.items(), literals.items())
        grown = {a | b: (*clause, literal) for (a, clause), (literal, b) in longer}
        grown = {bits: clause for bits, clause in grown.items() if bits not in clauses}
        clauses |= grown
    del clauses[UNIVERSAL]
    return clauses


def clauses_of(labels: Array) -> dict[int, tuple[Clause, ...]]:
    """The `cover` of each of some labels."""
    clauses, rows = (
        shortest_clauses().values(),
        zip(labels.tolist(), cover(labels).tolist(), strict=True),
    )
    return {label: tuple(itertools.compress(clauses, chosen)) for label, chosen in rows}


def cover(labels: Array) -> Array:
    """Which of `shortest_clauses` say each label, given that intervals start before they end.

    The result has a row for each label. Each step takes the clause that excludes most relations.
    """
    clauses = shortest_clauses()
    bits = np.array(list(clauses), np.uint16)
    sizes = (
        (np.arange(LABELS, dtype=np.int64)[:, None] >> np.arange(len(SIGNS), dtype=np.int64) & 1)
        .sum(axis=1)
        .astype(np.int16)
    )
    tie_break = np.array([16 * len(clause) for clause in clauses.values()], np.int16) + sizes[bits]
    tie_break = np.where(labels[:, None] & ~bits == 0, tie_break, np.int16(2**14))
    chosen, allowed = np.zeros(tie_break.shape, bool), np.full(len(labels), UNIVERSAL, np.uint16)
    while len(rows := np.flatnonzero(allowed != labels)):
        best = (128 * sizes[allowed[rows, None] & bits] + tie_break[rows]).argmin(axis=1)
        chosen[rows, best] = True
        allowed[rows] &= bits[best]
    return chosen

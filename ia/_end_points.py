"""Labels as clauses over end points."""

from __future__ import annotations

import functools
import itertools
from typing import NamedTuple

import numpy as np

from _tsbase.arrays import Array
from ia._relations import SIGNS, UNIVERSAL


class Comparison(NamedTuple):
    """The first interval's end `i` against the second's end `j`; 0 is the start."""

    i: int
    operator: str
    j: int


Clause = tuple[Comparison, ...]
_HOLDS = {"<": SIGNS < 0, "<=": SIGNS <= 0, ">": SIGNS > 0, ">=": SIGNS >= 0}


def bits_of(flags: Array) -> int:
    """The label with a relation for each true flag."""
    return int(flags @ (1 << np.arange(len(flags))))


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


@functools.cache
def label_clauses(label: int) -> tuple[Clause, ...]:
    """A few short clauses that together say `label`, given that intervals start before they end."""
    implied = {bits: c for bits, c in shortest_clauses().items() if not label & ~bits}
    allowed, chosen = UNIVERSAL, []
    while allowed != label:
        best = min(
            implied, key=lambda b: ((allowed & b).bit_count(), len(implied[b]), b.bit_count())
        )
        allowed &= best
        chosen.append(implied[best])
    return tuple(chosen)

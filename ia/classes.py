"""The tractable classes of labels, derived from what their members say about end points."""

from __future__ import annotations

import functools
import itertools
from typing import NamedTuple

import numpy as np

from _tsbase.allen.end_points import bits_of
from _tsbase.allen.relations import LABELS, RELATIONS, SIGNS, UNIVERSAL, basic_compositions
from _tsbase.kernels.arrays import Array

_ALL = np.arange(LABELS, dtype=np.int64)


class Splitting(NamedTuple):
    """For each label, how it stands to a class in which path consistency decides."""

    hull: Array  # the least member that contains it, or UNIVERSAL
    part: Array  # its least restrictive subset in the class
    parts: Array  # into how many members it splits, taking `part` again and again


def _clauses(name: str) -> list[int]:
    """The labels of the clauses that the class's members are conjunctions of."""
    weak = [bits_of(holds) for holds in (*(SIGNS <= 0).T, *(SIGNS >= 0).T)]
    unequal = [bits_of(holds) for holds in (SIGNS != 0).T]
    if name == "continuous":
        return weak + [UNIVERSAL ^ bits for bits in weak]
    if name == "pointisable":
        return weak + unequal
    # ORD-Horn: any number of inequations, and one <= at most.
    choices = itertools.product([0, *weak], *([0, bits] for bits in unequal))
    return [int(np.bitwise_or.reduce(choice)) for choice in choices]


@functools.cache
def label_weights() -> Array:
    """How loose each label is: the summed sizes of its relations' compositions with all others."""
    sizes = [sum(int(bits).bit_count() for bits in row) for row in basic_compositions()]
    return (_ALL[:, None] >> np.arange(len(RELATIONS), dtype=np.int64) & 1) @ sizes


def is_convex(labels: Array) -> Array:
    """Which labels say only that some end points are before others, or no later."""
    return splitting("continuous").hull[labels] == labels


@functools.cache
def splitting(name: str) -> Splitting:
    """The tables for "ord-horn", "pointisable", "continuous" or "basic"."""
    hull = np.full(LABELS, UNIVERSAL, np.int64)
    generators = (
        [0, *(1 << r for r in range(len(RELATIONS)))] if name == "basic" else _clauses(name)
    )
    hull[generators] = generators
    for r in range(len(RELATIONS)):
        hull &= hull[_ALL | 1 << r]
    ranked = np.where(hull == _ALL, label_weights() * LABELS + _ALL, 0)
    for r in range(len(RELATIONS)):
        ranked = np.maximum(ranked, ranked[_ALL & ~(1 << r)])
    part, parts, rest = ranked % LABELS, np.zeros(LABELS, np.uint8), _ALL
    while rest.any():
        parts += rest > 0
        rest = rest & ~part[rest]
    return Splitting(hull.astype(np.uint16), part.astype(np.uint16), parts)

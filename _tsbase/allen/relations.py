"""Allen's 13 relations, and everything about them that follows from their end points.

A label is a set of relations, held as 13 bits: bit i stands for `RELATIONS[i]`.
"""

from __future__ import annotations

import functools
import itertools
from typing import TypeVar

import numpy as np

from _tsbase.errors import InputError
from _tsbase.kernels.arrays import Array

_Labels = TypeVar("_Labels", int, Array)
# Each relation's word, and an interval that stands in it to the interval (2, 5).
_DEFINITIONS = {
    "b": ("before", (0, 1)),
    "bi": ("after", (6, 7)),
    "m": ("meets", (0, 2)),
    "mi": ("met-by", (5, 7)),
    "o": ("overlaps", (0, 3)),
    "oi": ("overlapped-by", (3, 7)),
    "s": ("starts", (2, 3)),
    "si": ("started-by", (2, 7)),
    "d": ("during", (3, 4)),
    "di": ("contains", (0, 7)),
    "f": ("finishes", (3, 5)),
    "fi": ("finished-by", (0, 5)),
    "eq": ("equals", (2, 5)),
}
RELATIONS = tuple(_DEFINITIONS)
WORDS = tuple(word for word, _ in _DEFINITIONS.values())
LABELS = 1 << len(RELATIONS)
UNIVERSAL = LABELS - 1
EQUALS = 1 << RELATIONS.index("eq")


def _signs(x: tuple[int, int], y: tuple[int, int]) -> tuple[int, ...]:
    return tuple((p > q) - (p < q) for p in x for q in y)


# SIGNS[r, 2 i + j]: the sign of x's end point i less y's end point j, when x r y (0 start, 1 end).
SIGNS = np.array([_signs(example, (2, 5)) for _, example in _DEFINITIONS.values()], np.int64)
_BY_SIGNS = {tuple(row): index for index, row in enumerate(SIGNS.tolist())}


def _relation_index(x: tuple[int, int], y: tuple[int, int]) -> int:
    return _BY_SIGNS[_signs(x, y)]


def relation_between(x: tuple[float, float], y: tuple[float, float]) -> str:
    """The relation in which the interval `x` stands to `y`, each given as (start, end)."""
    if not (x[0] < x[1] and y[0] < y[1]):
        raise InputError("an interval must start before it ends")
    return RELATIONS[_BY_SIGNS[tuple(int(p > q) - int(p < q) for p in x for q in y)]]


def relation_numbers(starts: Array, ends: Array, first: Array, second: Array) -> Array:
    """The bit number of the relation of each interval `first[i]` to `second[i]`."""
    code = np.zeros(len(first), np.int8)
    others = starts[second], ends[second]
    for p in (starts[first], ends[first]):
        for q in others:
            code = 3 * code + (p >= q) + (p > q)
    number_of = np.zeros(81, np.uint8)
    number_of[(SIGNS + 1) @ (27, 9, 3, 1)] = np.arange(len(RELATIONS), dtype=np.int64)
    return number_of[code]


def relations_in(bits: int) -> frozenset[str]:
    """The relations in a label."""
    return frozenset(spelt(bits, RELATIONS))


def spelt(bits: int, spellings: tuple[str, ...]) -> list[str]:
    """A label's relations, in the standard order, in one set of spellings."""
    return [word for index, word in enumerate(spellings) if bits >> index & 1]


@functools.cache
def label_text(bits: int) -> str:
    """A label as we write it: words while they are few, else abbreviations."""
    return "|".join(spelt(bits, WORDS if bits.bit_count() <= 3 else RELATIONS)) or "{}"


def unions(of_relation: Array) -> Array:
    """For every label, the bitwise or of the rows of `of_relation` for its relations."""
    table = np.zeros((1, *of_relation.shape[1:]), of_relation.dtype)
    for row in of_relation:
        table = np.concatenate((table, table | row))
    return table


CONVERSE = unions(
    np.array([1 << _relation_index((2, 5), x) for _, x in _DEFINITIONS.values()], np.uint16)
)


@functools.cache
def basic_compositions() -> Array:
    """[r, s]: the label of x and z when x r y and y s z, from every order of six end points."""
    table = np.zeros((len(RELATIONS), len(RELATIONS)), np.uint16)
    for x, y, z in itertools.product(itertools.combinations(range(6), 2), repeat=3):
        table[_relation_index(x, y), _relation_index(y, z)] |= 1 << _relation_index(x, z)
    return table


def touching(labels: _Labels) -> _Labels:
    """Labels that also allow `m` where they allow `b`, and `mi` where they allow `bi`."""
    for apart, meeting in (map(RELATIONS.index, pair) for pair in (("b", "m"), ("bi", "mi"))):
        labels = labels | (labels >> apart & 1) << meeting
    return labels

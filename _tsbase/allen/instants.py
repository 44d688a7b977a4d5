"""Instants beside intervals: the relations that they can have, and how the engines see them.

An instant is before, starts, is during, finishes or is after an interval, and two instants are
before, equal or after. No engine knows of that. To those, an instant is the start of an interval
whose end is free, so each of its relations stands for all that agree on where that start lies.

The tables here have a row for each *pairing*, which says which of two things are instants.
"""

from __future__ import annotations

import math
from typing import TypeVar

import numpy as np

from _tsbase.allen.end_points import bits_of
from _tsbase.allen.relations import (
    LABELS,
    RELATIONS,
    SIGNS,
    label_text,
    relation_between,
    unions,
)
from _tsbase.allen.spellings import bits_named
from _tsbase.kernels.arrays import Array

_Flags = TypeVar("_Flags", int, Array)
TWO_INTERVALS, INTERVAL_AND_INSTANT, INSTANT_AND_INTERVAL, TWO_INSTANTS = range(4)
_WORDS = "two intervals", "an interval and an instant", "an instant and an interval", "two instants"
# For each pairing, the columns of `SIGNS` that have no free end, and the relations that can hold.
_COMPARED = [0, 1, 2, 3], [0, 2], [0, 1], [0]
_RELATIONS = " ".join(RELATIONS), "b si di fi bi", "b s d f bi", "b eq bi"
# And what is said in place of `meets` and of `met-by`.
_TOUCHING = {"m": ("m", "fi", "s", "eq"), "mi": ("mi", "si", "f", "eq")}
# For most relations, intervals that have it agree with an instant on the columns compared.
_AGREEING = {(INTERVAL_AND_INSTANT, "fi"): "m", (INSTANT_AND_INTERVAL, "f"): "mi"}


def pairing_of(first_is_instant: _Flags, second_is_instant: _Flags) -> _Flags:
    """The row in the tables for a pair, or for each of some pairs."""
    return 2 * first_is_instant + second_is_instant


def _stands_for(pairing: int) -> Array:
    """For each relation, its label between intervals; nothing if it cannot hold."""
    labels = np.zeros(len(RELATIONS), np.uint16)
    signs = SIGNS[:, _COMPARED[pairing]]
    for name in _RELATIONS[pairing].split():
        agreeing = RELATIONS.index(_AGREEING.get((pairing, name), name))
        labels[RELATIONS.index(name)] = bits_of((signs == signs[agreeing]).all(axis=1))
    return labels


def _inverse(labels: Array) -> Array:
    """For each relation between intervals, the user's relation whose label has it."""
    return np.array([bits_of(labels >> r & 1) for r in range(len(RELATIONS))], np.uint16)


def _lacks_its_stand_in(pairing: int) -> Array:
    """Which labels have `meets` or `met-by`, and not the relation that takes its place."""
    labels, lacks = np.arange(LABELS, dtype=np.int64), np.zeros(LABELS, bool)
    for touching, in_its_place in _TOUCHING.items():
        has_it = labels & bits_named(touching) != 0
        lacks |= has_it & (labels & bits_named(in_its_place[pairing]) == 0)
    return lacks


_PAIRINGS = range(len(_WORDS))
POSSIBLE = np.array([bits_named(names) for names in _RELATIONS], np.uint16)
# These three have a column for each label.
AS_INTERVALS = np.stack([unions(_stands_for(pairing)) for pairing in _PAIRINGS])
FROM_INTERVALS = np.stack([unions(_inverse(_stands_for(pairing))) for pairing in _PAIRINGS])
IS_DOUBTFUL = np.stack([_lacks_its_stand_in(pairing) for pairing in _PAIRINGS])
IS_DOUBTFUL[:, 1:] |= AS_INTERVALS[:, 1:] == 0  # whoever writes the empty label means it


def relation_of(x: tuple[float, float], y: tuple[float, float]) -> str:
    """As `relation_between`, except that a (start, end) with no length is an instant."""
    pairing = pairing_of(int(x[0] == x[1]), int(y[0] == y[1]))
    spans = [(start, math.inf if start == end else end) for start, end in (x, y)]
    bits = FROM_INTERVALS[pairing, bits_named(relation_between(*spans))]
    return RELATIONS[int(bits).bit_length() - 1]


def doubt_about(first: str, bits: int, second: str, pairing: int) -> str:
    """Words on a label that `IS_DOUBTFUL`, between two names as they are to be shown."""
    said, pair = f"`{first} {label_text(bits)} {second}`", _WORDS[pairing]
    if not _lacks_its_stand_in(pairing)[bits]:
        possible = ", ".join(label_text(bits_named(name)) for name in _RELATIONS[pairing].split())
        return f"{said} can never hold, as the relations of {pair} are {possible}"
    touching = [name for name in _TOUCHING if bits & bits_named(name)]
    meant = bits_named(" ".join({_TOUCHING[name][pairing] for name in touching}))
    return f"in {said}, {pair} never meet; for the same moment, write {label_text(meant)}"

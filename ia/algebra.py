"""Converse and composition, on relations by name."""

from __future__ import annotations

from _tsbase.allen.relations import CONVERSE, basic_compositions, relations_in, unions
from _tsbase.allen.spellings import Relations, label


def converse(relations: Relations) -> frozenset[str]:
    """The relations of y to x, given those of x to y."""
    return relations_in(int(CONVERSE[label(relations)]))


def compose(first: Relations, second: Relations) -> frozenset[str]:
    """The possible relations of x to z, given those of x to y and of y to z."""
    return relations_in(int(unions(unions(basic_compositions())[label(first)])[label(second)]))

"""A choice among ranges, such as a task's windows, in as many clauses as there are ranges.

Multiplied out, k ranges would give 2**k clauses. But once they are in order, and none lies inside
another, they say only this: it is after the first one opens, before the last one closes, and for
each other one either before the previous closes or after this one opens.
"""

from __future__ import annotations

from _tsbase.model.exact import Exact
from dtp.model.graph import GATE, NEGATED, FormulaGraph

_End = tuple[Exact, bool, int]  # a bound, whether it may be met, and its literal; weaker is greater


def clauses_of_ranges(graph: FormulaGraph, conjunctions: list[int]) -> list[list[int]] | None:
    """None unless each has two bounds, one on each of the same two differences."""
    ranges: list[tuple[_End, _End]] = []
    differences: set[tuple[tuple[int, int], ...]] = set()
    for conjunction in conjunctions:
        parts = graph.parts_of(conjunction)
        if not conjunction & NEGATED or len(parts) != 2 or (parts[0] | parts[1]) & GATE:
            return None
        (first, opening), (second, closing) = sorted(_end(graph, part) for part in parts)
        differences.add((first, second))
        ranges.append((opening, closing))
    if len(differences) != 1:
        return None
    clauses: list[list[int]] = [[]]
    latest: _End | None = None
    for opening, closing in sorted(ranges, key=_strengths, reverse=True):
        if latest is None or closing[:2] > latest[:2]:
            clauses[-1].append(opening[2])
            clauses.append([closing[2]])
            latest = closing
    return clauses


def _end(graph: FormulaGraph, literal: int) -> tuple[tuple[int, int], _End]:
    x, y, bound, strict = graph.atom_of(literal)
    if literal & NEGATED:
        return (y, x), (-bound, strict, literal)
    return (x, y), (bound, not strict, literal)


def _strengths(ends: tuple[_End, _End]) -> tuple[Exact | bool, ...]:
    return ends[0][:2] + ends[1][:2]

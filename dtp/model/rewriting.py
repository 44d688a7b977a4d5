"""Formulas with some of their parts replaced."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from dtp.model.graph import GATE, NEGATED, FormulaGraph


def rewritten(
    graph: FormulaGraph, roots: Iterable[int], replace: Callable[[int], int | None]
) -> list[int]:
    """New formulas in the same graph. `replace` gives a part's replacement, or None to keep it.

    Negations are pushed inwards, so it gets each part with the sign that the part has there.
    """
    roots, done = list(roots), dict[int, int]()
    stack = roots[:]
    while stack:
        if (formula := stack.pop()) in done:
            continue
        parts = graph.parts_of(formula) if formula & GATE else []
        if (replacement := replace(formula)) is not None:
            done[formula] = replacement
        elif waiting := [part for part in parts if part not in done]:
            stack += [formula, *waiting]
        elif (new := [done[part] for part in parts]) == parts:
            done[formula] = formula
        else:
            done[formula] = graph.all_of(new) if formula & NEGATED else graph.any_of(new)
    return [done[root] for root in roots]

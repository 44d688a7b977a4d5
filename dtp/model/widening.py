"""How far formulas' bounds must be widened to hold at given times. No solver uses it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from _tsbase.kernels.arrays import Array, snapshot
from _tsbase.model.exact import Exact, simplest
from dtp.model.evaluation import deepest_overlap
from dtp.model.graph import GATE, NEGATED, FormulaGraph

Amount = Exact | float  # infinite if no widening helps


def _whole_amounts(graph: FormulaGraph, times: Array) -> memoryview | None:
    """Those of each atom and its negation, all at once; None unless all are short whole bounds."""
    top, bottom = graph.bounds()
    if graph.booleans or object in (times.dtype, top.dtype) or bottom.max(initial=1) > 1:
        return None
    if max(np.abs(times).max(), np.abs(top).max(initial=0)) >= 2**61:
        return None
    excess = times[snapshot(graph.x)] - times[snapshot(graph.y)] - top + snapshot(graph.strict)
    return np.maximum(np.stack((excess, 1 - excess), axis=1), 0).ravel().data


class Widening:
    """Point p is at `times[p] / scale`. A Boolean is no bound, so it cannot be widened.

    A strict bound that is met exactly still fails, so it needs `margin` more. Without a margin,
    times are whole and so are the amounts.
    """

    def __init__(self, graph: FormulaGraph, times: Array, scale: int, margin: Exact | None) -> None:
        self._graph, self._times, self._scale, self._margin = graph, times, scale, margin
        self._listed: list[int] = times.tolist()
        self._known: dict[int, Amount] = {}
        self._by_atom = _whole_amounts(graph, times) if scale == 1 and margin in (None, 1) else None

    def amounts(self, formulas: Iterable[int]) -> list[Amount]:
        """For each formula, the least by which all its bounds must be widened."""
        return [self._of_gate(each) if each & GATE else self._of_atom(each) for each in formulas]

    def _of_gate(self, root: int) -> Amount:
        graph, known, stack = self._graph, self._known, [root]
        while stack:
            formula = stack[-1]
            if formula in known:
                stack.pop()
                continue
            parts, every = graph.parts_of(formula), bool(formula & NEGATED)
            if tasks := graph.group_of(formula):
                known[formula] = self._of_overlap(deepest_overlap(tasks, self._times), every)
            elif waiting := [part for part in parts if part & GATE and part not in known]:
                stack += waiting
            else:
                amounts = [known[part] if part & GATE else self._of_atom(part) for part in parts]
                known[formula] = (
                    max(amounts, default=0) if every else min(amounts, default=math.inf)
                )
        return known[root]

    def _of_overlap(self, depth: float, forbidden: bool) -> Amount:
        if depth == -math.inf:
            return 0 if forbidden else math.inf
        excess = self._unscaled(int(depth))
        return self._amount(excess, False) if forbidden else self._amount(-excess, True)

    def _of_atom(self, literal: int) -> Amount:
        if self._by_atom is not None:
            return self._by_atom[2 * (literal >> 2) + (literal & NEGATED)]
        x, y, bound, strict = self._graph.atom_of(literal)
        excess = self._unscaled(self._listed[x] - self._listed[y]) - bound
        if literal & NEGATED:
            excess, strict = -excess, not strict
        if y in self._graph.booleans:
            return 0 if excess < 0 or (excess == 0 and not strict) else math.inf
        return self._amount(excess, strict)

    def _unscaled(self, difference: int) -> Exact:
        return difference if self._scale == 1 else Fraction(difference, self._scale)

    def _amount(self, excess: Exact, strict: bool) -> Exact:
        if excess < 0:
            return 0
        if self._margin is None:
            return math.floor(excess) + 1 if strict else math.ceil(excess)
        return simplest(excess + self._margin * strict)

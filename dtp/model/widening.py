"""How far formulas' bounds must be widened to hold at given times. No solver uses it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

from _tsbase.kernels.arrays import Array
from _tsbase.model.exact import Exact, simplest
from dtp.model.evaluation import deepest_overlap
from dtp.model.graph import GATE, NEGATED, FormulaGraph

Amount = Exact | float  # infinite if no widening helps


class Widening:
    """Point p is at `times[p] / scale`. A Boolean is no bound, so it cannot be widened.

    A strict bound that is met exactly still fails, so it needs `margin` more. Without a margin,
    times are whole and so are the amounts.
    """

    def __init__(self, graph: FormulaGraph, times: Array, scale: int, margin: Exact | None) -> None:
        self._graph, self._times, self._scale, self._margin = graph, times, scale, margin
        self._listed: list[int] = times.tolist()
        self._known: dict[int, Amount] = {}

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

"""From formulas to clauses over the graph's atoms, in space linear in the graph.

Small parts are multiplied out, which suits local search. Any other part gets a hidden Boolean and
hard clauses that make the Boolean imply it (Plaisted and Greenbaum's encoding).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, offsets, snapshot, spans
from _tsbase.kernels.steps import SLICE, Steps
from dtp.model.graph import GATE, NEGATED, TRUE, FormulaGraph

_SMALL = 8  # atoms in a part that may be copied
_MAX_PRODUCT = 16  # clauses that multiplying out one disjunction may give
_WORK = 1000  # for each clause that is made in Python


class Cnf(NamedTuple):
    """Clauses of literals. A literal with the gate bit set is that gate's hidden Boolean."""

    lengths: Array
    literals: Array
    owner: Array  # the constraint, or -1 for a hidden Boolean's definition; in rising order


def to_cnf(graph: FormulaGraph, roots: Array) -> Steps[Cnf]:
    """The clauses for some formulas. It yields only if much has to be done in Python."""
    start, parts = snapshot(graph.start), snapshot(graph.parts)
    gate = np.where(roots & GATE, roots >> 2, 0)
    has_gates = np.diff(offsets(parts & GATE)[start]) > 0
    is_literal = roots & GATE == 0
    is_clause = (roots & 3 == GATE) & ~has_gates[gate]

    plain = np.flatnonzero(is_literal | is_clause)
    pool = np.concatenate((parts, roots))
    first = np.where(is_clause, start[gate], len(parts) + np.arange(len(roots)))[plain]
    lengths = np.where(is_clause, np.diff(start)[gate], 1)[plain]
    nested = np.flatnonzero(~(is_literal | is_clause) & (roots != TRUE))
    if not len(nested):
        return Cnf(lengths, pool[spans(first, lengths)], plain)

    uses = np.bincount(pool[pool & GATE != 0] >> 2, minlength=len(start))
    converter = _Converter(graph, uses)
    for position in nested.tolist():
        yield from converter.add(int(roots[position]), position)
    owner = np.concatenate((plain, np.array(converter.owner, np.int64)))
    order = np.argsort(owner, kind="stable")
    first = np.concatenate((first, len(pool) + offsets(converter.lengths)[:-1]))[order]
    lengths = np.concatenate((lengths, np.array(converter.lengths, np.int64)))[order]
    pool = np.concatenate((pool, np.array(converter.literals, np.int64)))
    return Cnf(lengths, pool[spans(first, lengths)], owner[order])


class _Converter:
    def __init__(self, graph: FormulaGraph, uses: Array) -> None:
        self._graph = graph
        self._shared = (uses > 1).tolist()
        self._named: set[int] = set()
        self._undefined: list[int] = []
        self.lengths: list[int] = []
        self.literals: list[int] = []
        self.owner: list[int] = []

    def add(self, root: int, owner: int) -> Steps[None]:
        """Convert a constraint, and define the hidden Booleans that it needs."""
        yield from self._emit(self._flatten([root], True), [], owner)
        while self._undefined:
            formula = self._undefined.pop()
            parts, guard = self._graph.parts_of(formula), [formula ^ NEGATED]
            if formula & NEGATED:
                yield from self._emit(self._flatten(parts, True), guard, -1)
            else:
                yield from self._store(self._multiply(parts), guard, -1)

    def _emit(self, conjuncts: list[int], guard: list[int], owner: int) -> Steps[None]:
        for conjunct in conjuncts:
            yield from self._store(self._multiply([conjunct]), guard, owner)

    def _store(self, clauses: list[list[int]], guard: list[int], owner: int) -> Steps[None]:
        for clause in clauses:
            self.literals += guard + clause
            self.lengths.append(len(guard) + len(clause))
            self.owner.append(owner)
            if len(self.owner) % (SLICE // _WORK) == 0:
                yield SLICE

    def _flatten(self, formulas: list[int], conjunction: bool) -> list[int]:
        """The parts of a conjunction or disjunction, with those of the same kind opened."""
        flat, stack = [], formulas[::-1]
        while stack:
            formula = stack.pop()
            if formula & 3 == GATE + conjunction and (
                not self._shared[formula >> 2] or self._graph.size_of(formula) <= _SMALL
            ):
                stack += self._graph.parts_of(formula)[::-1]
            else:
                flat.append(formula)
        return list(dict.fromkeys(flat))

    def _multiply(self, disjuncts: list[int]) -> list[list[int]]:
        """Clauses for a disjunction. It recurs only into small parts, so never deeply."""
        common: list[int] = []
        product: list[list[int]] = [[]]
        for part in self._flatten(disjuncts, False):
            if part & GATE and self._graph.size_of(part) <= _SMALL:
                conjuncts = self._flatten([part], True)
                clauses = [clause for each in conjuncts for clause in self._multiply([each])]
                if len(product) * len(clauses) <= _MAX_PRODUCT:
                    product = [left + right for left in product for right in clauses]
                    continue
            if part & GATE and part not in self._named:
                self._named.add(part)
                self._undefined.append(part)
            common.append(part)
        return [list(dict.fromkeys(common + clause)) for clause in product]

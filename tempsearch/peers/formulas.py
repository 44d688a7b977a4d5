"""A plan's formulas in SMT-LIB, as a person would have written them for a solver."""

from __future__ import annotations

import math
from collections.abc import Generator

from _tsbase.errors import UnsuitableError
from _tsbase.model.exact import Exact
from dtp.model.graph import GATE, NEGATED, Atom, FormulaGraph
from tempsearch.peers.engine import NO_LEAST_LOOSENING

_LARGEST_COPIED = 20  # atoms; a larger part gets a name, so that no text is long or deep


def junction(operator: str, parts: list[str]) -> str:
    if len(parts) > 1 or operator == "not":
        return f"({operator} {' '.join(parts)})"
    return parts[0] if parts else "true" if operator == "and" else "false"


def _number(value: Exact) -> str:
    if value.denominator != 1:
        return f"(/ {_number(value.numerator)} {value.denominator})"
    return f"(- {-value})" if value < 0 else str(value)


class Formulas:
    """The graph has only `or` and `not`. Solvers do better with `=` and `ite`, so those return."""

    def __init__(self, graph: FormulaGraph, is_whole: bool, widens: bool) -> None:
        self._graph, self._is_whole, self._widens = graph, is_whole, widens
        self._plain: dict[int, str] = {}

    def text_of(self, root: int, amount: str = "") -> Generator[str | int, None, str]:
        """Yields the definitions that the text needs. With an `amount`, it widens each bound."""
        known, stack = {} if amount else self._plain, [root]
        while stack:
            if (formula := stack[-1]) in known:
                stack.pop()
            elif text := self._comparison(formula, amount):
                known[formula] = text
            elif waiting := [part for part in self._gate(formula)[1] if part not in known]:
                stack += waiting
            else:
                operator, parts = self._gate(formula)
                known[formula] = junction(operator, [known[part] for part in parts])
                if self._graph.size_of(formula) > _LARGEST_COPIED:
                    yield f"(define-fun g{formula}{amount} () Bool {known[formula]})\n"
                    known[formula] = f"g{formula}{amount}"
                yield len(parts)
        return known[root]

    def _gate(self, formula: int) -> tuple[str, list[int]]:
        """Its operator and parts. Widening needs every negation pushed down to the bounds."""
        if not self._widens and (choice := self._choice_in(formula | NEGATED)):
            if not formula & NEGATED:
                return "not", [formula | NEGATED]
            return ("=", choice[:2]) if choice[1] == choice[2] ^ NEGATED else ("ite", choice)
        return "and" if formula & NEGATED else "or", self._graph.parts_of(formula)

    def _choice_in(self, conjunction: int) -> list[int]:
        """The arguments of `FormulaGraph.choice`, if that is what made it."""
        parts = self._graph.parts_of(conjunction)
        if len(parts) == 2 and parts[0] & 3 == GATE == parts[1] & 3:
            first, second = map(self._graph.parts_of, parts)
            if len(first) == 2 == len(second) and first[0] == second[0] ^ NEGATED:
                return [second[0], first[1], second[1]]
        return []

    def _comparison(self, formula: int, amount: str) -> str:
        """The text of a Boolean, a bound or an equality; none for another formula."""
        graph = self._graph
        if not formula & GATE:
            if (point := graph.y[formula >> 2]) in graph.booleans:
                return f"(not t{point})" if formula & NEGATED else f"t{point}"
            x, y, bound, is_strict = self._bound(formula)
            if is_strict and self._widens:
                raise UnsuitableError(NO_LEAST_LOOSENING)
            return _compared("<" if is_strict else "<=", x, y, bound, amount)
        parts = graph.parts_of(formula | NEGATED)
        if len(parts) != 2 or (parts[0] | parts[1]) & GATE or self._widens:
            return ""
        (x, y, bound, is_strict), other = map(self._bound, parts)
        if is_strict or other != (y, x, -bound, False) or graph.booleans.keys() & {x, y}:
            return ""
        equality = _compared("=", x, y, bound)
        return equality if formula & NEGATED else f"(not {equality})"

    def _bound(self, literal: int) -> Atom:
        """What a literal says. Over the integers, it is whole and not strict."""
        x, y, bound, is_strict = self._graph.atom_of(literal)
        if literal & NEGATED:
            x, y, bound, is_strict = y, x, -bound, not is_strict
        if self._is_whole:
            bound, is_strict = math.ceil(bound) - 1 if is_strict else math.floor(bound), False
        return Atom(x, y, bound, is_strict)


def _compared(sign: str, x: int, y: int, bound: Exact, amount: str = "") -> str:
    if not (x or amount):
        return f"({sign.replace('<', '>')} t{y} {_number(-bound)})"
    terms = [f"t{x}" if x else "0", *[f"t{y}"] * bool(y), *[amount] * bool(amount)]
    return f"({sign} {junction('-', terms)} {_number(bound)})"

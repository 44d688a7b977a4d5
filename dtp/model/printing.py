"""Writing formulas as text, at any depth. `Printer` does the walk; subclasses choose the words."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from _tsbase.kernels.arrays import snapshot
from _tsbase.model.exact import Exact, number_text
from _tsbase.model.names import quote
from dtp.model.graph import FALSE, GATE, NEGATED, TRUE, FormulaGraph
from dtp.model.syntax import NAME, RESERVED

_BARE = re.compile(rf"(?!(?i:{'|'.join(RESERVED)})$){NAME}")
_REPEATABLE = 4  # a shared gate with no more atoms than this is written out at each use

Pieces = Sequence[str | int]  # text, and formulas still to be written


def spell_name(name: str) -> str:
    """A point's name in `.dtp`."""
    return quote(name, _BARE)


def _shared_gates(graph: FormulaGraph, roots: Sequence[int]) -> list[int]:
    """The gates that the roots use more than once and that are worth a name, parts first."""
    if np.max(snapshot(graph.size)) <= _REPEATABLE:
        return []
    uses: dict[int, int] = {}
    stack = list(roots)
    while stack:
        formula = stack.pop() & ~NEGATED
        if graph.size_of(formula) > _REPEATABLE:
            uses[formula] = uses.get(formula, 0) + 1
            if uses[formula] == 1:
                stack += graph.parts_of(formula)
    return sorted(gate for gate, count in uses.items() if count > 1)


class Printer(ABC):
    """`spell` gives a point's written name, and `defined` the names given to shared gates."""

    def __init__(self, graph: FormulaGraph, spell: Callable[[int], str]) -> None:
        self.graph = graph
        self.spell = spell
        self.defined: dict[int, str] = {}

    def pieces(self, formula: int) -> Iterator[str]:
        """The text of a formula, a little at a time."""
        stack: list[str | int] = [formula]
        while stack:
            item = stack.pop()
            if isinstance(item, str):
                yield item
            elif (text := self.simple(item)) is not None:
                yield text
            else:
                stack += reversed(self.junction(bool(item & NEGATED), self.graph.parts_of(item)))

    def text(self, formula: int) -> str:
        return "".join(self.pieces(formula))

    def definitions(
        self, roots: Sequence[int], taken: Callable[[str], bool]
    ) -> Iterator[tuple[str, str]]:
        """Name the gates that the roots share, and give each name with its formula, parts first."""
        for gate in _shared_gates(self.graph, roots):
            name = f"_{len(self.defined) + 1}"
            while taken(name):
                name += "_"
            yield name, self.text(gate)
            self.defined[gate] = name

    def simple(self, formula: int) -> str | None:
        """The text of a formula that needs no brackets around it."""
        negated = bool(formula & NEGATED)
        if formula in (TRUE, FALSE):
            return "true" if negated else "false"
        if formula & GATE:
            name = self.defined.get(formula & ~NEGATED)
            return self._range(formula) if name is None else self.symbol(name, negated)
        x, y, bound, strict = self.graph.atom_of(formula)
        if y in self.graph.booleans:
            return self.symbol(self.spell(y), negated)
        return self.comparison(x, y, ("<=", "<", ">", ">=")[2 * negated + strict], bound)

    def _range(self, formula: int) -> str | None:
        if self.graph.size_of(formula) != 2:
            return None
        above, below = self.graph.parts_of(formula | NEGATED)
        low, high = self.graph.atom_of(above), self.graph.atom_of(below)
        if above & 3 != NEGATED or below & 3 or low[:2] != high[:2] or low.y in self.graph.booleans:
            return None
        if low.bound == high.bound and low.strict and not high.strict:
            return self.comparison(low.x, low.y, "=" if formula & NEGATED else "!=", low.bound)
        return self.chain(low.bound, not low.strict, below) if formula & NEGATED else None

    def chain(self, low: Exact, strict: bool, below: int) -> str | None:
        """`low <= ...` before the comparison `below`, if the language has such chains."""
        return None

    @abstractmethod
    def symbol(self, name: str, negated: bool) -> str: ...

    @abstractmethod
    def comparison(self, x: int, y: int, operator: str, bound: Exact) -> str: ...

    @abstractmethod
    def junction(self, conjunction: bool, parts: list[int]) -> Pieces: ...


class DtpPrinter(Printer):
    """The syntax of `.dtp`."""

    def symbol(self, name: str, negated: bool) -> str:
        return f"not {name}" if negated else name

    def comparison(self, x: int, y: int, operator: str, bound: Exact) -> str:
        left = f"{self.spell(x)} - {self.spell(y)}" if x and y else self.spell(x or y)
        return f"{'-' * (not x)}{left} {operator} {number_text(bound)}"

    def chain(self, low: Exact, strict: bool, below: int) -> str | None:
        return f"{number_text(low)} {'<' if strict else '<='} {self.simple(below)}"

    def junction(self, conjunction: bool, parts: list[int]) -> Pieces:
        pieces: list[str | int] = []
        for part in parts:
            mixed = part & GATE and part & NEGATED != conjunction and self.simple(part) is None
            pieces += ["(", part, ")"] if mixed else [part]
            pieces.append(" and " if conjunction else " or ")
        return pieces[:-1]

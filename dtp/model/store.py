"""The inside of a DTP: a graph of formulas, and the root in it of each constraint."""

from __future__ import annotations

from array import array

from _tsbase.errors import InputError, shown
from _tsbase.model.exact import Number
from _tsbase.model.names import require_name
from _tsbase.model.store import Link, Store
from _tsbase.pickles import State
from dtp.model.graph import FALSE, GATE, NEGATED, TRUE, FormulaGraph, Linear
from dtp.model.printing import DtpPrinter, spell_name
from dtp.model.syntax import FormulaParser

DOMAINS = ("real", "int")
_MOST_LINKS = 100  # of one constraint in a picture
_SHOWN = 2000  # characters of a formula in reports


class PlanStore(Store):
    """Variable i is the graph's point i + 1, and constraint c is the formula `roots[c]`."""

    def __init__(self) -> None:
        super().__init__("point")
        self.domain = DOMAINS[0]
        self.graph = FormulaGraph()
        self.roots = array("q")

    def append(self, root: int, weight: Number | None, hard: bool, name: str | None) -> int:
        """Add a formula as a constraint, and return its position."""
        position = self.register(weight, hard, name)
        self.roots.append(root)
        return position

    def resolve(self, name: str) -> Linear | int:
        """A Boolean's formula, or a point as a sum; a new name is a point."""
        point = self.variables.add(name) + 1
        return self.graph.booleans[point] if point in self.graph.booleans else Linear.of(point)

    def point(self, name: str) -> Linear:
        """The time point of that name, which is added if it is new."""
        found = self.resolve(name)
        if not isinstance(found, Linear):
            raise InputError(f"{shown(name)} is a Boolean, not a time point")
        return found

    def boolean(self, name: str) -> int:
        """The formula for the Boolean of that name, which is added if it is new."""
        known = self.variables.find(require_name(name, "Boolean"))
        if known is not None and known + 1 not in self.graph.booleans:
            raise InputError(f"{shown(name)} is a time point, not a Boolean")
        return self.graph.boolean(self.variables.add(name) + 1)

    def parser(self) -> FormulaParser:
        """What reads formulas into this store."""
        return FormulaParser(self.graph, self.resolve, self.variables)

    def point_name(self, point: int) -> str:
        """A point's name as `.dtp` spells it."""
        return spell_name(self.variables[point - 1])

    def show(self, formula: int) -> str:
        """A formula's text, cut short if it is very long."""
        text = ""
        for piece in DtpPrinter(self.graph, self.point_name).pieces(formula):
            text += piece
            if len(text) > _SHOWN:
                return text + " ..."
        return text

    def body(self, position: int) -> str:
        return self.show(self.roots[position])

    def links(self, position: int) -> list[Link]:
        graph, printer = self.graph, DtpPrinter(self.graph, self.point_name)
        links: list[Link] = []
        stack, seen = [(self.roots[position], False)], set()
        while stack and len(links) < _MOST_LINKS:
            formula, optional = stack.pop()
            if formula in seen or formula in (TRUE, FALSE):
                continue
            seen.add(formula)
            if (text := printer.simple(formula)) is None:
                optional |= not formula & NEGATED
                stack += [(part, optional) for part in reversed(graph.parts_of(formula))]
            else:
                atom = graph.atom_of(graph.parts_of(formula)[0] if formula & GATE else formula)
                first, second = (self.variables[p - 1] if p else None for p in (atom.y, atom.x))
                links.append(Link(first, second, text, optional))
        return links

    def columns(self) -> list[array]:
        graph = self.graph
        atoms = [graph.x, graph.y, graph.numerator, graph.denominator, graph.strict]
        long = array("B", " ".join(map(str, graph.long_bounds.values())).encode())
        return [*atoms, graph.start, graph.parts, self.roots, long]

    def stored(self) -> State:
        own = {"domain": self.domain, "graph": self.graph.stored(), "roots": self.roots}
        return super().stored() | own

    def restore(self, state: State) -> None:
        super().restore(state)
        self.domain, self.roots = state["domain"], state["roots"][:]
        self.graph.restore(state["graph"])

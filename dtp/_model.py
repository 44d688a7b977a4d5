"""Disjunctive temporal problems, as users build them."""

from __future__ import annotations

import functools
from array import array
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import numpy.typing as npt

from _tsbase.arguments import faithful_array, plain_text, whole_numbers
from _tsbase.arrays import extend
from _tsbase.documents import document_of, field, fill, opened, require_keys
from _tsbase.errors import InputError, shown, unknown
from _tsbase.exact import Number, distinct_numbers
from _tsbase.limits import MAX_CONSTRAINTS, MAX_VARIABLES, require_count
from _tsbase.names import require_name
from _tsbase.pickles import State, public_in
from _tsbase.problem import Constraint, Link, Problem
from _tsbase.statements import split_statement
from dtp._expressions import Expression, Formula, require_same
from dtp._graph import FALSE, GATE, NEGATED, TRUE, FormulaGraph, Linear
from dtp._printing import DtpPrinter, spell_name
from dtp._syntax import FormulaParser

DOMAINS = ("real", "int")
_MOST_LINKS = 100  # of one constraint in a picture
_SHOWN = 2000  # characters of a formula in reports


@public_in("dtp")
class DTP(Problem):
    """Time points, and constraints that combine bounds on their differences with and, or, not.

    Args:
        domain: "real" or "int": what the times range over.
        name: What results and reports call this problem.
    """

    def __init__(self, domain: str = "real", name: str | None = None) -> None:
        super().__init__(name, "point")  # variable i is the graph's point i + 1
        if domain not in DOMAINS:
            raise unknown("domain", domain, DOMAINS)
        self._domain = plain_text(domain)
        self._graph = FormulaGraph()
        self._roots = array("q")

    @classmethod
    def from_arrays(
        cls,
        x: npt.ArrayLike,
        y: npt.ArrayLike,
        bounds: npt.ArrayLike,
        *,
        points: int | Iterable[str] | None = None,
        domain: str = "real",
        weights: npt.ArrayLike | None = None,
        hard: npt.ArrayLike = False,
        name: str | None = None,
    ) -> DTP:
        """A problem built without a Python object for each constraint.

        The three arrays have a row for each constraint and a column for each disjunct. Constraint
        i says that `point x[i, j] - point y[i, j] <= bounds[i, j]` for some j. Repeat a disjunct
        to fill a short row.

        Args:
            x: Indices of points.
            y: Indices of points.
            bounds: Integers or floats.
            points: Their names, or their number, in which case they are named "x0", "x1", ...
                By default there are as many as the highest index needs.
            domain: "real" or "int".
            weights: What violating each costs; 1 by default.
            hard: Which constraints are hard. Their weights are ignored.
            name: What results and reports call this problem.
        """
        left, right = whole_numbers(x, "x", MAX_VARIABLES), whole_numbers(y, "y", MAX_VARIABLES)
        limits = faithful_array(bounds, "bounds")
        same = left.shape == right.shape == limits.shape
        if not same or left.ndim not in (1, 2) or 0 in left.shape[1:]:
            raise InputError("x, y and bounds must have the same shape: (constraints, disjuncts)")
        plan = cls(domain, name)
        plan._variables.fill(points, (left, right), prefix="x")
        count, width = len(left), left.shape[1] if left.ndim == 2 else 1
        require_count(left.size, "disjuncts", MAX_CONSTRAINTS)
        plan._weights.extend(count, weights, hard)

        graph = plan._graph
        extend(graph.x, left.astype(np.int32) + 1)
        extend(graph.y, right.astype(np.int32) + 1)
        extend(graph.strict, np.zeros(left.size))
        graph.extend_bounds(*distinct_numbers(limits.ravel(), "a bound"))
        if width == 1:
            extend(plan._roots, 4 * np.arange(count))
        else:
            extend(graph.parts, 4 * np.arange(left.size))
            extend(graph.start, width * np.arange(1, count + 1))
            extend(graph.size, np.full(count, width))
            extend(plan._roots, 4 * np.arange(1, count + 1) + GATE)
        return plan

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> DTP:
        """The problem that `to_dict` described."""
        document = opened(data, "dtp", ("domain", "variables", "booleans", "definitions"))
        plan = cls(field(document, "domain", str, "real").strip().lower())
        plan._variables.fill(field(document, "variables", list, []))
        for name in field(document, "booleans", list, []):
            plan._graph.boolean(plan._variables.add(name) + 1)
        parser = plan._parser()
        for definition in field(document, "definitions", list, []):
            keys = require_keys(definition, ("name", "formula"))
            parser.define(field(keys, "name", str), field(keys, "formula", str))

        def add(item: Mapping[str, Any], *marks: Any) -> None:
            plan._append(parser.parse(field(item, "formula", str)), *marks)

        fill(plan, document, ("formula",), add)
        return plan

    def to_dict(self) -> dict[str, Any]:
        """The problem as plain data that JSON can hold, with a `version`."""
        names, printer = (
            self._variables.all(),
            DtpPrinter(self._graph, functools.cache(self._point_name)),
        )
        shared = printer.definitions(self._roots, self._variables.__contains__)
        fields = {
            "domain": self.domain,
            "variables": list(names),
            "booleans": [names[point - 1] for point in sorted(self._graph.booleans)],
            "definitions": [{"name": name, "formula": text} for name, text in shared],
        }
        return document_of(self, "dtp", fields, lambda i: {"formula": printer.text(self._roots[i])})

    @property
    def domain(self) -> str:
        """Either "real" or "int"."""
        return self._domain

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the points and Booleans, in order of first use."""
        return tuple(self._variables.all())

    def point(self, name: str) -> Expression:
        """The time point of that name, which is added if it is new."""
        found = self._resolve(name)
        if not isinstance(found, Linear):
            raise InputError(f"{shown(name)} is a Boolean, not a time point")
        return Expression(self, found)

    def points(self, *names: str) -> tuple[Expression, ...]:
        """Several time points: `x, y = plan.points("x", "y")`."""
        return tuple(map(self.point, names))

    def boolean(self, name: str) -> Formula:
        """The yes-or-no choice of that name, which is added if it is new."""
        known = self._variables.find(require_name(name, "Boolean"))
        if known is not None and known + 1 not in self._graph.booleans:
            raise InputError(f"{shown(name)} is a time point, not a Boolean")
        return Formula(self, self._graph.boolean(self._variables.add(name) + 1))

    def add(
        self,
        formula: Formula | str,
        *,
        weight: Number | None = None,
        hard: bool = False,
        name: str | None = None,
    ) -> Constraint:
        """Require that a formula holds.

        Args:
            formula: Such as `(x - y <= 5) | (z > 0)`, or a line of `.dtp` such as
                "x - y <= 5 or z > 0", whose new names become points.
            weight: What violating the constraint costs in `optimize`; 1 by default.
            hard: Whether `optimize` must satisfy it.
            name: Its name in results; "c1", "c2", ... by position by default.
        """
        if isinstance(formula, str):
            return self._constraint(self._add_text(formula, weight, hard, name))
        if not isinstance(formula, Formula):
            raise TypeError(f"expected a comparison such as x - y <= 5, not {shown(formula)}")
        require_same(self, formula)
        return self._constraint(self._append(formula._reference, weight, hard, name))

    def _add_text(self, text: str, weight: Number | None, hard: bool, name: str | None) -> int:
        statement = split_statement(text)
        if statement is None:
            raise InputError(f"there is no constraint in {shown(text)}")
        if (statement.name and name) or (statement.weight and weight is not None):
            raise InputError("give a name or weight in the text or as an argument, not both")
        names, mark = len(self._variables), self._graph.mark()
        try:
            root = self._parser().parse(statement.body)
            weight, hard = statement.weight or weight, statement.hard or hard
            position = self._append(root, weight, hard, statement.name or name)
        except InputError:
            self._variables.truncate(names)
            self._graph.truncate(mark)
            raise
        self._texts[position] = self._statement(position, statement.body)
        return position

    def _append(self, root: int, weight: Number | None, hard: bool, name: str | None) -> int:
        position = self._register(weight, hard, name)
        self._roots.append(root)
        return position

    def _parser(self) -> FormulaParser:
        return FormulaParser(self._graph, self._resolve, self._variables)

    def _resolve(self, name: str) -> Linear | int:
        """A Boolean's formula, or a point as a sum; a new name is a point."""
        point = self._variables.add(name) + 1
        return self._graph.booleans[point] if point in self._graph.booleans else Linear.of(point)

    def _point_name(self, point: int) -> str:
        return spell_name(self._variables[point - 1])

    def _show(self, formula: int) -> str:
        text = ""
        for piece in DtpPrinter(self._graph, self._point_name).pieces(formula):
            text += piece
            if len(text) > _SHOWN:
                return text + " ..."
        return text

    def _body(self, position: int) -> str:
        return self._show(self._roots[position])

    def _columns(self) -> list[array]:
        graph = self._graph
        atoms = [graph.x, graph.y, graph.numerator, graph.denominator, graph.strict]
        long = array("B", " ".join(map(str, graph.long_bounds.values())).encode())
        return [*atoms, graph.start, graph.parts, self._roots, long]

    def _links(self, position: int) -> list[Link]:
        graph = self._graph
        links: list[Link] = []
        printer, stack, seen = (
            DtpPrinter(graph, self._point_name),
            [(self._roots[position], False)],
            set(),
        )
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
                first, second = (self._variables[p - 1] if p else None for p in (atom.y, atom.x))
                links.append(Link(first, second, text, optional))
        return links

    @staticmethod
    def _blank() -> DTP:
        return DTP()

    def _stored(self) -> State:
        own = {"domain": self._domain, "graph": self._graph.stored(), "roots": self._roots}
        return super()._stored() | own

    def _restore(self, state: State) -> None:
        super()._restore(state)
        self._domain, self._roots = state["domain"], state["roots"][:]
        self._graph.restore(state["graph"])

    @staticmethod
    def _migrated(attributes: State) -> State:
        take = attributes.pop
        own = {"domain": take("_domain"), "roots": take("_roots")}
        own["graph"] = vars(take("_graph")) | {"long_bounds": {}}
        return Problem._migrated(attributes) | own

    def __repr__(self) -> str:
        sizes = f"{len(self._variables):,} points, {self._count():,} constraints"
        return f"<DTP: {self.domain}, {sizes}>"

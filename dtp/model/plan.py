"""Disjunctive temporal problems, as users build them."""

from __future__ import annotations

import functools
from collections.abc import Iterable

import numpy as np
import numpy.typing as npt

from _tsbase.errors import InputError, shown, unknown
from _tsbase.kernels.arrays import extend
from _tsbase.limits import MAX_CONSTRAINTS, MAX_VARIABLES, require_count
from _tsbase.model.arguments import faithful_array, plain_text, whole_numbers
from _tsbase.model.constraint import Constraint
from _tsbase.model.documents import (
    Document,
    Plain,
    document_of,
    field,
    fill,
    opened,
    optional,
    require_keys,
)
from _tsbase.model.exact import Number, distinct_numbers
from _tsbase.model.problem import Problem
from _tsbase.model.statements import split_statement
from _tsbase.model.store import Marks
from _tsbase.pickles import State, public_in
from dtp.model.bulk import ClauseReader
from dtp.model.expressions import Expression, Formula, reference_in
from dtp.model.graph import GATE
from dtp.model.printing import DtpPrinter
from dtp.model.store import DOMAINS, PlanStore


@public_in("dtp")
class DTP(Problem[PlanStore]):
    """Time points, and constraints that combine bounds on their differences with and, or, not.

    Args:
        domain: "real" or "int": what the times range over.
        name: What results and reports call this problem.
    """

    def __init__(self, domain: str = "real", name: str | None = None) -> None:
        super().__init__(name)
        if domain not in DOMAINS:
            raise unknown("domain", domain, DOMAINS)
        self._store.domain = plain_text(domain)

    def _new_store(self) -> PlanStore:
        return PlanStore()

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
        store = plan._store
        store.variables.fill(points, (left, right), prefix="x")
        count, width = len(left), left.shape[1] if left.ndim == 2 else 1
        require_count(left.size, "disjuncts", MAX_CONSTRAINTS)
        store.weights.extend(count, weights, hard)

        graph = store.graph
        extend(graph.x, left.astype(np.int32) + 1)
        extend(graph.y, right.astype(np.int32) + 1)
        extend(graph.strict, np.zeros(left.size))
        graph.extend_bounds(*distinct_numbers(limits.ravel(), "a bound"))
        if width == 1:
            extend(store.roots, 4 * np.arange(count))
        else:
            extend(graph.parts, 4 * np.arange(left.size))
            extend(graph.start, width * np.arange(1, count + 1))
            extend(graph.size, np.full(count, width))
            extend(store.roots, 4 * np.arange(1, count + 1) + GATE)
        return plan

    @classmethod
    def from_dict(cls, data: Document) -> DTP:
        """The problem that `to_dict` described."""
        document = opened(data, "dtp", ("domain", "variables", "booleans", "definitions"))
        domain = optional(document, "domain", str)
        plan = cls("real" if domain is None else domain.strip().lower())
        store, parser = plan._store, plan._store.parser()
        store.variables.fill(optional(document, "variables", list) or [])
        for name in optional(document, "booleans", list) or []:
            store.graph.boolean(store.variables.add(name) + 1)
        for definition in optional(document, "definitions", list) or []:
            keys = require_keys(definition, ("name", "formula"))
            parser.define(field(keys, "name", str), field(keys, "formula", str))

        def add(item: Document, weight: Number | None, hard: bool, name: str | None) -> None:
            store.append(parser.parse(field(item, "formula", str)), weight, hard, name)

        def add_all(items: list[Document], marks: Marks) -> bool:
            return clauses.append_formulas([item.get("formula") for item in items], marks)

        clauses = ClauseReader(store, parser.defined)
        fill(plan, document, ("formula",), add, add_all)
        return plan

    def to_dict(self) -> Plain:
        """The problem as plain data that JSON can hold, with a `version`."""
        store, names = self._store, self._store.variables.all()
        printer = DtpPrinter(store.graph, functools.cache(store.point_name))
        shared = printer.definitions(store.roots, store.variables.__contains__)
        fields = {
            "domain": self.domain,
            "variables": list(names),
            "booleans": [names[point - 1] for point in sorted(store.graph.booleans)],
            "definitions": [{"name": name, "formula": text} for name, text in shared],
        }
        return document_of(self, "dtp", fields, lambda i: {"formula": printer.text(store.roots[i])})

    @property
    def domain(self) -> str:
        """Either "real" or "int"."""
        return self._store.domain

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the points and Booleans, in order of first use."""
        return tuple(self._store.variables.all())

    def point(self, name: str) -> Expression:
        """The time point of that name, which is added if it is new."""
        return Expression(self, self._store.point(name))

    def points(self, *names: str) -> tuple[Expression, ...]:
        """Several time points: `x, y = plan.points("x", "y")`."""
        return tuple(map(self.point, names))

    def boolean(self, name: str) -> Formula:
        """The yes-or-no choice of that name, which is added if it is new."""
        return Formula(self, self._store.boolean(name))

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
        store = self._store
        if isinstance(formula, str):
            return store.constraint(self._add_text(formula, weight, hard, name))
        if not isinstance(formula, Formula):
            raise TypeError(f"expected a comparison such as x - y <= 5, not {shown(formula)}")
        return store.constraint(store.append(reference_in(self, formula), weight, hard, name))

    def _add_text(self, text: str, weight: Number | None, hard: bool, name: str | None) -> int:
        statement, store = split_statement(text), self._store
        if statement is None:
            raise InputError(f"there is no constraint in {shown(text)}")
        if (statement.name and name) or (statement.weight and weight is not None):
            raise InputError("give a name or weight in the text or as an argument, not both")
        names, mark = len(store.variables), store.graph.mark()
        try:
            root = store.parser().parse(statement.body)
            weight, hard = statement.weight or weight, statement.hard or hard
            position = store.append(root, weight, hard, statement.name or name)
        except InputError:
            store.variables.truncate(names)
            store.graph.truncate(mark)
            raise
        store.set_text(position, store.statement(position, statement.body))
        return position

    @staticmethod
    def _migrated(attributes: State) -> State:
        take = attributes.pop
        own = {"domain": take("_domain"), "roots": take("_roots")}
        own["graph"] = vars(take("_graph")) | {"long_bounds": {}}
        return Problem._migrated(attributes) | own

    def __repr__(self) -> str:
        sizes = f"{len(self._store.variables):,} points, {self._store.count:,} constraints"
        return f"<DTP: {self.domain}, {sizes}>"

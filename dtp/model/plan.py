"""Disjunctive temporal problems, as users build them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import numpy.typing as npt

from _tsbase.errors import InputError, shown, unknown
from _tsbase.kernels.arrays import extend
from _tsbase.limits import MAX_CONSTRAINTS, MAX_VARIABLES, require_count
from _tsbase.messages import counted
from _tsbase.model.arguments import faithful_array, plain_text, whole_numbers
from _tsbase.model.constraint import Constraint
from _tsbase.model.documents import VERSION_WITH_INSTANTS, Document, Plain
from _tsbase.model.exact import Number, distinct_numbers, exact
from _tsbase.model.names import require_name
from _tsbase.model.problem import Problem
from _tsbase.model.statements import split_statement
from _tsbase.pickles import State, public_in
from dtp.model.dates import Duration
from dtp.model.doubts import warn_of_stray_points
from dtp.model.expressions import (
    Expression,
    Formula,
    boolean_in,
    expression_for,
    objective_for,
    reference_in,
)
from dtp.model.graph import GATE
from dtp.model.makespan import claim_makespan, define_makespan
from dtp.model.plan_documents import plan_document, plan_in
from dtp.model.resources import declare_resource, whole_amount
from dtp.model.store import DOMAINS, PlanStore
from dtp.model.syntax import FormulaParser
from dtp.model.task_formulas import add_task
from dtp.model.tasks import Resource, Task
from dtp.model.words import MAKESPAN


@public_in("dtp")
class DTP(Problem[PlanStore]):
    """Time points, and constraints that combine bounds on their differences with and, or, not.

    Args:
        domain: "real", "int" or "datetime": what the times range over.
        name: What results and reports call this problem.
        calendar: Working hours, such as "Mon-Fri 09:00-17:00 except 2027-03-26". Every duration
            then counts working time. It needs the domain "datetime".
    """

    _LATEST_VERSION = VERSION_WITH_INSTANTS

    def __init__(
        self, domain: str = "real", name: str | None = None, *, calendar: str | None = None
    ) -> None:
        super().__init__(name)
        if domain not in DOMAINS:
            raise unknown("domain", domain, DOMAINS)
        self._store.domain = plain_text(domain)
        if calendar is not None:
            self._store.set_hours(calendar)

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
            bounds: Integers or floats; or durations, in the domain "datetime".
            points: Their names, or their number, in which case they are named "x0", "x1", ...
                By default there are as many as the highest index needs.
            domain: "real", "int" or "datetime".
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
        extend(graph.strict, np.zeros(left.size, float))
        read = store.calendar.seconds_of if store.calendar else exact
        graph.extend_bounds(*distinct_numbers(limits.ravel(), "a bound", read))
        if width == 1:
            extend(store.roots, 4 * np.arange(count, dtype=np.int64))
        else:
            extend(graph.parts, 4 * np.arange(left.size, dtype=np.int64))
            extend(graph.start, width * np.arange(1, count + 1, dtype=np.int64))
            extend(graph.size, np.full(count, width, np.int64))
            extend(store.roots, 4 * np.arange(1, count + 1, dtype=np.int64) + GATE)
        return plan

    @classmethod
    def from_dict(cls, data: Document) -> DTP:
        """The problem that `to_dict` described."""
        return plan_in(data, cls)

    def to_dict(self) -> Plain:
        """The problem as plain data that JSON can hold, with a `version`."""
        return plan_document(self)

    @property
    def domain(self) -> str:
        """One of "real", "int" and "datetime"."""
        return self._store.domain

    @property
    def calendar(self) -> str | None:
        """Its working hours, if it has any."""
        return self._store.calendar.text if self._store.calendar else None

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the points and Booleans, in order of first use."""
        return tuple(self._store.variables.all())

    @property
    def tasks(self) -> tuple[str, ...]:
        """The names of the tasks, in the order added."""
        return tuple(self._store.tasks)

    @property
    def resources(self) -> tuple[str, ...]:
        """The names of the resources, in the order added."""
        return tuple(self._store.capacities)

    @property
    def makespan(self) -> Expression:
        """The latest end of the tasks that are not dropped, among them any that are added later.

        The first use adds a point and a hard constraint of that name. If the plan already has a
        point `makespan`, this is that point.
        """
        if MAKESPAN not in self._store.variables:
            define_makespan(self._store)
        return self.point(MAKESPAN)

    def point(self, name: str) -> Expression:
        """The time point of that name, which is added if it is new."""
        return expression_for(self, self._store.point(name))

    def points(self, *names: str) -> tuple[Expression, ...]:
        """Several time points: `x, y = plan.points("x", "y")`."""
        return tuple(map(self.point, names))

    def boolean(self, name: str) -> Formula:
        """The yes-or-no choice of that name, which is added if it is new."""
        return boolean_in(self, name)

    def task(
        self, name: str, length: Duration | tuple[Duration | None, Duration | None] | None = None
    ) -> Task:
        """The task of that name, which is added if it is new.

        Its points are `name.start` and `name.end`, and its length is the hard constraint
        `name.length`. A task that may have any length can be given one later.

        Args:
            name: The task's name.
            length: One length, or the least and the greatest. None is any length above 0.
        """
        name = require_name(name, "task")
        if length is not None or name not in self._store.tasks:
            add_task(self._store, name, length)
        return Task(self, name)

    def resource(self, name: str, capacity: int | None = None) -> Resource:
        """The resource of that name, which is added if it is new.

        It is a hard constraint under its own name: at no moment do the tasks that use it need more
        than its capacity, which is 1 by default.
        """
        name, store = require_name(name, "resource"), self._store
        if store.position(name) not in store.resources:
            declare_resource(store, name, capacity)
        elif capacity is not None:
            known = store.capacities[name]
            if whole_amount(capacity, f"the capacity of {shown(name)}") != known:
                raise InputError(f"the resource {shown(name)} already has the capacity {known}")
        return Resource(self, name)

    def minimize(self, expression: Expression | str) -> None:
        """Have `optimize` make a point early, or a difference small. A plan has one objective.

        As text, it may also be the latest or earliest of several, as in "max(a.end, b.end)".
        """
        self._store.set_objective(objective_for(self, "minimize", expression))

    def maximize(self, expression: Expression | str) -> None:
        """Have `optimize` make a point late, or a difference large. A plan has one objective."""
        self._store.set_objective(objective_for(self, "maximize", expression))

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
        known = len(store.variables)
        with store.undone_on_error():
            root = FormulaParser(store).parse(statement.body)
            weight, hard = statement.weight or weight, statement.hard or hard
            position = store.append(root, weight, hard, statement.name or name)
        store.set_text(position, store.statement(position, statement.body))
        warn_of_stray_points(store, known)
        claim_makespan(store, known)
        return position

    def _version(self) -> int:
        return max(self._store.version, super()._version())

    @staticmethod
    def _migrated(attributes: State) -> State:
        take = attributes.pop
        own = {"domain": take("_domain"), "roots": take("_roots")}
        own["graph"] = vars(take("_graph")) | {"long_bounds": {}}
        return Problem._migrated(attributes) | own

    def _contents(self) -> list[str]:
        store = self._store
        booleans, tasks = len(store.graph.booleans), len(store.tasks)
        counts = {
            "task": tasks,
            "point": len(store.variables) - booleans - 2 * tasks,
            "Boolean": booleans - len(store.declared_uses),
            "resource": len(store.capacities),
        }
        parts = [counted(count, noun) for noun, count in counts.items() if count]
        parts.append(self._counted_constraints())
        if objective := store.objective:
            parts.append(f"{objective.sense} {store.printer().quantity(objective.quantity)}")
        return [self.domain + " with a calendar" * bool(self.calendar), *parts]

    def _sizes(self) -> str:
        sizes = f"{len(self._store.variables):,} points, {self._store.count:,} constraints"
        return f"<DTP: {self.domain}, {sizes}>"

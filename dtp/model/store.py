"""The inside of a DTP: a graph of formulas, and the root in it of each constraint."""

from __future__ import annotations

import contextlib
import itertools
from array import array
from collections.abc import Callable, Container, Iterable, Iterator
from datetime import timezone
from typing import NamedTuple

import numpy as np

from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array, kept_of, snapshot
from _tsbase.model.deferred import Deferred
from _tsbase.model.documents import VERSION_WITH_INSTANTS
from _tsbase.model.exact import Exact, Number, exact
from _tsbase.model.names import require_name
from _tsbase.model.store import Extent, Link, Store, Undo, renumbered
from _tsbase.pickles import State
from dtp.model.dates import Calendar, as_date
from dtp.model.graph import (
    FALSE,
    GATE,
    MIRRORED,
    NEGATED,
    TRUE,
    FormulaGraph,
    Linear,
    Quantity,
    Span,
)
from dtp.model.printing import DtpPrinter
from dtp.model.words import MAKESPAN, spell_name

DOMAINS = ("real", "int", "datetime")
_EPOCH = Linear.of(0)
_MOST_LINKS = 100  # of one constraint in a picture
_SHOWN = 2000  # characters of a formula in reports


class Length(NamedTuple):
    """How long a task may be, in the user's terms. None is no bound, other than being above 0."""

    task: str
    low: Exact | None
    high: Exact | None


class _Closing(Linear):
    """A date that was given as the end of a working period, and not as the start of the next."""


class Use(NamedTuple):
    """What a Boolean says: that a task holds so much of a resource."""

    task: str
    resource: str
    amount: int


class _UsesFound(NamedTuple):
    """The uses that some roots had, when there were so many of them and of declared uses."""

    roots: array
    counts: tuple[int, int]
    uses: dict[int, Use]


class Objective(NamedTuple):
    sense: str  # "minimize" or "maximize"
    quantity: Quantity


class Reading(NamedTuple):
    """How an atom came about that was outside difference logic as it was written.

    Attributes:
        premises: The positions of the equalities that were put into it.
        name: If it bounded a variable that only names its difference, a number for that one.
    """

    premises: tuple[int, ...]
    name: int = 0


class PlanStore(Store):
    """Variable i is the graph's point i + 1, and constraint c is the formula `roots[c]`.

    The constraints of a resource and of the makespan take in every task that is added later, so
    they are no formulas, and their roots are `TRUE`.

    Attributes:
        tasks: The points of each task.
        lengths: By position, the constraints that came with a task.
        capacities: That of each resource, even if its constraint has been left out.
        resources: By position, the resource that a constraint keeps within its capacity.
        declared_uses: By point, the Booleans that stand for uses, in a constraint or not.
        makespan_at: The position of the constraint that makes the point `makespan` the latest end.
        readings: By atom, the details of `premises`.
        second_objective_at: The line of a script's second objective, or 0. Only a question that
            needs the objective is refused for it.
        closings: Points, each with a time that it was compared with as a `_Closing`.
        is_table: Whether it is a project table, each row of which has several constraints.
        doubted_labels: How many warnings have been given of relations that points cannot have.
        shared_points: Once a `Solver` has a copy, how many points are the same in both; else None.
            `drafts.py` says what that changes.
        original: In such a copy, the store that it was made from.
    """

    lengths: Deferred[dict[int, Length]] = Deferred()

    def __init__(self) -> None:
        super().__init__("point")
        self.domain = DOMAINS[0]
        self.graph = FormulaGraph()
        self.roots = array("q")
        self.tasks: dict[str, Span] = {}
        self.lengths = {}
        self.capacities: dict[str, int] = {}
        self.resources: dict[int, str] = {}
        self.declared_uses: dict[int, Use] = {}
        self._uses_found: _UsesFound | None = None
        self.makespan_at: int | None = None
        self.readings: dict[int, Reading] = {}
        self.objective: Objective | None = None
        self.second_objective_at = 0
        self.closings: set[tuple[int, Exact]] = set()
        self._new_closings: list[tuple[int, Exact]] = []  # in order, for `rewind`
        self.is_table = False
        self.doubted_labels = 0
        self.shared_points: int | None = None
        self.original: PlanStore | None = None
        self._calendar = Calendar()

    @property
    def calendar(self) -> Calendar | None:
        """How times are dates; None unless the domain is datetime."""
        return self._calendar if self.domain == "datetime" else None

    @calendar.setter
    def calendar(self, calendar: Calendar | None) -> None:
        self._calendar = calendar or Calendar()

    def set_hours(self, text: object) -> None:
        """Give working hours to a plan that has no dates or durations yet."""
        if self.domain != "datetime":
            raise InputError(f"a calendar needs the domain datetime, not {self.domain}")
        self._calendar = Calendar.of(text)

    @property
    def working_day(self) -> int:
        """How long one is in the plan's times; 0 unless those count working time."""
        if self.domain != "datetime":
            return int(self.is_table)
        return self._calendar.day if self._calendar.hours else 0

    @property
    def makespan(self) -> int:
        """The point that is the latest end of the tasks, or 0 if none is."""
        found = None if self.makespan_at is None else self.variables.find(MAKESPAN)
        return 0 if found is None else found + 1

    @property
    def version(self) -> int:
        """The earliest version of the stored formats that holds this plan."""
        if any(first < 0 or second < 0 for first, _, second in self.graph.relations.values()):
            return VERSION_WITH_INSTANTS
        if self.needs_version_3:
            return 3
        return 2 if self.tasks or self.objective or self.calendar else 1

    @property
    def needs_version_3(self) -> bool:
        """Whether it has resources, the makespan or working hours."""
        return bool(self.capacities or self.makespan or self._calendar.hours)

    @property
    def uses(self) -> dict[int, Use]:
        """By point, the uses that some constraint has. One that was only built means nothing."""
        if not self.declared_uses:
            return {}
        found, counts = self._uses_found, (len(self.roots), len(self.declared_uses))
        if found is None or found.roots is not self.roots or found.counts != counts:
            is_stated, booleans = self.stated_atoms(), self.graph.booleans
            declared = self.declared_uses.items()
            uses = {point: use for point, use in declared if is_stated[booleans[point] >> 2]}
            self._uses_found = found = _UsesFound(self.roots, counts, uses)
        return found.uses

    def stated_atoms(self) -> Array:
        """A mask of the graph's atoms that are in some constraint."""
        return self.graph.reached_from(snapshot(self.roots)).atoms

    def uses_by_resource(self) -> dict[str, list[int]]:
        """The Booleans of each resource's uses."""
        points: dict[str, list[int]] = {name: [] for name in self.capacities}
        for point, use in self.uses.items():
            points[use.resource].append(point)
        return points

    def soften(self) -> None:
        super().soften()
        if self.makespan_at is not None:  # it only says what a name means
            self.weights.codes[self.makespan_at] = self.weights.code(None, True)

    def set_objective(self, objective: Objective | None) -> None:
        """Replace whatever objectives the plan has."""
        self.objective, self.second_objective_at = objective, 0

    def require_one_objective(self) -> None:
        """Raise if the plan's objective is only the first of several."""
        if self.second_objective_at:
            raise InputError(
                "this is a second objective, and a plan has one; optimize the first alone, "
                "then assert its best value and optimize the second",
                line=self.second_objective_at,
            )

    def append(self, root: int, weight: Number | None, hard: bool, name: str | None) -> int:
        """Add a formula as a constraint, and return its position."""
        position = self.register(weight, hard, name)
        self.roots.append(root)
        return position

    def groups_with_lengths(self, roots: Array) -> dict[int, tuple[Span, ...]]:
        """By position, those of some roots that are a `no_overlap` of tasks with hard lengths."""
        if not self.graph.groups:
            return {}
        is_hard = self.weights.hard()
        lasting = {self.tasks[length.task] for at, length in self.lengths.items() if is_hard[at]}
        formulas = 4 * np.array(list(self.graph.groups), np.int64) + GATE + NEGATED
        positions = np.flatnonzero(np.isin(roots, formulas)).tolist()
        found = {at: self.graph.group_of(int(roots[at])) for at in positions}
        return {at: tasks for at, tasks in found.items() if lasting.issuperset(tasks)}

    def resolve(self, name: str) -> Linear | int:
        """A Boolean's formula, or a point as a sum; a new name is a point."""
        if self.tasks and name not in self.variables:
            self._refuse_task(name)
            if name.endswith(".length") and (task := self.tasks.get(name.removesuffix(".length"))):
                return Linear.of(task[1]).plus(Linear.of(task[0]), -1)
        point = self.variables.add(name) + 1
        return self.graph.booleans[point] if point in self.graph.booleans else Linear.of(point)

    def is_taken(self, name: str) -> bool:
        """Whether a point, a Boolean or a task has a name."""
        return name in self.variables or name in self.tasks

    def _refuse_task(self, name: str) -> None:
        if name in self.tasks:
            ends = " or ".join(map(self.point_name, self.tasks[name]))
            raise InputError(f"{shown(name)} is a task; use {ends}, or a relation such as `before`")

    def point(self, name: str) -> Linear:
        """The time point of that name, which is added if it is new."""
        found = self.resolve(require_name(name, "point"))
        if not isinstance(found, Linear):
            raise InputError(f"{shown(name)} is a Boolean, not a time point")
        return found

    def boolean(self, name: str) -> int:
        """The formula for the Boolean of that name, which is added if it is new."""
        known = self.variables.find(require_name(name, "Boolean"))
        if known is not None and known + 1 not in self.graph.booleans:
            raise InputError(f"{shown(name)} is a time point, not a Boolean")
        self._refuse_task(name)
        return self.graph.boolean(self.variables.add(name) + 1)

    def constant(self, value: object, what: str = "a bound") -> Linear:
        """A user's number, or else date or duration, as the domain has it."""
        if self.domain != "datetime":
            return Linear((), exact(value, what))
        if (moment := as_date(value)) is None:
            return Linear((), self._calendar.seconds_of(value, what))
        self._calendar = calendar = self._calendar.including(moment)
        time = calendar.time_of(moment)
        if not calendar.hours:
            return _EPOCH._replace(constant=time)
        zone = calendar.zone
        if isinstance(zone, timezone) and moment.utcoffset() != zone.utcoffset(None):
            raise InputError(
                f"{moment.isoformat()} has another offset than the dates before it; say where the "
                "calendar's hours are kept, by adding a zone to it, as in `in Europe/Paris`"
            )
        is_closing = calendar.is_closing(moment)
        return (_Closing if is_closing else Linear)(_EPOCH.terms, time)

    def compare(self, left: Linear, operator: str, right: Linear) -> int:
        """As `FormulaGraph.compare`, except that a date is never compared with a duration."""
        unlike = self.domain == "datetime" and left.dates() != right.dates()
        if unlike and Linear() not in (left, right):
            raise InputError(
                "this compares a date with a duration; compare a point with a date, "
                "or the difference of two with a duration"
            )
        if self.domain == "datetime" and left.terms == _EPOCH.terms:
            left, operator, right = right, operator.translate(MIRRORED), left
        if isinstance(right, _Closing) and len(left.terms) == 1:
            closing = left.terms[0][0], right.constant - left.constant
            if closing not in self.closings:
                self.closings.add(closing)
                self._new_closings.append(closing)
        return self.graph.compare(left, operator, right)

    def quantity(self, linear: Linear) -> Quantity:
        """A sum that is one point or the difference of two, with any constant."""
        difference, dated = linear.as_difference(), self.domain == "datetime"
        whole = {coefficient for _, coefficient in linear.terms} <= {1, -1}
        if not (difference and whole and (difference[0] or difference[1])) or (
            dated and linear.dates() < 0
        ):
            raise InputError("expected one point, or the difference of two")
        return Quantity(*difference[:2], linear.constant, dated and linear.dates() == 1)

    @contextlib.contextmanager
    def undone_on_error(self) -> Iterator[None]:
        """Forget the names, formulas and dates that came in within, if that raises."""
        extent, calendar = self.extent(), self._calendar
        try:
            yield
        except InputError:
            self.rewind(extent)
            self._calendar = calendar
            raise

    def extent(self) -> Extent:
        tables = len(self.tasks), len(self.capacities), len(self._new_closings)
        return super().extent() + tables + self.graph.mark()

    def rewind(self, extent: Extent) -> None:
        points, count, _, tasks, resources, closings, atoms, gates = extent
        for point in range(points + 1, len(self.variables) + 1):
            self.declared_uses.pop(point, None)
        while len(self._new_closings) > closings:
            self.closings.remove(self._new_closings.pop())
        super().rewind(extent)
        del self.roots[count:]
        self.graph.truncate((atoms, gates))
        while len(self.tasks) > tasks:
            self.tasks.popitem()
        while len(self.capacities) > resources:
            self.capacities.popitem()

    def blank(self, position: int) -> None:
        super().blank(position)
        self.roots[position] = TRUE
        self.lengths.pop(position, None)
        self.resources.pop(position, None)
        if position == self.makespan_at:
            self.makespan_at = None
        self._uses_found = None

    def saved(self, position: int) -> Undo:
        undo_marks, root = super().saved(position), self.roots[position]
        length, resource = self.lengths.get(position), self.resources.get(position)
        is_makespan = position == self.makespan_at

        def undo() -> None:
            undo_marks()
            self.roots[position] = root
            if length:
                self.lengths[position] = length
            if resource:
                self.resources[position] = resource
            if is_makespan:
                self.makespan_at = position

        return undo

    def printer(self, spell: Callable[[int], str] | None = None) -> DtpPrinter:
        """What writes this store's formulas. `spell` is a quicker `point_name`."""
        return DtpPrinter(
            self.graph, spell or self.point_name, self.task_at, self.calendar, self.closings
        )

    def task_at(self, start: int) -> str:
        """The name of the task that starts at a point; or, for minus a point, that of the point."""
        if start < 0:
            return self.variables[-start - 1]
        return self.variables[start - 1].removesuffix(".start")

    def point_name(self, point: int) -> str:
        """A point's name as `.dtp` spells it."""
        name = self.variables[point - 1]
        return name if point in self.declared_uses else spell_name(name)

    def show(self, formula: int) -> str:
        """A formula's text, cut short if it is very long."""
        text = ""
        for piece in self.printer().pieces(formula):
            text += piece
            if len(text) > _SHOWN:
                return text + " ..."
        return text

    def body(self, position: int) -> str:
        if (name := self.resources.get(position)) is not None:
            capacity = self.capacities[name]
            return f"resource {spell_name(name)}" + f" {capacity}" * (capacity > 1)
        return MAKESPAN if position == self.makespan_at else self.show(self.roots[position])

    def statement(self, position: int, body: str) -> str:
        if position == self.makespan_at:
            return f"{MAKESPAN}  # the latest end of the tasks that are not dropped"
        if position in self.resources:
            return self.body(position)
        return super().statement(position, body)

    def text(self, position: int) -> str:
        """A table's row comes after the name, which says what part of it is meant."""
        text = super().text(position)
        is_row = self.is_table and self.source and self.line(position)
        return f"{self.name(position)}: {text}" if is_row and position not in self._texts else text

    def links(self, position: int, among: Container[str | None] | None = None) -> list[Link]:
        graph, printer = self.graph, self.printer()
        links = list(itertools.islice(self._links_of_tasks(position, among), _MOST_LINKS))
        stack, seen = [(self.roots[position], False)], set()
        while stack and len(links) < _MOST_LINKS:
            formula, optional = stack.pop()
            if formula in seen or formula in (TRUE, FALSE):
                continue
            seen.add(formula)
            if group := graph.group_of(formula):
                ends = [
                    (self.variables[start - 1], self.variables[end - 1]) for start, end in group
                ]
                ends = [task for task in ends if among is None or any(end in among for end in task)]
                pairs = itertools.islice(itertools.permutations(ends, 2), _MOST_LINKS)
                links += [Link(first[1], second[0], "no later", True) for first, second in pairs]
            elif (text := printer.bound(formula)) is None:
                optional |= not formula & NEGATED
                stack += [(part, optional) for part in reversed(graph.parts_of(formula))]
            else:
                atom = graph.atom_of(graph.parts_of(formula)[0] if formula & GATE else formula)
                first, second = (self.variables[p - 1] if p else None for p in (atom.y, atom.x))
                links.append(Link(first, second, text, optional))
        return links

    def _links_of_tasks(self, position: int, among: Container[str | None] | None) -> Iterator[Link]:
        """Those of a resource's constraint, or of the makespan's."""
        links: Iterable[Link] = ()
        if position == self.makespan_at:
            links = (Link(f"{task}.end", MAKESPAN, "no later") for task in self.tasks)
        elif name := self.resources.get(position):
            links = (
                Link(self.variables[point - 1], f"{use.task}.start", f"holds {name}", True)
                for point, use in self.uses.items()
                if use.resource == name
            )
        return (link for link in links if among is None or link.first in among)

    def columns(self) -> list[array]:
        graph = self.graph
        atoms = [graph.x, graph.y, graph.numerator, graph.denominator, graph.strict]
        long = array("B", " ".join(map(str, graph.long_bounds.values())).encode())
        others = f"{graph.groups or ''}{tuple(self.objective or ()) or ''}"
        if self.needs_version_3:
            others += f"{self.capacities}{self.resources}{self.declared_uses}"
            others += f"{self.tasks}{self.makespan_at}"
            others += self._calendar.text or ""
        return [*atoms, graph.start, graph.parts, self.roots, long, array("B", others.encode())]

    def keep(self, kept: Array) -> None:
        super().keep(kept)
        self.roots, self.lengths = kept_of(self.roots, kept), renumbered(self.lengths, kept)
        self.resources = renumbered(self.resources, kept)
        places = np.cumsum(kept, dtype=np.int64) - 1
        if (at := self.makespan_at) is not None:
            self.makespan_at = int(places[at]) if kept[at] else None
        self.readings = {
            atom: reading._replace(premises=tuple(places[list(reading.premises)].tolist()))
            for atom, reading in self.readings.items()
            if kept[list(reading.premises)].all()
        }

    def drop_points(self, points: Container[int]) -> None:
        """Forget some points that nothing uses, in a plan that has no tasks."""
        names, graph = self.variables.all()[:], self.graph
        kept = [point not in points for point in range(len(names) + 1)]
        place = [count - 1 for count in itertools.accumulate(kept)]
        self.variables.truncate(0)
        self.variables.fill(itertools.compress(names, kept[1:]))
        graph.x, graph.y = (array("i", map(place.__getitem__, each)) for each in (graph.x, graph.y))
        graph.booleans = {place[point]: atom for point, atom in graph.booleans.items()}
        if self.objective:
            sense, quantity = self.objective
            moved = quantity._replace(x=place[quantity.x], y=place[quantity.y])
            self.objective = Objective(sense, moved)

    def stored(self) -> State:
        own: State = {"domain": self.domain, "graph": self.graph.stored(), "roots": self.roots}
        goal = self.objective
        own |= {
            "tasks": self.tasks,
            "lengths": {position: tuple(length) for position, length in self.lengths.items()},
            "readings": {atom: tuple(reading) for atom, reading in self.readings.items()},
            "objective": goal and (goal.sense, *goal.quantity),
            "calendar": self._calendar.stored(),
        }
        if self.needs_version_3:
            own |= {"capacities": self.capacities, "resources": self.resources}
            own["uses"] = {point: tuple(use) for point, use in self.declared_uses.items()}
            own |= {"makespan_at": self.makespan_at, "closings": self.closings}
        if self.second_objective_at:
            own["second_objective_at"] = self.second_objective_at
        own |= {"is_table": True} if self.is_table else {}
        return super().stored() | own

    def restore(self, state: State) -> None:
        super().restore(state)
        self.domain, self.roots = state["domain"], state["roots"][:]
        self.graph.restore(state["graph"])
        self.tasks = dict(state.get("tasks", {}))
        self.lengths = {at: Length(*length) for at, length in state.get("lengths", {}).items()}
        self.readings = {atom: Reading(*each) for atom, each in state.get("readings", {}).items()}
        self.capacities = dict(state.get("capacities", {}))
        self.resources = dict(state.get("resources", {}))
        self.makespan_at = state.get("makespan_at")
        self.declared_uses = {point: Use(*use) for point, use in state.get("uses", {}).items()}
        self._calendar = Calendar.restored(*state.get("calendar", ()))
        self.closings, self.is_table = set(state.get("closings", ())), "is_table" in state
        self.second_objective_at = state.get("second_objective_at", 0)
        if goal := state.get("objective"):
            self.objective = Objective(goal[0], Quantity(*goal[1:]))

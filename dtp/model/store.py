"""The inside of a DTP: a graph of formulas, and the root in it of each constraint."""

from __future__ import annotations

import contextlib
import itertools
from array import array
from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

import numpy as np

from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array, kept_of
from _tsbase.model.exact import Exact, Number, exact
from _tsbase.model.names import require_name
from _tsbase.model.store import Link, Store, renumbered
from _tsbase.pickles import State
from dtp.model.dates import Calendar, as_date, seconds_at, seconds_of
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
from dtp.model.words import spell_name

DOMAINS = ("real", "int", "datetime")
_EPOCH = Linear.of(0)
_MOST_LINKS = 100  # of one constraint in a picture
_SHOWN = 2000  # characters of a formula in reports


class Length(NamedTuple):
    """How long a task may be, in the user's terms. None is no bound, other than being above 0."""

    task: str
    low: Exact | None
    high: Exact | None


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

    Attributes:
        tasks: The points of each task.
        lengths: By position, the constraints that came with a task.
        readings: By atom, the details of `premises`.
    """

    def __init__(self) -> None:
        super().__init__("point")
        self.domain = DOMAINS[0]
        self.graph = FormulaGraph()
        self.roots = array("q")
        self.tasks: dict[str, Span] = {}
        self.lengths: dict[int, Length] = {}
        self.readings: dict[int, Reading] = {}
        self.objective: Objective | None = None
        self._calendar = Calendar()

    @property
    def calendar(self) -> Calendar | None:
        """How times are dates; None unless the domain is datetime."""
        return self._calendar if self.domain == "datetime" else None

    @calendar.setter
    def calendar(self, calendar: Calendar | None) -> None:
        self._calendar = calendar or Calendar()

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
            return Linear((), seconds_of(value, what))
        self._calendar = self._calendar.including(moment)
        return _EPOCH._replace(constant=seconds_at(moment))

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
        names, tasks, mark = len(self.variables), len(self.tasks), self.graph.mark()
        calendar = self._calendar
        try:
            yield
        except InputError:
            self.variables.truncate(names)
            self.graph.truncate(mark)
            self.tasks, self._calendar = dict(itertools.islice(self.tasks.items(), tasks)), calendar
            raise

    def printer(self, spell: Callable[[int], str] | None = None) -> DtpPrinter:
        """What writes this store's formulas. `spell` is a quicker `point_name`."""
        return DtpPrinter(self.graph, spell or self.point_name, self.task_at, self.calendar)

    def task_at(self, start: int) -> str:
        """The name of the task that starts at a point."""
        return self.variables[start - 1].removesuffix(".start")

    def point_name(self, point: int) -> str:
        """A point's name as `.dtp` spells it."""
        return spell_name(self.variables[point - 1])

    def show(self, formula: int) -> str:
        """A formula's text, cut short if it is very long."""
        text = ""
        for piece in self.printer().pieces(formula):
            text += piece
            if len(text) > _SHOWN:
                return text + " ..."
        return text

    def body(self, position: int) -> str:
        return self.show(self.roots[position])

    def links(self, position: int, among: Container[str | None] | None = None) -> list[Link]:
        graph, printer = self.graph, self.printer()
        links: list[Link] = []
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

    def columns(self) -> list[array]:
        graph = self.graph
        atoms = [graph.x, graph.y, graph.numerator, graph.denominator, graph.strict]
        long = array("B", " ".join(map(str, graph.long_bounds.values())).encode())
        others = f"{graph.groups or ''}{tuple(self.objective or ()) or ''}"
        return [*atoms, graph.start, graph.parts, self.roots, long, array("B", others.encode())]

    def keep(self, kept: Array) -> None:
        super().keep(kept)
        self.roots, self.lengths = kept_of(self.roots, kept), renumbered(self.lengths, kept)
        places = np.cumsum(kept, dtype=np.int64) - 1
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
            "calendar": tuple(self._calendar),
        }
        return super().stored() | own

    def restore(self, state: State) -> None:
        super().restore(state)
        self.domain, self.roots = state["domain"], state["roots"][:]
        self.graph.restore(state["graph"])
        self.tasks = dict(state.get("tasks", {}))
        self.lengths = {at: Length(*length) for at, length in state.get("lengths", {}).items()}
        self.readings = {atom: Reading(*each) for atom, each in state.get("readings", {}).items()}
        self._calendar = Calendar(*state.get("calendar", ()))
        if goal := state.get("objective"):
            self.objective = Objective(goal[0], Quantity(*goal[1:]))

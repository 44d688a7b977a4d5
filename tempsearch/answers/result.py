"""What `solve` and `optimize` return."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from decimal import ROUND_FLOOR
from functools import cached_property, partial
from typing import Literal, NamedTuple, cast

import numpy as np

from _tsbase.allen.instants import relation_of
from _tsbase.allen.relations import label_text
from _tsbase.errors import InputError, shown, unknown
from _tsbase.model.constraint import Constraint
from _tsbase.model.documents import Plain
from _tsbase.model.exact import Exact, json_number, short_text
from _tsbase.model.store import Store
from _tsbase.pickles import State, Versioned, public_in
from dtp.model.dates import Calendar
from ia.scores import Labels, label_rows
from ia.store import NetworkStore
from tempsearch.aims import AIMS
from tempsearch.aims.aim import Aim, Checked, Subject
from tempsearch.answers.lookups import PlanSolution, Spans
from tempsearch.answers.report import Legend, html_of, outcome_lines, tally, timeline_lines
from tempsearch.kinds.instance import Instance, Solution, Timing, Uses
from tempsearch.kinds.values import (
    Measure,
    are_intervals,
    cells_of,
    json_of,
    number_of,
    span_of,
    text_of,
)


@public_in("tempsearch")
class Step(NamedTuple):
    """The best cost and the lower bound from some moment on."""

    seconds: float
    cost: Exact | None
    lower_bound: Exact


@public_in("tempsearch")
class Result(Versioned):
    """The outcome of a search. Any solution in it has passed the independent checker.

    Attributes:
        status: From `solve`: "consistent", "inconsistent" or "unknown". From `optimize`:
            "optimal", "feasible", "inconsistent" (the hard constraints), "unknown", or
            "unbounded" if the objective has no bound. From `relax`: the first four of those.
        cost: The total weight of the violated constraints, or None without a solution. From
            `relax`, the total of weight times amount.
        lower_bound: No solution costs less; None if the problem is inconsistent.
        objective: What the plan's objective comes to, if `optimize` had one and a solution.
        objective_bound: No solution of least cost does better; None if no bound is known.
        objective_history: The seconds and those two, for each change.
        method: The method that gave the answer.
        seconds: The time taken, without loading or compiling the kernels.
        stats: The method's counters, and the `work` done.
        history: A `Step` for each change of the best cost or the lower bound.
        stopped: "time limit", "work limit" or "interrupt" if that ended the search, else None.
    """

    objective: Measure | None = None
    objective_bound: Measure | None = None
    objective_history: Sequence[tuple[float, Measure | None, Measure | None]] = ()
    _checked: Checked | None = None
    _make_legend: Callable[[], Legend]
    _make_solution: Callable[[], Plain] | None
    _uses: Uses | None = None
    _calendar: Calendar | None = None
    _originals: Mapping[str, Hashable] = {}

    def __init__(
        self,
        *,
        status: str,
        cost: Exact | None,
        lower_bound: Exact | None,
        method: str,
        seconds: float,
        stats: dict[str, int],
        history: list[Step],
        stopped: str | None,
        aim: Aim,
        checked: Checked | None,
    ) -> None:
        self.status = status
        self.cost = cost
        self.lower_bound = lower_bound
        self.method = method
        self.seconds = seconds
        self.stats = stats
        self.history = history
        self.stopped = stopped
        # Names are made on demand, as a million take longer than a time limit may be overrun by.
        self._checked, self._store = checked, aim.instance.store
        self._count, instance = self._store.count, aim.instance
        violated = checked.violated if checked else np.zeros(0, np.int64)
        clashes = instance.clashes(violated, checked.decoded.timing) if checked else {}
        about = instance.task_names(), clashes, instance.relabelled(violated)
        subject = aim.subject._replace(day=instance.working_day)
        self._make_legend = partial(Legend, self._store.notes, *about, type(aim), subject)
        self._make_solution = checked.decoded.solution if checked else None
        self._calendar, self._originals = instance.calendar, self._store.originals
        self._make_labels = instance.labels(checked.decoded.timing) if checked else dict
        self._uses = instance.uses(checked.decoded.timing) if checked else None

    @cached_property
    def _legend(self) -> Legend:
        return self._make_legend()

    @cached_property
    def solution(self) -> Plain | None:
        """Each interval's (start, end), or each point's time; None if none was found.

        An interval's ends are places in the order of all end points, from 0, and an instant's two
        are the same. From our own methods, times are as early as the chosen disjuncts allow, and
        negative only where those force it. They are ints where the bounds are whole and not
        strict, and else Fractions.
        """
        return self._with_tasks(self._make_solution()) if self._make_solution else None

    def _with_tasks(self, solution: Plain) -> Plain:
        return PlanSolution(solution) if self._legend.tasks else solution

    @cached_property
    def tasks(self) -> dict[Hashable, tuple[Measure, Measure]]:
        """Each task's (start, end), or each interval's; empty if there is no solution.

        A name that came from a DataFrame has the value that it had there.
        """
        pairs = ((self._original(name), span) for name, span in self._spans().items())
        if not self._originals:
            return dict(pairs)
        spans = Spans(pairs)
        spans._originals = self._originals
        return spans

    def _spans(self) -> Mapping[str, tuple[Measure, Measure]]:
        if not (solution := self.solution) or are_intervals(solution):
            return solution or {}
        tasks = self._legend.tasks
        return {task: (solution[f"{task}.start"], solution[f"{task}.end"]) for task in tasks}

    @cached_property
    def violated(self) -> list[Constraint]:
        """The constraints that the solution violates."""
        positions = self._checked.violated.tolist() if self._checked else []
        return [self._store.constraint(position, self._count) for position in positions]

    @cached_property
    def loosened(self) -> dict[Constraint, Measure]:
        """From `relax`: how far each violated constraint must be widened."""
        amounts = self._checked.amounts if self._checked else ()
        pairs = zip(self.violated, amounts, strict=False) if amounts else ()
        return {constraint: amount for constraint, amount in pairs if amount is not None}

    @cached_property
    def labels(self) -> Labels:
        """For each pair with scores, the best of its labels that holds, spelt as it was given."""
        return self._make_labels()

    @property
    def uses(self) -> dict[str, dict[str, int]]:
        """For each task that uses any resource, how much of each."""
        return self._uses.by_task if self._uses else {}

    @property
    def dropped(self) -> list[str]:
        """The tasks that could use some resource, and use none."""
        return self._uses.dropped if self._uses else []

    @cached_property
    def _names(self) -> dict[Hashable, str]:
        """By the values that they had in a frame."""
        return {original: name for name, original in self._originals.items()}

    def relation(self, first: Hashable, second: Hashable) -> str:
        """How one interval, instant, task or point stands to another: one of `ia.RELATIONS`.

        A name that came from a DataFrame may be given as the value that it had there.
        """
        if (solution := self.solution) is None:
            raise InputError(f"there is no solution: the status is {self.status}")

        def span(given: Hashable) -> tuple[float, float]:
            name = self._names.get(given, cast(str, given))
            if isinstance(solution.get(name), tuple):
                return solution[name]
            if name in self._legend.tasks:
                start, end = (solution[f"{name}.{each}"] for each in ("start", "end"))
            elif name in solution and not isinstance(solution[name], bool):
                start = end = solution[name]
            else:
                raise InputError(f"the solution has no interval or task {shown(name)}")
            times = number_of(start, self._calendar), number_of(end, self._calendar)
            return cast(tuple[float, float], times)

        return relation_of(span(first), span(second))

    def to_dict(self) -> Plain:
        """The fields that apply but the histories, as JSON can hold them; 7/2 becomes "7/2"."""
        own = self._legend.aim.json_fields(self, self._legend.subject)
        own |= {"labels": label_rows(self.labels)} if self.labels else {}
        own |= {"uses": copy.deepcopy(self.uses), "dropped": self.dropped[:]} if self._uses else {}
        if self.status == "inconsistent" and self._legend.aim.task != "solve":
            own["among"] = "hard"
        return {
            "status": self.status,
            "solution": self.solution
            and {name: json_of(value) for name, value in self.solution.items()},
            "cost": json_number(self.cost),
            "lower_bound": json_number(self.lower_bound),
            "violated": [constraint.name for constraint in self.violated],
            **own,
            "method": self.method,
            "seconds": self.seconds,
            "stats": dict(self.stats),
            "stopped": self.stopped,
        }

    def to_rows(
        self, of: Literal["tasks", "labels", "violated"] | None = None
    ) -> list[dict[str, object]]:
        """The solution as `pandas.DataFrame` takes it; nothing if there is none.

        Args:
            of: By default each interval or point has a row, in order of time, with `name`, then
                `start` and `end` or else `time`, and `words` if the names mark any. With "tasks",
                each of `tasks` has `name`, `start`, `end`, and `uses` if the plan has resources.
                With "labels", each of `labels` has `source`, `target` and `label`. With
                "violated", each of those has `name`, `weight` and `line`; in a network also
                `source`, `target`, `label`, and the relation that `holds`. In those three, a
                name that came from a DataFrame has the value that it had there.
        """
        if of is None:
            return self._solution_rows()
        makers = {
            "tasks": self._task_rows,
            "labels": self._label_rows,
            "violated": self._violated_rows,
        }
        if of not in makers:
            raise unknown("kind of rows", of, makers)
        return makers[of]()

    def _violated_rows(self) -> list[dict[str, object]]:
        rows: list[dict[str, object]] = []
        for each in self.violated:
            rows.append({"name": each.name, "weight": each.weight, "line": each.line})
            if each.position in self._violated_labels:
                first, label, second = self._violated_labels[each.position]
                rows[-1] |= {"source": self._original(first), "target": self._original(second)}
                rows[-1] |= {"label": label, "holds": self.relation(first, second)}
        return rows

    @cached_property
    def _violated_labels(self) -> dict[int, tuple[str, str, str]]:
        """What the violated constraints of a network say, by position."""
        if not self._checked or not isinstance(store := self._store, NetworkStore):
            return {}
        said = {}
        for position in self._checked.violated.tolist():
            first, second = store.ends(position)
            said[position] = first, label_text(store.labels[position]), second
        return said

    def _task_rows(self) -> list[dict[str, object]]:
        rows: list[dict[str, object]] = []
        for name, (start, end) in sorted(self._spans().items(), key=lambda item: item[1]):
            uses = {"uses": dict(self.uses.get(name, {}))} if self._uses else {}
            rows.append({"name": self._original(name), "start": start, "end": end, **uses})
        return rows

    def _label_rows(self) -> list[dict[str, object]]:
        return [
            {"source": self._original(first), "target": self._original(second), "label": label}
            for (first, second), label in self.labels.items()
        ]

    def _original(self, name: str) -> Hashable:
        return self._originals.get(name, name)

    def _solution_rows(self) -> list[dict[str, object]]:
        solution, notes = self.solution or {}, self._legend.notes
        task_of = {f"{task}.{end}": task for task in self._legend.tasks for end in ("start", "end")}
        rows: list[dict[str, object]] = []
        for name in sorted(solution, key=lambda name: span_of(solution[name])):
            words = {"words": notes.get(task_of.get(name, name), "")} if notes else {}
            rows.append({"name": name, **cells_of(solution[name]), **words})
        return rows

    def _stored(self) -> State:
        state = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        state.pop("tasks", None)
        state |= {"_originals": self._originals} if self._originals else {}
        state |= {"solution": self.solution, "violated": self.violated, "loosened": self.loosened}
        state |= {"_violated_labels": self._violated_labels} if self._violated_labels else {}
        notes, tasks, clashes, pairs, aim, subject = self._legend
        # The legend has just the keys of version 2, and any further ones stand beside it.
        legend: State = {"notes": notes, "tasks": tasks, "clashes": clashes}
        legend |= {"sense": subject.sense, "objective": subject.objective}
        if subject.day:
            state["_working"] = subject.day, self._calendar and self._calendar.stored()
        state |= {"legend": legend | {"loosens": aim.name == "relax"}, "_aim": aim.name}
        state |= {"_uses": tuple(self._uses)} if self._uses else {}
        return state | {
            "_pairs": pairs,
            "labels": self.labels,
            "history": list(map(tuple, self.history)),
        }

    def _restore(self, state: State) -> None:
        state = {"labels": {}} | state
        legend = {"tasks": (), "clashes": {}, "sense": None, "objective": ""} | state.pop("legend")
        aim = AIMS[state.pop("_aim", None) or _aim_in_version_2(state["status"], legend)]
        about = legend["notes"], legend["tasks"], legend["clashes"], state.pop("_pairs", {})
        day, calendar = state.pop("_working", (0, None))
        self._legend = Legend(*about, aim, Subject(legend["sense"], legend["objective"], day))
        self._calendar = calendar and Calendar.restored(*calendar)
        self._uses = Uses(*state.pop("_uses")) if "_uses" in state else None
        vars(self).update(state, history=[Step(*step) for step in state["history"]])
        self.solution = self.solution and self._with_tasks(self.solution)

    @staticmethod
    def _migrated(attributes: State) -> State:
        return {"legend": {"notes": attributes.pop("_notes")}, "loosened": {}} | attributes

    def __bool__(self) -> bool:
        if self.cost is None:
            warnings.warn(
                f"a Result is always true, though this one has no solution; test its `status`, "
                f"which is {self.status!r}",
                stacklevel=2,
            )
        return True

    def __str__(self) -> str:
        return report_of(self, rows=20, hint="see .solution and .violated")

    def __repr__(self) -> str:
        parts = [self.status]
        if self.cost is not None:
            parts.append(f"cost {short_text(self.cost)}")
            if self.lower_bound is not None and self.lower_bound < self.cost:
                parts.append(f"lower bound {short_text(self.lower_bound, ROUND_FLOOR)}")
        if loosened := len(self.loosened):
            parts.append(f"{loosened:,} loosened")
        if violated := len(self._checked.violated if self._checked else self.violated) - loosened:
            parts.append(f"{violated:,} violated")
        if self.objective is not None:
            parts.append(f"objective {objective_text(self)}")
        stopped = f", stopped by the {self.stopped}" if self.stopped else ""
        return f"<Result: {', '.join(parts)}, by {self.method} in {self.seconds:.3g} s{stopped}>"

    def _repr_html_(self) -> str:
        return html_of(self, self.solution or {}, self._legend, self._uses)


class Findings(NamedTuple):
    """The parts of a result in which nothing is violated. Most are made only when they are read."""

    legend: Callable[[], Legend]
    solution: Callable[[], Plain] | None = None
    labels: Callable[[], Labels] = dict
    uses: Uses | None = None


def result_from(
    findings: Findings, store: Store, calendar: Calendar | None, **fields: object
) -> Result:
    """A result with some public fields, which does not look at its problem again."""
    result = Result.__new__(Result)
    vars(result).update(fields)
    result._make_legend, result._make_solution, result._make_labels, result._uses = findings
    result._calendar, result._originals = calendar, store.originals
    return result


def timing_of(result: Result) -> Timing | None:
    """The times of a fresh result's solution, as they were checked."""
    return result._checked and result._checked.decoded.timing


def _aim_in_version_2(status: str, legend: State) -> str:
    if legend["sense"] or legend.get("loosens"):
        return "objective" if legend["sense"] else "relax"
    return "satisfy" if status == "consistent" else "least cost"


def report_of(result: Result, rows: int, hint: str, has_timeline: bool = True) -> str:
    """A result in words; lists stop at `rows` with a `hint`."""
    lines = outcome_lines(result, result._legend, result._uses, rows, hint)
    if has_timeline and result.solution:
        lines += ["timeline:"] * (len(lines) > 1)
        lines += timeline_lines(result.solution, result._legend, result._uses, rows, hint)
    return "\n".join(lines)


def working_day_of(result: Result) -> int:
    return result._legend.subject.day


def objective_text(result: Result) -> str:
    return "" if result.objective is None else text_of(result.objective, day=working_day_of(result))


def timing_in(given: object, instance: Instance) -> Timing:
    """The times of a user's solution. A result may still have them as they were checked."""
    store, known = instance.store, vars(given) if isinstance(given, Result) else {}
    if known.get("_checked") and known["_store"] is store and "solution" not in known:
        timing: Timing = known["_checked"].decoded.timing
        if len(timing.times) == len(store.variables) + 1:
            return timing
    return instance.timing_of(solution_in(given))


def tally_of(result: Result) -> str:
    """How many constraints gave way, in words."""
    return tally(result.violated, result._legend.pairs, result.loosened)[1]


def solution_in(given: object) -> Solution:
    """The solution that a user gave, by itself or in a result."""
    solution = given.solution if isinstance(given, Result) else given
    if not isinstance(solution, Mapping):
        raise InputError(f"a solution must map names to values, not be {shown(solution)}")
    return solution

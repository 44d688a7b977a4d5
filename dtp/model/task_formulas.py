"""Tasks in a store: their points and lengths, Allen's relations between them, and `no_overlap`."""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from _tsbase.allen.end_points import Clause, clauses_of
from _tsbase.allen.instants import AS_INTERVALS, IS_DOUBTFUL, doubt_about, pairing_of
from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array, extend, offsets
from _tsbase.messages import MOST_WARNINGS, warn
from _tsbase.model.arguments import is_number
from _tsbase.model.deferred import defer
from _tsbase.model.exact import Exact, exact, plain_number
from _tsbase.model.names import require_name
from _tsbase.model.store import Marks
from dtp.model.dates import as_date
from dtp.model.graph import FALSE, NEGATED, TRUE, FormulaGraph, Span
from dtp.model.printing import DtpPrinter
from dtp.model.store import Length, PlanStore
from dtp.model.words import spell_task


def add_points(store: PlanStore, name: str) -> Span:
    """The points of a task, which is added if it is new, though as yet with no length."""
    if name not in store.tasks:
        ends = f"{name}.start", f"{name}.end"
        if name in store.variables:
            raise InputError(
                f"{shown(name)} is already a point or a Boolean, so it cannot be a task"
            )
        for end in ends:
            if end in store.tasks or end in store.variables:
                store.point(end)  # this raises unless it is one, before anything is added
        store.tasks[name] = store.variables.add(ends[0]) + 1, store.variables.add(ends[1]) + 1
    return store.tasks[name]


def add_all_points(store: PlanStore, names: list[str], is_instant: Array) -> Array:
    """Give an empty store the points of some intervals and instants, and return their starts.

    An instant has just one point, of its own name.
    """
    points: list[str] = []
    for name, is_one_point in zip(names, is_instant.tolist(), strict=True):
        points += (name,) if is_one_point else (f"{name}.start", f"{name}.end")
    store.variables.add_all(points)
    if len(store.variables) < len(points):
        raise _clash_of(Counter(points).most_common(1)[0][0])
    return 1 + offsets(2 - is_instant)[:-1]


def _clash_of(name: str) -> InputError:
    return InputError(f"{shown(name)} would also name an end of another interval; rename it")


def add_all_tasks(store: PlanStore, tasks: list[str], starts: Array) -> None:
    """As `add_task` with no length, for the intervals whose points `add_all_points` has made."""
    for name in tasks:
        if name.endswith((".start", ".end")) and name in store.variables:
            raise _clash_of(name)
    spans = ((start, start + 1) for start in starts.tolist())
    store.tasks = dict(zip(tasks, spans, strict=True))
    first, graph = store.count, store.graph
    marks = Marks([True] * len(tasks), lambda hard: (None, hard), [f"{n}.length" for n in tasks])
    if not store.register_all(marks):
        for name in tasks:  # this raises, and says which name is in use
            add_task(store, name, None)
    atoms = graph.extend_atoms(starts + 1, starts, [0], np.zeros_like(starts), "<=")
    extend(store.roots, atoms ^ NEGATED)

    def lengths() -> dict[int, Length]:
        return {at: Length(name, None, None) for at, name in enumerate(tasks, first)}

    defer(store, "lengths", lengths)
    store.quote_later(lambda: {at: task_line(store, each) for at, each in lengths().items()})


def length_position(store: PlanStore, name: str) -> int | None:
    """Where the constraint on a task's length is, if it has one."""
    position = store.position(f"{name}.length")
    return position if position in store.lengths else None


def add_task(store: PlanStore, name: str, given: object) -> int:
    """Add a task, or give a length to one that had any; return that constraint's position."""
    name = require_name(name, "task")
    length, position = _length(store, name, given), length_position(store, name)
    if position is None and store.position(f"{name}.length") is not None:
        raise InputError(f"the constraint name {shown(f'{name}.length')} is already used")
    if position is not None and store.lengths[position] not in (length, (name, None, None)):
        raise InputError(f"{shown(name)} already has another length: {store.text(position)}")
    start, end = add_points(store, name)
    graph, (_, low, high) = store.graph, length
    least = graph.relate(end, start, ">" if low is None else ">=", low or 0)
    root = graph.all_of((least, TRUE if high is None else graph.relate(end, start, "<=", high)))
    if position is None:
        position = store.append(root, None, True, f"{name}.length")
    store.roots[position], store.lengths[position] = root, length
    store.set_text(position, task_line(store, length))
    return position


def declare_task(store: PlanStore, name: str, given: object) -> int:
    """As `add_task`, for a file, in which a task is declared once."""
    if (position := length_position(store, name)) is not None:
        line = store.line(position)
        raise InputError(
            f"the task {shown(name)} is already declared{f' on line {line}' * bool(line)}"
        )
    return add_task(store, name, given)


def _length(store: PlanStore, name: str, given: object) -> Length:
    if isinstance(given, str):
        ends = [plain_number(end) or None for end in given.split("..")]
        given = ends[0] if len(ends) == 1 else ends
    if isinstance(given, (tuple, list)):
        if len(given) != 2:
            raise InputError(f"a length is one value or a pair (low, high), not {shown(given)}")
        low, high = given
        unlimited = is_number(high) and high == math.inf or str(high).lower() in ("inf", "∞")
        low, high = _extent(store, low), None if unlimited else _extent(store, high)
    else:
        low = high = _extent(store, given)
    if low is not None and high is not None and low > high:
        raise InputError(f"the least length of {shown(name)} is above its greatest")
    return Length(name, low, high)


def _extent(store: PlanStore, value: object) -> Exact | None:
    if value is None:
        return None
    if store.calendar and as_date(value):
        raise InputError(f"a length must be a duration, not the date {shown(value)}")
    extent = (store.calendar.seconds_of if store.calendar else exact)(value, "a length")
    if extent <= 0:
        raise InputError(
            f"a task's length must be above 0, not {shown(value)}; use a point for a moment, "
            "or leave out the low end of a range; for what may take no time, use two points, "
            "as in `0 <= done - begun <= 10 @hard`"
        )
    return extent


def length_text(store: PlanStore, length: Length) -> str:
    """Such as `45min` or `30min..1h`; nothing for any length."""
    low, high = ("" if end is None else store.printer().constant(end) for end in length[1:])
    return low if low == high else f"{low}..{high}"


def task_line(store: PlanStore, length: Length) -> str:
    """A task's declaration in `.dtp`."""
    return f"task {spell_task(length.task)} {length_text(store, length)}".rstrip()


def definitions_for(store: PlanStore, printer: DtpPrinter) -> Iterator[tuple[str, str]]:
    """The names and formulas that a file must define before its constraints.

    A task counts for the makespan even if no line gives its length, so a formula then names it.
    """
    yield from printer.definitions(store.roots, store.is_taken)
    declared = {length.task for length in store.lengths.values()}
    if store.makespan and (others := [task for task in store.tasks if task not in declared]):
        name = "_tasks"
        while store.is_taken(name):
            name += "_"
        yield name, f"no_overlap({', '.join(map(spell_task, others))})"


def span_of(store: PlanStore, name: str) -> Span:
    """A task may also be given by its two points alone, as when its length was left out."""
    if name not in store.tasks and not all(
        f"{name}.{e}" in store.variables for e in ("start", "end")
    ):
        raise InputError(f"there is no task {shown(name)}; declare it first, as in `task name 5`")
    return add_points(store, name)


@functools.cache
def _clauses_for(bits: int) -> tuple[Clause, ...]:
    return clauses_of(np.array([bits], np.uint16))[bits]


def relation_formula(graph: FormulaGraph, first: Span, bits: int, second: Span) -> int:
    """That one interval stands to another as a label allows, given that both have a length."""
    return formula_of_clauses(graph, first, _clauses_for(bits), second)


def formula_of_clauses(
    graph: FormulaGraph, first: Span, clauses: tuple[Clause, ...], second: Span
) -> int:
    """The same for a label that is given as clauses over the two intervals' end points."""
    return graph.all_of(
        graph.any_of([graph.relate(first[i], second[j], sign, 0) for i, sign, j in clause])
        for clause in clauses
    )


def related(store: PlanStore, first: str, bits: int, second: str, line: int | None = None) -> int:
    """The same for two tasks or points, as a formula that is written as their relation."""
    one, other = _span_or_point(store, first), _span_or_point(store, second)
    pairing = pairing_in(store, first, second)
    if IS_DOUBTFUL[pairing, bits] and store.doubted_labels < MOST_WARNINGS:
        store.doubted_labels += 1
        warn(doubt_about(spell_task(first), bits, spell_task(second), pairing), line)
    formula = relation_formula(store.graph, one, int(AS_INTERVALS[pairing, bits]), other)
    if formula not in (TRUE, FALSE):
        store.graph.relations[formula] = _party(one), bits, _party(other)
    return formula


def pairing_in(store: PlanStore, first: str, second: str) -> int:
    """Which of two tasks or points are points, as the tables of `allen.instants` take it."""
    one, other = _span_or_point(store, first), _span_or_point(store, second)
    return pairing_of(int(one[0] == one[1]), int(other[0] == other[1]))


def _span_or_point(store: PlanStore, name: str) -> Span:
    """A point is an instant, whose end no relation looks at."""
    if name not in store.variables:
        return span_of(store, name)
    point = store.point(name).terms[0][0]
    return point, point


def _party(span: Span) -> int:
    """How `FormulaGraph.relations` names a task or a point."""
    return -span[0] if span[0] == span[1] else span[0]


def apart(store: PlanStore, names: Iterable[str]) -> int:
    """The formula that no two of some tasks overlap."""
    spans: dict[str, Span] = {}
    for name in names:
        if name in spans:
            raise InputError(f"no_overlap has the task {shown(name)} twice")
        spans[name] = span_of(store, name)
    if not spans:
        raise InputError("no_overlap needs at least one task")
    return store.graph.no_overlap(tuple(spans.values()))

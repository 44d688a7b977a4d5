"""The commands of an SMT-LIB script, read into a DTP."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Context
from typing import NoReturn
from urllib.parse import unquote

import numpy as np

from _tsbase.errors import InputError, shown
from _tsbase.garbage import without_garbage_collection
from _tsbase.kernels.arrays import Array, offsets
from _tsbase.messages import each_warning_once, listed, warn
from _tsbase.model.exact import Exact, exact, number_text
from _tsbase.model.problem import store_of
from _tsbase.model.store import Marks, Source
from _tsbase.progress import report_share
from dtp import DTP
from dtp.model.bulk import BulkReader
from dtp.model.dates import Calendar, as_date, seconds_at
from dtp.model.graph import NEGATED, Linear, Quantity
from dtp.model.makespan import define_makespan
from dtp.model.resources import adopt_uses, declare_resource
from dtp.model.store import PlanStore
from dtp.model.task_formulas import span_of
from dtp.model.words import SENSES
from tempsearch.formats.options import ReadOptions
from tempsearch.formats.smtlib.goal import Goal
from tempsearch.formats.smtlib.notes import (
    DATES,
    ESCAPED_NAMES,
    MEASURE,
    NEXT_MEANING,
    NEXT_WEIGHT,
    NOTES,
    TASK_START,
    WORKING_DATES,
    meaning_of,
)
from tempsearch.formats.smtlib.operators import Truth
from tempsearch.formats.smtlib.queries import scripts_in
from tempsearch.formats.smtlib.runs import (
    RUN_OPERATORS,
    AssertionWords,
    declared_in,
    lines_in,
    marks_in,
    run_at,
)
from tempsearch.formats.smtlib.sexpr import Group, Item, attributes, command_at, members, symbol
from tempsearch.formats.smtlib.terms import Evaluator, Function, Indexed

_SORTS = {"Int": "int", "Real": "real"}
# These are ignored, as is every get- command.
_HARMLESS = ("echo", "declare-sort", "model-add", "model-del")
_SortScope = dict[str, tuple[Item, "_SortScope"]]
_MAX_SORT_STEPS = 10_000
_SHOWN = 2000  # characters of a constraint's text


@without_garbage_collection()
def parse(text: str, _: ReadOptions) -> list[DTP]:
    """The problem at each query of a script."""
    with each_warning_once():
        return list(map(_problem_in, scripts_in(text)))


def _problem_in(text: str) -> DTP:
    script, start, line = _Script(text), 0, 1
    singly_until = 0  # the end of a run that must be read command by command
    while True:
        run = run_at(text, start) if start >= singly_until else None
        end = script.obey_all(run, line + 1) if run else start
        if run and end < run.end():
            singly_until = run.end()
        if end == start:
            command = command_at(text, start, line)
            if command is None or command.items == ["exit"]:
                return script.finish()
            script.obey(command)
            end = command.end
        start, line = end, line + text.count("\n", start, end)
        report_share(start, len(text))


def _parse_alone(line: str, points: list[str]) -> PlanStore:
    """The store for one assertion, if that is all that the line is and it leaves no other trace."""
    script = _Script(line)
    script.declare_all([(name, "Real") for name in points])
    command = command_at(line, 0, 1)
    if command is None or command.end < len(line):
        raise InputError("a line must be one command")
    script.obey(command)
    store = store_of(script.plan)
    if script.has_notes() or (":named" in line and (store.count != 1 or not store.given_name(0))):
        raise InputError("this assertion must be read alone")
    return store


class _Script:
    def __init__(self, text: str) -> None:
        self.plan = DTP()
        self._store = store_of(self.plan)
        self._text = text
        self._terms = Evaluator(self._store, len(text))
        self._sorts: dict[str, tuple[list[str], Item]] = {}
        self._number_sort: str | None = None
        self._info: dict[str, Item | None] = {}
        self._tasks: list[str] = []
        self._goal = Goal()
        self._has_rewards = False
        self._names_used: set[str] = set()
        self._bulk = BulkReader(self._store, AssertionWords(self._terms.symbols, _parse_alone))

    def has_notes(self) -> bool:
        """Whether anything that it has read is to be looked at again once the script has ended."""
        return self._terms.constants.has_notes()

    def obey(self, command: Group) -> None:
        try:
            self._obey(command)
        except InputError as error:
            raise error.at(line=command.line) from None

    def _obey(self, command: Group) -> None:
        name, items = symbol(command.items[0] if command.items else "()"), command.items[1:]
        if name in ("assert", "assert-soft"):
            self._assert(command, soft=name != "assert")
        elif name in ("check-sat", "check-sat-assuming"):
            self._ask(command, items if name == "check-sat" else members(members(command, 2)[1]))
        elif name == "declare-const":
            _, declared, sort = members(command, 3)
            self._declare(declared, sort, arity=0)
        elif name == "declare-fun":
            _, declared, parameters, sort = members(command, 4)
            self._declare(declared, sort, len(members(parameters)))
        elif name in ("define-fun", "define-const"):
            self._define(command)
        elif name == "define-sort":
            _, defined, parameters, sort = members(command, 4)
            self._sorts[symbol(defined)] = [symbol(each) for each in members(parameters)], sort
        elif name == "set-logic":
            if members(command, 2)[1] == "QF_IDL" and not self._number_sort:
                self._store.domain = "int"
        elif name in SENSES:
            self._add_objective(name, command)
        elif name == "set-option":
            self._goal.set_option(items, command.line)
        elif name == "set-info":
            if items and items[0] in NOTES:
                self._info |= attributes(items)
            if start := self._info.pop(TASK_START, None):
                self._tasks.append(self._name(symbol(start)).removesuffix(".start"))
        elif not (name in _HARMLESS or name.startswith("get-")):
            reason = "it is outside difference logic (QF_IDL, QF_RDL)"
            raise InputError(f"the command {shown(name)} is not supported: {reason}")

    def obey_all(self, run: re.Match[str], first_line: int) -> int:
        """Obey as much of a run as is one command a line, and say where that ends."""
        if not run["assertions"]:
            return run.end() if self.declare_all(declared_in(run[0])) else run.start()
        lines, marks = lines_in(run[0]), marks_in(run[0])
        numbers = first_line + np.arange(len(lines), dtype=np.int64)
        breaks = (run.start() + offsets([len(line) + 1 for line in lines])).tolist()
        for some, is_usual in self._bulk.runs(lines):
            if is_usual and self._assert_all(some, marks, numbers):
                continue
            for at in some:
                command = command_at(self._text, breaks[at], first_line + at - 1)
                if command is None or command.end != breaks[at + 1]:
                    return breaks[at]
                self.obey(command)
        return run.end()

    def _assert_all(self, run: range, marks: Marks, line_numbers: Array) -> bool:
        """Add some usual assertions at once, if nothing that came before changes their meaning."""
        store, terms, first = self._store, self._terms, self._store.count
        kinds = set(marks.weights[run.start : run.stop])
        is_soft = not all(marks.weigh(kind)[1] for kind in kinds)
        names = list(filter(None, marks.names[run.start : run.stop]))
        is_redefined = any(name in terms.symbols or name in names for name in RUN_OPERATORS)
        if is_redefined or NEXT_MEANING in self._info:
            return False
        if is_soft and (NEXT_WEIGHT in self._info or not self._goal.takes_plain_soft()):
            return False
        if not (terms.are_free(names) and self._bulk.append(run, marks, line_numbers)):
            return False
        if is_soft:
            self._goal.add_soft(None)
        if names:
            named = (at for at in range(first, store.count) if store.given_name(at))
            terms.define_all(names, (Truth(store.roots[at]) for at in named))
            self._names_used.update(names)
        store.source = store.source or Source(self._text.encode())
        return True

    def declare_all(self, declared: list[tuple[str, str]]) -> bool:
        """Declare names with their sorts at once, if none needs a closer look."""
        store, names = self._store, [name for name, _ in declared]
        number_sorts = {*(sort for _, sort in declared), self._number_sort or "Bool"} - {"Bool"}
        if not self._terms.are_free(names) or len(number_sorts) > 1:
            return False
        if self._sorts or ESCAPED_NAMES in self._info:
            return False
        for sort in number_sorts:
            self._number_sort, store.domain = sort, _SORTS[sort]
        places = zip(declared, store.variables.add_all(names), strict=True)
        meanings = [
            Truth(store.graph.boolean(place + 1)) if sort == "Bool" else place + 1
            for (_, sort), place in places
        ]
        self._terms.define_all(names, meanings)
        return True

    def finish(self) -> DTP:
        """The problem, once every command has been obeyed."""
        store, constants = self._store, self._terms.constants
        constants.resolve()
        store.objective = self._goal.objective(store, constants.without_names)
        store.second_objective_at = self._goal.second_at
        if names := [shown(store.variables[point - 1]) for point in constants.names]:
            which = listed(names[:1], len(names))
            warn(f"read as naming a difference, and so left out of solutions: {which}")
            store.drop_points(constants.names)
        self._restore_dates()
        for task in self._tasks:
            span_of(store, task)
        adopt_uses(store)
        return self.plan

    def _restore_dates(self) -> None:
        """Take whole numbers as dates again, if our note says that they were."""
        store, note = self._store, self._info.get(WORKING_DATES, self._info.get(DATES))
        start, _, hours = note.strip('"').partition(" ") if isinstance(note, str) else ("", "", "")
        epoch = as_date(start)
        whole = store.domain == "int" and set(store.graph.denominator) <= {1}
        if epoch is None or seconds_at(epoch) or not whole:
            return
        calendar = Calendar.of(hours) if hours and WORKING_DATES in self._info else Calendar()
        store.domain, store.calendar = "datetime", calendar.including(epoch)
        if store.objective:
            x, y, constant, _ = store.objective.quantity
            stated = self._info.get(MEASURE, "duration" if constant else "date")
            quantity = Quantity(x, y, int(constant), bool(x) and not y and stated == "date")
            store.objective = store.objective._replace(quantity=quantity)

    def _add_objective(self, sense: str, command: Group) -> None:
        if len(command.items) < 2 or set(attributes(command.items[2:])) - {":id"}:
            raise InputError(f"`{sense}` takes one term")
        written = command.items[1]
        if self._goal.is_soft_total(sense, written) and symbol(written) not in self._terms.symbols:
            return
        term = self._terms.evaluate(written, command.line)
        if isinstance(term, Truth):
            raise InputError(f"`{sense}` takes one variable, or the difference of two")
        self._goal.add_term(sense, term, command.line)

    def _ask(self, command: Group, assumptions: list[Item]) -> None:
        """The assumptions of the only query are as good as assertions."""
        for assumption in assumptions:
            written = assumption if isinstance(assumption, Group) else None
            self._add(self._truth(assumption, command.line), None, written, command.line)

    def _truth(self, item: Item, line: int) -> Truth:
        truth = self._terms.evaluate(item, line)
        if not isinstance(truth, Truth):
            raise InputError("a number cannot be asserted")
        return truth

    def _name(self, name: str) -> str:
        """What the user called something, if we had to escape that to write it."""
        escaped = ESCAPED_NAMES in self._info and name.startswith("%")
        return unquote(name.lstrip("%")[1:], errors="replace") if escaped else name

    def _sort(self, sort: Item) -> str:
        """The name of a sort once definitions are opened. Arguments are opened only if used."""
        scope: _SortScope = {}
        for _ in range(_MAX_SORT_STEPS):
            head, *arguments = (members(sort) or ["()"]) if isinstance(sort, Group) else [sort]
            name = symbol(head)
            if name in scope:
                sort, scope = scope[name]
            elif name in self._sorts and len(arguments) == len(self._sorts[name][0]):
                parameters, sort = self._sorts[name]
                scope = {p: (a, scope) for p, a in zip(parameters, arguments, strict=True)}
            else:
                return name
        raise InputError("a sort is defined in terms of itself")

    def _declare(self, declared: Item, sort: Item, arity: int) -> None:
        name, kind = symbol(declared), self._sort(sort)

        def entry(numbers: list[Exact]) -> Truth | int:
            return self._variable(f"{name}({', '.join(map(number_text, numbers))})", kind)

        if kind != "Bool" and kind not in _SORTS:
            refusal = functools.partial(_refuse_sort, name, kind)
            self._terms.define(name, Indexed(arity, refusal, {}) if arity else refusal)
        elif arity:
            self._terms.define(name, Indexed(arity, entry, {}))
        else:
            self._terms.define(name, self._variable(name, kind))

    def _variable(self, name: str, kind: str) -> Truth | int:
        """A new Boolean, or the number of a new point."""
        if self._name(name) in self._store.variables:
            raise InputError(f"{shown(name)} is already declared")
        if kind == "Bool":
            return Truth(self._store.boolean(self._name(name)))
        if self._number_sort not in (None, kind):
            raise InputError(f"{shown(name)} is {kind}, and Int and Real variables cannot be mixed")
        self._number_sort, self._store.domain = kind, _SORTS[kind]
        return self._store.point(self._name(name)).terms[0][0]

    def _define(self, command: Group) -> None:
        constant = command.items[0] == "define-const"
        items = members(command, 4 if constant else 5)
        parameters = [] if constant else [symbol(members(p, 2)[0]) for p in members(items[2])]
        if parameters:
            self._terms.define(symbol(items[1]), Function(parameters, items[-1], {}))
        else:
            self._terms.define(symbol(items[1]), self._terms.evaluate(items[-1], command.line))

    def _assert(self, command: Group, soft: bool) -> None:
        if len(command.items) < 2 or (not soft and len(command.items) > 2):
            raise InputError(f"`{command.items[0]}` takes one formula")
        if not soft and self._declare_noted(command):
            return
        truth = self._truth(command.items[1], command.line)
        if soft:
            self._add_soft(truth, command)
        elif truth.name or truth.conjuncts is None:
            self._add(truth, None, command, command.line)
        else:
            for each in _conjuncts(truth, into_named=False):
                self._add(each, None, each.written, max(each.line or 0, command.line))

    def _declare_noted(self, command: Group) -> bool:
        """Declare the resource or the makespan that our note says an assertion stands for."""
        note = self._info.pop(NEXT_MEANING, None)
        if not (meaning := note and meaning_of(note, self._text[command.start : command.end])):
            return False
        if capacity := meaning.partition(" ")[2]:
            name = self._name(symbol(members(command.items[1], 4)[3]))
            position = declare_resource(self._store, name, capacity)
        else:
            position = define_makespan(self._store)
        self._store.lines.append(command.line)
        self._store.set_text(position, self._store.body(position))
        return True

    def _add_soft(self, truth: Truth, command: Group) -> None:
        weight = self._weight(command)
        if weight >= 0:
            self._add(truth, weight, command, command.line)
            return
        if not self._has_rewards:
            warn(
                "a negative weight is read as a wish for the opposite; the best solutions are the "
                "same, but costs are higher than Z3's by the size of such weights",
                command.line,
            )
        self._has_rewards = True
        position = self._add(
            replace(truth, formula=truth.formula ^ NEGATED), -weight, command, command.line
        )
        self._store.set_text(position, f"the opposite of {self._store.text(position)}")

    def _weight(self, command: Group) -> Exact:
        found = attributes(command.items[2:])
        if strange := set(found) - {":weight", ":dweight", ":id"}:
            raise InputError(f"`assert-soft` has no attribute {shown(min(strange))}")
        self._goal.add_soft(symbol(found[":id"]) if ":id" in found else None)
        given = found.get(":weight", found.get(":dweight", "1"))
        weight = None if given is None else self._terms.evaluate(given, command.line)
        if not isinstance(weight, Linear) or weight.terms:
            raise InputError("`:weight` needs a number")
        if isinstance(note := self._info.pop(NEXT_WEIGHT, None), str):
            noted = exact(note.strip('"'), "a weight")
            if exact(nearest_decimal(noted), "a weight") == weight.constant:  # else it was edited
                return noted
        return weight.constant

    def _add(self, truth: Truth, weight: Exact | None, written: Group | None, line: int) -> int:
        name = None
        if truth.name is not None and truth.name not in self._names_used:  # its first use gets it
            self._names_used.add(truth.name)
            name = self._name(truth.name)
        position = self._store.append(truth.formula, weight, weight is None, name)
        self._store.lines.append(line)
        start, end = (written.start, written.end) if written else (0, 0)
        text = (
            self._text[start:end]
            if end - start <= _SHOWN
            else f"{self._text[start : start + _SHOWN]} ..."
        )
        self._store.set_text(position, " ".join(text.split()))
        if weight is None and (truth.conjuncts or truth.operator == "="):
            self._note_equalities(truth, position)
        return position

    def _note_equalities(self, truth: Truth, position: int) -> None:
        for each in _conjuncts(truth, into_named=True):
            for left, right in itertools.pairwise(each.sides) if each.operator == "=" else ():
                if isinstance(left, Linear) and isinstance(right, Linear):
                    self._terms.constants.note_equality(left, right, position)


def _conjuncts(whole: Truth, into_named: bool) -> Iterator[Truth]:
    stack, opened = [whole], set()
    while stack:
        truth = stack.pop()
        if truth.conjuncts is None or (truth.name and not into_named):
            yield truth
        elif id(truth.conjuncts) not in opened:  # `let` can share one many times over
            opened.add(id(truth.conjuncts))
            stack += reversed(truth.conjuncts)


def nearest_decimal(weight: Exact) -> str:
    """What stands in a script for a weight that no decimal equals, as Z3 takes only decimals."""
    return f"{Context(prec=18).divide(weight.numerator, weight.denominator):f}"


def _refuse_sort(name: str, sort: str, *_: object) -> NoReturn:
    raise InputError(f"{shown(name)} has the sort {shown(sort)}, which is outside difference logic")

"""Reading `.dtp`. Runs of plain lines are read at once, and the others one by one."""

from __future__ import annotations

import contextlib
import re
from typing import cast

import numpy as np

from _tsbase.errors import InputError, shown, unknown
from _tsbase.model.names import QUOTED, unquote
from _tsbase.model.problem import store_of
from _tsbase.model.statements import Statement, split_statement
from _tsbase.model.store import Marks, Source
from _tsbase.progress import report_share
from dtp import DTP
from dtp.model.bulk import BATCH, SMALLEST_BATCH, BulkReader
from dtp.model.date_text import has_dates
from dtp.model.doubts import warn_of_stray_points
from dtp.model.formula_words import FormulaWords
from dtp.model.graph import Linear
from dtp.model.makespan import claim_makespan, define_makespan
from dtp.model.objectives import objective_in
from dtp.model.resources import adopt_uses, declare_resource
from dtp.model.store import DOMAINS, PlanStore
from dtp.model.syntax import FormulaParser
from dtp.model.task_formulas import declare_task
from dtp.model.words import ANY_NAME, MAKESPAN, NAME, RESERVED
from tempsearch.formats.options import ReadOptions
from tempsearch.formats.text import numbered_lines

_ANY_NAME = re.compile(ANY_NAME)
# A point may be called `task` or `resource`, but no formula goes on from it as these lines do.
_DECLARATION = re.compile(
    rf"""(?: (domain|point|bool|let|task|resource) \s++ (?=[\w"])
           | (m(?:in|ax)imi[sz]e) \b \s*+ (?=[\w"(+\u2212-]) (?= (?:{QUOTED}|[^<>=≤≥⩽⩾≠])*+ $ )
         ) (?! (?:and|or) (?![\w.']) ) (.*)""",
    re.IGNORECASE | re.VERBOSE,
)
# No formula goes on from a point `calendar` with a day of the week, or with a time on the clock.
_CALENDAR = re.compile(
    r"""^ [^\S\n]*+ calendar [^\S\n]++ (?= (?:mon|tue|wed|thu|fri|sat|sun) [^:\#\n]*+ (?!:)
                                       | [^:\#\n<>=≤≥≠]*+ (?<=\d) :\d ) ([^\#\n]*+) .*""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_DEFINITION = re.compile(rf"({ANY_NAME})\s*+=(.*)")
_NAME_AND_SIZE = re.compile(rf"({ANY_NAME})(?:\s++(.*))?")
_NUMBER = re.compile(r"[\d.,/+-]*")
_POINT_LINES = re.compile(rf"(?:point(?: {NAME})++\n)++").match
# Declarations change what words mean, so a batch has only those or none of them.
_DECLARES = "(?:point|task|bool|let|domain) "
_SOME_LINES = re.compile(
    rf"(?:(?!point ){_DECLARES}.*+\n){{1,{BATCH}}}+|(?:(?!{_DECLARES}).*+\n){{1,{BATCH}}}+|.*+\n?"
).match
# A line's name, formula and mark. All three are empty for one that is not as plain as this.
_PLAIN_LINE = r"(?:([\w.-]++): )?([^@#:\n]*+)(?:@(hard|[0-9][0-9./]*+) *+)?(?:#.*+)?"
_PLAIN_PARTS = re.compile(rf"^(?:{_PLAIN_LINE}|.++)$", re.MULTILINE).findall
_DOMAINS = {"integer": "int", "integers": "int", "reals": "real"}


def parse(text: str, _: ReadOptions) -> list[DTP]:
    """The problem in a `.dtp` file. It is read as numbers unless that fails and it has dates."""
    if "calendar" in text.lower() and _CALENDAR.search(text):
        return [_parse(text, "datetime")]
    try:
        return [_parse(text, "real")]
    except InputError:
        if not _needs_dates(text):
            raise
    return [_parse(text, "datetime")]


def _needs_dates(text: str) -> bool:
    """Whether a file's first `domain` line says datetime, or else it has a date or a duration."""
    dated = False
    for _, line in numbered_lines(text):
        with contextlib.suppress(InputError):
            if statement := split_statement(line):
                found = _DECLARATION.fullmatch(statement.body)
                if found and (found[1] or "").lower() == "domain":
                    return _domain(found[3]) == "datetime"
                dated = dated or has_dates(statement.body)
    return dated


def _domain(word: str) -> str:
    domain = _DOMAINS.get(word.lower(), word.lower())
    if domain not in DOMAINS:
        raise unknown("domain", word, DOMAINS)
    return domain


def _parse(text: str, domain: str) -> DTP:
    reader, start, number = _Reader(domain), 0, 1
    store_of(reader.plan).source = Source(text.encode())
    if domain == "datetime":
        text = _without_calendar(text, store_of(reader.plan))
    while start < len(text):
        points = _POINT_LINES(text, start)
        lines = cast(re.Match[str], points or _SOME_LINES(text, start))[0]
        if not (points and reader.declare_points(lines)):
            reader.read_all(lines, number)
        start += len(lines)
        number += lines.count("\n")
        report_share(start, len(text))
    return reader.finish()


def _without_calendar(text: str, store: PlanStore) -> str:
    """That line is read first, as it says what every duration means."""
    first = 0
    for found in _CALENDAR.finditer(text):
        line = text.count("\n", 0, found.start()) + 1
        try:
            if first:
                raise InputError(f"a plan has one calendar, and line {first} gives it")
            store.set_hours(found[1])
        except InputError as error:
            raise error.at(line=line) from None
        first = line
    return _CALENDAR.sub("", text) if first else text


class _Reader:
    def __init__(self, domain: str) -> None:
        self.plan = DTP(domain)
        self._store = store_of(self.plan)
        self._domain_given = False
        self._declared: set[str] = set()
        self._objective: tuple[str, str, int] | None = None  # its sense, text and line
        self._parser = FormulaParser(self._store, resources_may_follow=True)
        self._words = FormulaWords(self._store, self._parser.defined, differences_first=True)
        self._bulk = BulkReader(self._store, self._words)

    def read(self, statement: Statement, line: int) -> None:
        self._parser.line = line
        declaration = _DECLARATION.fullmatch(statement.body)
        if self._declares_makespan(statement):
            define_makespan(self._store)
            self._store.lines.append(line)
            return
        if declaration is None or self._is_about_a_task(declaration):
            root = self._words.simple_clause(statement.body)
            root = self._parser.parse(statement.body) if root is None else root
            self._store.append(root, statement.weight, statement.hard, statement.name)
            self._store.lines.append(line)
            return
        keyword = (declaration[1] or declaration[2]).lower()
        has_size = keyword in ("task", "resource")
        if statement.name or statement.weight or (statement.hard and not has_size):
            raise InputError(f"a `{keyword}` line takes no name or weight")
        if has_size:
            self._declare_with_size(keyword, declaration[3], line)
        elif declaration[1]:
            self._declare(keyword, declaration[3])
        elif self._objective:
            raise InputError(f"a plan has one objective, and line {self._objective[2]} gives it")
        else:
            self._objective = keyword.replace("ise", "ize"), declaration[3], line

    def _declares_makespan(self, statement: Statement) -> bool:
        """The word alone does, unless it is the name of a formula."""
        if statement.body != MAKESPAN or statement.name or statement.weight or self._store.makespan:
            return False
        return isinstance(self._parser.resolve(MAKESPAN), Linear)

    def _is_about_a_task(self, declaration: re.Match[str]) -> bool:
        """As `resource before b` is, if a task or a point has that name."""
        word, names = declaration[1] or "", self._store.variables
        if word.lower() != "resource" or not (word in names or f"{word}.start" in names):
            return False
        rest = _NAME_AND_SIZE.fullmatch(declaration[3])
        return not (rest and _NUMBER.fullmatch(rest[2] or ""))

    def finish(self) -> DTP:
        """The plan. Its objective is read last, so that it may come before its points."""
        store = self._store
        self._parser.require_resources()
        adopt_uses(store)
        warn_of_stray_points(store, 0, self._declared)
        if MAKESPAN not in self._declared:
            claim_makespan(store, 0)
            store.lines.extend([0] * (store.count - len(store.lines)))
        if self._objective:
            sense, text, line = self._objective
            self._parser.line = line
            try:
                store.objective = objective_in(store, self._parser, sense, text)
            except InputError as error:
                raise error.at(line=line) from None
            store.lines.extend([line] * (store.count - len(store.lines)))
        return self.plan

    def _declare_with_size(self, keyword: str, rest: str, line: int) -> None:
        if not (found := _NAME_AND_SIZE.fullmatch(rest)):
            form = "task name length" if keyword == "task" else "resource name capacity"
            raise InputError(f"expected `{form}`; put a name with signs in double quotes")
        if (name := unquote(found[1])) in self._parser.defined and keyword == "task":
            raise InputError(f"{shown(name)} is already in use")
        (declare_task if keyword == "task" else declare_resource)(self._store, name, found[2])
        self._store.lines.append(line)

    def declare_points(self, lines: str) -> bool:
        """Read `_POINT_LINES` at once, if nothing in them needs a closer look."""
        names = f"\n{lines}".replace("\npoint ", " ").split()
        if not set(map(str.lower, names)).isdisjoint(RESERVED):
            return False
        self._declared.update(names)
        return self._words.declare(names) is not None

    def read_all(self, text: str, first: int) -> None:
        """Read some lines, of which the first has a number. Runs of usual ones are read at once."""
        lines = text.split("\n")
        places = [at for at, line in enumerate(lines) if line and line[0] != "#"]
        if len(places) < SMALLEST_BATCH or re.match(_DECLARES, text):
            for at in places:
                self._read_line(lines[at], first + at)
            return
        lines = list(map(lines.__getitem__, places))
        numbers = first + np.array(places, np.int64)
        names, formulas, weights = zip(*_PLAIN_PARTS("\n".join(lines)), strict=True)
        marks = Marks(weights, _weigh, names if any(names) else ())
        for run, is_usual in self._bulk.runs(list(map(str.strip, formulas))):
            if not (is_usual and self._bulk.append(run, marks, numbers)):
                for at in run:
                    self._read_line(lines[at], first + places[at])

    def _read_line(self, line: str, number: int) -> None:
        try:
            if statement := split_statement(line):
                self.read(statement, number)
        except InputError as error:
            raise error.at(line=number) from None

    def _declare(self, keyword: str, rest: str) -> None:
        if keyword == "domain":
            domain, store = _domain(rest), self._store
            if self._domain_given and domain != store.domain:
                raise InputError(f"the domain is already {store.domain}")
            if domain != "datetime" and self.plan.calendar:
                raise InputError(f"a calendar needs the domain datetime, not {domain}")
            if domain == "datetime" != store.domain:
                raise InputError("the file has dates")  # so `parse` starts again
            store.domain, self._domain_given = domain, True
        elif keyword == "let":
            definition = _DEFINITION.fullmatch(rest)
            if not definition:
                raise InputError("expected `let name = formula`")
            self._parser.define(unquote(definition[1]), definition[2])
        else:
            if _ANY_NAME.sub("", rest).replace(",", "").strip():
                raise InputError(f"expected names after `{keyword}`, not {shown(rest)}")
            declare = self._store.point if keyword == "point" else self._store.boolean
            for name in map(unquote, _ANY_NAME.findall(rest)):
                if name in self._parser.defined:
                    raise InputError(f"{shown(name)} is already in use")
                declare(name)
                self._declared.add(name)


def _weigh(mark: str) -> tuple[str | None, bool]:
    return None if mark in ("", "hard") else mark, mark == "hard"

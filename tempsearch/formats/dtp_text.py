"""`.dtp`: one constraint a line, `[name:] formula [@weight | @hard]`, and a few declarations."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from _tsbase.errors import InputError, shown, unknown
from _tsbase.kernels.arrays import extend
from _tsbase.model.names import QUOTED, unquote
from _tsbase.model.problem import store_of
from _tsbase.model.statements import Statement, split_statement, title_comment
from _tsbase.model.store import Marks, Source
from _tsbase.progress import report_share
from dtp import DTP
from dtp.model.bulk import BATCH, CLAUSE, SMALLEST_BATCH, ClauseReader
from dtp.model.graph import Linear
from dtp.model.printing import DtpPrinter, spell_name
from dtp.model.store import DOMAINS
from dtp.model.syntax import NAME, RESERVED
from tempsearch.formats.options import ReadOptions
from tempsearch.kinds import instance_of
from tempsearch.kinds.instance import AnyProblem

_ANY_NAME = re.compile(rf"{QUOTED}|{NAME}")
_DECLARATION = re.compile(
    r'(domain|point|bool|let)\s++(?=[\w"])(?!(?:and|or)\b)(.*)', re.IGNORECASE
)
_DEFINITION = re.compile(rf"({_ANY_NAME.pattern})\s*+=(.*)")
_DIFFERENCE = re.compile(rf"({NAME}) - ({NAME}) (<=?|>=?) (-?[0-9]{{1,18}})").fullmatch
_PLAIN_LINE = rf"(?:[\w.-]++: )?+{CLAUSE}(?: @(?:hard|[0-9][0-9./]*+))?+"
_PLAIN_LINES = re.compile(
    rf"(?P<points>(?:point(?: {NAME})++\n)++)"
    rf"|(?:{_PLAIN_LINE}(?: *+#.*+)?+\n(?:#.*+\n|\n)*+){{{SMALLEST_BATCH},{BATCH}}}+"
).match
_COMMENT = re.compile(r" *+#.*+")
_LABEL = re.compile(r"^(?:([\w.-]++): )?", re.MULTILINE)
_MARK = re.compile(r"[^@\n]*+@?(.*+)\n")
_DOMAINS = {"integer": "int", "integers": "int", "reals": "real"}


def parse(text: str, _: ReadOptions) -> list[DTP]:
    """The problem in a `.dtp` file."""
    reader, start, number = _Reader(), 0, 1
    while start < len(text):
        if run := _PLAIN_LINES(text, start):
            lines, end = run[0][:-1], run.end()
        else:
            end = text.find("\n", start) + 1 or len(text) + 1
            lines = text[start : end - 1]
        if not (run and reader.read_all(lines, number, bool(run["points"]))):
            for offset, line in enumerate(lines.split("\n")):
                try:
                    if statement := split_statement(line):
                        reader.read(statement, number + offset)
                except InputError as error:
                    raise error.at(line=number + offset) from None
        start, number = end, number + lines.count("\n") + 1
        report_share(start, len(text))
    store_of(reader.plan).source = Source(text.encode())
    return [reader.plan]


class _Reader:
    def __init__(self) -> None:
        self.plan = DTP()
        self._store = store_of(self.plan)
        self._domain_given = False
        self._points: dict[str, int] = {}  # those that `_simple_clause` has met
        self._parser = self._store.parser()
        self._clauses = ClauseReader(self._store, self._parser.defined, differences_first=True)

    def read(self, statement: Statement, line: int) -> None:
        declaration = _DECLARATION.fullmatch(statement.body)
        if declaration is None:
            root = self._simple_clause(statement.body)
            root = self._parser.parse(statement.body) if root is None else root
            self._store.append(root, statement.weight, statement.hard, statement.name)
            self._store.lines.append(line)
        elif statement.name or statement.weight or statement.hard:
            raise InputError(f"a `{declaration[1]}` line takes no name or weight")
        else:
            self._declare(declaration[1].lower(), declaration[2])

    def _simple_clause(self, body: str) -> int | None:
        """A short cut for `x - y <= 5 or ...`. Even if it fails, it numbers those points first."""
        matches = list(map(_DIFFERENCE, body.split(" or ")))
        bounds = [(self._point(m[1]), self._point(m[2]), m[3], int(m[4])) for m in matches if m]
        if len(bounds) < len(matches) or not all(x and y for x, y, _, _ in bounds):
            return None
        return self._store.graph.any_of([self._store.graph.relate(*bound) for bound in bounds])

    def _point(self, name: str) -> int:
        """The number of a time point, or 0 if the name means something else."""
        if name not in self._points:
            found = None if name.lower() in RESERVED else self._parser.resolve(name)
            self._points[name] = found.terms[0][0] if isinstance(found, Linear) else 0
        return self._points[name]

    def read_all(self, lines: str, first: int, declares: bool) -> bool:
        """Read `_PLAIN_LINES` at once, if nothing in them needs a closer look."""
        if declares:
            return self._clauses.declare(f"\n{lines}".replace("\npoint ", " ").split())
        numbers = first + np.arange(lines.count("\n") + 1)
        if "#" in lines or "\n\n" in lines or lines.endswith("\n"):
            bodies = _COMMENT.sub("", lines).split("\n")
            lines, numbers = "\n".join(filter(None, bodies)), numbers[list(map(bool, bodies))]
        names = _LABEL.findall(lines) if ":" in lines else []
        if (count := lines.count("@")) and not count == lines.count("@hard") == len(numbers):
            marks = _MARK.findall(lines + "\n")
        else:
            marks = ["hard" if count else ""] * len(numbers)
        clauses = _LABEL.sub("", lines) if names else lines
        if not self._clauses.append(clauses, Marks(marks, _weigh, names)):
            return False
        extend(self._store.lines, numbers)
        return True

    def _declare(self, keyword: str, rest: str) -> None:
        if keyword == "domain":
            domain = _DOMAINS.get(rest.lower(), rest.lower())
            if domain not in DOMAINS:
                raise unknown("domain", rest, DOMAINS)
            if self._domain_given and domain != self.plan.domain:
                raise InputError(f"the domain is already {self.plan.domain}")
            self._store.domain, self._domain_given = domain, True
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


def _weigh(mark: str) -> tuple[str | None, bool]:
    return None if mark in ("", "hard") else mark, mark == "hard"


def render(problem: AnyProblem) -> Iterator[str]:
    """The lines of a `.dtp` file."""
    plan = instance_of(problem).as_plan()
    store = store_of(plan)
    graph, names = store.graph, ["", *map(spell_name, store.variables.all())]
    yield f"{title_comment(plan.name)}domain {plan.domain}\n"
    # Every name is declared, which keeps their order, and keeps those that no constraint uses.
    kinds = np.isin(np.arange(len(names)), list(graph.booleans))
    breaks = [p for p in range(1, len(names)) if p % 10 == 1 or kinds[p] != kinds[p - 1]]
    for low, high in zip(breaks, [*breaks[1:], len(names)], strict=False):
        yield f"{'bool' if kinds[low] else 'point'} {' '.join(names[low:high])}\n"
    printer = DtpPrinter(graph, names.__getitem__)
    for name, text in printer.definitions(store.roots, store.variables.__contains__):
        yield f"let {name} = {text}\n"
    for position, root in enumerate(store.roots):
        yield store.statement(position, printer.text(root)) + "\n"

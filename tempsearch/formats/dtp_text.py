"""`.dtp`: one constraint a line, `[name:] formula [@weight | @hard]`, and a few declarations."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from _tsbase.errors import InputError, shown, unknown
from _tsbase.names import QUOTED, unquote
from _tsbase.problem import Source
from _tsbase.statements import Statement, split_statement, title_comment
from dtp import DTP
from dtp._graph import Linear
from dtp._model import DOMAINS
from dtp._printing import DtpPrinter, spell_name
from dtp._syntax import NAME, RESERVED
from ia import Network
from tempsearch._translate import as_plan
from tempsearch.formats._text import numbered_lines
from tempsearch.formats.options import ReadOptions

_ANY_NAME = re.compile(rf"{QUOTED}|{NAME}")
_DECLARATION = re.compile(
    r'(domain|point|bool|let)\s++(?=[\w"])(?!(?:and|or)\b)(.*)', re.IGNORECASE
)
_DEFINITION = re.compile(rf"({_ANY_NAME.pattern})\s*+=(.*)")
_DIFFERENCE = re.compile(rf"({NAME}) - ({NAME}) (<=?|>=?) (-?[0-9]{{1,18}})").fullmatch
_DOMAINS = {"integer": "int", "integers": "int", "reals": "real"}


def parse(text: str, _: ReadOptions) -> list[DTP]:
    """The problem in a `.dtp` file."""
    reader = _Reader()
    for number, line in numbered_lines(text):
        try:
            if statement := split_statement(line):
                reader.read(statement, number)
        except InputError as error:
            raise error.at(line=number) from None
    reader.plan._source = Source(text.encode())
    return [reader.plan]


class _Reader:
    def __init__(self) -> None:
        self.plan = DTP()
        self._domain_given = False
        self._points: dict[str, int] = {}  # those that `_simple_clause` has met
        self._parser = self.plan._parser()

    def read(self, statement: Statement, line: int) -> None:
        declaration = _DECLARATION.fullmatch(statement.body)
        if declaration is None:
            root = self._simple_clause(statement.body)
            root = self._parser.parse(statement.body) if root is None else root
            self.plan._append(root, statement.weight, statement.hard, statement.name)
            self.plan._lines.append(line)
        elif statement.name or statement.weight or statement.hard:
            raise InputError(f"a `{declaration[1]}` line takes no name or weight")
        else:
            self._declare(declaration[1].lower(), declaration[2])

    def _simple_clause(self, body: str) -> int | None:
        """A short cut for `x - y <= 5 or ...`, which large files consist of."""
        matches = list(map(_DIFFERENCE, body.split(" or ")))
        bounds = [(self._point(m[1]), self._point(m[2]), m[3], int(m[4])) for m in matches if m]
        if len(bounds) < len(matches) or not all(x and y for x, y, _, _ in bounds):
            return None
        return self.plan._graph.any_of([self.plan._graph.relate(*bound) for bound in bounds])

    def _point(self, name: str) -> int:
        """The number of a time point, or 0 if the name means something else."""
        if name not in self._points:
            found = None if name.lower() in RESERVED else self._parser.resolve(name)
            self._points[name] = found.terms[0][0] if isinstance(found, Linear) else 0
        return self._points[name]

    def _declare(self, keyword: str, rest: str) -> None:
        if keyword == "domain":
            domain = _DOMAINS.get(rest.lower(), rest.lower())
            if domain not in DOMAINS:
                raise unknown("domain", rest, DOMAINS)
            if self._domain_given and domain != self.plan.domain:
                raise InputError(f"the domain is already {self.plan.domain}")
            self.plan._domain, self._domain_given = domain, True
        elif keyword == "let":
            definition = _DEFINITION.fullmatch(rest)
            if not definition:
                raise InputError("expected `let name = formula`")
            self._parser.define(unquote(definition[1]), definition[2])
        else:
            if _ANY_NAME.sub("", rest).replace(",", "").strip():
                raise InputError(f"expected names after `{keyword}`, not {shown(rest)}")
            for name in map(unquote, _ANY_NAME.findall(rest)):
                if name in self._parser.defined:
                    raise InputError(f"{shown(name)} is already in use")
                (self.plan.point if keyword == "point" else self.plan.boolean)(name)


def render(problem: DTP | Network) -> Iterator[str]:
    """The lines of a `.dtp` file."""
    plan = as_plan(problem)
    graph, names = plan._graph, ["", *map(spell_name, plan._variables.all())]
    yield f"{title_comment(plan.name)}domain {plan.domain}\n"
    # Every name is declared, which keeps their order, and keeps those that no constraint uses.
    kinds = np.isin(np.arange(len(names)), list(graph.booleans))
    breaks = [p for p in range(1, len(names)) if p % 10 == 1 or kinds[p] != kinds[p - 1]]
    for low, high in zip(breaks, [*breaks[1:], len(names)], strict=False):
        yield f"{'bool' if kinds[low] else 'point'} {' '.join(names[low:high])}\n"
    printer = DtpPrinter(graph, names.__getitem__)
    for name, text in printer.definitions(plan._roots, plan._variables.__contains__):
        yield f"let {name} = {text}\n"
    for position, root in enumerate(plan._roots):
        yield plan._statement(position, printer.text(root)) + "\n"

"""The commands of an SMT-LIB script, read into a DTP."""

from __future__ import annotations

import functools
from typing import Any, NoReturn
from urllib.parse import unquote

from _tsbase.errors import InputError, shown
from dtp import DTP
from dtp._graph import Linear
from tempsearch.formats.smtlib._operators import Truth
from tempsearch.formats.smtlib._sexpr import Group, attributes, commands, members, symbol
from tempsearch.formats.smtlib._terms import Evaluator, Function

ESCAPED_NAMES, NEXT_WEIGHT = ":tempsearch-escaped-names", ":tempsearch-next-weight"
_SORTS = {"Int": "int", "Real": "real"}
_HARMLESS = ("set-option", "echo", "check-sat")  # as is every get- command
_REFUSALS = dict.fromkeys(
    ("push", "pop", "reset", "reset-assertions", "check-sat-assuming"),
    "a file must hold one problem, not a series of queries",
) | dict.fromkeys(("minimize", "maximize"), "the only objective is the weight of `assert-soft`")
_MAX_SORT_STEPS = 10_000
_SHOWN = 2000  # characters of a constraint's text


def parse(text: str) -> list[DTP]:
    """The problem in a script."""
    script = _Script(text)
    for command in commands(text):
        try:
            if command.items == ["exit"]:
                break
            script.obey(command)
        except InputError as error:
            raise error.at(line=command.line) from None
    return [script.plan]


class _Script:
    def __init__(self, text: str) -> None:
        self.plan = DTP()
        self._text = text
        self._terms = Evaluator(self.plan._graph, len(text))
        self._sorts: dict[str, tuple[list[str], Any]] = {}
        self._number_sort: str | None = None
        self._info: dict[str, Any] = {}
        self._objectives: set[str | None] = set()
        self._asked = False

    def obey(self, command: Group) -> None:
        name, items = symbol(command.items[0] if command.items else "()"), command.items[1:]
        self._asked |= name == "check-sat"
        if name in ("assert", "assert-soft"):
            self._assert(command, soft=name != "assert")
        elif name == "declare-const":
            self._declare(*members(command, 3)[1:])
        elif name == "declare-fun":
            _, declared, parameters, sort = members(command, 4)
            if members(parameters):
                raise InputError(
                    f"the function {shown(symbol(declared))} is outside difference logic"
                )
            self._declare(declared, sort)
        elif name in ("define-fun", "define-const"):
            self._define(command)
        elif name == "define-sort":
            _, defined, parameters, sort = members(command, 4)
            self._sorts[symbol(defined)] = [symbol(each) for each in members(parameters)], sort
        elif name == "set-logic":
            if members(command, 2)[1] == "QF_IDL" and not self._number_sort:
                self.plan._domain = "int"
        elif name == "set-info":
            if items[:1] in ([ESCAPED_NAMES], [NEXT_WEIGHT]):
                self._info |= attributes(items)
        elif name == "check-sat" and items:
            raise InputError("`check-sat` with assumptions is not supported")
        elif not (name in (*_HARMLESS, "declare-sort") or name.startswith("get-")):
            reason = _REFUSALS.get(name, "it is outside difference logic (QF_IDL, QF_RDL)")
            raise InputError(f"the command {shown(name)} is not supported: {reason}")

    def _name(self, name: str) -> str:
        """What the user called something, if we had to escape that to write it."""
        escaped = ESCAPED_NAMES in self._info and name.startswith("%")
        return unquote(name.lstrip("%")[1:], errors="replace") if escaped else name

    def _sort(self, sort: Any) -> str:
        """The name of a sort once definitions are opened. Arguments are opened only if used."""
        scope: dict[str, Any] = {}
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

    def _declare(self, declared: Any, sort: Any) -> None:
        name, kind = symbol(declared), self._sort(sort)
        if kind == "Bool":
            self._terms.define(name, Truth(self.plan.boolean(self._name(name))._reference))
        elif kind not in _SORTS:
            self._terms.define(name, functools.partial(_refuse_sort, name, kind))
        elif self._number_sort not in (None, kind):
            raise InputError(f"{shown(name)} is {kind}, and Int and Real variables cannot be mixed")
        else:
            self._number_sort, self.plan._domain = kind, _SORTS[kind]
            self._terms.define(name, self.plan.point(self._name(name))._linear)

    def _define(self, command: Group) -> None:
        constant = command.items[0] == "define-const"
        items = members(command, 4 if constant else 5)
        parameters = [] if constant else [symbol(members(p, 2)[0]) for p in members(items[2])]
        if parameters:
            self._terms.define(symbol(items[1]), Function(parameters, items[-1], {}))
        else:
            self._terms.define(symbol(items[1]), self._terms.evaluate(items[-1], command.line))

    def _assert(self, command: Group, soft: bool) -> None:
        if self._asked:
            raise InputError("an assertion after `check-sat` starts a second query; give only one")
        if len(command.items) < 2 or (not soft and len(command.items) > 2):
            raise InputError(f"`{command.items[0]}` takes one formula")
        truth = self._terms.evaluate(command.items[1], command.line)
        if not isinstance(truth, Truth):
            raise InputError("a number cannot be asserted")
        if soft:
            self._add(truth, self._weight(command), command, command.line)
        elif truth.name or truth.conjuncts is None:
            self._add(truth, None, command, command.line)
        else:
            self._add_conjuncts(truth, command.line)

    def _add_conjuncts(self, whole: Truth, line: int) -> None:
        stack, opened = [whole], set()
        while stack:
            truth = stack.pop()
            if truth.name or truth.conjuncts is None:
                self._add(truth, None, truth.written, max(truth.line or line, line))
            elif id(truth.conjuncts) not in opened:  # `let` can share one many times over
                opened.add(id(truth.conjuncts))
                stack += reversed(truth.conjuncts)

    def _weight(self, command: Group) -> Any:
        found = attributes(command.items[2:])
        if strange := set(found) - {":weight", ":dweight", ":id"}:
            raise InputError(f"`assert-soft` has no attribute {shown(min(strange))}")
        self._objectives.add(symbol(found[":id"]) if ":id" in found else None)
        if len(self._objectives) > 1:
            raise InputError("a second `:id` starts a second objective; give them all the same one")
        if isinstance(note := self._info.pop(NEXT_WEIGHT, None), str):
            return note.strip('"')
        given = found.get(":weight", found.get(":dweight", "1"))
        weight = None if given is None else self._terms.evaluate(given, command.line)
        if not isinstance(weight, Linear) or weight.terms:
            raise InputError("`:weight` needs a number")
        return weight.constant

    def _add(self, truth: Truth, weight: Any, written: Group | None, line: int) -> None:
        name = None if truth.name is None else self._name(truth.name)
        position = self.plan._append(truth.formula, weight, weight is None, name)
        self.plan._lines.append(line)
        if written:
            text = self._text[written.start : min(written.end, written.start + _SHOWN)]
            cut = written.end > written.start + _SHOWN
            self.plan._texts[position] = " ".join(text.split()) + " ..." * cut


def _refuse_sort(name: str, sort: str) -> NoReturn:
    raise InputError(f"{shown(name)} has the sort {shown(sort)}, which is outside difference logic")

"""A script with `push`, `pop` or several queries, as one plain script for each query."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from _tsbase.errors import InputError, shown
from _tsbase.messages import counted, warn
from dtp.model.words import SENSES
from tempsearch.formats.smtlib.sexpr import Group, command_at, symbol

_QUERIES = "check-sat", "check-sat-assuming"
_CHANGES = "assert", "assert-soft", *SENSES
_STACK_COMMANDS = "push", "pop", "reset", "reset-assertions"
_GLOBAL_OPTIONS = ":global-declarations", ":global-decls"
# These only tell when a closer look is needed, so they may match too much.
_ON_THE_STACK = re.compile(r"(?:push|pop|reset|reset-assertions)[\s);|]").search
_AFTER_A_QUERY = re.compile(r"assert|check-sat|m(?:in|ax)imize").search


class _Command(NamedTuple):
    """Its `depth` is that of the stack at which it was given, or 0 if no `pop` takes it back."""

    name: str
    group: Group
    depth: int
    is_replaceable: bool = False  # a declaration that has outlived `reset-assertions`


def scripts_in(text: str) -> Iterator[str]:
    """Each has what is in force at a query, on the same lines as in the whole text."""
    first_query = text.find("check-sat")
    may_go_on = first_query >= 0 and _AFTER_A_QUERY(text, first_query + 1)
    may_pop = any(word in text for word in _STACK_COMMANDS) and _ON_THE_STACK(text)
    commands = list(_commands_in(text)) if may_go_on or may_pop else []
    if not _is_a_series(commands):
        yield text
        return
    stack, unasked, has_asked = _Stack(), None, False
    for name, group in commands:
        if name in _QUERIES:
            yield _script(text, [*(each.group for each in stack.commands), group])
            unasked, has_asked = None, True
            continue
        try:
            stack.obey(name, group)
        except InputError as error:
            raise error.at(line=group.line) from None
        if name in _CHANGES:
            unasked = unasked or group
    if not has_asked:
        yield _script(text, [each.group for each in stack.commands])
    elif unasked:
        warn("no `check-sat` follows this, so it is in none of the problems", unasked.line)


def _commands_in(text: str) -> Iterator[tuple[str, Group]]:
    start, line = 0, 1
    while (group := command_at(text, start, line)) and group.items != ["exit"]:
        try:
            yield symbol(group.items[0] if group.items else "()"), group
        except InputError as error:
            raise error.at(line=group.line) from None
        line += text.count("\n", start, group.end)
        start = group.end


def _is_a_series(commands: list[tuple[str, Group]]) -> bool:
    """A query that is only repeated makes no second problem."""
    names = [name for name, _ in commands]
    queries = [(at, group) for at, (name, group) in enumerate(commands) if name in _QUERIES]
    if any(name in _STACK_COMMANDS for name in names):
        return True
    if len(queries) > 1 and any(_has_assumptions(group) for _, group in queries):
        return True
    return bool(queries) and any(name in _CHANGES for name in names[queries[0][0] :])


def _has_assumptions(query: Group) -> bool:
    return any(not isinstance(item, Group) or item.items for item in query.items[1:])


def _script(text: str, groups: list[Group]) -> str:
    pieces: list[str] = []
    line = 1
    for group in groups:
        command = text[group.start : group.end]
        pieces += "\n" * (group.line - line), command
        line = group.line + command.count("\n")
    return "".join(pieces)


class _Stack:
    """The commands that are in force, in the order given."""

    def __init__(self) -> None:
        self.commands: list[_Command] = []
        self._depth = 0
        self._keeps_declarations = False

    def obey(self, name: str, group: Group) -> None:
        if name == "push":
            self._depth += _levels_in(group)
        elif name == "pop":
            self._pop(_levels_in(group))
        elif name == "reset":
            self.commands, self._depth, self._keeps_declarations = [], 0, False
        elif name == "reset-assertions":
            # The standard drops the declarations too, and Z3 keeps them. Either use is read.
            self._pop(self._depth)
            kept = (each for each in self.commands if each.name not in _CHANGES)
            self.commands = [each._replace(is_replaceable=True) for each in kept]
        elif not name.startswith("get-"):
            self._add(name, group)

    def _pop(self, levels: int) -> None:
        if levels > self._depth:
            raise InputError(f"this pops {counted(levels, 'level')}, of {self._depth:,} pushed")
        self._depth -= levels
        self.commands = [each for each in self.commands if each.depth <= self._depth]

    def _add(self, name: str, group: Group) -> None:
        subject = group.items[1:2]
        if name == "set-option" and subject and subject[0] in _GLOBAL_OPTIONS:
            self._keeps_declarations = group.items[2:] == ["true"]
        is_declaration = _is_declaration(name)
        if is_declaration and self.commands and self.commands[0].is_replaceable:
            self.commands = [each for each in self.commands if not _is_replaced(each, group)]
        lasts = name in ("set-logic", "set-option") or (is_declaration and self._keeps_declarations)
        self.commands.append(_Command(name, group, 0 if lasts else self._depth))


def _is_declaration(name: str) -> bool:
    return name.startswith(("declare-", "define-"))


def _is_replaced(old: _Command, new: Group) -> bool:
    return (
        old.is_replaceable and _is_declaration(old.name) and old.group.items[1:2] == new.items[1:2]
    )


def _levels_in(group: Group) -> int:
    count, *others = group.items[1:] or ["1"]
    if others or not (isinstance(count, str) and re.fullmatch(r"[0-9]{1,18}", count)):
        raise InputError(f"{shown(group.items[0])} takes one whole number")
    return int(count)

"""S-expressions, one command at a time and at any depth."""

from __future__ import annotations

import re
from collections.abc import Generator
from typing import Any, TypeVar, cast

from _tsbase.errors import InputError, shown

_TOKEN = re.compile(r'[()]|[^\s()|";]++|\|[^|]*+\||"(?:[^"]|"")*+"|;.*+|[|"]')

_Value = TypeVar("_Value")
Task = Generator[object, Any, _Value]  # what is sent back depends on the task that was yielded


class Group:
    """A bracketed list of tokens and groups, and where it stands in the text."""

    __slots__ = ("end", "items", "line", "start")

    def __init__(self, start: int, line: int) -> None:
        self.items: list[Item] = []
        self.start = self.end = start
        self.line = line


Item = str | Group


def command_at(text: str, start: int, line: int) -> Group | None:
    """The next group at the top level, from a place on some line; None if there is no more."""
    stack: list[Group] = []
    counted = start
    for match in _TOKEN.finditer(text, start):
        token = match[0]
        if token == "(":
            line += text.count("\n", counted, match.start())
            counted = match.start()
            stack.append(Group(counted, line))
        elif token[0] == ";":
            continue
        elif not stack or token in ("|", '"'):
            cause = (
                f"{shown(token)} stands outside any command"
                if not stack
                else f"a {token} is not closed"
            )
            raise InputError(cause, line=line + text.count("\n", counted, match.start()))
        elif token == ")":
            group = stack.pop()
            group.end = match.end()
            if stack:
                stack[-1].items.append(group)
            else:
                return group
        else:
            stack[-1].items.append(token)
    if stack:
        raise InputError("this command's `(` is not closed", line=stack[0].line)
    return None


def symbol(item: Item | None) -> str:
    """The name that a token stands for."""
    if not isinstance(item, str) or item[0] in '":#0123456789' or item == "||":
        raise InputError(
            f"expected a symbol, not {'a list' if isinstance(item, Group) else shown(item)}"
        )
    return item[1:-1] if item[0] == "|" else item


def members(item: Item | None, count: int | None = None) -> list[Item]:
    """The items of a group, of which there must be `count` if that is given."""
    if not isinstance(item, Group) or count not in (None, len(item.items)):
        raise InputError(f"expected a list{f' of {count}' * bool(count)} in brackets")
    return item.items


def attributes(items: list[Item]) -> dict[str, Item | None]:
    """The values after each `:keyword`; None for a keyword alone."""
    found: dict[str, Item | None] = {}
    keyword = None
    for item in items:
        if isinstance(item, str) and item[0] == ":":
            if item in found:
                raise InputError(f"{item} is given twice")
            found[keyword := item] = None
        elif keyword is None:
            raise InputError("expected a :keyword")
        else:
            found[keyword], keyword = item, None
    return found


def run(task: Task[_Value]) -> _Value:
    """Run a generator that yields generators in place of recursive calls, on our own stack."""
    stack: list[Task[object]] = [task]
    value = None
    while True:
        try:
            stack.append(cast(Task[object], stack[-1].send(value)))
            value = None
        except StopIteration as stop:
            stack.pop()
            if not stack:
                return stop.value
            value = stop.value

"""S-expressions, one command at a time and at any depth."""

from __future__ import annotations

import re
from collections.abc import Generator, Sequence
from typing import Any, TypeVar, cast

from _tsbase.errors import InputError, shown

_QUOTED = re.compile(r'\|[^|]*+\||"(?:[^"]|"")*+"|;.*+|[|"]').match  # or a comment, or unclosed
# Plain text, up to the end of its line or some length; and then up to the end of a word.
_PLAIN = re.compile(r'\s*+[^|";\n]{0,2000}+[^|";\s()]*+').match

_Value = TypeVar("_Value")
Task = Generator[object, Any, _Value]  # what is sent back depends on the task that was yielded


class Group:
    """A bracketed list of tokens and groups, and where it stands in the text."""

    __slots__ = ("end", "items", "line", "start")
    items: list[Item]
    start: int
    end: int
    line: int


Item = str | Group


def command_at(text: str, start: int, line: int) -> Group | None:
    """The next group at the top level, from a place on some line; None if there is no more.

    Plain text is cut at its brackets by `split`, which is several times quicker than a pattern.
    """
    stack: list[Group] = []
    items: list[Item] = []  # of the innermost open group, or else those outside any
    while start < len(text):
        plain = cast(re.Match[str], _PLAIN(text, start))[0]
        line, opens = line + plain.count("\n"), False
        for piece in plain.split("("):
            words, bracket, closed = piece.partition(")")
            if opens:
                items.append(group := Group())
                stack.append(group)
                items = group.items = words.split()  # type: ignore[assignment]
                group.start, group.line = start - 1, line
            else:
                items += words.split()
                _require_inside(stack, items or bracket, line)
            start, opens = start + len(words) + 1, True
            while bracket:
                words, bracket, closed = closed.partition(")")
                group = stack.pop()
                group.end = start
                if not stack:
                    return group
                items, start = stack[-1].items, start + len(words) + 1
                if words:
                    items += words.split()
        start -= 1
        if quoted := _QUOTED(text, start):
            if (token := quoted[0])[0] != ";":
                _require_inside(stack, [token], line)
                if len(token) == 1:
                    raise InputError(f"a {token} is not closed", line=line)
                items.append(token)
            start, line = quoted.end(), line + token.count("\n")
    if stack:
        raise InputError("this command's `(` is not closed", line=stack[0].line)
    return None


def _require_inside(stack: list[Group], tokens: Sequence[Item], line: int) -> None:
    if tokens and not stack:
        raise InputError(f"{shown(tokens[0])} stands outside any command", line=line)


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

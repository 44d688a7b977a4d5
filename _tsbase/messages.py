"""Warnings about input, and how a message names an option: as a flag, or as a keyword."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextvars import ContextVar
from typing import TypeVar

from _tsbase.errors import InputError, shown

_Value = TypeVar("_Value")
_PATH = ContextVar[str | None]("path", default=None)
_MUTED = ContextVar[bool]("muted", default=False)
_GIVEN = ContextVar[set[str] | None]("warnings given", default=None)
_IN_COMMAND = ContextVar[bool]("in the command", default=False)
_log = logging.getLogger("tempsearch")
MOST_WARNINGS = 3  # of one kind in one problem


@contextlib.contextmanager
def _setting(variable: ContextVar[_Value], value: _Value) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def muted() -> contextlib.AbstractContextManager[None]:
    """Give no warnings within, where a file is only being tried."""
    return _setting(_MUTED, True)


def each_warning_once() -> contextlib.AbstractContextManager[None]:
    """Repeat no warning within, where the same lines are read several times."""
    return _setting(_GIVEN, set())


def in_command() -> contextlib.AbstractContextManager[None]:
    """Have the messages within speak of flags and commands, and not of keywords and functions."""
    return _setting(_IN_COMMAND, True)


def is_in_command() -> bool:
    return _IN_COMMAND.get()


@contextlib.contextmanager
def reading(path: str) -> Iterator[None]:
    """Name a file in the errors and warnings that arise within."""
    try:
        with _setting(_PATH, path):
            yield
    except InputError as error:
        raise error.at(path) from None


def warn(cause: str, line: int | None = None) -> None:
    """Tell the user of something that is read, but perhaps not as they meant."""
    if _MUTED.get():
        return
    text, given = printable(str(InputError(cause, _PATH.get(), line))), _GIVEN.get()
    if given is None or text not in given:
        _log.warning("%s", text)
    if given is not None:
        given.add(text)


def printable(text: str) -> str:
    """Users' text with control characters escaped, so that it cannot act on a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c == "\t" else ascii(c)[1:-1] for c in text)


def titled(name: str, notes: Mapping[str, str]) -> str:
    """A variable's name, with any words that it marks."""
    return f"{name} ({notes[name]})" if name in notes else name


def counted(count: int, noun: str) -> str:
    """Such as "1 conflict" or "1,200 conflicts"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(shown: Sequence[str], count: int) -> str:
    """The first few of some things, such as "a, b and 12 more"."""
    return ", ".join(shown) + f" and {count - len(shown):,} more" * (count > len(shown))


def left_out(count: int, hint: str = "") -> list[str]:
    """The line that ends a list which is cut short, if it is."""
    return [f"  ... and {count:,} more{'; ' * bool(hint)}{hint}"] * (count > 0)


def why_ended(stopped: str | None) -> str:
    """Words for a result's `stopped`."""
    if stopped is None:
        return "the search ended"
    return "interrupted" if stopped == "interrupt" else f"the {stopped} ran out"


def option(name: str, value: str | None = None) -> str:
    """An option as the user would give it: `--by doc` to the command, and `by='doc'` in Python."""
    if not _IN_COMMAND.get():
        return f"`{name}`" if value is None else f"{name}={shown(value)}"
    if value is None:
        return f"--{name}"
    return f"--{name} {value if value.replace('-', '_').isidentifier() else shown(value)}"


def command(words: str, function: str) -> str:
    """A subcommand; in Python, after the function that does the same."""
    typed = f"`tempsearch {words}`"
    return typed if _IN_COMMAND.get() else f"`{function}` (or {typed})"

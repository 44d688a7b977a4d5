"""The shape of a line in `.ia` and `.dtp`: `[name:] body [@weight | @hard] [# comment]`."""

from __future__ import annotations

import re
from typing import NamedTuple

from _tsbase.errors import InputError, shown
from _tsbase.model.exact import plain_number
from _tsbase.model.names import QUOTED, unquote

_CURLY = re.compile(rf"{QUOTED}|[\u201c\u201e]([^\u201c\u201d\"\\]*+)[\u201d\u201c]")
_NAME = re.compile(rf'\s*+(?P<name>{QUOTED}|[^"#@:]++)\s*+:')
_REST = re.compile(rf'(?P<body>(?:{QUOTED}|[^"#@]++)*+)(?:@(?P<mark>[^#]*+))?(?:#.*)?')
_HOUR_OF_A_DATE = re.compile(r"\d{4}\W\d\d\W\d\d[Tt ]\d\d$")


class Statement(NamedTuple):
    name: str | None
    body: str
    weight: str | None
    hard: bool


def split_statement(line: str) -> Statement | None:
    """The parts of a line; None if it is blank or a comment."""
    if not line.isascii():  # word processors curl quotation marks
        line = _CURLY.sub(lambda found: found[0] if found[1] is None else f'"{found[1]}"', line)
    name, start = _name_in(line)
    match = _REST.fullmatch(line, start)
    if not match:
        raise InputError("a quotation mark is not closed")
    body, mark = match["body"], match["mark"]
    if not body.strip():
        if name is None and mark is None:
            return None
        raise InputError(f"there is no constraint in {shown(line.strip())}")
    if mark is None or mark.strip().lower() == "hard":
        return Statement(name, body.strip(), None, mark is not None)
    if not re.match(r"\s*[-+\u2212]?(?:[\d.,]|nan|inf)", mark, re.IGNORECASE):
        raise InputError(f"expected a weight or `hard` after @, not {shown(mark.strip())}")
    return Statement(name, body.strip(), plain_number(mark), False)


def _name_in(line: str) -> tuple[str | None, int]:
    """The name that a line starts with, if any, and where the rest begins."""
    match = _NAME.match(line)
    if match is None:
        return None, 0
    name = match["name"]
    if name[-1].isdigit() and (minutes := re.match(r"\d[\d:]*", line[match.end() :])):
        if _HOUR_OF_A_DATE.search(name[-13:]):
            return None, 0
        hour = re.search(r"[\dT-]*\d$", name[-30:])
        raise InputError(
            f"{shown(':'.join(part[0] for part in (hour, minutes) if part))} looks like a clock "
            "time; in a plan, write it with its date, as in 2026-12-24T09:30. Put a name with a "
            "colon in double quotes, or a space after one"
        )
    return unquote(name.strip()), match.end()


def title_comment(name: str | None) -> str:
    """A problem's name as a comment line, or nothing."""
    return f"# {one_line(name)}\n" if name else ""


def one_line(text: str) -> str:
    """Text that cannot escape from a comment."""
    return "".join(c if c.isprintable() else " " for c in text)

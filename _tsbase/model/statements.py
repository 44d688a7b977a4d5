"""The shape of a line in `.ia` and `.dtp`: `[name:] body [@weight | @hard] [# comment]`."""

from __future__ import annotations

import re
from typing import NamedTuple

from _tsbase.errors import InputError, shown
from _tsbase.model.exact import DATES_ADVICE, plain_number
from _tsbase.model.names import QUOTED, unquote

_CURLY = re.compile(rf"{QUOTED}|[\u201c\u201e]([^\u201c\u201d\"\\]*+)[\u201d\u201c]")
_STATEMENT = re.compile(
    rf"""(?: \s*+ (?P<name> {QUOTED} | [^"\#@:]++ ) \s*+ : )?
         (?P<body> (?: {QUOTED} | [^"\#@]++ )*+ )
         (?: @ (?P<mark> [^\#]*+ ) )?
         (?: \# .* )?""",
    re.VERBOSE,
)


class Statement(NamedTuple):
    name: str | None
    body: str
    weight: str | None
    hard: bool


def split_statement(line: str) -> Statement | None:
    """The parts of a line; None if it is blank or a comment."""
    if not line.isascii():  # word processors curl quotation marks
        line = _CURLY.sub(lambda found: found[0] if found[1] is None else f'"{found[1]}"', line)
    match = _STATEMENT.fullmatch(line)
    if not match:
        raise InputError("a quotation mark is not closed")
    name, body, mark = match["name"], match["body"], match["mark"]
    if name is not None:
        if name[-1].isdigit() and body[:1].isdigit():
            clock = re.search(r"[\dT-]*\d$", name[-30:]), re.match(r"[\d:]+", body)
            raise InputError(
                f"{shown(':'.join(part[0] for part in clock if part))} looks like a clock time; "
                f"{DATES_ADVICE}. Put a name with a colon in double quotes, or a space after one"
            )
        name = unquote(name.strip())
    if not body.strip():
        if name is None and mark is None:
            return None
        raise InputError(f"there is no constraint in {shown(line.strip())}")
    if mark is None or mark.strip().lower() == "hard":
        return Statement(name, body.strip(), None, mark is not None)
    if not re.match(r"\s*[-+\u2212]?(?:[\d.,]|nan|inf)", mark, re.IGNORECASE):
        raise InputError(f"expected a weight or `hard` after @, not {shown(mark.strip())}")
    return Statement(name, body.strip(), plain_number(mark), False)


def title_comment(name: str | None) -> str:
    """A problem's name as a comment line, or nothing."""
    return f"# {one_line(name)}\n" if name else ""


def one_line(text: str) -> str:
    """Text that cannot escape from a comment."""
    return "".join(c if c.isprintable() else " " for c in text)

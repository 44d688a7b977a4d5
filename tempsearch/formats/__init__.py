"""Private: file formats, one module each, and the table that chooses among them."""

from __future__ import annotations

import importlib
import re
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from _tsbase.errors import InputError, unknown
from _tsbase.problem import Problem
from tempsearch._instances import instance_of
from tempsearch._methods import KIND_NAMES
from tempsearch._result import Result
from tempsearch.formats._files import PathLike, read_bytes, shown_path, write_text
from tempsearch.formats._text import decode, reading, warn
from tempsearch.formats.solutions import render_result


class Format(NamedTuple):
    """A module with `parse(text)`, and with `render(problem)` if it `writes` any kind."""

    module: str
    suffixes: tuple[str, ...]
    writes: tuple[str, ...]
    opening: str  # a pattern for how its text begins, comments aside
    holds_many: bool = False

    def load(self) -> ModuleType:
        return importlib.import_module(f"{__name__}.{self.module}")


# Some line is a declaration, has a sign that `.ia` lacks, or compares a name with a number.
_DTP_OPENING = r"""(?ix) (?: .*\n )*? (?:
      domain \s+ (?: int | real ) | (?: point | bool ) \s+ \S+ \s* \n
    | [^"\#@\n]* (?: <= | >= | != | [≤≥≠] | \s[-+]\s | \s (?: or | and ) \s )
    | [^"\#@\n]* [^\W\d] \w* \s* [<>=] \s* [-+]? [\d./]+ \s* [\#@\n] )"""
# In the order in which a file with no known suffix is tried against their openings.
FORMATS = {
    "csp": Format("gqr", (".csp",), ("ia",), r"-?\d+[^\S\n]*(?:#.*)?\n", holds_many=True),
    "smt2": Format(
        "smtlib", (".smt2", ".smt", ".smtlib"), ("dtp", "ia"), r"\(\s*(?:set-|de[cf]|assert|check-)"
    ),
    "json": Format("json_text", (".json", ".jsonl"), ("ia", "dtp"), r"[{\[]", holds_many=True),
    "tml": Format("timeml", (".tml", ".timeml", ".xml"), (), r"<[?!A-Za-z]"),
    "csv": Format(
        "table", (".csv",), ("ia",), r"(?i)(?:.*\n){0,5}?(?:.*[,;\t])?\W*rel\w*\W*[,;\t]"
    ),
    "tsv": Format("table", (".tsv", ".tab"), ("ia",), r"(?!)"),
    "dtp": Format("dtp_text", (".dtp",), ("dtp", "ia"), _DTP_OPENING),
    "ia": Format("ia_text", (".ia",), ("ia",), r""),
}
DURING_READINGS = ("equals", "during")
_COMMENTS = re.compile(r"(?:\s++|[#;].*+)*+")


def read_all(
    path: PathLike,
    format: str | None = None,
    *,
    encoding: str | None = None,
    during: str = "equals",
) -> list[Any]:
    """Every problem in a file: `Network`s or `DTP`s.

    Args:
        path: The file, or "-" for standard input.
        format: A format's name, such as "ia". By default the suffix or the content decides.
        encoding: The file's encoding, if it is not UTF-8 and has no byte-order mark.
        during: How to read TimeML's DURING: "equals", as TempEval-3 does, or "during".

    Raises:
        InputError: With the file, line and cause, if the content is wrong.
        OSError: If the file cannot be read.
    """
    place = shown_path(path)
    if during not in DURING_READINGS:
        raise unknown("reading of DURING", during, DURING_READINGS)
    with reading(place):
        text = decode(read_bytes(path), encoding)
        chosen = _named(format, path) or _guessed(text)
        problems = FORMATS[chosen].load().parse(text, *[during] * (chosen == "tml"))
        if not any(len(problem._variables) + problem._count() for problem in problems):
            warn("the file holds no constraints")
    for number, problem in enumerate(problems, 1):
        stem = Path(place).stem
        problem.name = problem.name or (f"{stem} {number}" if len(problems) > 1 else stem)
    return list(problems)


def read(
    path: PathLike,
    format: str | None = None,
    *,
    encoding: str | None = None,
    during: str = "equals",
) -> Any:
    """The one problem in a file: a `Network` or a `DTP`. The arguments are `read_all`'s."""
    problems = read_all(path, format, encoding=encoding, during=during)
    if len(problems) != 1:
        cause = f"the file holds {len(problems)} problems; use read_all to get them all"
        raise InputError(cause, shown_path(path))
    return problems[0]


def write(
    problem: Problem | Sequence[Problem] | Result, path: PathLike, format: str | None = None
) -> None:
    """Write a problem to a file, which is replaced whole or not at all.

    Args:
        problem: A `Network` or a `DTP`; or several, if the format can hold them. Or a
            `Result`, whose solution is written as csv or tsv, or the whole as json.
        path: The file, or "-" for standard output.
        format: A format's name. By default the suffix decides, and without one the problem's
            own text format is used.
    """
    if isinstance(problem, Result):
        write_text(path, render_result(problem, _named(format, path) or Path(path).suffix or "csv"))
        return
    problems = list(problem) if isinstance(problem, (list, tuple)) else [problem]
    kinds = [instance_of(each).kind for each in problems]
    try:
        name = _named(format, path) or _by_default(path, kinds)
        for kind in kinds:
            if kind not in FORMATS[name].writes:
                able = ", ".join(other for other in FORMATS if kind in FORMATS[other].writes)
                raise InputError(f"{KIND_NAMES[kind]} cannot be written as {name}; use {able}")
        if len(problems) != 1 and not FORMATS[name].holds_many:
            raise InputError(f"the {name} format holds one problem, not {len(problems)}")
        render, delimiter = FORMATS[name].load().render, ["\t"] * (name == "tsv")
        write_text(path, (piece for each in problems for piece in render(each, *delimiter)))
    except InputError as error:
        raise error.at(path=None if path == "-" else shown_path(path)) from None


def _named(format: str | None, path: PathLike) -> str | None:
    """The format that the user named, outright or by a suffix."""
    suffix = Path(path).suffix.lower() if format is None else "." + format.lower().lstrip(".")
    for name, candidate in FORMATS.items():
        if suffix in candidate.suffixes:
            return name
    if format is not None:
        raise unknown("format", format, FORMATS)
    return None


def _guessed(text: str) -> str:
    comments = _COMMENTS.match(text)
    start = comments.end() if comments else 0
    head = text[start : start + 2000] + "\n"
    return next(name for name, each in FORMATS.items() if re.match(each.opening, head))


def _by_default(path: PathLike, kinds: list[str]) -> str:
    if suffix := Path(path).suffix:
        raise unknown("suffix", suffix, (f".{name}" for name in FORMATS if FORMATS[name].writes))
    return kinds[0] if len(kinds) == 1 else "csp"

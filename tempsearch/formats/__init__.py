"""File formats, a module or folder for each. Here are `read`, `read_all` and `write`."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import cast

from _tsbase.errors import InputError, unknown
from _tsbase.messages import option, printable, reading, warn
from _tsbase.model.arguments import flag
from _tsbase.model.problem import store_of
from _tsbase.progress import watching
from dtp import DTP
from dtp.model.store import PlanStore
from ia import Network
from tempsearch.answers.result import Result
from tempsearch.formats.catalogue import FORMATS, format_guessed, format_named, list_of_formats
from tempsearch.formats.cells import TABLES
from tempsearch.formats.files import PathLike, read_bytes, shown_path, write_text
from tempsearch.formats.labels import Labels
from tempsearch.formats.options import ColumnNames, ReadOptions, checked_options
from tempsearch.formats.solutions import write_result
from tempsearch.formats.table.writer import rows_for, write_table
from tempsearch.formats.text import ForeignFileError, decode
from tempsearch.formats.workbooks import is_workbook, read_sheet
from tempsearch.kinds import KIND_NAMES, instance_of
from tempsearch.kinds.instance import AnyProblem


def read_all(
    path: PathLike,
    format: str | None = None,
    *,
    encoding: str | None = None,
    during: str = "equals",
    by: str | None = None,
    columns: ColumnNames | None = None,
    labels: Labels | None = None,
    dates: bool = False,
    confidence: bool = False,
    scores: bool = False,
    progress: bool | None = False,
    start: date | str | None = None,
    calendar: str | None = None,
    sheet: str | None = None,
) -> list[AnyProblem]:
    """Every problem in a file, each a `Network` or a `DTP`.

    Args:
        path: The file, or "-" for standard input.
        format: A format's name, such as "ia". By default the suffix or the content decides.
        encoding: The file's encoding, if it is not UTF-8 and has no byte-order mark.
        during: How to read TimeML's DURING: "equals", as TempEval-3 does, or "during".
        by: A column of a table, each value of which makes a problem. "none" makes just one.
        columns: The columns of a table with no header, such as "doc,source,target,relation".
            "-" skips one. Or new names for some headers, as in "support=weight,notes=-", or a dict.
        labels: What the relations mean: a scheme such as "timeml", "matres" or "obo"; or one's own
            definitions, as in {"OVERLAP": "o|oi|d|di"}.
        dates: Whether TimeML's calendar dates give hard constraints between its times.
        confidence: Whether a TimeML link's CONFIDENCE is its weight.
        scores: Whether a table has scores for each pair's labels, as `Network.add_scores` takes.
        progress: Whether to show a progress bar after a second; None shows it only on a terminal.
        start: The first day of a project table. Without it, times are days from 0.
        calendar: Its working hours, which are "Mon-Fri 09:00-17:00" by default; or "none".
        sheet: The name of a workbook's sheet. By default it is the first with a table.

    Raises:
        InputError: With the file, line and cause, if the content is wrong.
        OSError: If the file cannot be read.
    """
    place = shown_path(path)
    options = checked_options(
        during, by, columns, labels, dates, confidence, scores, start, calendar, sheet
    )
    with reading(place), watching(f"reading {printable(place)}", progress):
        try:
            name, text, options = _format_and_text(
                read_bytes(path), format_named(format, path), encoding, options
            )
            problems = FORMATS[name].load().parse(text, options)
        except ForeignFileError as error:
            raise InputError(f"{error.cause}; {list_of_formats()}", line=error.line) from None
        for given in options.given():
            if given not in (*FORMATS[name].options, "during"):
                warn(f"{option(given)} does not apply to the {name} format, and is not used")
        for net in problems:
            if isinstance(net, Network):
                store_of(net).warn_of_doubtful_labels()
        if not any(len(store.variables) + store.count for store in map(store_of, problems)):
            warn("the file holds no constraints")
    for number, problem in enumerate(problems, 1):
        stem = Path(place).stem
        problem.name = problem.name or (f"{stem} {number}" if len(problems) > 1 else stem)
    return list(problems)


def _format_and_text(
    data: bytes, named: str | None, encoding: str | None, options: ReadOptions
) -> tuple[str, str, ReadOptions]:
    """A workbook is known by its content, and so is text that only has the suffix of one."""
    if is_workbook(data) and named in (None, *TABLES):
        roles_in = functools.partial(FORMATS["xlsx"].load().roles_in, options=options)
        text, grouping = read_sheet(data, options.sheet, roles_in)
        return "xlsx", text, options._replace(grouping=grouping)
    text = decode(data, encoding)
    return format_guessed(text, options) if named in (None, "xlsx") else named, text, options


def read(
    path: PathLike,
    format: str | None = None,
    *,
    encoding: str | None = None,
    during: str = "equals",
    by: str | None = None,
    columns: ColumnNames | None = None,
    labels: Labels | None = None,
    dates: bool = False,
    confidence: bool = False,
    scores: bool = False,
    progress: bool | None = False,
    start: date | str | None = None,
    calendar: str | None = None,
    sheet: str | None = None,
) -> AnyProblem:
    """The one problem in a file: a `Network` or a `DTP`. The arguments are `read_all`'s."""
    problems = read_all(
        path,
        format,
        encoding=encoding,
        during=during,
        by=by,
        columns=columns,
        labels=labels,
        dates=dates,
        confidence=confidence,
        scores=scores,
        progress=progress,
        start=start,
        calendar=calendar,
        sheet=sheet,
    )
    if len(problems) != 1:
        cause = f"the file holds {len(problems)} problems; use read_all to get them all"
        raise InputError(cause, shown_path(path))
    return problems[0]


def write(
    problem: AnyProblem | Sequence[AnyProblem] | Result,
    path: PathLike,
    format: str | None = None,
    *,
    all_hard: bool = False,
) -> None:
    """Write a problem to a file, which is replaced whole or not at all.

    Args:
        problem: A `Network` or a `DTP`; or several, if the format can hold them. Or a
            `Result`, whose solution or labels are written as a table, or the whole as JSON.
        path: The file, or "-" for standard output.
        format: "ia", "csv", "tsv", "xlsx" or "csp" for networks; "dtp", "smt2" or "json" for either
            kind. By default the suffix decides, and without one the problem's own text format is
            used. If the format cannot hold names, weights or scores, a warning says so.
        all_hard: Whether to write every constraint as hard, as `solve` takes it. SMT-LIB then gets
            no objective, which most solvers would refuse.

    Raises:
        InputError: If the format cannot hold this kind of problem, or so many.
        OSError: If the file cannot be written. One that was there is then unchanged.
    """
    if isinstance(problem, Result):
        if all_hard:
            raise InputError("all_hard is for a problem, and not for a result")
        write_result(problem, path, format_named(format, path) or Path(path).suffix or "csv")
        return
    several = problem if isinstance(problem, (list, tuple)) else [problem]
    problems = cast(list[AnyProblem], list(several))
    kinds = [instance_of(each).kind for each in problems]
    if flag(all_hard, "all_hard"):
        problems = [each.copy() for each in problems]
        harden(problems, format_named(format, path))
    require_whole(problems)
    try:
        name = format_to_write(format, path, kinds)
        if name in TABLES:
            write_table(path, rows_for(cast(list[Network], problems)), name)
        else:
            render = FORMATS[name].load().render
            write_text(path, (piece for each in problems for piece in render(each)))
        if name != "json" and any(isinstance(p, Network) and store_of(p).scored for p in problems):
            warn("scores are written as weighted constraints; only JSON keeps their labels")
    except InputError as error:
        raise error.at(path=None if path == "-" else shown_path(path)) from None


def harden(problems: Sequence[AnyProblem], format: str | None) -> None:
    """Change some problems as `all_hard` says, for a file in some format."""
    for store in map(store_of, problems):
        store.harden()
        if format == "smt2" and isinstance(store, PlanStore):
            store.set_objective(None)


def require_whole(problems: Sequence[object]) -> None:
    """Raise if a problem leaves out a part of what was read, which a file of it would lose."""
    for problem in problems:
        if isinstance(problem, DTP):
            store_of(problem).require_one_objective()


def format_to_write(format: str | None, path: PathLike, kinds: list[str]) -> str:
    """The format for a file of problems of some kinds, if it can hold them."""
    name = format_named(format, path) or _by_default(path, kinds)
    for kind in kinds:
        if kind not in FORMATS[name].writes:
            able = ", ".join(other for other in FORMATS if kind in FORMATS[other].writes)
            raise InputError(f"{KIND_NAMES[kind]} cannot be written as {name}; use {able}")
    if len(kinds) != 1 and not FORMATS[name].holds_many:
        able = ", ".join(other for other in FORMATS if FORMATS[other].holds_many)
        raise InputError(f"the {name} format holds one problem, not {len(kinds)}; use {able}")
    return name


def _by_default(path: PathLike, kinds: list[str]) -> str:
    if suffix := Path(path).suffix:
        raise unknown("suffix", suffix, (f".{name}" for name in FORMATS if FORMATS[name].writes))
    return kinds[0] if len(kinds) == 1 else "csp"

"""Writing a result: its solution or its labels as a table, or all of it as JSON."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction

from _tsbase.errors import InputError
from _tsbase.model.exact import number_text
from ia.scores import label_rows
from tempsearch.answers.result import Result
from tempsearch.formats.cells import DELIMITERS, guarded, lines_of
from tempsearch.formats.table.columns import REQUIRED
from tempsearch.formats.table.writer import Rows, table_of

RESULT_FORMATS = (*DELIMITERS, "json")


def render_result(result: Result, format: str) -> Iterator[str]:
    """The lines of a file. A table is in order of time."""
    if format == "json":
        return iter([json.dumps(result.to_dict()) + "\n"])
    if format not in RESULT_FORMATS:
        raise InputError(f"a result cannot be written as {format}; use {', '.join(RESULT_FORMATS)}")
    if result.solution is None:
        raise InputError(f"there is no solution to write: the status is {result.status}")
    if result.labels:
        return render_labels([(None, result)], format)
    rows = result.to_rows()
    header = list(rows[0]) if rows else ["name", "time"]
    cells = ([_cell(value) for value in row.values()] for row in rows)
    return lines_of(itertools.chain([header], cells), DELIMITERS[format])


def render_labels(documents: Sequence[tuple[str | None, Result]], format: str) -> Iterator[str]:
    """One table of the labels that were chosen in some named documents."""

    def rows(result: Result) -> Rows:
        return (tuple(map(guarded, row.values())) for row in label_rows(result.labels))

    named = [(name, rows(result)) for name, result in documents]
    return table_of(REQUIRED, named, DELIMITERS[format])


def _cell(value: object) -> str:
    if isinstance(value, str):
        return guarded(value)
    if isinstance(value, datetime):
        return value.isoformat()
    assert isinstance(value, (int, Fraction))
    text = str(value).lower() if isinstance(value, bool) else number_text(value)
    return guarded(text) if "/" in text else text

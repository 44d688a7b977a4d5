"""Writing a result: its solution as a table, or all of it as JSON."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction

from _tsbase.errors import InputError
from _tsbase.model.exact import number_text
from tempsearch.answers.result import Result
from tempsearch.formats.cells import guarded, lines_of

RESULT_FORMATS = ("csv", "tsv", "json")


def render_result(result: Result, format: str) -> Iterator[str]:
    """The lines of a file. A table is in order of time."""
    if format == "json":
        return iter([json.dumps(result.to_dict()) + "\n"])
    if format not in RESULT_FORMATS:
        raise InputError(f"a result cannot be written as {format}; use {', '.join(RESULT_FORMATS)}")
    if result.solution is None:
        raise InputError(f"there is no solution to write: the status is {result.status}")
    rows = result.to_rows()
    header = list(rows[0]) if rows else ["name", "time"]
    cells = ([_cell(value) for value in row.values()] for row in rows)
    return lines_of(itertools.chain([header], cells), "\t" if format == "tsv" else ",")


def _cell(value: object) -> str:
    if isinstance(value, str):
        return guarded(value)
    if isinstance(value, datetime):
        return value.isoformat()
    assert isinstance(value, (int, Fraction))
    text = str(value).lower() if isinstance(value, bool) else number_text(value)
    return guarded(text) if "/" in text else text

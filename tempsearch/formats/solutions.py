"""Writing a result: its solution as a table, or all of it as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from _tsbase.errors import InputError
from _tsbase.exact import number_text
from tempsearch._result import Result
from tempsearch.formats._cells import guarded, lines_of

RESULT_FORMATS = ("csv", "tsv", "json")


def render_result(result: Result, format: str) -> Iterator[str]:
    """The lines of a file. A table is in order of time."""
    if format == "json":
        return iter([json.dumps(result.to_dict()) + "\n"])
    if format not in RESULT_FORMATS:
        raise InputError(f"a result cannot be written as {format}; use {', '.join(RESULT_FORMATS)}")
    if result.solution is None:
        raise InputError(f"there is no solution to write: the status is {result.status}")
    return lines_of(_rows(result.solution, result._notes), "\t" if format == "tsv" else ",")


def _rows(solution: dict[str, Any], notes: dict[str, str]) -> Iterator[list[object]]:
    intervals = any(isinstance(value, tuple) for value in solution.values())
    yield ["name", *(("start", "end") if intervals else ("time",)), *["words"] * bool(notes)]
    for name in sorted(solution, key=solution.__getitem__):
        values = solution[name] if intervals else [_time(solution[name])]
        yield [guarded(name), *values, *[guarded(notes.get(name, ""))] * bool(notes)]


def _time(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else number_text(value)
    return guarded(text) if "/" in text else text

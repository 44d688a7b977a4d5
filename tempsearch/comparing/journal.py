"""The table of runs. Each row is saved as it finishes, so that a comparison can resume."""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import json
import math
import os
import time
from collections.abc import Iterator

from _tsbase.errors import InputError, shown
from _tsbase.messages import reading
from _tsbase.model.exact import Exact, exact, number_text
from _tsbase.model.store import Arguments
from tempsearch.comparing.runs import Job, Run
from tempsearch.formats.cells import Cell, lines_of, rows_of
from tempsearch.formats.files import PathLike, read_bytes
from tempsearch.formats.table.writer import write_table
from tempsearch.formats.text import decode
from tempsearch.formats.workbooks import MOST_CHARACTERS, is_workbook, read_sheet

_FIRST = ["instance", "method", "seed", "status", "cost", "seconds"]  # then the counters
_LAST = ["lower_bound", "stopped", "history", "task", "time_limit", "work_limit", "fingerprint"]
_OF_OBJECTIVES = [
    "sense",
    "objective",
    "objective_bound",
    "objective_history",
]  # if any run has one
_ARGUMENTS = "arguments"  # as JSON, if any instance was generated
_WORDS = (
    _ARGUMENTS,
    "instance",
    "method",
    "status",
    "stopped",
    "task",
    "time_limit",
    "fingerprint",
    "sense",
)
_SHARED = "task", "time_limit", "work_limit"
_WRITING_ONE_IN = 20  # of the time, at most, goes to writing a workbook, which is only done whole
_ANOTHER = "give another output, or remove this one"

Row = dict[str, str]
Key = tuple[str, str, str]


class Journal:
    """Rows that are already in the file stay there, except crashed runs that are done again."""

    def __init__(self, path: PathLike, fingerprints: dict[str, str]) -> None:
        self._path, self._fingerprints = os.fspath(path), fingerprints
        self._counters: list[str] = []
        self._rows: dict[Key, tuple[int, Row]] = {}  # each after its line
        self._in_step = False  # whether the file is just the header and `_rows`
        self._format = "xlsx" if self._path.lower().endswith(".xlsx") else "csv"
        self._due = 0.0  # the time from which a workbook may be written again
        if os.path.isfile(path) and os.path.getsize(path):
            with reading(self._path):
                data = read_bytes(path)
                self._load(read_sheet(data).text if is_workbook(data) else decode(data))

    def _load(self, text: str) -> None:
        rows = rows_of(text[: text.rfind("\n") + 1], ",")  # a line cut short was never finished
        header = next(rows, (1, []))[1]
        if header[: len(_FIRST)] != _FIRST or header[-len(_LAST) :] != _LAST:
            raise InputError(f"this is not a file of runs; {_ANOTHER}", line=1)
        self._counters = header[len(_FIRST) : -len(_LAST)]
        for line, cells in rows:
            if len(cells) != len(header):
                raise InputError(f"the row has {len(cells)} cells, not {len(header)}", line=line)
            row = dict(zip(header, cells, strict=True))
            self._rows[row["instance"], row["method"], row["seed"]] = line, row

    def _conditions(self, job: Job) -> Row:
        return {
            "task": job.task,
            "time_limit": "" if job.time_limit == math.inf else f"{job.time_limit:.12g}",
            "work_limit": "" if job.work_limit is None else str(job.work_limit),
            "fingerprint": self._fingerprints[job.instance],
        }

    def recall(self, job: Job) -> Run | None:
        """The run that a job has already had, unless it crashed."""
        line, row = self._rows.get((job.instance, job.method, str(job.seed)), (0, {}))
        if not row or row["status"] == "crashed":
            return None
        for name, value in self._conditions(job).items():
            if row[name] != value:
                what = f"another problem called {shown(job.instance)}"
                what = what if name == "fingerprint" else f"the {name} {row[name] or 'none'}"
                raise InputError(f"this run was made with {what}; {_ANOTHER}", self._path, line)
        return dataclasses.replace(self._run_in(row, line), arguments=job.blank_run().arguments)

    def all_runs(self) -> tuple[list[Run], str, float]:
        """Every run in the file, and the task and the time limit that they must all have had."""
        if not self._rows:
            raise InputError("the file holds no runs", self._path)
        first_line, first = next(iter(self._rows.values()))
        for (line, row), name in itertools.product(self._rows.values(), _SHARED):
            if row[name] != first[name]:
                cause = f"this run has another {name} than that on line {first_line}"
                raise InputError(f"{cause}, so they cannot be compared", self._path, line)
        runs = [self._run_in(row, line) for line, row in self._rows.values()]
        with self._reading_row(first_line):
            return runs, first["task"], float(first["time_limit"] or math.inf)

    @contextlib.contextmanager
    def _reading_row(self, line: int) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise InputError(f"the row cannot be read: {error}", self._path, line) from None

    def _run_in(self, row: Row, line: int) -> Run:
        counters = [name for name in self._counters if name not in (*_OF_OBJECTIVES, _ARGUMENTS)]
        with self._reading_row(line):
            return Run(
                row["instance"],
                row["method"],
                int(row["seed"]),
                status=row["status"],
                cost=_number(row["cost"]),
                seconds=float(row["seconds"]),
                stats={name: int(row[name]) for name in counters if row.get(name)},
                lower_bound=_number(row["lower_bound"]),
                stopped=row["stopped"] or None,
                history=_steps(row["history"]),
                sense=row.get("sense") or None,
                objective=_number(row.get("objective", "")),
                objective_bound=_number(row.get("objective_bound", "")),
                objective_history=_steps(row.get("objective_history", "")),
                arguments=_arguments(row.get(_ARGUMENTS, "")),
            )

    def record(self, job: Job, run: Run) -> None:
        """Save a run now."""
        row = {name: str(count) for name, count in run.stats.items()} | self._conditions(job)
        row |= {"instance": run.instance, "method": run.method, "seed": str(run.seed)}
        row |= {"status": run.status, "cost": _text(run.cost), "seconds": f"{run.seconds:.6f}"}
        row |= {"lower_bound": _text(run.lower_bound), "stopped": _one_line(run.stopped)}
        row["history"], columns = _steps_text(run.history), sorted(run.stats)
        if run.sense:
            found = (
                _text(run.objective),
                _text(run.objective_bound),
                _steps_text(run.objective_history),
            )
            row.update(zip(_OF_OBJECTIVES, (run.sense, *found), strict=True))
            columns = _OF_OBJECTIVES + columns
        if run.arguments:
            row[_ARGUMENTS] = json.dumps(run.arguments)
            columns.append(_ARGUMENTS)
        key = run.instance, run.method, row["seed"]
        fresh = [name for name in columns if name not in self._counters]
        can_append = self._in_step and not fresh and key not in self._rows
        self._counters += fresh
        self._rows[key] = 0, row
        if self._format == "xlsx":
            self._in_step = False
            if time.monotonic() >= self._due:
                self.rewrite()
        elif can_append:
            with open(self._path, "a", encoding="utf-8", newline="") as file:
                file.write("".join(lines_of([self._cells(row)])))
        else:
            self.rewrite()

    def rewrite(self) -> None:
        """Replace the file, whole, with what is known."""
        rows = (self._cells(row) for _, row in self._rows.values())
        start = time.monotonic()
        write_table(self._path, [_FIRST + self._counters + _LAST, *rows], self._format)
        self._in_step, self._due = True, start + _WRITING_ONE_IN * (time.monotonic() - start)

    def finish(self) -> None:
        """Save the runs that a workbook still lacks."""
        if self._format == "xlsx" and not self._in_step:
            self.rewrite()

    def _cells(self, row: Row) -> list[Cell]:
        names = _FIRST + self._counters + _LAST
        if self._format == "csv":
            return [row.get(name, "") for name in names]
        return [_in_sheet(name, row.get(name, "")) for name in names]


def _in_sheet(column: str, text: str) -> Cell:
    """A history that is too long for its cell keeps its last steps."""
    if column.endswith("history"):
        return text if len(text) <= MOST_CHARACTERS else text[-MOST_CHARACTERS:].partition(" ")[2]
    return exact(text, column) if text and column not in _WORDS else text


def _one_line(words: str | None) -> str:
    """So that a row that was cut short can be told by its missing line break."""
    return " ".join((words or "").split())


def _arguments(text: str) -> Arguments:
    found = json.loads(text or "{}")
    if not isinstance(found, dict) or any(isinstance(v, (dict, list)) for v in found.values()):
        raise InputError("its arguments are not names with plain values")
    return found


def _number(text: str) -> Exact | None:
    return exact(text, "a cost") if text else None


def _text(number: Exact | None) -> str:
    return "" if number is None else number_text(number)


def _steps(text: str) -> tuple[tuple[float, Exact], ...]:
    steps = (step.split("@") for step in text.split())
    return tuple((float(at), exact(value, "a cost")) for value, at in steps)


def _steps_text(steps: tuple[tuple[float, Exact], ...]) -> str:
    return " ".join(f"{_text(value)}@{at:.6f}" for at, value in steps)

"""The files that `--plot` and `--output` ask for."""

from __future__ import annotations

import argparse
import errno
import os
import sys
from pathlib import Path

from _tsbase.errors import InputError, unknown
from _tsbase.model.constraint import Constraint
from tempsearch.answers.result import Result
from tempsearch.formats import write
from tempsearch.formats.cells import DELIMITERS
from tempsearch.formats.files import write_text
from tempsearch.formats.solutions import RESULT_FORMATS, render_labels
from tempsearch.kinds.instance import AnyProblem
from tempsearch.plots.canvas import new_figure, require_picture, save
from tempsearch.plots.conflict import CONFLICT_SIZE, plot_conflict
from tempsearch.plots.history import HISTORY_SIZE, plot_history
from tempsearch.plots.timeline import Timeline


def require_folder(path: str) -> None:
    """Raise now, not after a long search, if a file's folder is missing."""
    if not Path(path).absolute().parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "its folder does not exist", path)


def require_writable(path: str, inputs: list[str]) -> None:
    """As `require_folder`; and it must not be one of the files that are read."""
    require_folder(path)
    existing = filter(os.path.exists, inputs) if os.path.exists(path) else ()
    if any(os.path.samefile(path, source) for source in existing):
        raise InputError("this is an input file, and would be overwritten", path)


class Outputs:
    """With several problems, the files for the n-th have `-n` before their suffix.

    Chosen labels are the exception: `finish` writes those of all the problems as one table.
    """

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._plot, self._table = arguments.plot, getattr(arguments, "output", None)
        self._number = 0
        self._format = Path(self._table or "").suffix.lower()[1:]
        self._labelled: list[tuple[str | None, Result]] = []
        if self._plot:
            require_picture(self._plot)
        if self._table and self._format not in RESULT_FORMATS:
            suffixes = (f".{name}" for name in RESULT_FORMATS)
            raise unknown("suffix for --output:", Path(self._table).suffix.lower(), suffixes)
        for path in filter(None, (self._plot, self._table)):
            require_writable(path, arguments.files)

    def next_problem(self, several: bool) -> None:
        self._number += several

    def _path(self, path: str) -> Path:
        return Path(path).with_stem(Path(path).stem + f"-{self._number}" * bool(self._number))

    def _available(self, path: str | None, thing: object, what: str) -> bool:
        if path and not thing:
            print(
                f"tempsearch: there is no {what}, so {self._path(path)} is not written",
                file=sys.stderr,
            )
        return bool(path and thing)

    def save_result(self, problem: AnyProblem, result: Result, with_history: bool) -> None:
        solved = result.cost is not None
        if result.labels and self._format in DELIMITERS:
            self._labelled.append((problem.name, result))
        elif self._available(self._table, solved or str(self._table).endswith("json"), "solution"):
            write(result, self._path(str(self._table)))
        if self._available(self._plot, solved, "solution"):
            timeline = Timeline(problem, result)
            width, height = timeline.size()
            searched = with_history and (result.cost or result.objective is not None)
            heights = [height, HISTORY_SIZE[1]] if searched else [height]
            figure = new_figure((width, sum(heights)))
            axes = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
            timeline.draw(axes[0])
            for ax in axes[1:]:
                plot_history(result, ax)
            save(figure, self._path(self._plot))

    def finish(self) -> None:
        if self._labelled:
            write_text(str(self._table), render_labels(self._labelled, self._format))

    def save_conflict(self, problem: AnyProblem, conflict: list[Constraint]) -> None:
        if self._available(self._plot, conflict, "conflict"):
            figure = new_figure(CONFLICT_SIZE)
            plot_conflict(problem, conflict, figure.add_subplot())
            save(figure, self._path(self._plot))

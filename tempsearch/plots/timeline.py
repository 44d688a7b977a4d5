"""`plot_timeline`: a solution drawn in order of time."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from _tsbase.errors import InputError
from _tsbase.model.exact import short_text
from _tsbase.model.problem import store_of
from tempsearch.answers.result import Result
from tempsearch.answers.wording import counted
from tempsearch.kinds.instance import AnyProblem
from tempsearch.kinds.values import are_intervals, span_of
from tempsearch.plots.canvas import (
    BLUE,
    LITERAL,
    RED,
    Axes,
    Style,
    axes_or_new,
    module,
    short,
    tidy,
    title_of,
)

if TYPE_CHECKING:
    from matplotlib.collections import LineCollection

_ROW = 0.14  # inches for a row whose name can still be read
_TALLEST = 600  # rows that get such room; with more, only some are named
_NAMED_VIOLATIONS = 15


def timeline_size(result: Result) -> tuple[float, float]:
    """Inches for a figure in which every row has its name, within reason."""
    rows = len(result.solution or ())
    return 9, 1.3 + (max(0.3 * min(rows, 20), _ROW * rows) if rows <= _TALLEST else 10)


def plot_timeline(problem: AnyProblem, result: Result, ax: Axes | None = None) -> Axes:
    """Draw a solution in order of time, with each violated constraint as a red link.

    Args:
        problem: The problem that was solved.
        result: A result with a solution.
        ax: Where to draw; by default in a new pyplot figure. It is returned.
    """
    if result.solution is None:
        raise InputError(f"there is no solution to draw: the status is {result.status}")
    ax = axes_or_new(ax, timeline_size(result))
    solution = {name: at for name, at in result.solution.items() if not isinstance(at, bool)}
    names = sorted(solution, key=lambda name: span_of(solution[name]))
    row = {name: index for index, name in enumerate(names)}
    span = {name: tuple(map(float, span_of(at))) for name, at in solution.items()}
    links = [
        (constraint, [name for name in (link.first, link.second) if name in row])
        for constraint in result.violated
        for link in store_of(problem).links(constraint.position)
    ]
    violating = {name for _, ends in links for name in ends}
    points = (
        72 * ax.figure.bbox.height / ax.figure.dpi * ax.get_position().height / max(len(names), 1)
    )

    colours = [RED if name in violating else BLUE for name in names]
    if are_intervals(solution):
        bars = [[(span[name][0], row[name]), (span[name][1], row[name])] for name in names]
        width = min(max(0.6 * points, 0.4), 14)
        ax.add_collection(_lines(bars, colors=colours, linewidths=width, capstyle="butt"))
        ax.set_xlabel("order of end points")
        ax.locator_params(axis="x", integer=True)
    else:
        size = min(max(0.7 * points, 1.5), 8) ** 2
        ax.scatter([span[name][0] for name in names], range(len(names)), size, colours, zorder=3)
        ax.set_xlabel("time")

    places = [[(sum(span[name]) / 2, row[name]) for name in ends] for _, ends in links if ends]
    faint = min(1.0, max(3 / math.sqrt(len(places) + 1), 0.15))
    ax.add_collection(
        _lines(places, colors="#5a0f0a", linewidths=1, linestyles="--", alpha=faint, zorder=4)
    )
    if len(result.violated) <= _NAMED_VIOLATIONS:
        _name_links(ax, dict(zip((c for c, ends in links if ends), places, strict=True)))

    _name_rows(ax, problem, names, violating, points)
    ax.autoscale_view()
    ax.set_ylim(max(len(names), 1) - 0.3, -0.7)
    ax.grid(alpha=0.2)
    ax.set_axisbelow(True)
    verdict = result.status
    if result.violated:
        cost = short_text(result.cost or 0)
        verdict += f", cost {cost}; {counted(len(result.violated), 'constraint')} violated (red)"
    tidy(ax, f"{short(problem.name)}: {verdict}" if problem.name else verdict)
    return ax


def _lines(segments: list[list[tuple[float, int]]], **style: object) -> LineCollection:
    return module("collections").LineCollection(segments, **style)


def _name_links(ax: Axes, places: dict[str, list[tuple[float, int]]]) -> None:
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": RED, "linewidth": 0.6}
    for constraint, ends in places.items():
        x, y = (0.7 * first + 0.3 * last for first, last in zip(ends[0], ends[-1], strict=True))
        style: Style = {"ha": "center", "va": "center", "color": RED, "bbox": box, "zorder": 5}
        ax.text(x, y - 0.45 * (len(ends) == 1), short(constraint, 20), size=8, **style, **LITERAL)


def _name_rows(
    ax: Axes, problem: AnyProblem, names: list[str], violating: set[str], points: float
) -> None:
    """Name as many rows as there is room for, a violating one first in each stretch."""
    stride = math.ceil(6.5 / points)
    lows = range(0, len(names), 1 if stride == 1 else 2 * stride)
    stretches = (range(low, min(low + stride, len(names))) for low in lows)
    rows = [max(stretch, key=lambda i: names[i] in violating) for stretch in stretches]
    size = min(max(0.75 * points, 6.5), 10)
    ax.set_yticks(rows, [title_of(problem, names[i]) for i in rows], size=size, **LITERAL)
    for i, text in zip(rows, ax.get_yticklabels(), strict=True):
        text.set_color(RED if names[i] in violating else "black")

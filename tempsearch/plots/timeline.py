"""`plot_timeline`: a solution drawn in order of time."""

from __future__ import annotations

from _tsbase.errors import InputError
from _tsbase.model.exact import short_text
from _tsbase.model.problem import store_of
from dtp import DTP
from tempsearch.answers.result import Result, objective_text, tally_of
from tempsearch.kinds.instance import AnyProblem
from tempsearch.kinds.values import are_intervals, span_of
from tempsearch.plots.canvas import (
    BLUE,
    INSTANT,
    RED,
    Axes,
    axes_or_new,
    module,
    short,
    tidy,
    title_of,
)
from tempsearch.plots.marks import mark_violations, name_rows, row_points, time_axis

_ROW = 0.14  # inches for a row whose name can still be read
_TALLEST = 600  # rows that get such room; with more, only some are named
_LANE = 0.42  # inches
_MOST_LANES = 25  # that get such room
_BUSY_LANE = 15  # tasks, beyond which the figure is wider


class Timeline:
    """The picture of a solution: a Gantt chart if it has tasks, else a row for each name."""

    def __init__(self, problem: AnyProblem, result: Result) -> None:
        from tempsearch.plots.gantt import Gantt

        if result.solution is None:
            raise InputError(f"there is no solution to draw: the status is {result.status}")
        self._problem, self._result = problem, result
        gantt = Gantt(problem, result) if isinstance(problem, DTP) else None
        self._gantt = gantt if gantt and gantt.rows else None

    def size(self) -> tuple[float, float]:
        """Inches for a figure in which every row has its name, within reason."""
        rows, width, roomy = len(self._result.solution or ()), 9, 0.3 * 20
        if self._gantt:
            rows, roomy = len(self._gantt.rows), _LANE * _MOST_LANES
            width = 14 if max(len(lane.bars) for lane in self._gantt.rows) > _BUSY_LANE else 9
        height = max(min((_LANE if self._gantt else 0.3) * rows, roomy), _ROW * rows)
        return width, 1.3 + (height if rows <= _TALLEST else 10)

    def draw(self, ax: Axes) -> Axes:
        has_red = True
        if self._gantt:
            has_red = self._gantt.draw(ax)
        else:
            _draw_rows(ax, self._problem, self._result)
        ax.grid(alpha=0.2)
        ax.set_axisbelow(True)
        result, verdict = self._result, self._result.status
        if result.objective is not None:
            verdict += f", objective {objective_text(result)}"
        if result.violated:
            verdict += f", cost {short_text(result.cost or 0)}; "
            verdict += tally_of(result) + " (red)" * has_red
        verdict += f"; {len(result.dropped):,} dropped" * bool(result.dropped)
        name = self._problem.name
        tidy(ax, f"{short(name)}: {verdict}" if name else verdict)
        return ax


def plot_timeline(problem: AnyProblem, result: Result, ax: Axes | None = None) -> Axes:
    """Draw a solution in order of time, with each violated constraint as a red link.

    A plan with tasks is drawn as a Gantt chart, with a lane for each `no_overlap` and each resource
    of capacity 1, and a profile of use for the other resources. So is a plan whose disjunctions
    form machines, as those of a job shop do. With an objective, the critical path is outlined and
    a line shows each task's slack.

    Args:
        problem: The problem that was solved.
        result: A result with a solution.
        ax: Where to draw; by default in a new pyplot figure. It is returned.
    """
    timeline = Timeline(problem, result)
    return timeline.draw(axes_or_new(ax, timeline.size()))


def _draw_rows(ax: Axes, problem: AnyProblem, result: Result) -> None:
    solution = {
        name: at for name, at in (result.solution or {}).items() if not isinstance(at, bool)
    }
    names = sorted(solution, key=lambda name: span_of(solution[name]))
    row = {name: index for index, name in enumerate(names)}
    position = time_axis(ax, store_of(problem).calendar if isinstance(problem, DTP) else None)
    span = {name: tuple(map(position, span_of(at))) for name, at in solution.items()}
    links = [
        (constraint, [name for name in (link.first, link.second) if name in row])
        for constraint in result.violated
        for link in store_of(problem).links(constraint.position)
    ]
    violating = {row[name] for _, ends in links for name in ends}
    points = row_points(ax, len(names))

    colours = [RED if index in violating else BLUE for index in range(len(names))]
    if are_intervals(solution):
        bars = [[(span[name][0], row[name]), (span[name][1], row[name])] for name in names]
        width = min(max(0.6 * points, 0.4), 14)
        lines = module("collections").LineCollection
        ax.add_collection(lines(bars, colors=colours, linewidths=width, capstyle="butt"))
        if marks := [index for index, (start, end) in enumerate(bars) if start == end]:
            times, size = [span[names[index]][0] for index in marks], max(0.6 * width, 1.5) ** 2
            own_colours = [colours[index] for index in marks]
            ax.scatter(times, marks, size, own_colours, marker=INSTANT, zorder=3)
        ax.set_xlabel("order of end points")
        ax.locator_params(axis="x", integer=True)
    else:
        size = min(max(0.7 * points, 1.5), 8) ** 2
        ax.scatter([span[name][0] for name in names], range(len(names)), size, colours, zorder=3)

    places = {name: (sum(span[name]) / 2, float(row[name])) for name in names}
    mark_violations(ax, [(c, [places[name] for name in ends]) for c, ends in links if ends])
    ax.autoscale_view()
    name_rows(ax, [title_of(problem, name) for name in names], violating)

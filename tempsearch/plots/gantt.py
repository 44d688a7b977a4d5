"""A plan's solution as a Gantt chart."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from _tsbase.model.exact import Exact
from _tsbase.model.problem import store_of
from dtp import DTP
from dtp.model.usage import Usage
from dtp.model.working_hours import DAY
from tempsearch.answers.result import Result, timing_in
from tempsearch.kinds.clashes import Overlaps, groups_in, points_in
from tempsearch.kinds.plan import PlanInstance
from tempsearch.kinds.values import number_of
from tempsearch.plots.canvas import (
    BLUE,
    GREY,
    INSTANT,
    LITERAL,
    RED,
    Axes,
    Style,
    module,
    short,
    stem_of,
    title_of,
)
from tempsearch.plots.lanes import Bar, Lane, lanes_of
from tempsearch.plots.margins import Margins, shade_pauses
from tempsearch.plots.marks import Place, mark_violations, name_rows, row_points, time_axis
from tempsearch.plots.profiles import draw_profile

_CRITICAL = "#f08c00"
_THICKNESS = 0.7  # of a bar, in rows
_OWN_ROWS = 12  # points of no task that get a row each; more share one
_LEVELS = 4  # that overlapping tasks are spread over in their lane
_MOST_LINKS = 100  # of one constraint
_LETTER = 0.62  # the width of one, in units of the font's size
_LEGEND_LINE = 13  # points
# No red, which marks what is violated.
_JOB_COLOURS = """#3b6ea5 #5ba053 #c9a227 #7d5ba6 #3aa6a0 #8c6d52 #6f9bd1 #2f6b4a #a9a9b8 #4a4e8c
    #9bb84a #b58fc9 #2b7c93 #77772e #5f6b75 #7cc4a4 #d9b77e #54376e #8fc1e0 #3f8f2f""".split()


class _Drawn(NamedTuple):
    bar: Bar
    left: float
    right: float
    middle: float
    thickness: float


class Gantt:
    """The rows of a chart: lanes first, and then each other task and point in order of time.

    The last rows, which have no bars, are the profiles of the resources for several tasks.

    Attributes:
        rows: None at all if the plan has no tasks and no machines.
    """

    def __init__(self, plan: DTP, result: Result) -> None:
        assert result.solution is not None
        self._plan, self._store, self._result = plan, store_of(plan), result
        self.rows: list[Lane] = []
        names = self._store.variables.all()
        if not result.solution.keys() >= set(names):  # the plan has grown since
            return
        self._times = [0, *(number_of(result.solution[name]) for name in names)]
        self._usage = Usage(self._store, np.array(self._times, object))
        self._shared = {name: most for name, most in self._store.capacities.items() if most > 1}
        self._timing = timing_in(result, PlanInstance(plan))
        lanes, others = lanes_of(plan, self._usage, self._timing)
        self._has_jobs = bool(lanes) and not self._store.is_table
        if not (lanes or others or self._store.is_table):
            return
        drawn = {
            point for lane in (*lanes, Lane("", others)) for bar in lane.bars for point in bar[1:3]
        }
        drawn |= {0, *self._store.graph.booleans}
        drawn.update(point for task in self._usage.dropped for point in self._store.tasks[task])
        points = [
            Bar(name, point, point) for point, name in enumerate(names, 1) if point not in drawn
        ]
        are_few = len(points) <= _OWN_ROWS or self._store.is_table
        if self._store.is_table:  # each of its rows is shown, whatever it uses
            others = list(dict.fromkeys([*others, *(bar for lane in lanes for bar in lane.bars)]))
        own = others + points if are_few else others
        own.sort(key=lambda bar: (self._times[bar.start], self._times[bar.end]))
        rows = [Lane(bar.name, [bar]) for bar in own]
        self.rows = rows + lanes if self._store.is_table else lanes + rows
        self.rows += [Lane("other points", points)] * (not are_few)
        self.rows += [Lane(f"{name}, of {most:,}", []) for name, most in self._shared.items()]

    def draw(self, ax: Axes) -> bool:
        """Draw the bars, the violated constraints and the names; return whether any is red."""
        position = time_axis(ax, self._store.calendar)
        drawn = [
            each
            for row, lane in enumerate(self.rows)
            for each in self._laid_out(lane, row, position)
        ]
        places: dict[int, Place] = {}
        for each in reversed(drawn):
            places[each.bar.end] = each.right, each.middle
            places[each.bar.start] = each.left, each.middle
        links, at_fault = self._violations(places)
        faulty = [not at_fault.isdisjoint(each.bar[1:3]) for each in drawn]
        margins = Margins(self._plan, self._result, self._timing, self._times)
        jobs = _jobs_in([each.bar for each in drawn]) if self._has_jobs else {}
        colours = dict(zip(jobs, itertools.cycle(_JOB_COLOURS)))
        self._draw_bars(ax, drawn, faulty, margins.critical, colours)
        self._draw_margins(ax, drawn, margins, position)
        first_profile = len(self.rows) - len(self._shared)
        for row, (name, most) in enumerate(self._shared.items(), first_profile):
            draw_profile(ax, row, self._usage.profile(name), most, position)
        mark_violations(ax, links)
        marked = {round(each.middle) for each, fault in zip(drawn, faulty, strict=True) if fault}
        name_rows(ax, [title_of(self._plan, lane.name) for lane in self.rows], marked)
        ax.margins(x=0.03)
        ax.autoscale_view()
        if self._store.calendar and drawn:
            ax.set_xlim(limits := ax.get_xlim())
            start, end = (round((limit - position(0)) * DAY) for limit in limits)
            shade_pauses(ax, self._store.calendar, start, end, position)
        _draw_legend(ax, [(name, colours[job]) for job, name in jobs.items()])
        self._name_bars(ax, drawn)
        return any(faulty)

    def _laid_out(self, lane: Lane, row: int, position: Callable[[Exact], float]) -> list[_Drawn]:
        """A lane's bars. Those that overlap are thinner, and lie side by side."""
        spans = sorted(
            (self._times[bar.start], self._times[bar.end] + bar.gap, bar) for bar in lane.bars
        )
        drawn: list[_Drawn] = []
        while spans:
            count, ends, levels = 0, list[Exact](), []
            while count < len(spans) and (not ends or spans[count][0] < max(ends)):
                start, end, _ = spans[count]
                free = [level for level, busy in enumerate(ends) if busy <= start]
                levels.append(free[0] if free else min(len(ends), _LEVELS - 1))
                ends[levels[-1] : levels[-1] + 1] = [max([end, *ends[levels[-1] :][:1]])]
                count += 1
            thickness = _THICKNESS / len(ends)
            for (start, end, bar), level in zip(spans, levels, strict=False):
                middle = row + thickness * (level + 0.5) - _THICKNESS / 2
                drawn.append(_Drawn(bar, position(start), position(end), middle, thickness))
            del spans[:count]
        return drawn

    def _violations(
        self, places: dict[int, Place]
    ) -> tuple[list[tuple[str, list[Place]]], set[int]]:
        """Links between the places that violated constraints are about, and all their points."""
        store, links, at_fault = self._store, list[tuple[str, list[Place]]](), set[int]()
        for constraint in self._result.violated:
            points = sorted(points_in(store, [constraint.position]) & places.keys())
            pairs = [[points[0], points[-1]]] if points else []
            if (resource := store.resources.get(constraint.position)) is not None:
                holdings = self._usage.first_overload(resource)
                starts = [store.tasks[each.task][0] for each in holdings]
                pairs += [[starts[0], starts[-1]]] if starts else []
                at_fault.update(starts)
            for tasks in groups_in(store, constraint.position):
                overlaps = Overlaps(tasks, np.array(self._times, object))
                pairs += overlaps.first_pairs(_MOST_LINKS)
                at_fault.update(overlaps.starts())
            at_fault.update(points)
            links += [
                (constraint, [places[point] for point in pair]) for pair in pairs[:_MOST_LINKS]
            ]
        return links, at_fault

    def _draw_bars(
        self,
        ax: Axes,
        drawn: list[_Drawn],
        faulty: list[bool],
        critical: set[int],
        colours: dict[int | None, str],
    ) -> None:
        corners, fills, edges, outlined = [], [], [], []
        for each, fault in sorted(zip(drawn, faulty, strict=True), key=lambda pair: pair[1]):
            if each.left == each.right:
                edge = _CRITICAL if each.bar.start in critical else "none"
                ax.plot(
                    each.left, each.middle, INSTANT, ms=6, color=RED if fault else GREY, mec=edge
                )
                continue
            low, high = each.middle - each.thickness / 2, each.middle + each.thickness / 2
            corners.append(
                [(each.left, low), (each.left, high), (each.right, high), (each.right, low)]
            )
            fills.append(RED if fault else colours.get(each.bar.job, BLUE))
            is_alone = len(self.rows[round(each.middle)].bars) == 1
            edges.append(fills[-1] if is_alone else "white")  # which would hide a short bar
            outlined += corners[-1:] if each.bar.start in critical else []
        width = 0.6 if row_points(ax, len(self.rows)) > 6 and len(drawn) < 2000 else 0
        ax.add_collection(
            module("collections").PolyCollection(
                corners, facecolors=fills, edgecolors=edges, linewidths=width
            )
        )
        if outlined:
            style = {"facecolors": "none", "edgecolors": _CRITICAL, "linewidths": 3 * width or 0.6}
            outlines = module("collections").PolyCollection(outlined, label="critical", **style)
            ax.add_collection(outlines)

    def _draw_margins(
        self, ax: Axes, drawn: list[_Drawn], margins: Margins, position: Callable[[Exact], float]
    ) -> None:
        """A line runs on from a bar to its latest end, and a triangle marks a deadline."""
        lines, deadlines = [], []
        for bar, _, right, middle, thickness in {each.bar: each for each in drawn[::-1]}.values():
            if bar.start in margins.latest and bar.end in margins.latest:
                latest = position(Fraction(margins.latest[bar.end]) + bar.gap)
                lines.append([(right, middle), (latest, middle)])
            for point in {bar.start, bar.end} & margins.deadlines.keys():
                deadlines.append(
                    (position(Fraction(margins.deadlines[point])), middle - thickness / 2)
                )
        size = min(row_points(ax, len(self.rows)) / 3, 7)
        if lines:
            style = {"colors": GREY, "linewidths": max(size / 4, 0.3), "zorder": 0.9}
            ax.add_collection(module("collections").LineCollection(lines, label="slack", **style))
        if deadlines:
            ax.plot(
                *zip(*deadlines, strict=True), "v", ms=max(size, 2), color="black", label="deadline"
            )

    def _name_bars(self, ax: Axes, drawn: list[_Drawn]) -> None:
        """Write a task's name on its bar in a lane, where that has room."""
        low, high = ax.get_xlim()
        across = 72 * ax.figure.bbox.width / ax.figure.dpi * ax.get_position().width / (high - low)
        for each in drawn:
            name = short(self._store.notes.get(each.bar.name, each.bar.name))
            size = min(row_points(ax, len(self.rows)) * each.thickness * 0.8, 8)
            fits = size >= 5 and across * (each.right - each.left) >= _LETTER * size * len(name)
            if fits and self.rows[round(each.middle)].name != each.bar.name:
                centre = (each.left + each.right) / 2, each.middle
                ax.text(
                    *centre,
                    name,
                    size=size,
                    color="white",
                    ha="center",
                    va="center_baseline",
                    **LITERAL,
                )


def _jobs_in(bars: list[Bar]) -> dict[int | None, str]:
    """A name for each job of several tasks, in the plan's order; none unless there are several."""
    members = defaultdict(list)
    for bar in sorted(set(bars), key=lambda bar: bar.start):
        members[bar.job].append(bar.name)
    members.pop(None, None)
    jobs = {job: names for job, names in members.items() if len(names) > 1}
    stems = Counter(map(stem_of, jobs.values()))
    return {
        job: stem if (stem := stem_of(names)) and stems[stem] == 1 else f"{names[0]}, …"
        for job, names in (jobs.items() if len(jobs) > 1 else ())
    }


def _draw_legend(ax: Axes, jobs: list[tuple[str, str]]) -> None:
    """Of the marks that have labels, and of some jobs with their colours."""
    handles, labels = ax.get_legend_handles_labels()
    for name, colour in jobs[: len(_JOB_COLOURS)]:
        handles.append(module("patches").Patch(color=colour))
        labels.append(short(name, 20))
    if (more := len(jobs) - len(_JOB_COLOURS)) > 0:
        handles.append(module("patches").Patch(color="none"))
        labels.append(f"and so on\nfor {more:,} more")
    if handles:
        columns = math.ceil(_LEGEND_LINE * len(labels) / row_points(ax, 1))
        style: Style = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
        legend = ax.legend(handles, ["job"] * len(labels), ncols=columns, fontsize=8, **style)
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, **LITERAL)  # given as a label, one that starts with _ is left out

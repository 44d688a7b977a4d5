"""Charts of runs, given by method: cactus, scatter, anytime, and by a generator's argument."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import cycle

import numpy as np

from _tsbase.errors import InputError, unknown
from _tsbase.kernels.arrays import Array
from _tsbase.model.store import Arguments
from tempsearch.comparing.runs import Run
from tempsearch.plots.canvas import (
    BLUE,
    GREY,
    LITERAL,
    RED,
    Axes,
    Style,
    axes_or_new,
    seconds_axis,
    short,
    tidy,
)

PANEL_SIZE, BY_ARGUMENT_SIZE = (5.5, 4.5), (7.0, 5.5)
_TICK = 1e-5  # seconds: no time is drawn below this, as the axes are logarithmic

_LEGEND_INSIDE = 4  # entries; more would hide the lines
_MARKERS = "osD^vP*X"
_DASHES = "-", "--", ":", "-."

Runs = dict[str, list[Run]]


def _finish(ax: Axes, title: str, **labels: object) -> Axes:
    ax.set(**labels)
    for axis in (ax.xaxis, ax.yaxis):
        if axis.get_scale() == "log":
            seconds_axis(axis)
    ax.grid(alpha=0.2)
    if entries := len(ax.get_legend_handles_labels()[0]):
        place: Style = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
        place = place if entries > _LEGEND_INSIDE else {}
        for text in ax.legend(frameon=False, fontsize=8, **place).get_texts():
            text.set(**LITERAL)
    tidy(ax, title)
    return ax


def cactus(runs: Runs, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, PANEL_SIZE)
    for method, its_runs in runs.items():
        times = sorted(max(run.seconds, _TICK) for run in its_runs if run.solved)
        label = short(method, 50) + " (none solved)" * (not times)
        ax.plot(range(1, len(times) + 1), times, ".-", markersize=4, label=label)
    ax.locator_params(axis="x", integer=True)
    scale = "log" if any(run.solved for some in runs.values() for run in some) else "linear"
    return _finish(
        ax, "runs solved within a time", xlabel="runs solved", ylabel="seconds", yscale=scale
    )


def scatter(runs: Runs, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, PANEL_SIZE)
    first, second = list(runs)[0], list(runs)[-1]
    others = {(run.instance, run.seed): run for run in runs[second]}
    pairs = [
        (run, others[key]) for run in runs[first] if (key := (run.instance, run.seed)) in others
    ]
    longest = max((run.seconds for pair in pairs for run in pair), default=1)
    times = np.array(
        [[run.seconds if run.solved else longest for run in pair] for pair in pairs], float
    )
    times = np.maximum(times.reshape(-1, 2), _TICK)
    both = np.array([a.solved and b.solved for a, b in pairs], bool)
    ax.scatter(times[both, 0], times[both, 1], s=14, color=BLUE, label="both solved")
    x, y = times[~both].T
    ax.scatter(x, y, s=20, color=RED, marker="x", label="not both (drawn at the edge)")
    ends = times.min(initial=1) / 2, max(longest, _TICK) * 2
    ax.plot(ends, ends, color=GREY, linewidth=0.8)
    ax.set_xlabel(f"{short(first, 50)}, seconds", **LITERAL)
    ax.set_ylabel(f"{short(second, 50)}, seconds", **LITERAL)
    return _finish(ax, "time on each run", xscale="log", yscale="log", xlim=ends, ylim=ends)


def anytime(runs: Runs, ax: Axes | None, counts_violated: bool) -> Axes:
    """A dot marks where each line ends, as a complete method may have nothing before it."""
    ax = axes_or_new(ax, PANEL_SIZE)
    end = max((run.seconds for its_runs in runs.values() for run in its_runs), default=1)
    aimed = any(run.sense for its_runs in runs.values() for run in its_runs)
    for (method, its_runs), marker in zip(runs.items(), cycle(_MARKERS)):
        steps = (run.objective_history if aimed else run.history for run in its_runs)
        histories = [np.array(history, float) for history in steps if history]
        style: Style = {"marker": marker, "markersize": 4, "clip_on": False}
        if not histories:
            ax.plot([], [], label=f"{short(method, 50)} (no solution)", **style)
            continue
        start = max(max(history[0, 0] for history in histories), _TICK)
        last = max(history[-1, 0] for history in histories)
        is_settled = counts_violated and not any(history[-1, 1] for history in histories)
        moments = np.geomspace(start, max(last if is_settled else end, start), 200)
        means = np.mean([_at(history, moments) for history in histories], axis=0)
        share = f" ({len(histories)} of {len(its_runs)})" * (len(histories) < len(its_runs))
        ax.plot(moments, means, markevery=[-1], label=short(method, 50) + share, **style)
    if not any(run.history for its_runs in runs.values() for run in its_runs):
        ax.set_xlim(_TICK, max(end, 10 * _TICK))
    if counts_violated:
        ax.set_yscale("symlog", linthresh=1, linscale=0.5)
        ax.yaxis.set_major_formatter("{x:g}")
        ax.set_ylim(0, max(ax.get_ylim()[1], 1))
    what = "objective" if aimed else "constraints violated" if counts_violated else "cost"
    title = f"mean {'fewest' if counts_violated else 'best'} {what}"
    return _finish(ax, title, xlabel="seconds", ylabel=what, xscale="log")


def _at(history: Array, moments: Array) -> Array:
    """A history's value at each of some moments. The last has its last, whatever rounding says."""
    values = history[np.maximum(np.searchsorted(history[:, 0], moments, "right") - 1, 0), 1]
    values[-1] = history[-1, 1]
    return values


def require_argument(name: str, all_arguments: Iterable[Arguments]) -> None:
    """Raise unless some instance has a number for an argument."""
    numbers = {key for each in all_arguments for key in each if _is_number(each[key])}
    if not numbers:
        raise InputError("no instance was generated, so there is no argument to plot by")
    if name not in numbers:
        raise unknown("argument", name, sorted(numbers))


def by_argument(runs: Runs, name: str, time_limit: float, ax: Axes | None) -> Axes:
    """A method has a line for each combination of the other arguments that vary by themselves."""
    ax = axes_or_new(ax, BY_ARGUMENT_SIZE)
    above = _panel_above(ax)
    runs = {m: [r for r in some if _is_number(r.arguments.get(name))] for m, some in runs.items()}
    others = _others_that_vary([run for some in runs.values() for run in some], name)
    dashes: defaultdict[str, str] = defaultdict(cycle(_DASHES).__next__)
    for number, (method, its_runs) in enumerate(runs.items()):
        for words, by_value in _series(its_runs, name, others).items():
            style: Style = {"color": f"C{number}", "linestyle": dashes[words], "markersize": 4}
            style["marker"] = _MARKERS[number % len(_MARKERS)]
            values, groups = zip(*sorted(by_value.items()), strict=True)
            shares = [100 * np.mean([run.solved for run in some]) for some in groups]
            times = [np.median([_seconds(run, time_limit) for run in some]) for some in groups]
            above.plot(values, shares, **style)
            ax.plot(values, times, label=short(method + words, 50), **style)
    if time_limit < math.inf:
        ax.axhline(time_limit, color=GREY, linewidth=0.8, zorder=0)
    above.tick_params(labelbottom=False)
    _finish(above, f"runs solved and median time, by {name}", ylabel="% solved", ylim=(-5, 105))
    return _finish(ax, "", xlabel=name, ylabel="median seconds", yscale="log")


def _panel_above(ax: Axes) -> Axes:
    """Split the place of some axes in two."""
    if (place := ax.get_subplotspec()) is None:
        return ax.inset_axes((0, 1.05, 1, 0.4), sharex=ax)
    halves = place.subgridspec(2, 1, height_ratios=(1, 2))
    ax.set_subplotspec(halves[1])
    return ax.figure.add_subplot(halves[0], sharex=ax)


def _others_that_vary(runs: list[Run], name: str) -> list[str]:
    """Those that have several values for some one value of the argument."""
    values = defaultdict(set)
    for run in runs:
        for other, value in run.arguments.items():
            values[other, run.arguments[name]].add(value)
    varying = (other for (other, _), seen in values.items() if len(seen) > 1)
    return [other for other in dict.fromkeys(varying) if other != "instance_seed"]


def _series(runs: list[Run], name: str, others: list[str]) -> dict[str, dict[float, list[Run]]]:
    """Runs by words on the other arguments, and then by their value of the one."""
    series: dict[str, dict[float, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        words = "".join(f", {other}={run.arguments.get(other)}" for other in others)
        series[words][float(run.arguments[name] or 0)].append(run)
    return series


def _seconds(run: Run, time_limit: float) -> float:
    return max(run.seconds if run.solved or time_limit == math.inf else time_limit, _TICK)


def _is_number(value: object) -> bool:
    return isinstance(value, (int, float))

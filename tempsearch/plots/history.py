"""`plot_history`: the best cost and the lower bound over time."""

from __future__ import annotations

from tempsearch.answers.result import Result
from tempsearch.plots.canvas import BLUE, GREY, Axes, axes_or_new, tidy

HISTORY_SIZE = 9.0, 2.8


def plot_history(result: Result, ax: Axes | None = None) -> Axes:
    """Draw how the best cost fell and the lower bound rose.

    Args:
        result: From `optimize`.
        ax: Where to draw; by default in a new pyplot figure. It is returned.
    """
    ax = axes_or_new(ax, HISTORY_SIZE)
    steps = result.history + [step._replace(seconds=result.seconds) for step in result.history[-1:]]
    seconds = [max(step.seconds, 1e-6) for step in steps]
    costs = [float("nan" if step.cost is None else step.cost) for step in steps]
    ax.step(seconds, costs, ".-", where="post", color=BLUE, markersize=3, label="best cost")
    bounds = [float(step.lower_bound) for step in steps]
    ax.step(seconds, bounds, "--", where="post", color=GREY, label="lower bound", clip_on=False)
    ax.set(xlabel="seconds", ylabel="cost")
    if seconds and seconds[-1] > 30 * seconds[0]:
        ax.set_xscale("log")
    if result.cost and max(step.cost or 0 for step in steps) > 10 * result.cost:
        ax.set_yscale("symlog", linthresh=float(result.cost))  # or the start would flatten the rest
        ax.yaxis.set_major_formatter("{x:g}")
    ax.set_ylim(bottom=0)
    ax.grid(alpha=0.2)
    ax.legend(frameon=False)
    tidy(ax, "progress of the search")
    return ax

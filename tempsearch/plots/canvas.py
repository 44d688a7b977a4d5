"""Figures, files, colours and users' text, for every picture."""

from __future__ import annotations

import os
import re
import warnings
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias

from _tsbase.errors import import_extra, unknown
from _tsbase.messages import printable, titled
from _tsbase.model.problem import store_of
from tempsearch.formats.files import PathLike, replacing
from tempsearch.kinds.instance import AnyProblem

if TYPE_CHECKING:  # the core does not depend on matplotlib
    from matplotlib.axes import Axes as _Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

Axes: TypeAlias = "_Axes"
BLUE, RED, GREY = "#3b6ea5", "#d1352b", "#8a8a8a"
Style = dict[str, Any]  # matplotlib's keyword arguments
INSTANT = "D"  # the marker for one, and for a point among tasks
LITERAL: Style = {"parse_math": False, "usetex": False}  # so that a $ is just a $
_SUFFIXES = (".png", ".svg", ".pdf")


def module(name: str) -> ModuleType:
    """One of matplotlib's modules."""
    return import_extra(f"matplotlib.{name}", "plot", "drawing")


def axes_or_new(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """The caller's Axes, or that of a new pyplot figure."""
    return (
        module("pyplot").figure(figsize=size, layout="constrained").add_subplot()
        if ax is None
        else ax
    )


def new_figure(size: tuple[float, float]) -> Figure:
    """A figure for a file, which needs no display."""
    return module("figure").Figure(figsize=size, layout="constrained")


def require_picture(path: PathLike) -> None:
    """Raise now, before any search, if this picture could not be drawn."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise unknown("picture suffix", Path(path).suffix, _SUFFIXES)
    module("figure")


def save(figure: Figure, path: PathLike) -> None:
    """Write a figure whole or not at all."""
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        figure.savefig(file, format=Path(path).suffix.lower()[1:], dpi=110)


def short(text: str, width: int = 32) -> str:
    """Users' text on one line, cut to a width."""
    text = printable(text[: width + 1])
    return text if len(text) <= width else text[: width - 1] + "…"


def stem_of(names: list[str]) -> str:
    """The whole words that some names all begin with, as `j3` is for `j3_0` and `j3_1`."""
    shared = os.path.commonprefix(names)
    return shared if len(set(names)) == 1 else re.sub(r"[\W_]*[^\W_]*$", "", shared, count=1)


def title_of(problem: AnyProblem, name: str) -> str:
    """A variable's name, with the words that it marks."""
    return short(titled(name, store_of(problem).notes))


def seconds_axis(axis: Axis) -> None:
    """A few plain numbers on a logarithmic axis, however narrow its range."""
    ticker, (low, high) = module("ticker"), axis.get_view_interval()
    if high < 10 * low:
        axis.set_major_locator(ticker.MaxNLocator(4))
    else:
        steps = (1, 3) if high < 1000 * low else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=7))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(ticker.NullLocator())


def tidy(ax: Axes, title: str) -> None:
    """A title on the left, and no frame above or to the right."""
    ax.set_title(title, loc="left", fontsize=11, **LITERAL)
    ax.spines[["top", "right"]].set_visible(False)

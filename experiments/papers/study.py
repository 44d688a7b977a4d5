"""What the papers' experiments share: their command line, confidence intervals and verdicts."""

from __future__ import annotations

import argparse
import math
import os
import statistics
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

import tempsearch as ts

Value = TypeVar("Value")
_Z = 1.96  # every interval is for 95% confidence


class Estimate(NamedTuple):
    value: float
    low: float
    high: float
    unit: str = ""

    def __str__(self) -> str:
        if math.isnan(self.value):
            return "none"
        value, low, high = (f"{x:,.0f}" if x >= 100 else f"{x:.3g}" for x in self[:3])
        return f"{value}{self.unit} ({low} to {high})"


def share(flags: Iterable[bool], independent: int = 0) -> Estimate:
    """A percentage, with Wilson's interval. Say how many trials are `independent`, if not all."""
    flags = list(flags)
    percent = 100 * statistics.fmean(flags) if flags else math.nan
    return _wilson(percent, independent or len(flags) or 1)


def _wilson(percent: float, count: int) -> Estimate:
    p, spread = percent / 100, _Z**2 / count
    half = math.sqrt(spread * p * (1 - p) + spread**2 / 4)
    low, high = (100 * (p + spread / 2 + sign * half) / (1 + spread) for sign in (-1, 1))
    return Estimate(percent, round(low, 9) + 0.0, round(high, 9), "%")


def _bootstrap(statistic: Any, columns: Sequence[Sequence[float]], unit: str) -> Estimate:
    table = np.array(columns, float)
    if not table.size:
        return Estimate(math.nan, math.nan, math.nan)
    draws = np.random.default_rng(0).integers(table.shape[1], size=(2000, table.shape[1]))
    low, high = np.percentile(statistic(*table[:, draws]), [2.5, 97.5])
    return Estimate(float(statistic(*table)), low, high, unit)


def median(values: Iterable[float], unit: str = "") -> Estimate:
    """With a bootstrap interval, as have `mean` and `speed_up`."""
    return _bootstrap(lambda x: np.median(x, axis=-1), [list(values)], unit)


def mean(values: Iterable[float]) -> Estimate:
    return _bootstrap(lambda x: np.mean(x, axis=-1), [list(values)], "")


def milliseconds(runs: Iterable[ts.Run]) -> Estimate:
    """The median time; a run that was stopped counts as its limit."""
    return median((1000 * run.seconds for run in runs), " ms")


def gain(slow: Sequence[float], fast: Sequence[float]) -> Estimate:
    """The geometric mean of the ratios on the same instances."""
    ratios = np.log(np.maximum(slow, 1e-9)) - np.log(np.maximum(fast, 1e-9))
    return _bootstrap(lambda x: np.exp(x.mean(axis=-1)), [ratios], " times")


def speed_up(slow: Sequence[ts.Run], fast: Sequence[ts.Run], counter: str = "") -> Estimate:
    """The gain in time, or in a counter. A run that was stopped counts as far as it got."""
    both = (
        [run.stats[counter] if counter else run.seconds for run in runs] for runs in (slow, fast)
    )
    return gain(*both)


def lead(some: Sequence[Sequence[float]], others: Sequence[Sequence[float]]) -> Estimate:
    """The highest median of some samples of one size, over the highest of the others."""

    def ratio(*columns: np.ndarray) -> np.ndarray:
        medians = np.median(columns, axis=-1)
        return medians[: len(some)].max(axis=0) / medians[len(some) :].max(axis=0)

    return _bootstrap(ratio, [*some, *others], " times")


def verdict(ours: Estimate, low: float, high: float = math.inf) -> str:
    """On a claim that the figure lies in a range. Only an interval wholly inside it agrees."""
    if low <= ours.low and ours.high <= high:
        return "agrees"
    if ours.high < low or ours.low > high:
        return f"differs: ours is {'lower' if ours.high < low else 'higher'}"
    return "inconclusive"


def near(ours: Estimate, paper: float) -> str:
    """On a claim of some size, which is taken to within a factor of 2."""
    return verdict(ours, paper / 2, paper * 2)


def same_share(ours: Estimate, percent: float, trials: int) -> str:
    """On a share of some trials, which is taken to within its own confidence interval."""
    return verdict(ours, *_wilson(percent, trials)[1:3])


class Study:
    """Prints a Markdown table of our figures beside a paper's."""

    def __init__(
        self, description: str | None, columns: str = "Figure | Ours | Paper | Verdict"
    ) -> None:
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument(
            "--full", action="store_true", help="the paper's sizes; else a quick look"
        )
        parser.add_argument("--jobs", type=int, default=1, help="local processes")
        parser.add_argument("--cluster", metavar="ADDRESS", help="a Dask scheduler")
        parser.add_argument("--output", type=Path, metavar="FOLDER", help="for rows and pictures")
        self._arguments = parser.parse_args()
        self.folder: Path | None = self._arguments.output
        if self.folder:
            self.folder.mkdir(parents=True, exist_ok=True)
        print(f"tempsearch {ts.__version__}, {os.cpu_count()} cores", end="\n\n")
        print(f"| {columns} |\n{'|---' * (columns.count('|') + 1)}|")

    def pick(self, quick: Value, full: Value) -> Value:
        return full if self._arguments.full else quick

    def compare(
        self, name: str, problems: Iterable[Any], methods: Iterable[str], **settings: Any
    ) -> ts.Comparison:
        """Run a comparison, which resumes from the output folder if there is one."""
        script = Path(sys.argv[0]).stem  # several scripts may share one folder
        output = self.folder and self.folder / f"{script}-{name}-{self.pick('quick', 'full')}.csv"
        where = {"jobs": self._arguments.jobs, "cluster": self._arguments.cluster}
        found = ts.compare(problems, methods, output=output, progress=None, **where, **settings)
        if (
            found.contradictions
            or not found.complete
            or any(r.status == "crashed" for r in found.runs)
        ):
            sys.exit(str(found))
        return found

    def row(self, *cells: object) -> None:
        print(f"| {' | '.join(map(str, cells))} |", flush=True)

    def save(self, name: str, ax: Any) -> None:
        assert self.folder is not None
        ax.figure.savefig(self.folder / f"{name}.png", dpi=110)

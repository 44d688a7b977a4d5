"""The runs of a comparison, summed up and checked against each other."""

from __future__ import annotations

import itertools
import math
import statistics
from collections.abc import Iterator

from _tsbase.errors import unknown
from _tsbase.messages import counted, printable
from _tsbase.model.exact import Exact, number_text
from _tsbase.pickles import Versioned, public_in
from tempsearch.comparing import charts
from tempsearch.comparing.runs import Run
from tempsearch.plots.canvas import Axes

_FAILURES_SHOWN = 5
_Score = tuple[Exact, Exact | float]


@public_in("tempsearch")
class Comparison(Versioned):
    """What `compare` returns. Its `str` is the table.

    Attributes:
        runs: Every finished `Run`, by instance, then seed, then method.
        methods: The methods, as they were given.
        task: "solve", "optimize", "conflicts", "corrections" or "relax".
        time_limit: Seconds for each run; infinite if there was no limit.
        complete: False if Ctrl-C or a broken executor left some runs undone.
    """

    def __init__(
        self, runs: list[Run], methods: list[str], task: str, time_limit: float, complete: bool
    ) -> None:
        self.runs = runs
        self.methods = methods
        self.task = task
        self.time_limit = time_limit
        self.complete = complete

    def of(self, method: str) -> list[Run]:
        """The runs of one method."""
        if method not in self.methods:
            raise unknown("method", method, self.methods)
        return [run for run in self.runs if run.method == method]

    @property
    def contradictions(self) -> list[str]:
        """Each instance on which two runs cannot both be right, in words. There should be none."""
        by_instance: dict[str, list[Run]] = {}
        for run in self.runs:
            by_instance.setdefault(run.instance, []).append(run)
        found = ((name, next(_disputes(runs), None)) for name, runs in by_instance.items())
        return [f"{name}: {dispute}" for name, dispute in found if dispute]

    def summary(self) -> dict[str, dict[str, float]]:
        """For each method: `runs`, `solved`, `median_seconds`, `par2`, `at_best` and `cost_ratio`.

        An unsolved run counts as the time limit in the median, and as twice that in PAR-2, which
        is a mean. `at_best` counts the runs that reached the best cost known for their instance.
        `cost_ratio` is the total cost of the runs with a solution over their best known total.
        With objectives, a run must reach the best of those too, and `objective_gap` is how far the
        runs of least cost are from it, on average and in the objective's units.
        """
        best, table = self._best_costs(), {}
        for method in self.methods:
            runs = self.of(method)
            scores = [(_score(run), best[run.instance]) for run in runs if run.cost is not None]
            costs = [(score[0], known[0]) for score, known in scores]
            total, least = sum(cost for cost, _ in costs), sum(cost for _, cost in costs)
            ratio = total / least if least else math.inf if total else 1
            table[method] = {
                "runs": len(runs),
                "solved": sum(run.solved for run in runs),
                "median_seconds": statistics.median(self._times(runs, 1)),
                "par2": statistics.fmean(self._times(runs, 2)),
                "at_best": sum(score == known for score, known in scores),
                "cost_ratio": float(ratio) if costs else math.nan,
            }
            if any(run.sense for run in self.runs):
                gaps = [
                    0 if ours == known else ours[1] - known[1]
                    for ours, known in scores
                    if ours[0] == known[0]
                ]
                table[method]["objective_gap"] = statistics.fmean(gaps) if gaps else math.nan
        return table

    def _times(self, runs: list[Run], penalty: int) -> list[float]:
        return [run.seconds if run.solved else penalty * self.time_limit for run in runs] or [
            math.nan
        ]

    def _best_costs(self) -> dict[str, _Score]:
        best: dict[str, _Score] = {}
        for run in self.runs:
            if run.cost is not None:
                best[run.instance] = min(_score(run), best.get(run.instance, _score(run)))
        return best

    def plot_cactus(self, ax: Axes | None = None) -> Axes:
        """Draw how many runs each method solves within a given time."""
        return charts.cactus({method: self.of(method) for method in self.methods}, ax)

    def plot_scatter(self, first: str, second: str, ax: Axes | None = None) -> Axes:
        """Draw one method's time against another's, a dot for each instance and seed."""
        return charts.scatter({first: self.of(first), second: self.of(second)}, ax)

    def plot_anytime(self, ax: Axes | None = None) -> Axes:
        """Draw each method's mean best cost, or objective, from when all its runs have one."""
        return charts.anytime({method: self.of(method) for method in self.methods}, ax)

    def __str__(self) -> str:
        rows = [["method", "solved", "median s", "PAR-2 s", "at best cost", "cost / best"]]
        rows[0].append("objective gap")
        for method, row in self.summary().items():
            solved, at_best = (f"{row[key]}/{row['runs']}" for key in ("solved", "at_best"))
            median, par2, ratio = (
                f"{row[key]:.4g}" for key in ("median_seconds", "par2", "cost_ratio")
            )
            gap = f"{row.get('objective_gap', 0):.4g}"
            rows.append([method, solved, median, par2, at_best, ratio, gap])
        has_objectives = any(run.sense for run in self.runs)
        columns = range(6 + has_objectives if self.task in ("optimize", "relax") else 4)
        widths = [max(len(row[i]) for row in rows) for i in columns]
        lines = [
            "  ".join(f"{row[i]:{'>' if i else '<'}{widths[i]}}" for i in columns) for row in rows
        ]
        failures = [run for run in self.runs if run.status in ("crashed", "refused")]
        lines += [f"{counted(len(failures), 'run')} failed:"] * bool(failures)
        for run in failures[:_FAILURES_SHOWN]:
            lines.append(f"  {_who(run)} on {run.instance} {run.status}: {run.stopped}")
        lines += ["incomplete: some runs were not done"] * (not self.complete)
        lines += [f"!!! CONTRADICTION on {words}" for words in self.contradictions]
        return "\n".join(map(printable, lines))


def _sign(run: Run) -> int:
    return -1 if run.sense == "maximize" else 1


def _score(run: Run) -> _Score:
    """What a run with a solution reached; less is better."""
    return run.cost or 0, -math.inf if run.status == "unbounded" else _sign(run) * (
        run.objective or 0
    )


def _who(run: Run) -> str:
    return f"{run.method} (seed {run.seed})"


def _disputes(runs: list[Run]) -> Iterator[str]:
    witnesses = [
        run for run in runs if run.status in ("consistent", "feasible", "optimal", "unbounded")
    ]
    refuters = [run for run in runs if run.status == "inconsistent"]
    if witnesses and refuters:
        yield f"{_who(witnesses[0])} has a solution, but {_who(refuters[0])} says there is none"
    bounds = [(run.lower_bound, run) for run in runs if run.lower_bound is not None]
    costs = [(run.cost, run) for run in runs if run.cost is not None]
    if bounds and costs:
        (bound, prover), (cost, finder) = (
            max(bounds, key=lambda b: b[0]),
            min(costs, key=lambda c: c[0]),
        )
        if cost < bound:
            proved = f"{_who(prover)} proves at least {number_text(bound)}"
            yield f"{_who(finder)} reaches cost {number_text(cost)}, but {proved}"
    for prover, finder in itertools.product(runs, witnesses):
        # A bound is for the solutions that cost no more than its own run's.
        if prover.objective_bound is not None and _score(finder)[0] <= _score(prover)[0]:
            if _score(finder)[1] < _sign(prover) * prover.objective_bound:
                proved = f"{_who(prover)} proves the bound {number_text(prover.objective_bound)}"
                yield f"{_who(finder)} reaches a better objective, but {proved}"
    lists = sorted((run for run in runs if "members" in run.stats), key=lambda r: r.stats["sets"])
    if (short := next((run for run in lists if run.solved), None)) is not None:
        fewest, most = short.stats["sets"], lists[-1].stats["sets"]
        if fewest < most:
            yield f"{_who(lists[-1])} lists {most} sets, but {_who(short)} says there are {fewest}"

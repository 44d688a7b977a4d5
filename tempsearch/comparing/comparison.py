"""The runs of a comparison, summed up and checked against each other."""

from __future__ import annotations

import itertools
import math
import os
import statistics
from collections.abc import Iterator
from fractions import Fraction

from _tsbase import notebook
from _tsbase.errors import unknown
from _tsbase.messages import counted, left_out, listed, printable
from _tsbase.model.exact import Exact, number_text
from _tsbase.pickles import Versioned, public_in
from tempsearch.comparing import charts
from tempsearch.comparing.journal import Journal
from tempsearch.comparing.ratios import paired, ratio_of, ratio_text
from tempsearch.comparing.runs import Run
from tempsearch.formats.files import PathLike
from tempsearch.plots.canvas import Axes
from tempsearch.running.own import AnyMethod, as_method

_FAILURES_SHOWN = _METHODS_SHOWN = 5
_FIELDS = "instance method seed status solved seconds cost lower_bound stopped".split()
_OF_OBJECTIVES = ["sense", "objective", "objective_bound"]
_Score = tuple[Exact, Exact | float]


@public_in("tempsearch")
class Comparison(Versioned):
    """What `compare` returns. Its `str` is the table.

    Attributes:
        runs: Every finished `Run`, by instance, then seed, then method.
        methods: The methods as they were given, and the names of your own.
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

    @classmethod
    def read(cls, path: PathLike) -> Comparison:
        """The comparison in the rows that `output` got. It is `complete` if no run is missing."""
        os.stat(path)  # to a journal, a file that is not there is just empty
        runs, task, time_limit = Journal(path, {}).all_runs()
        instances, seeds, methods = (
            {value: place for place, value in enumerate(dict.fromkeys(column))}
            for column in zip(*((run.instance, run.seed, run.method) for run in runs), strict=True)
        )
        runs.sort(key=lambda run: (instances[run.instance], seeds[run.seed], methods[run.method]))
        is_complete = len(runs) == len(instances) * len(seeds) * len(methods)
        return cls(runs, list(methods), task, time_limit, is_complete)

    def to_rows(self) -> list[dict[str, object]]:
        """A row for each run, as `pandas.DataFrame` takes them. A fraction becomes a float.

        It has the run's fields but the histories, whether it is `solved`, and its counters. A
        generated instance adds its generator's arguments, with its seed as `instance_seed`.
        """
        fields = _FIELDS + _OF_OBJECTIVES * any(run.sense for run in self.runs)
        rows = []
        for run in self.runs:
            own = {name: getattr(run, name) for name in fields}
            own |= {
                name: float(value) for name, value in own.items() if isinstance(value, Fraction)
            }
            rows.append(own | run.arguments | run.stats)
        return rows

    def of(self, method: AnyMethod) -> list[Run]:
        """The runs of one method. Here and elsewhere, your own may stand for its name."""
        if (name := _name_of(method)) not in self.methods:
            raise unknown("method", name, self.methods)
        return [run for run in self.runs if run.method == name]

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

    def ratio(self, a: AnyMethod, b: AnyMethod) -> tuple[float, float, float]:
        """How many times as long method `a` takes as `b`, and the ends of a 95% interval for that.

        It is a geometric mean over the instances, and the interval is from a seeded bootstrap. An
        unsolved run counts as the time limit, which makes the ratio only a bound. All three are NaN
        if the methods have no run in common.
        """
        return ratio_of(paired(self.of(a), self.of(b), self.time_limit))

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

    def plot_scatter(self, first: AnyMethod, second: AnyMethod, ax: Axes | None = None) -> Axes:
        """Draw one method's time against another's, a dot for each instance and seed."""
        return charts.scatter({_name_of(each): self.of(each) for each in (first, second)}, ax)

    def plot_anytime(self, ax: Axes | None = None) -> Axes:
        """Draw each method's mean best cost, or objective, from when all its runs have one.

        For `solve` it draws the fewest constraints violated.
        """
        runs = {method: self.of(method) for method in self.methods}
        return charts.anytime(runs, ax, counts_violated=self.task == "solve")

    def plot_by(self, argument: str, ax: Axes | None = None) -> Axes:
        """Draw the median time against one of the generator's arguments, under the share solved.

        An unsolved run counts as the time limit. The lower of the two panels is returned.
        """
        charts.require_argument(argument, (run.arguments for run in self.runs))
        runs = {method: self.of(method) for method in self.methods}
        return charts.by_argument(runs, argument, self.time_limit, ax)

    def __str__(self) -> str:
        table = self._table()
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in table
        ]
        return "\n".join(map(printable, lines + self._remarks()))

    def __repr__(self) -> str:
        instances = counted(len({run.instance for run in self.runs}), "instance")
        methods = printable(listed(self.methods[:_METHODS_SHOWN], len(self.methods)))
        runs = counted(len(self.runs), "run") + ", incomplete" * (not self.complete)
        return f"<Comparison: {self.task} by {methods} on {instances}, {runs}>"

    def _repr_html_(self) -> str:
        header, *rows = self._table() or [[]]
        table = notebook.table(header, rows, len(rows), most=len(rows))
        remarks = sorted(self._remarks(), key=lambda line: not line.startswith("!!!"))
        remarks = remarks[: notebook.ROWS] + left_out(len(remarks) - notebook.ROWS, "print() it")
        return notebook.display(repr(self)[1:-1], table, remarks=remarks)

    def _table(self) -> list[list[str]]:
        rows = [self._row(method, figures) for method, figures in self.summary().items()]
        return [list(rows[0]), *(list(row.values()) for row in rows)] if rows else []

    def _remarks(self) -> list[str]:
        failures = [run for run in self.runs if run.status in ("crashed", "refused")]
        lines = [f"{counted(len(failures), 'run')} failed:"] * bool(failures)
        for number, run in enumerate(failures[:_FAILURES_SHOWN]):
            cause, *trace = str(run.stopped).split("\n")
            lines.append(f"  {_who(run)} on {run.instance} {run.status}: {cause}")
            if run.stopped not in (earlier.stopped for earlier in failures[:number]):
                lines += [f"    {line}" for line in trace]
        lines += ["incomplete: some runs were not done"] * (not self.complete)
        lines += [f"!!! CONTRADICTION on {words}" for words in self.contradictions]
        return lines

    def _row(self, method: str, figures: dict[str, float]) -> dict[str, str]:
        row = {"method": method, "solved": f"{figures['solved']}/{figures['runs']}"}
        row |= {"median s": _cell(figures["median_seconds"]), "PAR-2 s": _cell(figures["par2"])}
        if self.task in ("optimize", "relax"):
            row["at best cost"] = f"{figures['at_best']}/{figures['runs']}"
            row["cost / best"] = _cell(figures["cost_ratio"])
            if "objective_gap" in figures:
                row["objective gap"] = _cell(figures["objective_gap"])
        if len(self.methods) > 1:
            first = self.methods[0]
            pairs = paired(self.of(method), self.of(first), self.time_limit)
            row["time ratio"] = "1" if method == first else ratio_text(pairs)
        return row


def _cell(figure: float) -> str:
    return "-" if math.isnan(figure) else f"{figure:.4g}"


def _name_of(method: AnyMethod) -> str:
    return method if isinstance(method, str) else as_method(method).name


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

"""`tempsearch compare`: methods side by side, on files or on generated problems."""

from __future__ import annotations

import argparse
import itertools
import shlex
from collections.abc import Iterator

from _tsbase.errors import InputError
from _tsbase.model.problem import store_of
from tempsearch.cli import generate
from tempsearch.cli.common import (
    INTERRUPTED,
    SOLVED,
    UNKNOWN,
    Commands,
    add_command,
    add_limits,
    add_reading,
    load,
)
from tempsearch.cli.outputs import require_writable
from tempsearch.cli.own_methods import method_labelled
from tempsearch.comparing.charts import BY_ARGUMENT_SIZE, PANEL_SIZE, require_argument
from tempsearch.comparing.comparison import Comparison
from tempsearch.comparing.runner import compare
from tempsearch.comparing.runs import TASKS
from tempsearch.kinds.instance import AnyProblem
from tempsearch.plots.canvas import new_figure, require_picture, save

_CONTRADICTION = 1


def register(commands: Commands) -> None:
    parser = add_command(commands, "compare", "run methods side by side", run)
    parser.epilog = "Exit status: 1 if methods contradict each other, 3 if a run crashed."
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="a problem file")
    add(
        "--generate",
        action="append",
        default=[],
        metavar="SWEEP",
        help="arguments of `generate`, with commas between values: 'ia -n 50,100 -d 8,9,10'",
    )
    add("--instances", type=int, default=10, metavar="N", help="for each sweep point (default: 10)")
    add("--methods", required=True, metavar="A,B", help="as tsat:max_flats=2,mymodule.mine")
    add("--task", choices=TASKS, help="by default the first that suits the methods and problems")
    add("--seeds", type=int, default=1, metavar="N", help="for each method (default: 1)")
    add_limits(parser, time_limit=10)
    add("-o", "--output", metavar="RUNS.csv", help="a row for each run; resumes if it exists")
    add("--plot", metavar="PATH", help="cactus, scatter and anytime plots (.png, .svg, .pdf)")
    add("--plot-by", metavar="ARGUMENT", help="plot instead against a generator's argument, as d")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, default=1, metavar="N", help="processes (default: 1)")
    where.add_argument("--cluster", metavar="ADDRESS", help="a Dask scheduler to run on")
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.plot:
        require_picture(arguments.plot)
    elif arguments.plot_by:
        raise InputError("--plot-by needs --plot, which says where the picture goes")
    for path in filter(None, (arguments.plot, arguments.output)):
        require_writable(path, arguments.files)
    problems = [problem for path in arguments.files for problem in load(path, arguments)]
    for sweep in arguments.generate:
        problems += _swept(sweep, arguments.instances)
    if arguments.plot_by:
        require_argument(arguments.plot_by, (store_of(each).arguments for each in problems))
    names = ("task", "seeds", "time_limit", "work_limit", "output", "jobs", "cluster")
    settings = {name: getattr(arguments, name) for name in names}
    methods = list(map(method_labelled, arguments.methods.split(",")))
    comparison = compare(problems, methods, progress=None, **settings)
    print(comparison, flush=True)
    if arguments.plot_by and comparison.runs:
        figure = new_figure(BY_ARGUMENT_SIZE)
        comparison.plot_by(arguments.plot_by, figure.add_subplot())
        save(figure, arguments.plot)
    elif arguments.plot:
        _plot(comparison, arguments.plot)
    if not comparison.complete:
        return INTERRUPTED
    if comparison.contradictions:
        return _CONTRADICTION
    return UNKNOWN if any(run.status == "crashed" for run in comparison.runs) else SOLVED


def _swept(sweep: str, instances: int) -> Iterator[AnyProblem]:
    """A problem for every combination of the values, and for each seed if the kind is random."""
    parser = argparse.ArgumentParser(prog="tempsearch compare --generate")
    generate.add_kinds(parser)
    try:
        words = shlex.split(sweep)
    except ValueError as error:
        raise InputError(f"cannot read the sweep {sweep!r}: {error}") from None
    for point in itertools.product(*(word.split(",") for word in words)):
        chosen = parser.parse_args(point)
        first = getattr(chosen, "seed", None)
        for chosen.seed in [0] if first is None else range(first, first + instances):
            yield chosen.make(chosen)


def _plot(comparison: Comparison, path: str) -> None:
    first, *others = comparison.methods
    panels = [comparison.plot_cactus]
    if comparison.task in ("solve", "optimize", "relax"):
        panels.append(comparison.plot_anytime)
    columns = min(len(panels) + len(others), 3)
    rows = -(-(len(panels) + len(others)) // columns)
    figure = new_figure((PANEL_SIZE[0] * columns, PANEL_SIZE[1] * rows))
    axes = (figure.add_subplot(rows, columns, place) for place in itertools.count(1))
    for panel in panels:
        panel(next(axes))
    for other in others:
        comparison.plot_scatter(first, other, next(axes))
    save(figure, path)

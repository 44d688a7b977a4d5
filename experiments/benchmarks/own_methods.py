"""The methods in examples/methods.py, which use only `SearchState`, beside the compiled `tsat`."""

from __future__ import annotations

import random
import runpy
import sys
from pathlib import Path
from statistics import median

from families import Family, planted
from harness import Bench, duration, timed

import dtp
import ia
import tempsearch as ts

EXAMPLES = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "methods.py"))
NAMES = "breakout dlm saps paws min_conflicts annealing tabu iterated"
METHODS = [EXAMPLES[name] for name in NAMES.split()]


def beside_tsat(bench: Bench, family: Family, instances: int, limit: float) -> None:
    nets = [family.make(seed) for seed in bench.seeds(instances)]
    found = ts.compare(nets, ["tsat", "local", *METHODS], time_limit=limit)
    for method, figures in found.summary().items():
        ratio, low, high = found.ratio(method, "tsat")
        measured = (
            f"{figures['solved']} of {len(nets)} solved, {duration(figures['median_seconds'])}"
        )
        measured += f": {ratio:.2g} ({low:.2g} to {high:.2g}) of `tsat`'s time"
        bench.report(f"{family.name}, `{method}`", measured)
    solving = [method for method in METHODS if all(run.solved for run in found.of(method))]
    best = min((found.ratio(method, "tsat")[0] for method in solving), default=float("inf"))
    bench.report(f"{family.name}, the best example", f"{best:.2g} times", "3 times", best <= 3)


def dense(bench: Bench) -> None:
    beside_tsat(bench, planted(80, 59.25, 9.5), instances=30, limit=10)


def large(bench: Bench) -> None:
    beside_tsat(bench, planted(10_000, 8, 6.5), instances=3, limit=20)


def one_variable(bench: Bench) -> None:
    """The time for one step of a tabu search, in a small problem and in a large one."""
    makers = {
        "S(n, 8, 6.5)": lambda n: ia.planted_network(n, 8, 6.5),
        "<2, n, 4 n, 100>": lambda n: dtp.random_dtp(2, n, 4 * n),
    }
    for name, make in makers.items():
        small, large = (_step_seconds(ts.SearchState(make(n))) for n in (1000, 100_000))
        measured = f"{duration(small)} at 1,000, and {duration(large)} at 100,000"
        bench.report(f"{name}: gains, move, undo", measured, "3 times", large <= 3 * small)


def _step_seconds(state: ts.SearchState) -> float:
    def step(index: int) -> None:
        state.gains([index], repair=True)
        state.move([index])
        state.undo()

    indices = random.Random(0).choices(range(len(state.variables)), k=3000)
    return median(timed(step, index)[0] for index in indices)


if __name__ == "__main__":
    sys.exit(Bench(__doc__, [dense, large, one_variable]).run())

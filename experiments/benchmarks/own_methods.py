"""The methods in examples/methods.py, which use only `SearchState`, beside the compiled `tsat`."""

from __future__ import annotations

import runpy
import sys
from pathlib import Path

from families import Family, planted
from harness import Bench, duration

import tempsearch as ts

EXAMPLES = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "methods.py"))
METHODS = [EXAMPLES[name] for name in "breakout dlm saps paws min_conflicts annealing".split()]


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


if __name__ == "__main__":
    sys.exit(Bench(__doc__, [dense, large]).run())

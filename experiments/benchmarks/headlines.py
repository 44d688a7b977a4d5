"""The README's table. Each figure is a median over five seeds, by the default method on one worker.

A generated problem is drawn anew for each seed. `--files` names the folders with the public ones.
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

from conflicts import against_z3
from families import JOB_SHOPS, planted, random_dtps, shop_of_tasks
from harness import Bench, duration, in_fresh_process, timed
from large_families import gap_choices
from peers.methods import CP_SAT, SMT, answers
from peers.optional import with_optional_intervals
from plan_families import telescope
from resource_families import full_day
from scale import READ_AND_SOLVE
from structured import public_file
from weighted import by_toulbar2
from weighted_families import read_celar

import dtp
import ia
import tempsearch as ts

SEEDS = 5
LIMIT = 10  # seconds
Make = Callable[[int], ts.Network | ts.DTP]


def deciding(bench: Bench, case: str, make: Make, peers: dict[str, str]) -> None:
    ts.solve(make(1000), seed=1000)  # so that its kernels are loaded
    problems = {seed: make(seed) for seed in bench.seeds(SEEDS)}
    ours = [timed(ts.solve, problem, seed=seed) for seed, problem in problems.items()]
    assert all(result.status != "unknown" for _, result in ours)
    figures = [duration(median(seconds for seconds, _ in ours))]
    for peer, method in peers.items():
        runs = [answers(method, [each], LIMIT, seeds=[seed])[0] for seed, each in problems.items()]
        seconds = median(run.seconds for run in runs)
        figures.append(f"{peer} {'over ' * (seconds >= LIMIT)}{duration(seconds)}")
    bench.report(case, "; ".join(figures))


def our_value(bench: Bench, make: Make, limit: float) -> float:
    """The median objective if there is one, or else the median cost."""
    ts.optimize(make(1000), time_limit=0.5)  # so that its kernels are loaded
    runs = [ts.optimize(make(seed), time_limit=limit, seed=seed) for seed in bench.seeds(SEEDS)]
    return median(run.cost if run.objective is None else run.objective for run in runs)


def cp_sat_value(bench: Bench, make: Make) -> float:
    runs = (answers(CP_SAT, [make(seed)], LIMIT, "optimize", [seed]) for seed in bench.seeds(SEEDS))
    return median(run.value for (run,) in runs)


def solving(bench: Bench) -> None:
    for family in (planted(80, 59.25, 9.5), planted(200, 40, 9.5)):
        deciding(bench, family.name, family.make, SMT)
    case = "gap_choices(1000, 10, 3)"
    deciding(bench, case, lambda seed: gap_choices(1000, 10, 3, seed).plan(), SMT)


def a_million(bench: Bench) -> None:
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in bench.seeds(SEEDS):
            path = Path(folder, "large.ia")
            ts.write(ia.planted_network(10**6, 8, 6.5, seed=seed), path)
            runs.append(in_fresh_process(READ_AND_SOLVE, str(path)))
    seconds = median(seconds for (seconds,), _ in runs)
    memory = max(gigabytes for _, gigabytes in runs)
    bench.report("Reading and solving S(10⁶, 8, 6.5)", f"{duration(seconds)}, {memory:.2f} GB")


def optimizing(bench: Bench) -> None:
    case, make = random_dtps(1000, 10_000)
    ours, theirs = our_value(bench, make, 1), cp_sat_value(bench, make)
    bench.report(case, f"{ours:,g} in 1 s; CP-SAT {theirs:,g} in {LIMIT} s")

    timetable = read_celar(public_file(bench, "graph11.dzn"))
    ours = our_value(bench, lambda _: timetable.plan(), LIMIT)
    theirs = median(by_toulbar2(timetable, seed) for seed in bench.seeds(SEEDS))
    bench.report(f"graph11, {LIMIT} s", f"{ours:,g}; toulbar2 {theirs:,g}")

    ours = our_value(bench, lambda seed: telescope(50, seed).plan(), LIMIT / 2)
    requests = (telescope(50, seed) for seed in bench.seeds(SEEDS))
    theirs = median(with_optional_intervals(each, LIMIT / 2).cost for each in requests)
    bench.report(f"telescope(50), {LIMIT / 2:g} s", f"{ours:,g}; CP-SAT {theirs:,g}")


def shops(bench: Bench) -> None:
    plan = dtp.jobshop(ts.read_jobs(public_file(bench, "la16")), JOB_SHOPS["la16"] - 1)
    against_z3(bench, "A conflict in la16", [plan] * len(bench.seeds(SEEDS)))

    shop = shop_of_tasks(ts.read_jobs(public_file(bench, "ta41")))
    ours, theirs = our_value(bench, lambda _: shop, LIMIT), cp_sat_value(bench, lambda _: shop)
    bench.report(f"The makespan of ta41, {LIMIT} s", f"{ours:,g}; CP-SAT {theirs:,g}")


def refuting(bench: Bench) -> None:
    deciding(bench, "13 talks in 3 rooms", lambda _: full_day(13, 3, 60, 240), {"CP-SAT": CP_SAT})
    script = ts.read(public_file(bench, "qlock-4-10-9*.smt2"))
    deciding(bench, "qlock-4-10-9", lambda _: script, SMT)


if __name__ == "__main__":
    bench = Bench(__doc__, [solving, a_million, optimizing, shops, refuting])
    bench.parser.add_argument("--files", action="append", default=[], metavar="FOLDER")
    sys.exit(bench.run())

"""The default method beside Z3, Yices and CP-SAT on one thread each, and beside our own methods."""

from __future__ import annotations

import sys
from statistics import median
from typing import Any

import numpy as np
from families import JOB_SHOPS, chain, job_shop, planted, random_dtps, unplanted
from harness import Bench, duration, timed
from peers.methods import answers, smt_answers

import tempsearch as ts

LIMIT = 30
PROOF_LIMIT = 10  # a peer that needs longer is counted at this, which flatters it


def total(
    search: Any, problems: list[Any], method: str, limit: float, give_up: float = np.inf
) -> float:
    """The summed time of the whole calls; infinite once that passes `give_up`."""
    seconds = 0.0
    for seed, problem in enumerate(problems):
        taken, result = timed(search, problem, method, time_limit=min(limit, give_up), seed=seed)
        seconds += taken if result.stopped is None else limit
        if seconds > give_up:
            return np.inf
    return seconds


def against_peers(bench: Bench, case: str, problems: list[Any]) -> None:
    peers = smt_answers(problems, LIMIT)
    runs = [
        timed(ts.solve, problem, time_limit=LIMIT, seed=seed)
        for seed, problem in enumerate(problems)
    ]
    for (_, ours), *theirs in zip(runs, *peers.values(), strict=True):
        assert len({run.status for run in (ours, *theirs)} - {"unknown"}) == 1
    seconds = sum(seconds for seconds, _ in runs)
    z3, yices = (sum(run.seconds for run in peers[peer]) for peer in ("Z3", "Yices"))
    measured = f"`auto` {duration(seconds)}, Z3 {duration(z3)}, Yices {duration(yices)}"
    measured += f": {seconds / yices:.2f} of Yices's time"
    bench.report(case, measured, "ahead of Z3; 1.5", seconds < z3 and seconds <= 1.5 * yices)


def threshold(bench: Bench) -> None:
    for name, make in (random_dtps(35, 210), random_dtps(50, 300), unplanted(100, 10.5)):
        against_peers(bench, name, [make(seed) for seed in bench.seeds(20)])


def tight_shops(bench: Bench) -> list[Any]:
    folder = bench.arguments.jobshops
    return [
        job_shop(folder, name, best - less)
        for name, best in JOB_SHOPS.items()
        for less in (0, 1)
        if folder
    ]


def job_shops(bench: Bench) -> None:
    if problems := tight_shops(bench):
        against_peers(bench, "Four job shops, at the optimum and one below", problems)
    else:
        bench.report("Job shops", "not run: give --jobshops")


def proofs(bench: Bench) -> None:
    name, make = random_dtps(20, 140)
    plans = [make(seed) for seed in bench.seeds(20)]
    peers = [answers(method, plans, PROOF_LIMIT, "optimize") for method in ("z3", "cp-sat")]
    runs = [timed(ts.optimize, plan, time_limit=None, seed=seed) for seed, plan in enumerate(plans)]
    for (_, result), *theirs in zip(runs, *peers, strict=True):
        assert all(answer.value == result.cost for answer in theirs if answer.proved)
    ours, z3, cpsat = (sum(run[0] for run in each) for each in (runs, *peers))
    ratio = min(z3, cpsat) / ours
    measured = f"`auto` {duration(ours)}, Z3 {duration(z3)}, CP-SAT {duration(cpsat)}"
    bench.report(
        f"Proving the optimum, {name}",
        f"{measured}: {ratio:.1f} times faster",
        "3 times",
        ratio >= 3,
    )


def own_methods(bench: Bench) -> None:
    networks, plans = ("local", "learning", "nebel", "tsat"), ("local", "learning", "fc-bj")
    cases = [
        (ts.solve, family, networks, 2.5, 20)
        for family in (planted(80, 59.25, 9.5), planted(200, 40, 9.5), planted(200, 20, 6.5, 12))
        + (unplanted(100, 9.5), unplanted(100, 10.5))
    ]
    cases += [(ts.solve, random_dtps(n, 6 * n), plans, 2.5, 20) for n in (35, 50)]
    cases += [
        (ts.optimize, f, ("learning", "maxilitis"), 2.5, 20)
        for f in (random_dtps(20, 140), random_dtps(10, 100, 100))
    ]
    cases += [
        (ts.solve, f, ("local",), 1.5, 20)
        for f in (planted(1000, 60, 9.5), chain("meets"), planted(100_000, 8, 6.5))
    ]
    cases += [(ts.solve, planted(1000, 749.25, 9.5), ("local",), 1.5, 5)]
    for search, (name, make), methods, factor, seeds in cases:
        beside_the_best(
            bench, search, name, [make(seed) for seed in bench.seeds(seeds)], methods, factor
        )
    if folder := bench.arguments.jobshops:
        loose = [job_shop(folder, name, best * 11 // 10) for name, best in JOB_SHOPS.items()] * 5
        beside_the_best(bench, ts.solve, "Job shops, 10% above the optimum", loose, plans, 2.5)
        beside_the_best(bench, ts.solve, "Job shops, tight", tight_shops(bench), plans, 2.5)


def beside_the_best(
    bench: Bench,
    search: Any,
    case: str,
    problems: list[Any],
    methods: tuple[str, ...],
    factor: float,
) -> None:
    for method in methods:
        search(problems[0], method, time_limit=0.1)
    seconds = total(search, problems, "auto", LIMIT)
    times = {method: total(search, problems, method, LIMIT, 3 * seconds) for method in methods}
    best = min(times, key=times.__getitem__)
    ratio = seconds / times[best]
    measured = f"`auto` {duration(seconds)}, `{best}` {duration(times[best])}: {ratio:.2f} times"
    bench.report(f"{case}, `{search.__name__}`", measured, f"{factor:g} times", ratio <= factor)


def hidden_cycle(bench: Bench) -> None:
    name, make = planted(100_000, 8, 6.5)
    solving, explaining = [], []
    for seed in bench.seeds(20):
        net = make(seed)
        solving.append(timed(ts.solve, net)[0])
        ring = np.random.default_rng(seed).choice(100_000, 5, replace=False).astype(str)
        cycle = {net.add(a, "before", b) for a, b in zip(ring, np.roll(ring, 1), strict=True)}
        seconds, conflict = timed(lambda net=net: next(ts.conflicts(net)))
        assert conflict & cycle
        explaining.append(seconds)
    ratio = sum(explaining) / sum(solving)
    measured = (
        f"`explain` {duration(median(explaining))}, `solve` without it {duration(median(solving))}"
    )
    bench.report(f"A cycle of 5 in {name}", f"{measured}: {ratio:.1f} times", "3 times", ratio <= 3)


if __name__ == "__main__":
    bench = Bench(__doc__, [threshold, job_shops, proofs, own_methods, hidden_cycle])
    bench.parser.add_argument("--jobshops", metavar="FOLDER", help="JSPLIB's instance files")
    for family in (random_dtps(30, 300), unplanted(50, 20), unplanted(1000, 14)):
        ts.optimize(family.make(0), time_limit=0.5)
        next(ts.conflicts(family.make(0), time_limit=0.5), None)
    sys.exit(bench.run())

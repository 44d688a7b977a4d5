"""The first minimal conflict, beside deletion with Z3's cores."""

from __future__ import annotations

import sys
from statistics import median

from families import JOB_SHOPS, job_shop
from harness import Bench, duration, timed
from peers.deletion import z3_conflict

import dtp
import tempsearch as ts

PEER_LIMIT = 20


def against_z3(bench: Bench, case: str, plans: list[ts.DTP]) -> None:
    """Median times. Z3 counts as its limit where it passes that."""
    next(ts.conflicts(plans[0], seed=1000))  # loads the kernels
    ours = [
        timed(lambda p=plan, s=seed: next(ts.conflicts(p, seed=s)))
        for seed, plan in enumerate(plans)
    ]
    theirs = [z3_conflict(plan, PEER_LIMIT) for plan in plans]
    seconds, peer = (median(run[0] for run in runs) for runs in (ours, theirs))
    sizes = [size for _, size in theirs if size]
    measured = (
        f"{duration(seconds)}, of {median(len(conflict) for _, conflict in ours):g} constraints; "
        f"Z3 {'over ' * (2 * len(sizes) <= len(plans))}{duration(peer)}"
        + (f", of {median(sizes):g}" if len(sizes) == len(plans) else "")
        + f": {peer / seconds:.0f} times sooner"
    )
    bench.report(case, measured, "3 times", peer >= 3 * seconds)


def random_plans(bench: Bench) -> None:
    plans = [dtp.random_dtp(2, 30, 240, seed=seed) for seed in bench.seeds()]
    against_z3(bench, "n = 30, m = 240", [p for p in plans if ts.solve(p).status == "inconsistent"])


def shop(bench: Bench) -> None:
    if not bench.arguments.jobshops:
        bench.parser.error("this section needs --jobshops")
    plan = job_shop(bench.arguments.jobshops, "la16", JOB_SHOPS["la16"] - 1)
    against_z3(bench, "la16, one below its optimum", [plan] * len(bench.seeds(2)))


def hard_plans(bench: Bench) -> None:
    minimal, partial = [], []
    for seed in bench.seeds(5):
        found = ts.conflicts(dtp.random_dtp(2, 50, 400, seed=seed), time_limit=10)
        conflict = next(found, None)
        (minimal if conflict else partial).append(len(conflict or found.partial or ()))
    sizes = [", ".join(map(str, sorted(each))) or "none" for each in (minimal, partial)]
    bench.report("n = 50, m = 400, sizes after 10 s", f"minimal: {sizes[0]}; partial: {sizes[1]}")


if __name__ == "__main__":
    bench = Bench(__doc__, [random_plans, shop, hard_plans])
    bench.parser.add_argument("--jobshops", metavar="FOLDER", help="with JSPLIB's instances")
    sys.exit(bench.run())

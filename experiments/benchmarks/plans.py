"""The planner's questions beside OR-Tools: a makespan, windows, and the least loosening."""

from __future__ import annotations

import sys
from pathlib import Path
from statistics import median

from families import JOB_SHOPS, noisy_bounds, shop_of_tasks
from harness import Bench, duration, timed
from peers.linear import glop_loosening
from peers.methods import CP_SAT, answers

import dtp
import tempsearch as ts

REACHES = {"nearby points": 20, "any two points": 10**9}


def jobs_of(bench: Bench, name: str) -> list[list[tuple[int, int]]]:
    if not bench.arguments.jobshops:
        bench.parser.error("this section needs --jobshops")
    return ts.read_jobs(Path(bench.arguments.jobshops, name))


def makespans(bench: Bench) -> None:
    """The time to prove four job shops optimal, in all; the median over the seeds."""
    shops = [(jobs_of(bench, name), optimum) for name, optimum in JOB_SHOPS.items()]
    plans = [shop_of_tasks(jobs) for jobs, _ in shops]
    theirs = median(
        sum(run.seconds for run in answers(CP_SAT, plans, 120, "optimize", [seed]))
        for seed in bench.seeds(3)
    )
    for form, make in {"clauses": dtp.jobshop, "tasks": shop_of_tasks}.items():
        totals, right = [], True
        for seed in bench.seeds(3):
            runs = [timed(ts.optimize, make(jobs), seed=seed, time_limit=120) for jobs, _ in shops]
            totals.append(sum(seconds for seconds, _ in runs))
            found = [(result.status, result.objective) for _, result in runs]
            right &= found == [("optimal", optimum) for _, optimum in shops]
        ours = median(totals)
        measured = f"{duration(ours)}, CP-SAT {duration(theirs)}: {ours / theirs:.2f} times"
        bench.report(
            f"Proving {', '.join(JOB_SHOPS)}, as {form}", measured, "1", right and ours <= theirs
        )


def windows(bench: Bench) -> None:
    for kind, reach in REACHES.items():
        times = []
        for seed in bench.seeds(5):
            x, y, bounds, _ = noisy_bounds(100_000, 400_000, reach, 0, seed).T
            plan = ts.DTP.from_arrays(x, y, bounds, domain="int")
            plan.add("0 <= x0 <= 100")
            times.append((timed(ts.windows, plan)[0], timed(ts.solve, plan)[0]))
        ours, solving = map(median, zip(*times, strict=True))
        measured = f"{duration(ours)}, `solve` {duration(solving)}: {ours / solving:.1f} times"
        bench.report(f"`windows`, 100,000 points, {kind}", measured, "3 times", ours <= 3 * solving)


def loosening(bench: Bench) -> None:
    """The linear solver is given the better of its primal and dual methods."""
    for kind, reach in REACHES.items():
        times, right = [], True
        for seed in bench.seeds(3):
            rows = noisy_bounds(10_000, 40_000, reach, 50, seed)
            plan = ts.DTP.from_arrays(*rows.T[:3], weights=rows[:, 3], domain="int")
            seconds, result = timed(ts.relax, plan, time_limit=120)
            runs = [glop_loosening(10_000, rows.tolist(), dual, 120) for dual in (False, True)]
            right &= result.status == "optimal" and all(
                r.value == result.cost for r in runs if r.proved
            )
            times.append((seconds, min(run.seconds for run in runs)))
        ours, theirs = map(median, zip(*times, strict=True))
        measured = f"{duration(ours)}, GLOP {duration(theirs)}: {ours / theirs:.2f} times"
        bench.report(f"`relax`, 10,000 points, {kind}", measured, "1", right and ours < theirs)


def lateness(bench: Bench) -> None:
    """Total lateness after a deadline of 0.8 of the least makespan, within 10 s."""
    for name, optimum in (JOB_SHOPS | {"ta01": 1231}).items():
        jobs, deadline = jobs_of(bench, name), 45 if name == "ft06" else round(0.8 * optimum)
        plan = dtp.jobshop(jobs, deadline)
        ours, (theirs,) = ts.relax(plan), answers(CP_SAT, [plan], 10, "relax")
        proof = (
            f"proved in {duration(ours.seconds)}"
            if ours.status == "optimal"
            else f"bound {ours.lower_bound}"
        )
        their_proof = f" (proved in {duration(theirs.seconds)})" * theirs.proved
        bench.report(
            f"`relax`, {name} by {deadline}",
            f"{ours.cost} ({proof}), CP-SAT {theirs.value:.0f}{their_proof}",
        )


if __name__ == "__main__":
    bench = Bench(__doc__, [makespans, windows, loosening, lateness])
    bench.parser.add_argument("--jobshops", metavar="FOLDER", help="with JSPLIB's instances")
    sys.exit(bench.run())

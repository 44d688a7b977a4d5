"""Over-constrained problems: `local` on one thread, beside CP-SAT (2 workers) and Z3, 10 s each."""

from __future__ import annotations

import sys
from statistics import fmean, median
from typing import Any

from families import JOB_SHOPS, Family, job_shop, planted, random_dtps, random_jobs, unplanted
from harness import Bench, duration, in_fresh_process, timed
from peers.methods import CP_SAT, answers

import dtp
import ia
import tempsearch as ts

PEER_LIMIT = 10
LARGE = """
import sys, dtp, tempsearch as ts
n = int(sys.argv[1])
ts.optimize(dtp.random_dtp(2, 500, 4000), "local", time_limit=0.3)
plan = dtp.random_dtp(2, n, 8 * n, seed=int(sys.argv[2]))
result = ts.optimize(plan, "local", time_limit=n / 1e4)
print(result.seconds / result.stats["moves"])
"""


def ours(problem: Any, limit: float, seed: int) -> dict[str, float]:
    return {
        method: ts.optimize(problem, method, time_limit=limit, seed=seed).cost
        for method in ("local", "auto")
    }


def small(bench: Bench) -> None:
    for case, make in (random_dtps(20, 140), random_dtps(10, 100, 100)):
        seeds, hits = bench.seeds(100), {"local": 0, "auto": 0}
        for seed in seeds:
            proof = ts.optimize(make(seed), "learning", time_limit=None)
            for method, cost in ours(make(seed), 0.1, seed).items():
                hits[method] += cost == proof.cost
        measured = ", ".join(f"`{method}` {count}" for method, count in hits.items())
        measured += f" of {len(seeds)} at the optimum that `learning` proves"
        bench.report(f"{case}, 0.1 s", measured, "98%", hits["local"] >= 0.98 * len(seeds))


def against_peers(bench: Bench, family: Family, share: float) -> None:
    case, make = family
    problems = [make(seed) for seed in bench.seeds()]
    found = [ours(problem, 1, seed) for seed, problem in enumerate(problems)]
    costs = {f"`{name}`": [each[name] for each in found] for name in found[0]}
    for name, method in (("CP-SAT", CP_SAT), ("Z3", "z3")):
        costs[name] = [each.value for each in answers(method, problems, PEER_LIMIT, "optimize")]
    medians = {name: median(values) for name, values in costs.items()}
    ratio = medians["`local`"] / min(medians["CP-SAT"], medians["Z3"])
    measured = ", ".join(f"{name} {cost:,g}" for name, cost in medians.items())
    measured = f"{measured.replace('inf', 'no answer')}: {ratio:.2f} of the better peer's cost"
    bench.report(f"{case}, 1 s", measured, f"{share:g}", ratio <= share)


def medium(bench: Bench) -> None:
    against_peers(bench, random_dtps(50, 400), 1)
    against_peers(bench, random_dtps(50, 500, 100), 1)


def large(bench: Bench) -> None:
    against_peers(bench, random_dtps(200, 1600), 0.3)
    against_peers(bench, random_dtps(1000, 10_000), 0.2)


def networks(bench: Bench) -> None:
    against_peers(bench, unplanted(200, 20), 0.25)


def overfull_shops(bench: Bench) -> None:
    """The fewest late jobs, where the rest is hard. It has no target."""
    plans = [dtp.jobshop(random_jobs(15, 10, seed), 750) for seed in bench.seeds(5)]
    found = [ours(plan, 1, seed) for seed, plan in enumerate(plans)]
    costs = {f"`{name}`": [each[name] for each in found] for name in found[0]}
    costs["CP-SAT"] = [each.value for each in answers(CP_SAT, plans, PEER_LIMIT, "optimize")]
    measured = ", ".join(f"{name} {fmean(values):g}" for name, values in costs.items())
    bench.report("Late jobs of 15 on 10 machines, due by 750, 1 s", measured)


def job_shops(bench: Bench) -> None:
    if not bench.arguments.jobshops:
        bench.report("Job shops", "not run: give --jobshops")
        return
    for name, makespan in JOB_SHOPS.items():
        plan = job_shop(bench.arguments.jobshops, name, makespan * 11 // 10)
        runs = [ts.solve(plan, "local", time_limit=10, seed=seed) for seed in bench.seeds()]
        solved = sum(run.status == "consistent" for run in runs)
        measured = f"{solved} of {len(runs)} solved, {duration(median(r.seconds for r in runs))}"
        bench.report(f"{name}, 10% above its optimum", measured, "all in 10 s", solved == len(runs))


def scale(bench: Bench) -> None:
    runs = [
        [in_fresh_process(LARGE, str(n), str(seed)) for n in (10_000, 100_000)]
        for seed in bench.seeds()
    ]
    low, high = (median(run[size][0][0] for run in runs) for size in (0, 1))
    measured = f"{low * 1e6:.2f} µs to {high * 1e6:.2f} µs: {high / low:.1f} times"
    bench.report(
        "A move, n = 10⁴ (1 s) to 10⁵ (10 s), m = 8n", measured, "3 times", high <= 3 * low
    )
    peak = max(run[1][1] for run in runs)
    bench.report("Peak memory at n = 10⁵", f"{peak:.2f} GB", "2 GB", peak < 2)


def consistent(bench: Bench) -> None:
    for case, make in (
        random_dtps(1000, 4000),
        planted(1000, 60, 9.5),
    ):
        runs = [
            [timed(f, make(seed), seed=seed) for f in (ts.solve, ts.optimize)]
            for seed in bench.seeds()
        ]
        solving, optimizing = (median(run[column][0] for run in runs) for column in (0, 1))
        measured = f"`optimize` {duration(optimizing)}, `solve` {duration(solving)}"
        met = optimizing <= 1.5 * solving and all(run[1][1].status == "optimal" for run in runs)
        bench.report(f"Consistent, {case}", measured, "about equal", met)


if __name__ == "__main__":
    sections = [small, medium, large, networks, overfull_shops, job_shops, scale, consistent]
    bench = Bench(__doc__, sections)
    bench.parser.add_argument("--jobshops", metavar="FOLDER", help="JSPLIB's instance files")
    for warm_up in (dtp.random_dtp(2, 50, 500), ia.random_network(50, 20)):
        ts.optimize(warm_up, time_limit=0.5)
    sys.exit(bench.run())

"""The papers' complete solvers, beside Z3 and Yices."""

from __future__ import annotations

import sys
from statistics import median

from families import random_dtps, unplanted
from harness import Bench, duration, in_fresh_process, timed
from peers.methods import answers, smt_answers

import tempsearch as ts

LIMIT = 20
MILLION_CONFLICTS = """
import itertools, time, dtp, tempsearch as ts
def resident():
    return int(next(x for x in open("/proc/self/status") if "VmRSS" in x).split()[1]) / 1e3
stream = ts.conflicts(dtp.random_dtp(2, 6, 66, seed=1), "musilitis")
for count in (2, 500_000, 500_000):
    start = time.perf_counter()
    assert sum(1 for _ in itertools.islice(stream, count)) == count
    print(time.perf_counter() - start, resident())
"""


def nebel(bench: Bench) -> None:
    family = unplanted(100, 9.5)
    nets = [family.make(seed) for seed in bench.seeds(20)]
    ts.solve(nets[0], "nebel")
    runs, peers = (
        [timed(ts.solve, net, "nebel", time_limit=LIMIT) for net in nets],
        smt_answers(nets, LIMIT),
    )
    for (_, ours), *theirs in zip(runs, *peers.values(), strict=True):
        assert len({run.status for run in (ours, *theirs)} - {"unknown"}) == 1
    seconds = median(seconds for seconds, _ in runs)
    times = {peer: median(run.seconds for run in peers[peer]) for peer in peers}
    ratio = seconds / min(times.values())
    measured = ", ".join(
        f"{name} {duration(t)}" for name, t in ({"`nebel`": seconds} | times).items()
    )
    bench.report(family.name, f"{measured}: {ratio:.2f} of the faster peer's time", "5", ratio <= 5)


def maxilitis(bench: Bench) -> None:
    family, settings = (
        random_dtps(20, 140),
        {"options": {"mode": "incremental"}, "time_limit": LIMIT},
    )
    ts.optimize(family.make(0), "maxilitis", **settings)
    plans, ours, theirs = [family.make(seed) for seed in bench.seeds(20)], [], []
    for plan, answer in zip(plans, answers("z3", plans, LIMIT, "optimize"), strict=True):
        seconds, result = timed(ts.optimize, plan, "maxilitis", **settings)
        assert result.cost == answer.value or not (answer.proved and result.status == "optimal")
        ours.append(seconds)
        theirs.append(answer.seconds)
    ratio = median(ours) / median(theirs)
    measured = f"`maxilitis` {duration(median(ours))}, Z3 {duration(median(theirs))}"
    bench.report(family.name, f"{measured}: {ratio:.2f} of Z3's time", "1", ratio <= 1)


def hitting_sets(bench: Bench) -> None:
    (_, _, first, early, second, late), _ = in_fresh_process(MILLION_CONFLICTS)
    measured = f"{duration(first)}, then {duration(second)}; {early:.0f} MB, then {late:.0f} MB"
    met = second <= 2 * first and late <= 1.05 * early
    bench.report(
        "`musilitis`, n = 6, m = 66: two half millions of MUSes", measured, "2 times, flat", met
    )


if __name__ == "__main__":
    sys.exit(Bench(__doc__, [nebel, maxilitis, hitting_sets]).run())

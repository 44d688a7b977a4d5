"""Very large problems: growth with size, a second worker, and how soon a search stops."""

from __future__ import annotations

import contextlib
import functools
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from families import noisy_bounds, random_dtps, unplanted
from harness import Bench, duration, in_fresh_process, timed

import dtp
import ia
import tempsearch as ts

WARM = """
import sys, time, ia, tempsearch as ts
ts.solve(ia.planted_network(60_000, 8))
"""
READ_AND_SOLVE = f"""{WARM}
start = time.perf_counter()
assert ts.solve(ts.read(sys.argv[1])).status == "consistent"
print(time.perf_counter() - start)
"""
SOLVE = f"""{WARM}
n, seed, workers = map(int, sys.argv[1:])
net = ia.planted_network(n, 8, 6.5, seed=seed)
start = time.perf_counter()
assert ts.solve(net, workers=workers, time_limit=None).status == "consistent"
print(time.perf_counter() - start)
"""
OPTIMIZE = f"""{WARM}
seed, workers = map(int, sys.argv[1:])
ts.optimize(ia.random_network(6000, 20), time_limit=1)
net = ia.random_network(100_000, 20, 6.5, seed=seed)
for step in ts.optimize(net, workers=workers, time_limit=None, work_limit=10**9).history:
    print(step.seconds, step.cost or "inf")
"""


def solving(n: int, seed: int, workers: int = 1) -> tuple[float, float]:
    """The time to solve S(n, 8, 6.5), and the peak memory of a process that also makes it."""
    (seconds,), gigabytes = in_fresh_process(SOLVE, str(n), str(seed), str(workers))
    return seconds, gigabytes


def growth(bench: Bench) -> None:
    runs = {n: [solving(n, seed) for seed in bench.seeds(3)] for n in (10**5, 10**6, 10**7)}
    small, large, huge = (median(seconds for seconds, _ in each) for each in runs.values())
    times = ", ".join(map(duration, (small, large, huge)))
    measured = f"{times}: {large / small:.1f} and {huge / large:.1f} times"
    met = large <= 15 * small and huge <= 12 * large
    bench.report("Solving S(n, 8, 6.5), n = 10⁵, 10⁶, 10⁷", measured, "15 and 12 times", met)
    peak = max(gigabytes for _, gigabytes in runs[10**7])
    bench.report("Peak memory at 10⁷", f"{peak:.2f} GB", "4 GB", peak <= 4)
    with tempfile.TemporaryDirectory() as folder:
        ts.write(ia.planted_network(10**6, 8, 6.5), path := Path(folder, "large.ia"))
        (seconds,), peak = in_fresh_process(READ_AND_SOLVE, str(path))
    measured = f"{duration(seconds)}, {peak:.2f} GB"
    bench.report("Reading and solving 10⁶, from `.ia`", measured, "2 GB", peak <= 2)


def simple_plan(points: int, seed: int = 0, noise: int = 0) -> ts.DTP:
    x, y, bounds, _ = noisy_bounds(points, 4 * points, 20, noise, seed).T
    return ts.DTP.from_arrays(x, y, bounds, domain="int")


def simple_plans(bench: Bench) -> None:
    """Four bounds for each point, between nearby points, in no order."""
    ts.solve(simple_plan(30_000)), ts.solve(ia.planted_network(60_000, 8))
    runs = []
    for seed in bench.seeds(5):
        network = ia.planted_network(10**6, 8, 6.5, seed=seed)
        problems = simple_plan(10**5, seed), simple_plan(10**6, seed), network
        runs.append([timed(ts.solve, problem)[0] for problem in problems])
    small, large, network = map(median, zip(*runs, strict=True))
    measured = (
        f"{duration(small)}, {duration(large)}: {large / small:.1f} times, "
        f"and {large / network:.2f} times a network with as many constraints"
    )
    met = large <= 12 * small and large <= 1.5 * network
    bench.report("A plan without disjunctions, 10⁵ and 10⁶ points", measured, "12; 1.5 times", met)


def _compare_workers(bench: Bench, case: str, runs: list[list[tuple[float, float]]]) -> None:
    """Each row has the time and the memory of 1, 2 and 8 workers."""
    one, two, eight = (median(row[k][0] for row in runs) for k in range(3))
    memory = max(row[1][1] / row[0][1] for row in runs)
    measured = (
        f"one {duration(one)}, two {duration(two)}: {one / two:.2f} times as fast, "
        f"in {memory:.2f} times the memory; eight {duration(eight)}"
    )
    met = one >= 1.5 * two and memory <= 1.2 and eight <= 1.25 * two
    bench.report(case, measured, "1.5; 1.2 times", met)


def two_workers(bench: Bench) -> None:
    runs = [[solving(10**6, seed, workers) for workers in (1, 2, 8)] for seed in bench.seeds(7)]
    _compare_workers(bench, "Workers on one search, solving S(10⁶, 8, 6.5)", runs)
    runs = []
    for seed in bench.seeds(3):
        found = [in_fresh_process(OPTIMIZE, str(seed), str(workers)) for workers in (1, 2, 8)]
        goal = max(history[-1] for history, _ in found)  # the cost that all of them reach
        runs.append(
            [
                (next(at for at, cost in zip(h[::2], h[1::2], strict=True) if cost <= goal), peak)
                for h, peak in found
            ]
        )
    _compare_workers(bench, "The same, optimising A(10⁵, 20, 6.5) to one cost", runs)


def idle_core(bench: Bench) -> None:
    """The time in which only one of two workers is busy, which no number of cores would shorten."""
    ts.optimize(ia.random_network(60_000, 8), time_limit=1)
    cases = {
        "solving S(10⁶, 8, 6.5)": (ts.solve, ia.planted_network(10**6, 8, 6.5), None),
        "optimising A(10⁵, 20, 6.5)": (ts.optimize, ia.random_network(10**5, 20), 10**9),
    }
    for case, (search, net, work) in cases.items():
        shares = []
        for seed in bench.seeds(3):
            start = time.process_time()
            seconds, _ = timed(search, net, seed=seed, workers=2, work_limit=work, time_limit=None)
            shares.append(2 * seconds / (time.process_time() - start) - 1)
        alone = median(shares)
        measured = (
            f"{alone:.0%} of the work: at most {1 / (alone + (1 - alone) / 16):.1f} times on 16"
        )
        bench.report(f"On one thread, {case}", measured)


def own_searches(bench: Bench) -> None:
    for name, make in (unplanted(1000, 20), random_dtps(1000, 10_000)):
        ts.optimize(make(0), "local", time_limit=0.2)
        runs = [
            [ts.optimize(make(seed), "local", time_limit=1, workers=count) for count in (1, 2)]
            for seed in bench.seeds(5)
        ]
        ratio = median(two.stats["moves"] / one.stats["moves"] for one, two in runs)
        case = f"Two workers with a search each, {name}"
        bench.report(case, f"{ratio:.2f} times the moves", "1.8 times", ratio >= 1.8)


def _with_objective(plan: ts.DTP) -> ts.DTP:
    plan.minimize(plan.point("x1") - plan.point("x2"))
    return plan


def _first_conflict(problem: Any, **limits: Any) -> None:
    next(ts.conflicts(problem, **limits), None)


def _lateness(ask: Callable[..., object], problem: Any, seconds: float) -> tuple[float, float]:
    """How long a call goes on after a time limit, and after Ctrl-C."""
    late = []
    for limit in (seconds, None):
        alarm = threading.Timer(seconds, signal.raise_signal, [signal.SIGINT])
        start = time.perf_counter()
        with contextlib.suppress(TimeoutError, KeyboardInterrupt):
            if limit is None:
                alarm.start()
            try:
                ask(problem, time_limit=limit)
            finally:
                alarm.cancel()
        late.append(max(time.perf_counter() - start - seconds, 0))
    return late[0], late[1]


def stopping(bench: Bench) -> None:
    """Each question gets a small problem first, which loads its kernels."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    learning = functools.partial(ts.solve, method="learning")
    cases: dict[str, tuple[Callable[..., object], int, Callable[[int], Any]]] = {
        "`solve`, a network": (ts.solve, 7 * 10**6, lambda m: ia.random_network(m // 7, 14)),
        "`learning`, a network": (learning, 10**6, lambda m: ia.planted_network(m // 4, 8)),
        "`learning`, a DTP": (learning, 10**6, lambda m: dtp.random_dtp(2, m // 6, m)),
        "`conflicts`": (_first_conflict, 10**6, lambda m: dtp.random_dtp(2, m // 8, m)),
        "`reduction`": (ts.reduction, 10**6, lambda m: ia.planted_network(m // 4, 8)),
        "`closure`": (ts.closure, 12_000, lambda m: ia.planted_network(m // 4, 8)),
        "`windows`": (ts.windows, 10**6, lambda m: dtp.random_dtp(2, m // 4, m)),
        "`optimize`, a network": (ts.optimize, 10**6, lambda m: ia.random_network(m // 8, 16)),
        "An objective": (
            ts.optimize,
            10**5,
            lambda m: _with_objective(dtp.random_dtp(2, m // 7, m)),
        ),
        "`relax`": (ts.relax, 10**5, lambda m: dtp.random_dtp(2, m // 8, m)),
    }
    for name, (ask, size, make) in cases.items():
        _lateness(ask, make(min(size // 4, 100_000)), 0.5)
        problem = make(size)
        runs = [_lateness(ask, problem, 0.05 + 0.37 * step) for step in bench.seeds(6)]
        limit, interrupt = map(max, zip(*runs, strict=True))
        measured = f"{duration(limit)} after a limit, {duration(interrupt)} after Ctrl-C"
        case = f"Stopping {name[0].lower()}{name[1:]}, {size:,} constraints"
        bench.report(case, measured, "0.2 s", max(limit, interrupt) < 0.2)


if __name__ == "__main__":
    sys.exit(
        Bench(__doc__, [growth, simple_plans, two_workers, idle_core, own_searches, stopping]).run()
    )

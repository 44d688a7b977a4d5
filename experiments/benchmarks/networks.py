"""Solving consistent interval networks by local search, beside Z3, Yices and GQR."""

from __future__ import annotations

import signal
import sys
import tempfile
import threading
import time
from pathlib import Path
from statistics import median

from families import Family, chain, planted, random_dtps, unplanted
from harness import Bench, duration, in_fresh_process, timed
from peers.solvers import run_both, run_gqr

import ia
import tempsearch as ts

PEER_LIMIT = 10
READ_AND_SOLVE = """
import sys, time, ia, tempsearch as ts
ts.solve(ia.planted_network(100, 20))
start = time.perf_counter()
net = ts.read(sys.argv[1])
read = time.perf_counter()
assert ts.solve(net, sys.argv[2]).status == "consistent"
print(time.perf_counter() - read, time.perf_counter() - start)
"""


def ours(family: Family, seeds: range, method: str) -> tuple[float, int]:
    """The median time of the whole call, and how many were solved."""
    ts.solve(ia.planted_network(80, 30), method)
    runs = [timed(ts.solve, family.make(seed), method, seed=seed) for seed in seeds]
    return median(s for s, _ in runs), sum(result.status == "consistent" for _, result in runs)


def against_peers(bench: Bench, family: Family, factor: int) -> None:
    nets = [family.make(seed) for seed in bench.seeds()]
    runs = run_both(nets, PEER_LIMIT)
    if bench.arguments.gqr:
        runs["GQR"] = [run_gqr(bench.arguments.gqr, net, PEER_LIMIT) for net in nets]
    assert all(run.status != "inconsistent" for peer in runs.values() for run in peer)
    times = {peer: median(run.seconds for run in runs[peer]) for peer in runs}
    seconds, solved = ours(family, bench.seeds(), "local")
    ratio = min(times.values()) / seconds
    peers = ", ".join(f"{p} {'over ' * (t >= PEER_LIMIT)}{duration(t)}" for p, t in times.items())
    measured = f"`local` {duration(seconds)}; {peers}: {ratio:,.0f} times faster"
    bench.report(family.name, measured, f"{factor} times", ratio >= factor and solved == len(nets))


def paper_set(bench: Bench) -> None:
    seeds = bench.seeds(100)
    for method in ("tsat", "local"):
        seconds, solved = ours(planted(80, 59.25, 9.5), seeds, method)
        measured = f"{solved} of {len(seeds)} solved, {duration(seconds)}"
        bench.report(f"S(80, 59.25, 9.5), `{method}`", measured, "all", solved == len(seeds))
    against_peers(bench, planted(80, 59.25, 9.5), 40)


def beyond_peers(bench: Bench) -> None:
    against_peers(bench, planted(200, 40, 9.5), 300)


def shapes(bench: Bench) -> None:
    seeds = bench.seeds()
    dense = planted(1000, 60, 9.5), planted(1000, 749.25, 9.5)
    for family in (*dense, chain("before"), chain("meets")):
        seconds, solved = ours(family, seeds, "local")
        measured = f"{solved} of {len(seeds)} solved, {duration(seconds)}"
        bench.report(family.name, measured, "all", solved == len(seeds))
    tied, solved = ours(planted(200, 20, 6.5, times=12), seeds, "local")
    ratio = tied / ours(planted(200, 20, 6.5), seeds, "local")[0]
    measured = f"{solved} of {len(seeds)} solved, {duration(tied)}: {ratio:.1f} times the untied"
    met = solved == len(seeds) and ratio <= 20
    bench.report("S(200, 20, 6.5) on 12 times", measured, "all, 20 times", met)


def degree(bench: Bench) -> None:
    def per_move(d: int, seed: int) -> float:
        seconds, result = timed(ts.solve, ia.planted_network(1000, d, 9.5, seed=seed), "local")
        return seconds / result.stats["moves"]

    per_move(60, 0)
    runs = [(per_move(60, seed), per_move(600, seed)) for seed in bench.seeds()]
    low, high = (median(column) for column in zip(*runs, strict=True))
    measured = f"{low * 1e6:.1f} µs to {high * 1e6:.1f} µs: {high / low:.1f} times"
    bench.report("A move, degree 60 to 600", measured, "14 times", high / low <= 14)


def scale(bench: Bench) -> None:
    runs: dict[int, list[list[float]]] = {10_000: [], 100_000: [], 1_000_000: []}
    peak = 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "large.ia"))
        for seed in bench.seeds():
            for n in runs:
                ts.write(ia.planted_network(n, 8, 6.5, seed=seed), path)
                seconds, gigabytes = in_fresh_process(READ_AND_SOLVE, path, "auto")
                runs[n].append(seconds)
                peak = max(peak, gigabytes)
    for column, what in enumerate(("solving", "reading and solving")):
        times = [median(run[column] for run in runs[n]) for n in runs]
        steps = times[1] / times[0], times[2] / times[1]
        measured = f"{', '.join(map(duration, times))}: {steps[0]:.1f} and {steps[1]:.1f} times"
        case = f"S(n, 8, 6.5), n = 10⁴, 10⁵, 10⁶, {what}"
        bench.report(case, measured, "15 times", max(steps) <= 15)
    bench.report("Peak memory at 10⁶, reading included", f"{peak:.2f} GB", "2 GB", peak <= 2)


def stopping(bench: Bench) -> None:
    net = ia.random_network(1_000_000, 14, 6.5)
    limits = [0.05 + 0.25 * seed for seed in bench.seeds()]
    late = []
    for method in ("local", "tsat", "auto"):
        for search in (ts.solve, ts.optimize):
            search(ia.random_network(3000, 14), method, time_limit=0.5)
            late += [timed(search, net, method, time_limit=limit)[0] - limit for limit in limits]
    bench.report(
        "Worst overrun of a time limit, 10⁶", duration(max(late)), "0.2 s", max(late) < 0.2
    )
    late = []
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    for delay in limits:
        start = time.perf_counter()
        threading.Timer(delay, signal.raise_signal, [signal.SIGINT]).start()
        assert ts.solve(net, "local").stopped == "interrupt"
        late.append(time.perf_counter() - start - delay)
    bench.report("Worst delay after Ctrl-C, 10⁶", duration(max(late)), "0.2 s", max(late) < 0.2)


def workers(bench: Bench) -> None:
    for name, make in (unplanted(1000, 20), random_dtps(1000, 10_000)):
        ts.optimize(make(0), "local", time_limit=0.2)
        runs = [
            [ts.optimize(make(seed), "local", time_limit=1, workers=count) for count in (1, 2)]
            for seed in bench.seeds()
        ]
        ratio = median(two.stats["moves"] / one.stats["moves"] for one, two in runs)
        bench.report(
            f"Two workers, {name}", f"{ratio:.2f} times the moves", "1.8 times", ratio >= 1.8
        )


if __name__ == "__main__":
    bench = Bench(__doc__, [paper_set, beyond_peers, shapes, degree, scale, stopping, workers])
    bench.parser.add_argument("--gqr", metavar="PATH", help="a GQR binary, to run it as well")
    sys.exit(bench.run())

"""Solving consistent interval networks by local search, beside Z3, Yices and GQR."""

from __future__ import annotations

import sys
from statistics import median

from families import Family, chain, planted
from harness import Bench, duration, timed
from peers.gqr import run_gqr
from peers.methods import smt_answers

import ia
import tempsearch as ts

PEER_LIMIT = 10


def ours(family: Family, seeds: range, method: str) -> tuple[float, int]:
    """The median time of the whole call, and how many were solved."""
    ts.solve(ia.planted_network(80, 30), method)
    runs = [timed(ts.solve, family.make(seed), method, seed=seed) for seed in seeds]
    return median(s for s, _ in runs), sum(result.status == "consistent" for _, result in runs)


def against_peers(bench: Bench, family: Family, factor: int) -> None:
    nets = [family.make(seed) for seed in bench.seeds()]
    runs = smt_answers(nets, PEER_LIMIT)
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


if __name__ == "__main__":
    bench = Bench(__doc__, [paper_set, beyond_peers, shapes, degree])
    bench.parser.add_argument("--gqr", metavar="PATH", help="a GQR binary, to run it as well")
    sys.exit(bench.run())

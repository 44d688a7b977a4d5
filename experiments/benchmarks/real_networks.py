"""Large consistent networks with the structure of real ones: long, or on a coarse clock."""

from __future__ import annotations

import functools
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

import network_families as families
import numpy as np
from harness import Bench, duration, in_fresh_process, timed
from peers.methods import smt_answers

import ia
import tempsearch as ts

PEER_LIMIT = 10
MOST_TIMES = 10  # as long for each constraint as on the random network
SOLVE = f"""
import sys, time, numpy as np, ia, tempsearch as ts
sys.path.insert(0, {str(Path(__file__).parent)!r})
from network_families import long_timeline
ts.solve(ts.Network.from_arrays(*long_timeline(60_000, 16, 6.5, 0)))
nets = [ts.Network.from_arrays(*np.load(path).values()) for path in sys.argv[2:]]
for net, workers in [(nets[0], 1), (nets[-1], 1), (nets[-1], 2)] * int(sys.argv[1]):
    start = time.perf_counter()
    assert ts.solve(net, workers=workers, time_limit=None).status == "consistent"
    print(time.perf_counter() - start)
"""

Arrays = tuple[np.ndarray, np.ndarray, np.ndarray]
Case = functools.partial  # of a family, which then takes a seed


def name_of(case: Case) -> str:
    arguments = [*map(str, case.args), *(f"{k}={v}" for k, v in case.keywords.items())]
    return f"`{case.func.__name__}({', '.join(arguments)})`"


def solving(net: ts.Network, seed: int) -> float:
    """The time of the default `solve`, which is infinite if it fails."""
    seconds, result = timed(ts.solve, net, seed=seed, time_limit=20)
    return seconds if result.status == "consistent" else float("inf")


def beside_random(bench: Bench, cases: list[Case], constraints: int | None = None) -> None:
    """Each is allowed `MOST_TIMES` the random network's time for its own or some constraints."""
    random = ia.planted_network(100_000, 8, 6.5)
    ts.solve(random), ts.solve(ts.Network.from_arrays(*cases[0](seed=0)))
    for case in cases:
        times, ratios = [], []
        for seed in bench.seeds(3):
            arrays = case(seed=seed)
            times.append(solving(ts.Network.from_arrays(*arrays), seed))
            each = solving(random, seed) / len(random.to_arrays()[0])
            ratios.append(times[-1] / (constraints or len(arrays[0])) / each)
        measured = (
            f"{duration(median(times))}: {median(ratios):.1f} times, at most {max(ratios):.1f}"
        )
        bench.report(name_of(case), measured, f"{MOST_TIMES} times", max(ratios) <= MOST_TIMES)


def long(bench: Bench) -> None:
    n, line = 100_000, families.long_timeline
    cases = [Case(line, n, 16, 6.5), Case(line, n, 30, 6.5)]
    cases += [Case(line, n, 16, 6.5, far=far) for far in (0.02, 0.1)]
    cases += [Case(families.overlap_map, n, 20), Case(families.daily_log, n, 16, 6.5)]
    beside_random(bench, cases)


def coarse(bench: Bench) -> None:
    """The time allowed is that for the first long network's 800,000 constraints."""
    sizes = [(20, 8), (20, 12), (20, 16), (20, 18), (20, 20), (16, 12)]
    cases = [Case(families.coarse_clock, 10_000, d, 6.5, ticks=ticks) for d, ticks in sizes]
    beside_random(bench, cases, constraints=800_000)


def shapes(bench: Bench) -> None:
    usual = 30_000, 16, 6.5
    cases = [Case(families.long_timeline, *usual, reach=reach) for reach in (10, 1000)]
    cases += [Case(families.strands, *usual, across=across) for across in (0, 0.02)]
    cases += [Case(families.strands, 30_000, 20, None), Case(families.crossing, *usual)]
    cases += [Case(families.branching, *usual, rejoin=rejoin) for rejoin in (False, True)]
    cases += [Case(families.with_hubs, *usual, count=count) for count in (1, 5)]
    beside_random(bench, cases)


def wrong_labels(bench: Bench) -> None:
    n, line = 30_000, families.long_timeline
    ts.optimize(ts.Network.from_arrays(*line(n, 16, 6.5, 0, wrong=0.01)), time_limit=1)
    for case in (
        Case(line, n, 16, 6.5, far=0.02),
        Case(line, n, 30, 6.5),
        Case(families.overlap_map, n, 20),
        Case(families.daily_log, n, 16, 6.5),
        Case(families.coarse_clock, n, 20, 6.5, ticks=12),
        Case(families.coarse_clock, n, 20, 6.5, ticks=20),
    ):
        shares = []
        for seed in bench.seeds(1):
            arrays = case(seed=seed, wrong=0.01)
            result = ts.optimize(ts.Network.from_arrays(*arrays), seed=seed, time_limit=10)
            shares.append(result.cost / (len(arrays[0]) // 100))
        measured = f"{max(shares):.2f} times as many violated"
        bench.report(f"{name_of(case)}, 1% wrong", measured, "1", max(shares) <= 1)


def instants(bench: Bench) -> None:
    """A log with 30% instants, beside the same one with short intervals."""
    n, log = 50_000, families.with_instants
    ts.optimize(log(5000, 16, 2, 0, wrong=0.01)[0], time_limit=1)
    for case in (Case(log, n, 16, 6.5), Case(log, n, 16, 2), Case(log, n, 16, 6.5, day=4)):
        times = [[solving(net, seed) for net in case(seed=seed)] for seed in bench.seeds(3)]
        ours, twin = np.median(times, axis=0)
        measured = f"{duration(ours)}, for {duration(twin)}: {ours / twin:.2f} times"
        bench.report(name_of(case), measured, "1.5 times", ours <= 1.5 * twin)
    # Wide labels would let the short intervals grow, and so give the twin a far lower optimum.
    for case in (Case(log, n, 16, 1, wrong=0.02), Case(log, n, 16, 1, wrong=0.1)):
        nets = case(seed=bench.seeds(1)[0])
        ours, twin = (ts.optimize(net, time_limit=10).cost for net in nets)
        measured = f"cost {ours:,}, for {twin:,}"
        bench.report(f"{name_of(case)}, 10 s", measured, "about the same", ours <= 1.1 * twin)


def _in_turns(make: Callable[[int], Arrays], turns: int) -> tuple[np.ndarray, float]:
    """Rows of the seconds at 10⁵, at 10⁶, and at 10⁶ with two workers; and bytes a constraint.

    A fresh process loads the arrays, as making them takes more memory than solving.
    """
    with tempfile.TemporaryDirectory() as folder:
        paths = {n: str(Path(folder, f"{n}.npz")) for n in (10**5, 10**6)}
        for n, path in paths.items():
            first, second, labels = make(n)
            np.savez(path, first.astype(np.int32), second.astype(np.int32), labels.astype("u2"))
        seconds, gigabytes = in_fresh_process(SOLVE, str(turns), *paths.values())
    return np.reshape(seconds, (-1, 3)), 1e9 * gigabytes / len(labels)


def a_million(bench: Bench) -> None:
    turns = len(bench.seeds(5))
    large, memory = _in_turns(lambda n: families.long_timeline(n, 16, 6.5, 0), turns)
    random, least = _in_turns(lambda n: ia.planted_network(n, 8, 6.5).to_arrays(), turns)
    times, growth = np.median(large, axis=0), median(large[:, 1] / large[:, 0])
    measured = f"{duration(times[0])}, {duration(times[1])}: {growth:.1f} times"
    bench.report("`long_timeline(n, 16, 6.5)`, n = 10⁵, 10⁶", measured, "15 times", growth <= 15)
    measured = f"{memory:.0f} bytes, and {least:.0f} on S(10⁶, 8, 6.5): {memory / least:.2f} times"
    bench.report("Its peak memory for each constraint", measured, "1.5", memory <= 1.5 * least)
    for case, seconds in (("the long network", large), ("S(10⁶, 8, 6.5)", random)):
        gains = sorted(seconds[:, 1] / seconds[:, 2])
        measured = f"{median(gains):.2f} times as fast, from {gains[0]:.2f} to {gains[-1]:.2f}"
        bench.report(f"Two workers on {case}", measured, "1.5 times", median(gains) >= 1.5)


def peers(bench: Bench) -> None:
    for case in (
        *(Case(families.long_timeline, n, 16, 6.5) for n in (100, 300)),
        *(Case(families.overlap_map, n, 20) for n in (100, 300)),
        *(Case(families.daily_log, n, 16, 6.5) for n in (100, 300)),
        Case(families.coarse_clock, 100, 20, 6.5),
    ):
        nets = [ts.Network.from_arrays(*case(seed=seed)) for seed in bench.seeds(3)]
        ts.solve(nets[0]), ts.solve(nets[0], "nebel", time_limit=0.1)
        times = {
            name: median(timed(ts.solve, net, method, time_limit=PEER_LIMIT)[0] for net in nets)
            for name, method in (("Ours", "auto"), ("`nebel`", "nebel"))
        }
        for peer, runs in smt_answers(nets, PEER_LIMIT).items():
            assert all(run.status != "inconsistent" for run in runs)
            times[peer] = median(run.seconds for run in runs)
        shown = (f"{name} {'over ' * (t >= PEER_LIMIT)}{duration(t)}" for name, t in times.items())
        bench.report(name_of(case), ", ".join(shown))


def from_a_file(bench: Bench) -> None:
    """The whole job, in processes of its own: read a table, solve, write, and check."""
    command = [sys.executable, "-m", "tempsearch"]
    with tempfile.TemporaryDirectory() as folder:
        log, answer = Path(folder, "log.csv"), Path(folder, "answer.json")
        ts.write(ts.Network.from_arrays(*families.daily_log(100_000, 16, 6.5, 0)), log)
        run = functools.partial(timed, subprocess.run, stdout=subprocess.PIPE, text=True)
        seconds, solved = run([*command, "solve", log, "--json", "--output", answer])
        checking, checked = run([*command, "check", log, answer])
    met = json.loads(solved.stdout)["status"] == "consistent" and checked.returncode == 0
    measured = f"`solve` {duration(seconds)}, `check` {duration(checking)}"
    bench.report("`daily_log(100000, 16, 6.5)` as CSV", measured, "accepted", met)


if __name__ == "__main__":
    sections = [long, coarse, shapes, wrong_labels, instants, a_million, peers, from_a_file]
    sys.exit(Bench(__doc__, sections).run())

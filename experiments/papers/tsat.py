"""TSAT's Table 2: consistent networks of 40 and 80 intervals on which backtracking fails.

As in the paper, networks are drawn until enough have defeated Nebel's original search, and `tsat`
then gets 10 runs on each. The paper's limits, of 300 and 600 s at 450 MHz, are scaled down.
"""

import itertools

from study import Study, median, milliseconds, near, same_share, share

import ia
import tempsearch as ts

FASTER = 60  # about how many times faster a core of today is taken to be
ORIGINAL = "nebel:original=true"
PAPER = {40: (300, 100, 224, "4.11 s"), 80: (600, 82, 1235, "215 s")}  # limit, %, moves, time


def selected(study: Study, n: int, limit: float) -> tuple[list[ts.Network], list[ts.Run]]:
    """The networks that the original search fails, and all its runs."""
    wanted, batch = study.pick((1, 12), (20, 200))
    hard, runs = [], []
    for first in itertools.count(0, batch):
        seeds = range(first, first + batch)
        nets = [ia.planted_network(n, 0.75 * (n - 1), 9.5, seed=seed) for seed in seeds]
        found = study.compare(f"select-{n}-{first}", nets, [ORIGINAL], time_limit=limit)
        failed = {run.instance for run in found.runs if not run.solved}
        hard, runs = hard + [net for net in nets if net.name in failed], runs + found.runs
        if len(hard) >= wanted:
            return hard, runs
    raise AssertionError


if __name__ == "__main__":
    study = Study(__doc__)
    for n, (seconds, solved, moves, time) in PAPER.items():
        limit = seconds / FASTER
        hard, runs = selected(study, n, study.pick(limit / 100, limit))
        failing = f"{len(hard)} of {len(runs):,}: {share(not run.solved for run in runs)}"
        study.row(f"n = {n}: the original search fails", failing, "", "")
        study.row(f"n = {n}: its median time on all", milliseconds(runs), "", "")
        found = study.compare(f"tsat-{n}", hard, ["tsat", "local"], seeds=10, time_limit=limit)
        tsat, case = found.of("tsat"), f"n = {n}, on those that it fails"
        ours = share(run.solved for run in tsat)
        study.row(f"{case}: `tsat` solves", ours, f"{solved}%", same_share(ours, solved, 100))
        by_instance = [[r.stats["moves"] for r in tsat if r.instance == net.name] for net in hard]
        ours = median(median(each).value for each in by_instance)
        study.row(f"{case}: its median moves", ours, f"{moves:,}", near(ours, moves))
        study.row(f"{case}: its median time", milliseconds(tsat), f"{time} at 450 MHz", "")
        ours = study.compare(f"nebel-{n}", hard, ["nebel"], time_limit=limit).runs
        for method, runs in {"local": found.of("local"), "nebel": ours}.items():
            figures = f"{sum(run.solved for run in runs)} of {len(runs)}, in {milliseconds(runs)}"
            study.row(f"{case}: `{method}` solves", figures, "", "")

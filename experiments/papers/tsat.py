"""TSAT's Table 2: consistent networks of 40 and 80 intervals on which backtracking fails.

As in the paper, the networks that defeat Nebel's original search are kept, and `tsat` gets 10 runs
on each. The paper's limits, of 300 and 600 s at 450 MHz, are scaled down.
"""

from study import Study, median, milliseconds, near, same_share, share

import ia

FASTER = 60  # about how many times faster a core of today is taken to be
DRAWN = {40: 3000, 80: 1000}  # networks, of which few are kept
FEWEST = 10  # networks from which a bootstrap interval means anything
ORIGINAL = "nebel:original=true"
PAPER = {40: (300, 100, 224, "4.11 s"), 80: (600, 82, 1235, "215 s")}  # limit, %, moves, time


if __name__ == "__main__":
    study = Study(__doc__)
    for n, (seconds, solved, moves, time) in PAPER.items():
        count, limit = study.pick((12, seconds / FASTER / 1000), (DRAWN[n], seconds / FASTER))
        nets = [ia.planted_network(n, 0.75 * (n - 1), 9.5, seed=seed) for seed in range(count)]
        runs = study.compare(f"select-{n}", nets, [ORIGINAL], time_limit=limit).runs
        failed = {run.instance for run in runs if not run.solved}
        hard = [net for net in nets if net.name in failed]
        failing = f"{len(hard)} of {len(runs):,}: {share(not run.solved for run in runs)}"
        study.row(f"n = {n}: the original search fails", failing, "", "")
        study.row(f"n = {n}: its median time on all", milliseconds(runs), "", "")
        if not hard:
            continue
        found = study.compare(f"tsat-{n}", hard, ["tsat", "local"], seeds=10, time_limit=limit)
        tsat, case = found.of("tsat"), f"n = {n}, on those that it fails"
        ours = share(run.solved for run in tsat)
        study.row(f"{case}: `tsat` solves", ours, f"{solved}%", same_share(ours, solved, 100))
        by_instance = [[r.stats["moves"] for r in tsat if r.instance == net.name] for net in hard]
        ours = median(median(each).value for each in by_instance)
        word = near(ours, moves) if len(hard) >= FEWEST else "inconclusive"
        study.row(f"{case}: its median moves", ours, f"{moves:,}", word)
        study.row(f"{case}: its median time", milliseconds(tsat), f"{time} at 450 MHz", "")
        ours = study.compare(f"nebel-{n}", hard, ["nebel"], time_limit=limit).runs
        for method, runs in {"local": found.of("local"), "nebel": ours}.items():
            figures = f"{sum(run.solved for run in runs)} of {len(runs)}, in {milliseconds(runs)}"
            study.row(f"{case}: `{method}` solves", figures, "", "")

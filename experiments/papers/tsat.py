"""TSAT's Table 2: consistent networks of 40 and 80 intervals on which backtracking fails.

As in the paper, the networks that defeat Nebel's original search are kept, and `tsat` gets 10 runs
on each. The paper's limits, of 300 and 600 s at 450 MHz, are scaled down. Few networks are that
hard, so those that would fail under a tenth of the limit are also taken as a second, larger set.
"""

from study import Study, median, milliseconds, near, same_share, share

import ia
import tempsearch as ts

FASTER = 60  # about how many times faster a core of today is taken to be
DRAWN = {40: 8000, 80: 3000}  # networks, of which few are kept
FEWEST = 10  # networks from which a bootstrap interval means anything
ORIGINAL = "nebel:original=true"
PAPER = {40: (300, 100, 224), 80: (600, 82, 1235)}  # the limit, the percentage solved, the moves


def within(run: ts.Run, seconds: float) -> bool:
    return run.solved and run.seconds <= seconds


def report(study: Study, n: int, limit: float, hard: set[str], runs: list[ts.Run]) -> None:
    """How the other methods do under a limit, on the networks that the original fails under it."""
    _, solved, moves = PAPER[n]
    case, runs = f"n = {n}, {limit:g} s", [run for run in runs if run.instance in hard]
    tsat = [run for run in runs if run.method == "tsat"]
    ours = share((within(run, limit) for run in tsat), independent=len(hard))
    study.row(f"{case}: `tsat` solves them", ours, f"{solved}%", same_share(ours, solved, 100))
    by_network = [[run.stats["moves"] for run in tsat if run.instance == x] for x in sorted(hard)]
    ours = median(median(each).value for each in by_network)
    word = near(ours, moves) if len(hard) >= FEWEST else "inconclusive"
    study.row(f"{case}: its median moves", ours, f"{moves:,}", word)
    study.row(f"{case}: its median time", milliseconds(tsat), "", "")
    for method in ("local", "nebel"):
        its = [run for run in runs if run.method == method]
        count = sum(within(run, limit) for run in its)
        figures = f"{count:,} of {len(its):,} runs, in {milliseconds(its)}"
        study.row(f"{case}: `{method}` solves", figures, "", "")


if __name__ == "__main__":
    study = Study(__doc__)
    for n, (seconds, _, _) in PAPER.items():
        count, limit = study.pick((12, seconds / FASTER / 1000), (DRAWN[n], seconds / FASTER))
        nets = [ia.planted_network(n, 0.75 * (n - 1), 9.5, seed=seed) for seed in range(count)]
        original = study.compare(f"select-{n}", nets, [ORIGINAL], time_limit=limit).runs
        study.row(f"n = {n}: the original search's median time", milliseconds(original), "", "")
        failed = {
            cut: {run.instance for run in original if not within(run, cut)}
            for cut in (limit, limit / 10)
        }
        runs = []
        if kept := [net for net in nets if net.name in failed[limit / 10]]:
            settings = {"time_limit": limit}
            runs += study.compare(f"tsat-{n}", kept, ["tsat", "local"], seeds=10, **settings).runs
            runs += study.compare(f"nebel-{n}", kept, ["nebel"], **settings).runs
        for cut, hard in failed.items():
            failing = f"{len(hard)} of {count:,}: {share(net.name in hard for net in nets)}"
            study.row(f"n = {n}, {cut:g} s: the original search fails", failing, "", "")
            if hard:
                report(study, n, cut, hard, runs)

"""TSAT's Table 2: consistent networks of 40 and 80 intervals, against Nebel's backtracking.

The paper kept only the instances that backtracking could not finish, so those are shown too.
Our `nebel` leaves few of them, so the quarter that it finds hardest stands in as well.
"""

from study import Study, median, milliseconds, share, versus

import ia

PAPER = {40: (100, 224, "4.11 s"), 80: (82, 1235, "215 s")}  # % solved, median moves and time

if __name__ == "__main__":
    study = Study(__doc__)
    count, limit = study.pick((12, 0.3), (100, 1))
    for n, (solved, moves, seconds) in PAPER.items():
        nets = [ia.planted_network(n, 0.75 * (n - 1), 9.5, seed=seed) for seed in range(count)]
        found = study.compare(f"tsat-{n}", nets, ["tsat", "nebel", "local"], time_limit=limit)
        for method in found.methods:
            runs = found.of(method)
            figures = f"{share(run.solved for run in runs)} in {limit} s; {milliseconds(runs)}"
            study.row(f"n = {n}, `{method}`: solved; median time", figures, "", "")
        study.row(
            f"n = {n}, `tsat`: median moves",
            median(r.stats["moves"] for r in found.of("tsat")),
            "",
            "",
        )

        by_effort = sorted(found.of("nebel"), key=lambda run: -run.seconds)
        failed = [run for run in by_effort if not run.solved]
        subsets = {f"the {len(failed)} that `nebel` fails": failed}
        subsets["the quarter where `nebel` is slowest"] = by_effort[: count // 4]
        for words, subset in subsets.items():
            names = {run.instance for run in subset}
            hard, case = (
                [r for r in found.of("tsat") if r.instance in names],
                f"n = {n}, `tsat` on {words}",
            )
            ours = share(run.solved for run in hard)
            study.row(f"{case}: solved", ours, f"{solved}%", versus(ours, solved, trials=1000))
            if hard:
                ours = median(run.stats["moves"] for run in hard)
                study.row(f"{case}: median moves", ours, f"{moves:,}", versus(ours, moves))
                study.row(f"{case}: median time", milliseconds(hard), f"{seconds} at 450 MHz", "")

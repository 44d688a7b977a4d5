"""Liffiton and others: one search against one for each size, CoMSS sizes, and time per MUS."""

import itertools

import numpy as np
from study import Study, claim, mean, median, milliseconds, speed_up, versus

import dtp

ONE_SEARCH, BY_SIZE = "musilitis", "musilitis:mode=incremental"


def problems(n: int, r: int, count: int) -> list[dtp.DTP]:
    return [dtp.random_dtp(2, n, r * n, seed=seed) for seed in range(count)]


if __name__ == "__main__":
    study = Study(__doc__)
    count, limit = study.pick((6, 1), (30, 2))
    sizes, numbers = {}, {}
    for n, r in [(5, 8), *((6, r) for r in study.pick((6, 8), (6, 8, 10))), (7, 8)]:
        found = study.compare(
            f"corrections-{n}-{r}",
            problems(n, r, count),
            [ONE_SEARCH, BY_SIZE],
            task="corrections",
            time_limit=limit,
        )
        runs, case = found.of(ONE_SEARCH), f"N = {n}, R = {r}"
        gain = speed_up(found.of(BY_SIZE), runs)
        ours = f"{milliseconds(runs)}, {gain} faster"
        study.row(
            f"{case}: one search against incremental",
            ours,
            "about 10 times",
            versus(gain, 10, rough=True),
        )
        if n == 6:
            whole = [run.stats for run in runs if run.solved]
            sizes[r] = mean(stats["members"] / stats["sets"] for stats in whole)
            numbers[r] = median(stats["sets"] for stats in whole)
            study.row(f"{case}: CoMSSes; their mean size", f"{numbers[r]}; {sizes[r]}", "", "")
    grows = all(
        a < b for series in (sizes, numbers) for a, b in itertools.pairwise(series.values())
    )
    study.row(
        "Their number and size, as R grows",
        "grow" if grows else "do not both grow",
        "grow",
        claim(grows),
    )

    plans = [plan for r in (7, 8, 9) for plan in problems(5, r, count)]
    runs = study.compare("conflicts", plans, [ONE_SEARCH], task="conflicts", time_limit=limit).runs
    for low in (100, 1000, 10_000):
        band = [run for run in runs if low <= run.stats["sets"] < 10 * low]
        each = [1e6 * run.seconds / run.stats["sets"] for run in band]
        if len(each) > 1:
            spread = np.max(each) / np.min(each)
            ours = f"{median(each, ' µs')}, slowest {spread:.1f} times the fastest"
            study.row(
                f"N = 5, {low:,} to {10 * low:,} MUSes: time for each",
                ours,
                "within 10 times",
                claim(spread <= 10),
            )

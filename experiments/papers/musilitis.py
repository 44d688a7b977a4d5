"""Liffiton and others: one search against one for each size, CoMSS sizes, and time per MUS."""

from study import Study, gain, mean, median, milliseconds, near, speed_up, verdict

import dtp

ONE_SEARCH, BY_SIZE = "musilitis", "musilitis:mode=incremental"


def problems(n: int, r: int, count: int) -> list[dtp.DTP]:
    return [dtp.random_dtp(2, n, r * n, seed=seed) for seed in range(count)]


if __name__ == "__main__":
    study = Study(__doc__)
    count, limit = study.pick((6, 1), (30, 5))
    sizes, numbers = {}, {}
    for n, r in [(5, 8), *((6, r) for r in study.pick((6, 8), (6, 8, 10))), (7, 8)]:
        plans, methods = problems(n, r, count), [ONE_SEARCH, BY_SIZE]
        found = study.compare(
            f"corrections-{n}-{r}", plans, methods, task="corrections", time_limit=limit
        )
        runs, case = found.of(ONE_SEARCH), f"N = {n}, R = {r}"
        faster = speed_up(found.of(BY_SIZE), runs)
        ours = f"{milliseconds(runs)}, {faster} faster"
        study.row(
            f"{case}: one search against incremental", ours, "about 10 times", near(faster, 10)
        )
        if n == 6:
            numbers[r] = [max(run.stats["sets"], 1) for run in runs]
            sizes[r] = [
                run.stats["members"] / sets for run, sets in zip(runs, numbers[r], strict=True)
            ]
            figures = f"{median(numbers[r])}; {mean(sizes[r])}"
            study.row(f"{case}: CoMSSes; their mean size", figures, "", "")
    low, high = sorted(sizes)[-2:]
    for what, series in {"number": numbers, "size": sizes}.items():
        ours = gain(*([max(value, 1) for value in series[r]] for r in (high, low)))  # none of 0
        study.row(f"Their {what} at R = {high}, over R = {low}", ours, "more", verdict(ours, 1))

    plans = [plan for r in (7, 8, 9) for plan in problems(5, r, count)]
    runs = study.compare(
        "conflicts", plans, [ONE_SEARCH], task="conflicts", time_limit=min(limit, 2)
    ).runs
    for low in (100, 1000, 10_000):
        band = [run for run in runs if low <= run.stats["sets"] < 10 * low]
        if each := [1e6 * run.seconds / run.stats["sets"] for run in band]:
            ours = f"{median(each, ' µs')}, slowest {max(each) / min(each):.1f} times the fastest"
            case = f"N = 5, {low:,} to {10 * low:,} MUSes: time for each"
            study.row(case, ours, "within 10 times", "")

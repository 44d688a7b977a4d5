"""Stergiou and Koubarakis: consistency checks by algorithm, and the phase transition."""

from study import Study, gain, lead, median, same_share, share, verdict

import dtp

METHODS = ["bt", "bj", "fc", "fc-bj", "fc:mrv=true", "fc-bj:mrv=true"]
ORDER = [("bt", "fc"), ("fc", "bj"), ("fc-bj", "bj"), ("bj", "fc:mrv=true")]
CONSISTENT = {5: 85, 6: 22, 7: 0}  # percent of 100 instances at n = 20, by r = m / n


def problems(n: int, r: int, count: int) -> list[dtp.DTP]:
    return [dtp.random_dtp(2, n, r * n, domain="real", seed=seed) for seed in range(count)]


if __name__ == "__main__":
    study = Study(__doc__)
    count, searched, limit = study.pick((15, 5, 0.1), (1000, 25, 8))

    small = problems(5, 6, study.pick(count, 5000))
    found = study.compare("checks", small, METHODS, time_limit=limit)
    checks = {method: [run.stats["checks"] for run in found.of(method)] for method in METHODS}
    for method in METHODS:
        study.row(f"n = 5, r = 6, `{method}`: median checks", median(checks[method]), "", "")
    for more, fewer in ORDER:
        ours = gain(checks[more], checks[fewer])
        study.row(f"Checks by `{more}` over `{fewer}`", ours, "more", verdict(ours, 1))

    effort = {}
    for r in range(4, 10):
        if (paper := CONSISTENT.get(r)) is not None:
            runs = study.compare(f"verdicts-{r}", problems(20, r, count), ["auto"]).runs
            ours = share(run.status == "consistent" for run in runs)
            study.row(
                f"n = 20, r = {r}: consistent", ours, f"{paper}%", same_share(ours, paper, 100)
            )
        plans = problems(20, r, searched)
        runs = study.compare(f"effort-{r}", plans, ["fc:mrv=true"], time_limit=limit).runs
        effort[r], solved = (
            [run.stats["checks"] / 1000 for run in runs],
            sum(r.solved for r in runs),
        )
        figure = "at least " * (2 * solved <= len(runs))
        figure += f"{median(effort[r])}; {solved} of {len(runs)} in {limit} s"
        study.row(f"n = 20, r = {r}: median checks by FC with MRV, in thousands", figure, "", "")
    ours = lead([effort.pop(6), effort.pop(7)], list(effort.values()))
    study.row("Checks at r = 6 or 7, over the most at any other", ours, "more", verdict(ours, 1))

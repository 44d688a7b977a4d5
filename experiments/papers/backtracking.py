"""Stergiou and Koubarakis: consistency checks by algorithm, and the phase transition."""

import math

from study import Study, claim, median, share, versus

import dtp

METHODS = ["bt", "bj", "fc", "fc-bj", "fc:mrv=true", "fc-bj:mrv=true"]
CONSISTENT = {5: 85, 6: 22, 7: 0}  # percent of 100 instances at n = 20, by r = m / n


def problems(n: int, r: int, count: int) -> list[dtp.DTP]:
    return [dtp.random_dtp(2, n, r * n, domain="real", seed=seed) for seed in range(count)]


if __name__ == "__main__":
    study = Study(__doc__)
    count, limit = study.pick((15, 0.3), (100, 1))

    found = study.compare("checks", problems(5, 6, count), METHODS, time_limit=limit)
    checks = {m: median(run.stats["checks"] for run in found.of(m)) for m in METHODS}
    for method in METHODS:
        study.row(f"n = 5, r = 6, `{method}`: median checks", checks[method], "", "")
    order = sorted(METHODS, key=checks.__getitem__)
    study.row("Most checks", f"`{order[-1]}`", "BT", claim(order[-1] == "bt"))
    study.row(
        "Fewest checks",
        f"`{order[0]}`, `{order[1]}`",
        "the two with MRV",
        claim(set(order[:2]) == set(METHODS[4:])),
    )
    fewer = checks["bj"] < checks["fc"]
    study.row("BJ against FC", "fewer" if fewer else "more", "fewer", claim(fewer))

    effort = {}
    for r in range(4, 10):
        verdicts = study.compare(f"verdicts-{r}", problems(20, r, count), ["auto"]).runs
        ours, paper = share(run.status == "consistent" for run in verdicts), CONSISTENT.get(r)
        cells = ("", "") if paper is None else (f"{paper}%", versus(ours, paper, trials=100))
        study.row(f"n = 20, r = {r}: consistent", ours, *cells)
        plans = problems(20, r, study.pick(5, 25))
        runs = study.compare(f"effort-{r}", plans, ["fc:mrv=true"], time_limit=limit).runs
        thousands, solved = (
            median(r.stats["checks"] / 1000 for r in runs),
            sum(r.solved for r in runs),
        )
        effort[r] = thousands.value if 2 * solved > len(runs) else math.inf, -solved
        figure = "at least " * (effort[r][0] == math.inf)
        figure += f"{thousands}; {solved} of {len(runs)} in {limit} s"
        study.row(f"n = 20, r = {r}: median checks by FC with MRV, in thousands", figure, "", "")
    hardest = max(effort, key=effort.__getitem__)
    study.row("Hardest r", hardest, "6 to 7", claim(hardest in (6, 7)))

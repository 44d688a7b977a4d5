"""Moffitt and Pollack, at n = 20: inconsistency by R, optimal costs, pruning and anytime curves."""

from study import Study, claim, mean, milliseconds, share, speed_up, versus

import dtp
import tempsearch as ts

INCONSISTENT = {2: 0, 3: 0, 4: 0, 5: 12, 6: 72, 7: 94}  # percent of 50 instances, by R = m / n
COSTS = [6, 36, 38, 12, 6, 2]  # percent at R = 7 with the optimum 0, 1, ...
VARIANTS = {
    "neither RSV nor SB": "maxilitis:subsumption=false:semantic_branching=false",
    "RSV": "maxilitis:semantic_branching=false",
    "SB": "maxilitis:subsumption=false",
    "RSV and SB": "maxilitis",
    "incremental": "maxilitis:mode=incremental",
}


def problems(r: int, count: int) -> list[dtp.DTP]:
    return [dtp.random_dtp(2, 20, 20 * r, seed=seed) for seed in range(count)]


def cost_at(run: ts.Run, seconds: float) -> float:
    return float(
        min((cost for at, cost in run.history if at <= seconds), default=run.history[0][1])
    )


if __name__ == "__main__":
    study = Study(__doc__)
    count, limit = study.pick((8, 0.3), (50, 1))
    for r, paper in INCONSISTENT.items():
        optima = study.compare(
            f"optima-{r}", problems(r, count), ["auto"], task="optimize", time_limit=None
        ).runs
        ours = share(run.cost > 0 for run in optima)
        study.row(f"R = {r}: inconsistent", ours, f"{paper}%", versus(ours, paper, trials=50))
    for cost, paper in enumerate(COSTS):
        ours = share(run.cost == cost for run in optima)
        study.row(f"R = 7: optimal cost {cost}", ours, f"{paper}%", versus(ours, paper, trials=50))

    found = study.compare("pruning", problems(7, count), VARIANTS.values(), time_limit=limit)
    runs = {name: found.of(method) for name, method in VARIANTS.items()}
    for name in VARIANTS:
        solved = sum(run.solved for run in runs[name])
        study.row(
            f"R = 7, {name}: median time",
            f"{milliseconds(runs[name])}; {solved} of {count} in {limit} s",
            "",
            "",
        )
    order = sorted(VARIANTS, key=lambda name: -milliseconds(runs[name]).value)
    study.row(
        "Slowest to fastest", ", ".join(order), ", ".join(VARIANTS), claim(order == list(VARIANTS))
    )
    gain = speed_up(runs["neither RSV nor SB"], runs["RSV and SB"])
    study.row(
        "Gain from RSV and SB; at least this if runs were stopped",
        gain,
        "about 10 times",
        versus(gain, 10, rough=True),
    )

    for seconds in (0.001, 0.01, 0.1):
        fall = mean(
            cost_at(run, seconds) - cost_at(run, 10 * seconds) for run in runs["RSV and SB"]
        )
        study.row(
            f"R = 7, anytime: fall in cost from {seconds} s to {10 * seconds:g} s",
            fall,
            "2.2 for each tenfold",
            versus(fall, 2.2),
        )
    if study.folder:
        study.save("maxilitis-anytime", found.plot_anytime())

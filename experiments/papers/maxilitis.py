"""Moffitt and Pollack, at n = 20: inconsistency by R, optimal costs, pruning and anytime curves."""

import itertools

from study import Study, mean, milliseconds, near, same_share, share, speed_up, verdict

import dtp
import tempsearch as ts

INCONSISTENT = {2: 0, 3: 0, 4: 0, 5: 12, 6: 72, 7: 94}  # percent of 50 instances, by R = m / n
COSTS = [6, 36, 38, 12, 6, 2]  # percent at R = 7 with the optimum 0, 1, ...
VARIANTS = {  # from the slowest in the paper to the fastest
    "neither": "maxilitis:subsumption=false:semantic_branching=false",
    "RSV": "maxilitis:semantic_branching=false",
    "SB": "maxilitis:subsumption=false",
    "both": "maxilitis",
    "incremental": "maxilitis:mode=incremental",
}


def problems(r: int, count: int, n: int = 20) -> list[dtp.DTP]:
    return [dtp.random_dtp(2, n, n * r, seed=seed) for seed in range(count)]


def cost_at(run: ts.Run, seconds: float) -> float:
    costs = (cost for at, cost in run.history if at <= seconds)
    return float(min(costs, default=run.history[0][1]))


if __name__ == "__main__":
    study = Study(__doc__)
    count, searched, limit = study.pick((8, 5, 0.2), (500, 40, 8))
    for r, paper in INCONSISTENT.items():
        runs = study.compare(f"verdicts-{r}", problems(r, count), ["auto"], task="solve").runs
        ours = share(run.status == "inconsistent" for run in runs)
        study.row(f"R = {r}: inconsistent", ours, f"{paper}%", same_share(ours, paper, 50))
    plans = problems(7, study.pick(count, 2500))
    optima = study.compare("optima", plans, ["auto"], task="optimize", time_limit=None).runs
    for cost, paper in enumerate(COSTS):
        ours = share(run.cost == cost for run in optima)
        study.row(f"R = 7: optimal cost {cost}", ours, f"{paper}%", same_share(ours, paper, 50))

    found = study.compare("pruning", plans[:searched], VARIANTS.values(), time_limit=limit)
    runs = {name: found.of(method) for name, method in VARIANTS.items()}
    for name in VARIANTS:
        solved = f"{sum(run.solved for run in runs[name])} of {searched} in {limit} s"
        study.row(f"R = 7, {name}: median time", f"{milliseconds(runs[name])}; {solved}", "", "")
    for slow, fast in itertools.pairwise(VARIANTS):
        ours = speed_up(runs[slow], runs[fast])
        study.row(f"Gain from {slow} to {fast}", ours, "some", verdict(ours, 1))
    ours = speed_up(runs["neither"], runs["both"])
    study.row("Gain from neither to both", ours, "about 10 times", near(ours, 10))

    unordered = [f"{VARIANTS[name]}:mrv=false" for name in ("neither", "RSV", "both")]
    plain = study.compare("given-order", problems(7, searched, 8), unordered, time_limit=limit)
    for name, method in zip(("RSV", "both"), unordered[1:], strict=True):
        ours = speed_up(plain.of(unordered[0]), plain.of(method), "nodes")
        study.row(f"n = 8, in the given order: gain in nodes from neither to {name}", ours, "", "")

    for seconds in (0.001, 0.01, 0.1):
        fall = mean(cost_at(run, seconds) - cost_at(run, 10 * seconds) for run in runs["both"])
        case = f"R = 7, anytime: fall in cost from {seconds} s to {10 * seconds:g} s"
        study.row(case, fall, "2.2 for each tenfold", near(fall, 2.2))
    if study.folder:
        study.save("maxilitis-anytime", found.plot_anytime())

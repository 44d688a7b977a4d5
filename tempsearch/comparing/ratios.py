"""How many times as long one method takes as another, with an interval."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from tempsearch.comparing.runs import Run

_RESAMPLES = 2000
_SHORTEST = 1e-6  # seconds, as a file of runs rounds them


class Pair(NamedTuple):
    """Two methods' runs on one instance, with one seed."""

    instance: str
    log_ratio: float
    are_solved: tuple[bool, bool]


def paired(runs: list[Run], others: list[Run], time_limit: float) -> list[Pair]:
    """With no time limit, an unsolved run counts as long as it ran, and a failed one not at all."""

    def seconds(run: Run) -> float:
        if run.solved or time_limit == math.inf:
            return math.nan if run.status in ("crashed", "refused") else max(run.seconds, _SHORTEST)
        return max(time_limit, _SHORTEST)

    partners = {(run.instance, run.seed): run for run in others}
    pairs = (
        Pair(run.instance, math.log(seconds(run) / seconds(other)), (run.solved, other.solved))
        for run in runs
        if (other := partners.get((run.instance, run.seed)))
    )
    return [pair for pair in pairs if not math.isnan(pair.log_ratio)]


def ratio_of(pairs: list[Pair]) -> tuple[float, float, float]:
    """The bootstrap draws instances; or seeds, if there is just one instance."""
    if not pairs:
        return math.nan, math.nan, math.nan
    _, instance = np.unique([pair.instance for pair in pairs], return_inverse=True)
    logs = np.array([pair.log_ratio for pair in pairs], float)
    if instance.any():
        logs = np.bincount(instance, logs) / np.bincount(instance)
    random = np.random.default_rng(0)
    means = [random.choice(logs, len(logs)).mean() for _ in range(_RESAMPLES)]
    low, high = np.quantile(means, (0.025, 0.975))
    return math.exp(logs.mean()), math.exp(low), math.exp(high)


def ratio_text(pairs: list[Pair]) -> str:
    """Such as ">=2.5 (1.9 to 3.2)". It has "?" in front if both methods left some run unsolved."""
    if not pairs:
        return "none"
    own, other = (not all(each) for each in zip(*(pair.are_solved for pair in pairs), strict=True))
    mark = "?" if own and other else ">=" if own else "<=" if other else ""
    ratio, low, high = (f"{float(f'{each:.3g}'):g}" for each in ratio_of(pairs))
    return f"{mark}{ratio} ({low} to {high})"

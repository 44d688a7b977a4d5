"""The methods `z3`, `yices` and `cp-sat`, run by `compare`. They need the `peers` extra."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import tempsearch as ts

SMT = {"Z3": "z3", "Yices": "yices"}
CP_SAT = "cp-sat:workers=2"


class Answer(NamedTuple):
    seconds: float  # of the search alone, without its encoding; the limit, if that ran out
    status: str
    value: float  # the objective if there is one, or else the cost; infinite without a solution

    @property
    def proved(self) -> bool:
        return self.status in ("consistent", "inconsistent", "optimal")


def answers(
    method: str,
    problems: Iterable[ts.Network | ts.DTP],
    limit: float,
    task: str = "solve",
    seeds: Iterable[int] = (0,),
) -> list[Answer]:
    """One for each problem, and within that for each seed."""
    found = ts.compare(problems, [method], task=task, seeds=seeds, time_limit=limit)
    if not found.complete:
        raise KeyboardInterrupt
    assert all(run.status not in ("crashed", "refused") for run in found.runs), found
    return [_answer(run, limit) for run in found.runs]


def smt_answers(problems: list[ts.Network | ts.DTP], limit: float) -> dict[str, list[Answer]]:
    """Z3's and Yices's verdicts."""
    return {peer: answers(method, problems, limit) for peer, method in SMT.items()}


def _answer(run: ts.Run, limit: float) -> Answer:
    search = run.seconds - run.stats.get("encoding_microseconds", 0) / 1e6
    value = math.inf if run.cost is None else run.cost if run.objective is None else run.objective
    return Answer(max(search, 1e-4) if run.solved else limit, run.status, float(value))

"""Hints on conflicts that come from a word which means something narrower than people expect."""

from __future__ import annotations

import re

import numpy as np

from _tsbase.model.constraint import Constraint
from _tsbase.model.problem import store_of
from tempsearch.kinds import instance_of
from tempsearch.kinds.instance import AnyProblem
from tempsearch.running.budget import Budget
from tempsearch.running.driver import search

_DAY = r"(\d{4}-\d\d-\d\d)(?![\dTt:]| \d\d:)"
_UNTIL_DAY = re.compile(rf"(?<![>!])[=≤]\s*{_DAY}|{_DAY}\s*(?:>=|≥|=)")
_WORK = 2_000_000  # for one more search, on the conflict alone


def hints_on(problem: AnyProblem, conflict: list[Constraint], beside_hard: bool) -> list[str]:
    """Lines on a conflict's dates that have no time, and on its `before` and `after`."""
    hints, store = [], store_of(problem)
    if until := next(filter(None, (_UNTIL_DAY.search(each.text) for each in conflict)), None):
        day = until[1] or until[2]
        hints.append(
            f"{day} is the midnight at the start of that day; for its end, write {day}T23:59:59"
        )
    kept = store.weights.hard() if beside_hard else np.zeros(store.count, bool)
    kept[[constraint.position for constraint in conflict]] = True
    touching = instance_of(problem).with_touching(kept)
    if touching and search("satisfy", touching, "auto", Budget(None, _WORK)).status == "consistent":
        hints.append(
            "they clash only because `before` and `after` need a gap; before|meets and "
            "after|met-by also let one start as the other ends"
        )
    return hints

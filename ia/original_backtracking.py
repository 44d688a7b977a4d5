"""The backtracking that Nebel measured, which is Ladkin and Reinefeld's with his split sets.

Take a label of any pair that lies outside the class, try each of its parts in turn, and keep the
network path consistent. A pair is split once on a branch. The next is chosen afresh at each node
and by its own label alone: the fewest parts, and then the tightest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from ia.classes import Splitting, label_weights
from ia.closure import (
    CONSISTENT,
    INCONSISTENT,
    SEARCHING,
    Closure,
    needs_room,
    revise_next,
    tighten,
    undo,
)

_CHOICE = integers("first second logged rest")


class Branch(NamedTuple):
    """The first `scalars.depth` choices, each with the `rest` of its label that is still to try."""

    scalars: Record
    choices: Array
    is_split: Array  # by pair
    rank: Array  # by label: the lowest is split first, and the highest never


def new_branch(scalars: Record, intervals: int, split: Splitting) -> Branch:
    """A branch with no choices, which keeps its verdict and counts in `scalars`."""
    weights = label_weights()
    rank = split.parts.astype(np.int64) * (weights.max() + 1) + weights
    rank[split.hull == np.arange(len(rank), dtype=np.int64)] = rank[0] = rank.max() + 1
    choices = np.zeros(intervals * (intervals - 1) // 2 + 1, _CHOICE)
    return Branch(scalars, choices, np.zeros((intervals, intervals), bool), rank)


@kernel
def backtrack_over_parts(branch: Branch, closure: Closure, split: Splitting, budget: int) -> None:
    scalars = branch.scalars
    while (
        scalars.verdict == SEARCHING and closure.scalars.work < budget and not needs_room(closure)
    ):
        if closure.scalars.failed:
            if scalars.depth == 0:
                scalars.verdict = INCONSISTENT
                return
            choice = branch.choices[scalars.depth - 1]
            if not choice.rest:
                branch.is_split[choice.first, choice.second] = False
                scalars.depth -= 1
                continue
            scalars.backtracks += 1
            undo(closure, choice.logged)
        elif closure.scalars.waiting:
            revise_next(closure)
            continue
        else:
            i, j = _next_pair(branch, closure)
            if i < 0:
                scalars.verdict = CONSISTENT
                return
            choice, branch.is_split[i, j] = branch.choices[scalars.depth], True
            choice.first, choice.second = i, j
            choice.logged, choice.rest = closure.scalars.logged, closure.label[i, j]
            scalars.depth += 1
        part = wide(split.part[choice.rest])
        choice.rest &= ~part
        scalars.nodes += 1
        tighten(closure, choice.first, choice.second, part)


@inline
def _next_pair(branch: Branch, closure: Closure) -> tuple[int, int]:
    """The pair to split, or -1 twice."""
    first, second, least, n = -1, -1, branch.rank[0], len(closure.label)
    for i in range(n):
        for j in range(i + 1, n):
            if branch.rank[closure.label[i, j]] < least and not branch.is_split[i, j]:
                first, second, least = i, j, branch.rank[closure.label[i, j]]
    closure.scalars.work += n * n // 16
    return first, second

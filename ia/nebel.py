"""Nebel's backtracking: "Solving Hard Qualitative Temporal Reasoning Problems" (Constraints, 1997).

Keep the network path consistent, and split labels into members of a tractable class until path
consistency decides. Only the user's own pairs are split, and only until the least member of the
class around each label lies within what the user allowed. A split is into one part and the
rest, and pairs whose intervals often fail come first. `original_backtracking` has none of these.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from _tsbase.allen.relations import SIGNS, unions
from _tsbase.engines.engine import Engine
from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.rng import random_below
from _tsbase.kernels.steps import Steps
from ia.classes import Splitting, label_weights, splitting
from ia.closure import (
    CONSISTENT,
    INCONSISTENT,
    SEARCHING,
    Closure,
    closure_of,
    needs_room,
    require_small,
    revise_next,
    spent,
    tighten,
    undo,
    with_room,
)
from ia.flat import FlatNetwork
from ia.original_backtracking import backtrack_over_parts, new_branch

_SCALARS = integers("verdict depth nodes backtracks varied rng")
_CHOICE = integers("constraint logged rest")


class _Tree(NamedTuple):
    """The choices made, each with the `rest` of its label, which is tried if it fails.

    With `scalars.varied`, half of the choices take the second loosest part of a label.
    """

    scalars: Record
    choices: Array
    weight: Array  # by label
    failures: Array  # by interval


def new_tree(flat: FlatNetwork) -> _Tree:
    """A tree with no choices, and room for each constraint to be split by two classes."""
    choices = np.zeros(2 * len(flat.label) + 1, _CHOICE)
    return _Tree(record(_SCALARS), choices, label_weights(), np.ones(flat.intervals, float))


class Nebel(Engine):
    """The options are described in the method table."""

    def __init__(self, flat: FlatNetwork, seed: int, split: str, original: bool = False) -> None:
        super().__init__(seed)
        require_small(flat)
        self._flat, self._splitting = flat, splitting(split)
        self._tree, self._original = new_tree(flat), original
        self._revisions = 0

    def counters(self) -> dict[str, int]:
        counts = {name: int(self._tree.scalars[name]) for name in ("nodes", "backtracks")}
        return counts | {"revisions": self._revisions}

    def _search(self) -> Iterator[int]:
        closure = yield from closure_of(self._flat)
        closure.scalars["logging"] = 1
        scalars, split = self._tree.scalars, self._splitting
        branch = new_branch(scalars, self._flat.intervals, split) if self._original else None
        while scalars["verdict"] == SEARCHING:
            closure = with_room(closure)
            if branch:
                backtrack_over_parts(branch, closure, split, self.allowance)
            else:
                backtrack(self._tree, closure, self._flat, split, self.allowance)
            self._revisions = int(closure.scalars["revisions"])
            yield spent(closure)
        if scalars["verdict"] == CONSISTENT:
            self.standing.offer(0, (yield from _end_points(closure.label)))
        else:
            self.standing.infeasible = True


@kernel
def backtrack(
    tree: _Tree, closure: Closure, flat: FlatNetwork, split: Splitting, budget: int
) -> None:
    scalars = tree.scalars
    while (
        scalars.verdict == SEARCHING and closure.scalars.work < budget and not needs_room(closure)
    ):
        if closure.scalars.failed:
            if scalars.depth == 0:
                scalars.verdict = INCONSISTENT
                return
            for v in (closure.scalars.failed_i, closure.scalars.failed_j, closure.scalars.failed_k):
                tree.failures[v] += 1
            scalars.depth -= 1
            scalars.backtracks += 1
            choice = tree.choices[scalars.depth]
            undo(closure, choice.logged)
            c, bits = choice.constraint, choice.rest
        elif closure.scalars.waiting:
            revise_next(closure)
            continue
        else:
            c = _most_constrained(tree, closure, flat, split)
            if c < 0:
                scalars.verdict = CONSISTENT
                return
            label = closure.label[flat.first[c], flat.second[c]]
            choice = tree.choices[scalars.depth]
            bits = wide(split.part[label])
            if scalars.varied and label != bits and random_below(scalars, 2):
                bits = wide(split.part[label & ~bits])
            choice.constraint, choice.logged, choice.rest = c, closure.scalars.logged, label & ~bits
            scalars.depth += 1
        scalars.nodes += 1
        tighten(closure, wide(flat.first[c]), wide(flat.second[c]), bits)


@inline
def _most_constrained(tree: _Tree, closure: Closure, flat: FlatNetwork, split: Splitting) -> int:
    """The constraint to split: few parts and a tight label, between intervals that often fail."""
    best, least = -1, np.inf
    for c in range(len(flat.label)):
        i, j = flat.first[c], flat.second[c]
        label = closure.label[i, j]
        if split.hull[label] & ~flat.label[c]:
            score = split.parts[label] * tree.weight[label] / (tree.failures[i] * tree.failures[j])
            if score < least:
                best, least = c, score
    closure.scalars.work += len(flat.label) // 3
    return best


def _end_points(label: Array) -> Steps[Array]:
    """Times that tie only the end points that must be tied, which satisfies ORD-Horn labels."""
    n = len(label)
    may_precede, may_follow = unions(SIGNS < 0), unions(SIGNS > 0)
    times = np.zeros((n, 2), np.int64)
    for low in range(0, n, 64):
        block = label[low : low + 64]
        # [interval, its end, other end point]
        after = ~may_precede[block].reshape(len(block), n, 2, 2).swapaxes(1, 2).reshape(
            -1, 2, 2 * n
        )
        before = ~may_follow[block].reshape(len(block), n, 2, 2).swapaxes(1, 2).reshape(
            -1, 2, 2 * n
        )
        times[low : low + 64] = after.sum(axis=2) * 2 * n + (after & before).argmax(axis=2)
        yield 2 * block.size
    return times.ravel()

"""Which way time runs across each seam.

Where the labels say so clearly, they decide. Elsewhere, as when they only say what overlaps, a walk
along the seams from a far end sets the direction. It keeps to that until the evidence adds up to a
turn, so a few misleading labels cannot fold a strand.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.steps import Steps, in_slices
from tempsearch.local.layout.borders import Borders
from tempsearch.local.parameters import LAYOUT as TUNED


class _Forest(NamedTuple):
    """The stretches in breadth-first `order`, each with the border that reached it, or -1."""

    order: Array
    entry: Array
    depth: Array


def seam_directions(borders: Borders) -> Steps[Array]:
    """For each border, 1 if it is a seam that leads forwards, -1 if backwards, and otherwise 0."""
    own, other, evidence = borders.own, borders.other, borders.evidence * borders.is_seam
    squares = float(np.square(evidence).sum()) / max(int(borders.is_seam.sum()), 1)
    log_odds = 2 * max(squares - TUNED.noise_squares, 0) ** 0.5 * evidence
    is_clear = (np.abs(log_odds) > TUNED.turning) & (np.abs(evidence) > TUNED.least_evidence)
    has_clear = np.zeros(len(borders.start) - 1, bool)
    has_clear[own[is_clear]] = True
    yield 4 * len(own)
    walked = yield from _by_walking(borders, log_odds)
    is_level = ~borders.is_seam | (has_clear[own] & has_clear[other])
    return np.where(is_clear, np.sign(evidence), walked * ~is_level).astype(np.int8)


def _by_walking(borders: Borders, log_odds: Array) -> Steps[Array]:
    count, own, other = len(borders.start) - 1, borders.own, borders.other
    forest = yield from _walk(borders, np.arange(count, dtype=np.int32))
    forest = yield from _walk(borders, forest.order[::-1].copy())
    forwards = np.append(log_odds, 0)[forest.entry]
    yield from in_slices(_gather, count, borders, forest, forwards)
    yield from in_slices(_decide, count, borders, forest, forwards)
    outwards = np.sign(forest.depth[other] - forest.depth[own])
    yield 4 * len(own)
    return outwards * np.where(outwards > 0, forwards[other], forwards[own])


def _walk(borders: Borders, roots: Array) -> Steps[_Forest]:
    count = len(roots)
    forest = _Forest(
        np.zeros(count, np.int32), np.full(count, -1, np.int64), np.zeros(count, np.int32)
    )
    each, scalars = 2 + len(borders.own) // count, record(integers("root queued"))
    yield from in_slices(_visit, count, borders, roots, forest, scalars, each=each)
    return forest


@kernel
def _visit(
    low: int, high: int, borders: Borders, roots: Array, forest: _Forest, scalars: Record
) -> None:
    for turn in range(low, high):
        if turn == scalars.queued:
            while forest.depth[roots[scalars.root]]:
                scalars.root += 1
            forest.order[turn], forest.depth[roots[scalars.root]] = roots[scalars.root], 1
            scalars.queued += 1
        s = forest.order[turn]
        for b in range(borders.start[s], borders.start[s + 1]):
            t = borders.other[b]
            if borders.is_seam[b] and not forest.depth[t]:
                forest.order[scalars.queued], forest.entry[t] = t, b
                forest.depth[t] = forest.depth[s] + 1
                scalars.queued += 1


@kernel
def _gather(low: int, high: int, borders: Borders, forest: _Forest, forwards: Array) -> None:
    """From the leaves up, add what lies beyond a stretch, up to what a turn would cost."""
    for turn in range(low, high):
        s = forest.order[len(forest.order) - 1 - turn]
        if forest.entry[s] >= 0:
            beyond = max(min(forwards[s], TUNED.turning), -TUNED.turning)
            forwards[borders.own[forest.entry[s]]] += beyond


@kernel
def _decide(low: int, high: int, borders: Borders, forest: _Forest, forwards: Array) -> None:
    """From the roots down, replace the evidence by the likeliest direction."""
    for s in forest.order[low:high]:
        if forest.entry[s] >= 0 and abs(forwards[s]) <= TUNED.turning:
            forwards[s] = forwards[borders.own[forest.entry[s]]]
        else:
            forwards[s] = -1 if forwards[s] < 0 else 1

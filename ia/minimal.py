"""The minimal network: for every pair, exactly the relations that occur in some solution.

A convex label says no more than that some end points are before others, or no later. A network of
those is minimal once it is path consistent (van Beek, 1989), which is to say transitively closed.
"""

from __future__ import annotations

import functools

import numpy as np

from _tsbase.allen.end_points import bits_of
from _tsbase.allen.relations import SIGNS, UNIVERSAL
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.bitsets import has
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import Steps, in_slices
from ia.classes import is_convex
from ia.flat import FlatNetwork, constant_constraints
from ia.forced_order import contradiction, point_graph
from ia.reach import Reach, reach_of
from ia.witnesses import Witnesses


def minimal_labels(flat: FlatNetwork, seed: int) -> Steps[Array | None]:
    """The matrix of labels; None if there is no solution."""
    never, always = constant_constraints(flat)
    if never.any():
        return None
    flat = flat.select(~always)
    if is_convex(flat.label).all():
        return (yield from _by_transitivity(flat))
    return (yield from Witnesses(flat, seed).labels())


def _by_transitivity(flat: FlatNetwork) -> Steps[Array | None]:
    graph, n = (yield from point_graph(flat)), flat.intervals
    if (yield from contradiction(graph)) is not None:
        return None
    reach, labels = (yield from reach_of(graph)), np.empty((n, n), np.uint16)
    arguments = graph.components.of, reach, _allowed(), labels
    yield from in_slices(_read_labels, n, *arguments, each=4 * n + 1)
    return labels


@functools.cache
def _allowed() -> Array:
    """[back, 2 i + j, how]: the relations where end i is anywhere, no later than end j, or before.

    With `back` set, the same for no earlier and after.
    """
    rows = [
        [(UNIVERSAL, bits_of(s <= 0), bits_of(s < 0)) for s in way.T] for way in (SIGNS, -SIGNS)
    ]
    return np.array(rows, np.uint16)


@kernel
def _read_labels(
    low: int, high: int, of: Array, reach: Reach, allowed: Array, labels: Array
) -> None:
    for a in range(low, high):
        for b in range(len(labels)):
            bits = UNIVERSAL
            for case in range(4):
                p, q = wide(of[2 * a + (case >> 1)]), wide(of[2 * b + (case & 1)])
                forth = (p == q) + has(reach.no_earlier[p], q) + has(reach.later[p], q)
                back = (p == q) + has(reach.no_earlier[q], p) + has(reach.later[q], p)
                bits &= allowed[0, case, forth] & allowed[1, case, back]
            labels[a, b] = bits

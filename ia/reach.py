"""The transitive closure of the order that labels force on end points, as sets of bits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.bitsets import has, include, merge
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import Steps, in_slices
from ia.forced_order import PointGraph, latest_first


class Reach(NamedTuple):
    """For each component of a `PointGraph`, the others that are no earlier, and those later."""

    no_earlier: Array
    later: Array


def reach_of(graph: PointGraph) -> Steps[Reach]:
    """The closure of a graph with no contradiction."""
    total = graph.components.total
    tail, head, edges = yield from latest_first(graph)
    reach = Reach(*(np.zeros((total, total // 64 + 1), np.int64) for _ in range(2)))
    strict = graph.cause[edges] & 1
    yield from in_slices(_close, len(tail), tail, head, strict, reach, each=2 + total // 64)
    return reach


@kernel
def _close(low: int, high: int, tail: Array, head: Array, strict: Array, reach: Reach) -> None:
    """The edges come in an order in which the sets of each head are already whole."""
    for e in range(low, high):
        p, q = tail[e], wide(head[e])
        if p != q and not has(reach.later[p], q):
            merge(reach.no_earlier[p], reach.no_earlier[q])
            include(reach.no_earlier[p], q)
            merge(reach.later[p], reach.no_earlier[q] if strict[e] else reach.later[q])
            if strict[e]:
                include(reach.later[p], q)

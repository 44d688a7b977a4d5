"""The transitive closure of the order that labels force on end points, as sets of bits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.bitsets import has, include, merge
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import Steps, in_slices
from ia.forced_order import PointGraph


class Reach(NamedTuple):
    """For each component of a `PointGraph`, the others that are no earlier, and those later."""

    no_earlier: Array
    later: Array


def reach_of(graph: PointGraph) -> Steps[Reach]:
    """The closure of a graph with no contradiction."""
    total, points = graph.components.total, len(graph.start) - 1
    reach = Reach(*(np.zeros((total, total // 64 + 1), np.int64) for _ in range(2)))
    each = (2 + total // 64) * (1 + len(graph.head) // max(points, 1))
    yield from in_slices(_close, points, graph, reach, each=each)
    return reach


@kernel
def _close(low: int, high: int, graph: PointGraph, reach: Reach) -> None:
    """The latest points come first, so that the sets of each edge's head are already whole."""
    of, order = graph.components.of, graph.components.order
    for turn in range(low, high):
        point = order[len(order) - 1 - turn]
        for e in range(graph.start[point], graph.start[point + 1]):
            p, q, strict = of[point], wide(of[graph.head[e]]), graph.cause[e] & 1
            if p != q and not has(reach.later[p], q):
                merge(reach.no_earlier[p], reach.no_earlier[q])
                include(reach.no_earlier[p], q)
                merge(reach.later[p], reach.no_earlier[q] if strict else reach.later[q])
                if strict:
                    include(reach.later[p], q)

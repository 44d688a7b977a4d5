"""The blocks of an undirected graph: the parts that the loss of no one node would divide."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.graphs import group_by
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.steps import SLICE, Steps, in_slices


class _Forest(NamedTuple):
    """A depth-first walk that has reached `scalars.node`, or is between trees if that is -1."""

    scalars: Record
    visit: Array  # from 1, or 0 if not yet
    low: Array  # the earliest visit that an edge from the node's subtree leads to
    parent: Array
    cursor: Array  # the node's next edge
    preorder: Array


def edge_blocks(count: int, first: Array, second: Array) -> Steps[Array]:
    """A label for each edge between `count` nodes. A loop is in one of its node's blocks."""
    ends = np.stack((first, second), axis=1).ravel()
    start, order = yield from group_by(ends, count)
    head = ends[order ^ 1]
    yield len(head)
    visit, low, parent, preorder, block = (np.zeros(count, np.int32) for _ in range(5))
    forest = _Forest(
        record(integers("root node visited")), visit, low, parent, start[:-1].copy(), preorder
    )
    forest.scalars["node"] = -1
    while forest.scalars["root"] < count or forest.scalars["node"] >= 0:
        yield _walk(forest, start, head, SLICE)
    yield from in_slices(_label, count, forest, block)
    return block[np.where(visit[first] > visit[second], first, second)]


@kernel
def _walk(forest: _Forest, start: Array, head: Array, budget: int) -> int:
    scalars, visit, low, work = forest.scalars, forest.visit, forest.low, 0
    while work < budget and (scalars.root < len(visit) or scalars.node >= 0):
        node = scalars.node
        work += 2
        if node < 0:
            reached = scalars.root
            scalars.root += 1
        elif forest.cursor[node] == start[node + 1]:
            scalars.node = forest.parent[node]
            if scalars.node >= 0:
                low[scalars.node] = min(low[scalars.node], low[node])
            continue
        else:
            reached = head[forest.cursor[node]]
            forest.cursor[node] += 1
            if visit[reached]:
                low[node] = min(low[node], visit[reached])
        if not visit[reached]:
            forest.preorder[scalars.visited], forest.parent[reached] = reached, node
            scalars.visited += 1
            visit[reached] = low[reached] = scalars.visited
            scalars.node = reached
    return work


@kernel
def _label(low: int, high: int, forest: _Forest, block: Array) -> None:
    """Give each node the block of the edge to its parent, named by that block's first such node."""
    for node in forest.preorder[low:high]:
        parent = forest.parent[node]
        opens = parent < 0 or forest.low[node] >= forest.visit[parent]
        block[node] = node if opens else block[parent]

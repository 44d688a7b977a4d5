"""Adjacency lists and strongly connected components, built in bounded steps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.primitives import prefetch
from _tsbase.kernels.steps import SLICE, Steps, in_slices


class Groups(NamedTuple):
    """Items by key: those with key k are `item[start[k] : start[k + 1]]`, in order."""

    start: Array
    item: Array


def group_by(keys: Array, count: int) -> Steps[Groups]:
    """Group the positions in `keys` (int32) by their value, which is below `count`."""
    start = np.zeros(count + 2, np.int32)
    yield from in_slices(_count_keys, len(keys), keys, start, each=1)
    np.cumsum(start, out=start)
    item = np.empty(len(keys), np.int32)
    yield from in_slices(_place_items, len(keys), keys, start, item, each=2)
    return Groups(start[:-1], item)


@kernel
def _count_keys(low: int, high: int, keys: Array, start: Array) -> None:
    for i in range(low, high):
        start[keys[i] + 2] += 1


@kernel
def _place_items(low: int, high: int, keys: Array, start: Array, item: Array) -> None:
    for i in range(low, high):
        if i + 48 < high:
            prefetch(start, keys[i + 48] + 1)
            prefetch(item, start[keys[i + 24] + 1])
        item[start[keys[i] + 1]] = i
        start[keys[i] + 1] += 1


_WALK = integers("root depth stacked visited components placed")
_DONE = 2**31 - 1


class Components(NamedTuple):
    """Strongly connected components, numbered so that no edge leads to a higher number."""

    of: Array  # node -> its component
    total: int


def strong_components(start: Array, head: Array) -> Steps[Components]:
    """Tarjan's algorithm, where node v's edges lead to `head[start[v] : start[v + 1]]`."""
    count = len(start) - 1
    low = np.zeros(count, np.int32)
    component, stack = np.empty(count, np.int32), np.empty(count, np.int32)
    path = np.empty((count, 3), np.int32)
    now = record(_WALK)
    while now["placed"] < count:
        yield _walk(now, start, head, low, component, stack, path, SLICE)
    return Components(component, int(now["components"]))


@kernel
def _walk(
    now: Record,
    start: Array,
    head: Array,
    low: Array,
    component: Array,
    stack: Array,
    path: Array,
    budget: int,
) -> int:
    """Resume the depth-first walk. A row of `path` is a node, its next edge and its visit time."""
    work = 0
    while work < budget and now.placed < len(low):
        work += 3
        if now.depth == 0:
            reached = now.root
            now.root += 1
        else:
            top = now.depth - 1
            node, edge = path[top, 0], path[top, 1]
            if edge == start[node + 1]:
                now.depth = top
                if low[node] < path[top, 2]:
                    low[path[top - 1, 0]] = min(low[path[top - 1, 0]], low[node])
                    continue
                while low[node] != _DONE:
                    now.stacked -= 1
                    member = stack[now.stacked]
                    low[member] = _DONE
                    component[member] = now.components
                    now.placed += 1
                now.components += 1
                continue
            path[top, 1] += 1
            reached = head[edge]
            if low[reached]:
                low[node] = min(low[node], low[reached])
        if not low[reached]:
            now.visited += 1
            low[reached] = now.visited
            stack[now.stacked] = reached
            now.stacked += 1
            path[now.depth, 0] = reached
            path[now.depth, 1] = start[reached]
            path[now.depth, 2] = now.visited
            now.depth += 1
            for successor in head[start[reached] : start[reached + 1]]:
                prefetch(low, successor)
                prefetch(head, start[successor])
    return work

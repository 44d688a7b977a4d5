"""Adjacency lists and strongly connected components, built in bounded steps."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.primitives import prefetch, wide
from _tsbase.kernels.steps import SLICE, Steps, in_slices
from _tsbase.kernels.team import ByWorker, in_parallel, workers_for

_COUNTS_EACH = 2  # for each item: the most memory that further workers' counts may take


class Groups(NamedTuple):
    """Items by key: those with key k are `item[start[k] : start[k + 1]]`, in order."""

    start: Array
    item: Array


class Places(NamedTuple):
    """Where items go, once each worker has counted the keys of its own.

    Those with key k take `start[k] : start[k + 1]`. A worker puts its next one at `cursors[k]`.
    """

    start: Array
    cursors: ByWorker


def places_for(
    count_keys: Callable[..., None], items: int, keys: int, *arguments: object
) -> Steps[Places]:
    """`count_keys(low, high, *arguments, counts)` adds the keys of some items to `counts`."""
    workers = _counting_workers(items, keys)
    counts, start = np.zeros((workers, keys), np.int32), np.zeros(keys + 1, np.int32)
    yield from in_parallel(count_keys, items, *arguments, ByWorker(counts), each=1)
    yield from in_slices(_accumulate, keys, counts, start, each=1)
    return Places(start, ByWorker(counts))


def _counting_workers(items: int, keys: int) -> int:
    return min(workers_for(items), 1 + _COUNTS_EACH * items // (keys + 1))


@kernel
def _accumulate(low: int, high: int, counts: Array, start: Array) -> None:
    for key in range(low, high):
        place = wide(start[key])
        for worker in range(len(counts)):
            place, counts[worker, key] = place + counts[worker, key], place
        start[key + 1] = place


def group_by(keys: Array, count: int) -> Steps[Groups]:
    """Group the positions in `keys` (int32) by their value, which is below `count`."""
    start, cursors = yield from places_for(count_keys, len(keys), count, keys)
    item = np.empty(len(keys), np.int32)
    yield from in_parallel(_place_items, len(keys), keys, cursors, item, each=2)
    return Groups(start, item)


def counted(keys: Array, count: int) -> Steps[Array]:
    """How often each number below `count` is among some int32 keys."""
    counts = np.zeros((_counting_workers(len(keys), count), count), np.int32)
    yield from in_parallel(count_keys, len(keys), keys, ByWorker(counts), each=1)
    for others in counts[1:]:
        counts[0] += others
    return counts[0]


@kernel
def count_keys(low: int, high: int, keys: Array, counts: Array) -> None:
    for i in range(low, high):
        prefetch(counts, keys[min(i + 32, high - 1)])
        counts[keys[i]] += 1


@kernel
def _place_items(low: int, high: int, keys: Array, cursor: Array, item: Array) -> None:
    for i in range(low, high):
        if i + 48 < high:
            prefetch(cursor, keys[i + 48])
            prefetch(item, cursor[keys[i + 24]])
        item[cursor[keys[i]]] = i
        cursor[keys[i]] += 1


_WALK = integers("root depth stacked visited components placed")
_DONE = 2**31 - 1


class Components(NamedTuple):
    """Strongly connected components, numbered so that no edge leads to a higher number."""

    of: Array  # node -> its component
    total: int
    order: Array  # the nodes by their components, from the highest down


def strong_components(start: Array, head: Array) -> Steps[Components]:
    """Node v's edges lead to `head[start[v] : start[v + 1]]`.

    Nodes that no cycle leads to are peeled off first, since that can load memory ahead. Tarjan's
    walk, which cannot, takes the rest.
    """
    count, scalars = len(start) - 1, record(_WALK)
    entering, order = (yield from counted(head, count)), np.empty(count, np.int32)
    while scalars["root"] < count or scalars["placed"] < scalars["stacked"]:
        yield _peel(scalars, start, head, entering, order, SLICE)
    peeled, component, scalars = int(scalars["placed"]), np.empty(count, np.int32), record(_WALK)
    if peeled < count:
        low, path = (entering < 0) * np.int32(_DONE), np.empty((count - peeled, 3), np.int32)
        while scalars["placed"] < count - peeled:
            yield _walk(scalars, start, head, low, component, order[peeled:], path, SLICE)
    total = int(scalars["components"]) + peeled
    yield from in_parallel(_number_down, peeled, order, total, component, each=1)
    return Components(component, total, order)


def connected_components(first: Array, second: Array, count: int) -> Steps[Components]:
    """Of `count` nodes, with an undirected edge for each pair of the two int32 arrays."""
    start, order = yield from group_by(np.append(first, second), count)
    return (yield from strong_components(start, np.append(second, first)[order]))


@kernel
def _peel(
    scalars: Record, start: Array, head: Array, entering: Array, order: Array, budget: int
) -> int:
    """Queue each node that no edge enters, as -1, and take away the edges that leave it."""
    work, done, queued = 0, scalars.placed, scalars.stacked
    while work < budget and (done < queued or scalars.root < len(order)):
        work += 2
        if done + 32 > queued and scalars.root < len(order):
            if entering[scalars.root] == 0:
                order[queued], entering[scalars.root] = scalars.root, -1
                queued += 1
            scalars.root += 1
            continue
        if done + 24 < queued:
            prefetch(start, order[done + 24])
            prefetch(head, start[order[done + 16]])
            for soon in head[start[order[done + 8]] : start[order[done + 8] + 1]]:
                prefetch(entering, soon)
        for reached in head[start[order[done]] : start[order[done] + 1]]:
            is_free = entering[reached] == 1
            entering[reached] -= 1 + is_free
            order[queued] = reached
            queued += is_free
            work += 1
        done += 1
    scalars.placed, scalars.stacked = done, queued
    return work


@kernel
def _number_down(low: int, high: int, order: Array, total: int, component: Array) -> None:
    for i in range(low, high):
        prefetch(component, order[min(i + 24, high - 1)])
        component[order[i]] = total - 1 - i


@kernel
def _walk(
    scalars: Record,
    start: Array,
    head: Array,
    low: Array,
    component: Array,
    stack: Array,
    path: Array,
    budget: int,
) -> int:
    """Resume the depth-first walk. A row of `path` is a node, its next edge and its visit time.

    The nodes that have their components fill `stack` from its far end.
    """
    work = 0
    while work < budget and scalars.placed < len(stack):
        work += 3
        if scalars.depth == 0:
            reached = scalars.root
            scalars.root += 1
        else:
            top = scalars.depth - 1
            node, edge = path[top, 0], path[top, 1]
            if edge == start[node + 1]:
                scalars.depth = top
                if low[node] < path[top, 2]:
                    low[path[top - 1, 0]] = min(low[path[top - 1, 0]], low[node])
                    continue
                while low[node] != _DONE:
                    scalars.stacked -= 1
                    member = stack[scalars.stacked]
                    low[member] = _DONE
                    component[member] = scalars.components
                    scalars.placed += 1
                    stack[len(stack) - scalars.placed] = member
                scalars.components += 1
                continue
            path[top, 1] += 1
            reached = head[edge]
            if low[reached]:
                low[node] = min(low[node], low[reached])
        if not low[reached]:
            scalars.visited += 1
            low[reached] = scalars.visited
            stack[scalars.stacked] = reached
            scalars.stacked += 1
            path[scalars.depth, 0] = reached
            path[scalars.depth, 1] = start[reached]
            path[scalars.depth, 2] = scalars.visited
            scalars.depth += 1
            for successor in head[start[reached] : start[reached + 1]]:
                prefetch(low, successor)
                prefetch(head, start[successor])
    return work

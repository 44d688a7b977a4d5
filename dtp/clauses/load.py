"""Bounds from a machine's load: its tasks take their total length between them, in any order."""

from __future__ import annotations

import heapq

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.clauses.machines import structure_of
from dtp.clauses.paths import bellman_ford, edges_of
from dtp.clauses.simple_network import SimpleNetwork

_TASK_WORK = 100


def least_by_load(flat: Clauses, x: int, y: int, solution: Array) -> Steps[int | None]:
    """A lower bound on `x - y` under the hard clauses, if their machines give any.

    Args:
        flat: The clauses.
        x: A point that tasks come before.
        y: A point that they come after.
        solution: Times that satisfy the hard clauses of one literal.
    """
    if not flat.is_shop:
        return None
    found, machines = yield from structure_of(flat)
    network = SimpleNetwork.of(flat, flat.hard_units(), solution)
    after_y, follows = yield from network.furthest(y, -1)
    before_x, precedes = yield from network.furthest(x, 1)
    heads, tails = after_y[found.entry], -before_x[found.exit] - found.gap
    between, bounds = follows[found.entry] & precedes[found.exit], []
    for tasks, has_every_pair in machines:
        if has_every_pair and len(tasks := tasks[between[tasks]]):
            bounds.append(_with_preemption(heads[tasks], found.length[tasks], tails[tasks]))
            yield _TASK_WORK * len(tasks)
    return max(bounds, default=None)


def is_overloaded(flat: Clauses) -> Steps[bool]:
    """Whether some machine's tasks cannot fit between their release times and deadlines."""
    units = flat.hard_units() if flat.is_shop else ()
    if not len(units):
        return False
    x, y, times = flat.x[units], flat.y[units], np.zeros(flat.points, np.int64)
    if (
        yield from bellman_ford((yield from edges_of(flat.points, x, y, flat.bound[units])), times)
    ) is not None:
        return True
    paths = np.bincount(x, minlength=flat.points) * np.bincount(y, minlength=flat.points)
    origin = int(paths.argmax())
    return ((yield from least_by_load(flat, origin, origin, times)) or 0) > 0


def _with_preemption(heads: Array, lengths: Array, tails: Array) -> int:
    """Jackson's bound: the end of the last tail, if the task with the longest may always cut in."""
    tasks = sorted(zip(heads.tolist(), tails.tolist(), lengths.tolist(), strict=True), reverse=True)
    now, ready, ends = tasks[-1][0], list[tuple[int, int]](), []
    while tasks or ready:
        now = now if ready else max(now, tasks[-1][0])
        while tasks and tasks[-1][0] <= now:
            _, tail, length = tasks.pop()
            heapq.heappush(ready, (-tail, length))
        urgency, left = heapq.heappop(ready)
        run = min(left, tasks[-1][0] - now) if tasks else left
        now += run
        if run < left:
            heapq.heappush(ready, (urgency, left - run))
        else:
            ends.append(now - urgency)
    return int(max(ends))

"""Tasks with time windows on one machine, by backtracking from the earliest deadline first.

Where windows are tight, a mistake shows only a few tasks later, and small changes to a whole order
rarely mend it. Going forwards in time, each one is mended where it arises.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import unsigned
from _tsbase.kernels.steps import SLICE, Steps

_HORIZON = 32  # of the tasks left, so many with the earliest deadlines may come next
_MOST_FAILURES = 1 << 20  # that are remembered
_FAR = 2**62
_SCALARS = integers("depth done placed may_wait work")
_TASK = integers("ready length due spare mark next previous start")
_LEVEL = integers("time task tried")
_FAILURE = integers("placed time")


class _Search(NamedTuple):
    """Tasks are in order of deadline, and those left are a ring through the extra last one.

    A set of tasks is known by the exclusive or of their `mark`s. A task's `spare` is the latest
    that the machine could have begun, if it never idled, for it and all after it to be on time.
    """

    scalars: Record
    tasks: Array
    levels: Array
    failures: Array  # sets of placed tasks, each with a time from which the rest cannot follow


def sequence(ready: Array, length: Array, due: Array, budget: int) -> Steps[Array | None]:
    """A start for each task, such that it ends by its `due`; None if the budget finds none."""
    count, order = len(ready), np.argsort(due, kind="stable")
    tasks, ring = np.zeros(count + 1, _TASK), np.arange(count + 1, dtype=np.int64)
    for name, values in {"ready": ready, "length": length, "due": due}.items():
        tasks[name][:-1] = values[order]
    spare = np.append(due[order] - np.cumsum(length[order], dtype=np.int64), _FAR)
    tasks["spare"] = np.minimum.accumulate(spare[::-1])[::-1]
    tasks["mark"] = np.random.default_rng(0).integers(1, _FAR, count + 1)
    tasks["next"], tasks["previous"] = np.roll(ring, -1), np.roll(ring, 1)
    failures = np.zeros(min(1 << (64 * count).bit_length(), _MOST_FAILURES), _FAILURE)
    # Waiting can do its harm very much later, so it is tried only if nothing else works.
    for may_wait in (False, True):
        scalars, levels, left = record(_SCALARS), np.zeros(count + 1, _LEVEL), budget // 2
        scalars["may_wait"], levels[0] = may_wait, (ready.min(), 0, -1)
        search = _Search(scalars, tasks.copy(), levels, failures.copy())
        while 0 <= scalars["depth"] < count and left > 0:
            _descend(search, SLICE)
            work, scalars["work"] = int(scalars["work"]), 0
            left -= work
            yield work
        if scalars["depth"] == count:
            return search.tasks["start"][np.argsort(order, kind="stable")]
    return None


@kernel
def _descend(search: _Search, budget: int) -> None:
    scalars, tasks = search.scalars, search.tasks
    while 0 <= scalars.depth < len(tasks) - 1 and scalars.work < budget:
        level = search.levels[scalars.depth]
        failure = search.failures[scalars.placed & (len(search.failures) - 1)]
        is_known = (
            scalars.depth > 0 and failure.placed == scalars.placed and failure.time <= level.time
        )
        scalars.work += 4
        if not is_known and _choose(search):
            task = tasks[level.task]
            task.start = max(level.time, task.ready)
            tasks[task.previous].next, tasks[task.next].previous = task.next, task.previous
            scalars.depth, scalars.done, scalars.placed = (
                scalars.depth + 1,
                scalars.done + task.length,
                scalars.placed ^ task.mark,
            )
            below = search.levels[scalars.depth]
            below.time, below.tried = task.start + task.length, -1
            continue
        if not is_known:
            failure.placed, failure.time = scalars.placed, level.time
        scalars.depth -= 1
        if scalars.depth >= 0:
            undone = search.levels[scalars.depth].task
            task = tasks[undone]
            tasks[task.previous].next = tasks[task.next].previous = undone
            scalars.done, scalars.placed = scalars.done - task.length, scalars.placed ^ task.mark


@inline
def _choose(search: _Search) -> bool:
    """Take this level's next task: those that need less waiting first, and then by deadline."""
    tasks, level, ring = search.tasks, search.levels[search.scalars.depth], len(search.tasks) - 1
    t, end, slack, first_end, best = tasks[ring].next, level.time, _FAR, _FAR, _FAR
    least_wait = _FAR
    for rank in range(_HORIZON):
        if t == ring:
            break
        task = tasks[unsigned(t)]
        start = max(level.time, task.ready)
        end, wait = end + task.length, start - level.time
        if end > task.due or start + task.length > task.due:
            return False
        key = min(wait, _FAR // _HORIZON - 1) * _HORIZON + rank
        # It must leave room for those that are due sooner, and none of those may fit before it.
        fits = wait + task.length <= slack and start < first_end
        if fits and level.tried < key < best and start - search.scalars.done <= task.spare:
            best, level.task = key, t
        slack, first_end = min(slack, task.due - end), min(first_end, start + task.length)
        t, least_wait = task.next, min(least_wait, wait)
    search.scalars.work += _HORIZON // 3
    level.tried = best
    return best < _FAR and (search.scalars.may_wait > 0 or best // _HORIZON <= least_wait)

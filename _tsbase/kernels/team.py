"""Threads that share one computation. Outside `teamwork`, all of this runs on the caller's."""

from __future__ import annotations

import contextlib
import functools
import itertools
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np
import numpy.typing as npt

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import SLICE, Steps, in_slices
from _tsbase.kernels.stopwatch import on_this_clock

MOST_WORKERS = 255  # a worker's number must fit in a byte
_PAGE, _PAGE_WORK = 4096, 50  # bytes, and the work of mapping them
_STEPS_TOGETHER = 4  # between two meetings, as waking a thread can take a good part of one step
_Value = TypeVar("_Value")


class _ThisThread(threading.local):
    helpers: ThreadPoolExecutor | None = None
    size = 1


_TEAM = _ThisThread()


class ByWorker(list[object]):
    """An argument of `in_parallel` of which each worker gets its own."""


def cores() -> int:
    """How many threads of this process can run at once."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextlib.contextmanager
def teamwork(size: int) -> Iterator[None]:
    """Give this thread helpers, to make a team of some size."""
    outer = _TEAM.helpers, _TEAM.size
    with (
        ThreadPoolExecutor(size - 1, "tempsearch") if size > 1 else contextlib.nullcontext() as pool
    ):
        _TEAM.helpers, _TEAM.size = pool, size
        try:
            yield
        finally:
            _TEAM.helpers, _TEAM.size = outer


def workers_for(work: int) -> int:
    """How many of the team some work is worth dividing among."""
    return max(min(_TEAM.size, work // SLICE), 1)


def team_size() -> int:
    return _TEAM.size


def together(calls: Sequence[Callable[[], _Value]]) -> list[_Value]:
    """Make some calls at once, the first on this thread."""
    if _TEAM.helpers is None or len(calls) < 2:
        return [call() for call in calls]
    others = [_TEAM.helpers.submit(on_this_clock(call)) for call in calls[1:]]
    try:
        first = calls[0]()
    finally:
        wait(others)
    return [first, *(other.result() for other in others)]


def side_by_side(*tasks: Steps[None]) -> Steps[None]:
    """Take the steps of some independent tasks at once."""
    most = _STEPS_TOGETHER if _TEAM.size > 1 else 1
    while tasks:
        works = together([functools.partial(_next_steps, task, most) for task in tasks])
        tasks = tuple(task for task, steps in zip(tasks, works, strict=True) if len(steps) == most)
        if any(works):
            yield sum(map(sum, works))


def _next_steps(task: Steps[None], most: int) -> list[int]:
    return list(itertools.islice(task, most))


def mapped_zeros(count: int, dtype: npt.DTypeLike) -> Steps[Array]:
    """Zeros for workers to write all over, whose pages would else be mapped by several at once."""
    zeros = np.zeros(count, dtype)
    pages = zeros.view(np.uint8)[::_PAGE]

    def touch(low: int, high: int) -> None:
        pages[low:high] = 0

    if _TEAM.size > 1:
        yield from in_parallel(touch, len(pages), each=_PAGE_WORK)
    return zeros


def in_parallel(
    run: Callable[..., None], count: int, *arguments: object, each: int = 4
) -> Steps[None]:
    """As `in_slices`, for items that do not depend on each other.

    Each worker takes one run of the items, in order. `ByWorker` arguments set how many there are.
    """
    own = [len(argument) for argument in arguments if isinstance(argument, ByWorker)]
    workers = min(own, default=workers_for(count * each))

    def share(worker: int) -> Steps[None]:
        mine = [arg[worker] if isinstance(arg, ByWorker) else arg for arg in arguments]
        first, last = count * worker // workers, count * (worker + 1) // workers
        return in_slices(run, last, *mine, each=each, first=first)

    return share(0) if workers == 1 else side_by_side(*map(share, range(workers)))

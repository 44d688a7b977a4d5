"""Threads for a search: either an engine on each, or a team that shares one engine."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from _tsbase.engines.engine import Engine
from _tsbase.kernels.jit import can_compile
from _tsbase.kernels.stopwatch import working_for
from _tsbase.kernels.team import MOST_WORKERS, cores
from _tsbase.limits import require_count
from tempsearch.kinds.instance import Instance
from tempsearch.local.parameters import SHARING
from tempsearch.running.budget import Budget

_MAX_WORKERS = 1024
_BURST = 0.05  # seconds that threads run between meetings


def engines_and_team(instance: Instance, searches_locally: bool, workers: int) -> tuple[int, int]:
    """Return how many engines to run, and how many workers share each. One of those is 1."""
    workers = min(require_count(workers, "workers", _MAX_WORKERS, least=1), cores())
    intervals = len(instance.store.variables)
    constraints = instance.store.count
    room = intervals**2 // (2 * SHARING.apart * constraints + 1)  # or they would mostly wait
    may_share = instance.kind == "ia" and searches_locally and can_compile()
    if may_share and intervals >= SHARING.least_intervals and room > 1:
        return 1, min(workers, room, MOST_WORKERS)
    return workers, 1


@contextlib.contextmanager
def stepping(engines: list[Engine], budget: Budget) -> Iterator[Callable[[], None]]:
    """Give a function that advances every engine a little."""
    done = threading.Event()

    def burst(engine: Engine, until: float) -> int:
        allowed = (budget.work_limit - budget.work) / len(engines)
        work = 0
        while not engine.finished and work < allowed:
            with working_for(budget.stopwatch):
                work += engine.advance(int(min(budget.next_slice(), allowed - work + 1)))
            if done.is_set() or time.perf_counter() > until or budget.exhausted():
                break
        if engine.standing.is_decided:
            done.set()
        return work

    def step_together() -> None:
        until = time.perf_counter() + _BURST
        budget.work += sum(pool.map(burst, engines, [until] * len(engines)))

    with ThreadPoolExecutor(len(engines), "tempsearch") as pool:  # it starts none until asked
        yield step_together if len(engines) > 1 else lambda: budget.advance(engines[0])

"""The contract between every solver and the driver."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from _tsbase.engines.flat import Flat
from _tsbase.engines.standing import Standing
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import SLICE, Steps


class Engine(ABC):
    """A resumable search for an assignment of least cost that breaks no hard constraint.

    An engine is built from flat arrays and a seed. Deciding consistency is the case where every
    constraint is hard. Building must be quick: anything that grows with the problem belongs in
    `_search`, between yields.

    Attributes:
        standing: What it has found and proved.
        finished: True once more work would change nothing.
        work: The units of work done so far.
        allowance: About how many more the present step may take.
        work_left: The work that is likely left before a limit, which the driver keeps current.
            Only a search for least cost may be steered by it, as it can follow the clock.
        suggested: Values to start from, if any.
        started_at: The work that it took to find its own, or 0; infinite until that is known.
        is_warming_up: Whether its cost is as yet no guide to how well it will do.
        worker: Its number among the engines that run at once, and how many those are.
    """

    def __init__(self, seed: int) -> None:
        self.standing = Standing()
        self.finished = False
        self.work, self.allowance, self.work_left = 0, SLICE, float("inf")
        self.suggested: Array | None = None
        self.started_at, self.is_warming_up = 0.0, False
        self.worker = 0, 1
        self.random = np.random.default_rng(seed)
        self._steps: Iterator[int] | None = None

    def advance(self, work: int) -> int:
        """Search for about `work` units, and return how many were used."""
        if self._steps is None:
            self._steps = self._search()
        elif self.standing.is_decided:  # by another's solution, which the search may not expect
            self.finished = True
        used, best = 0, self.standing.score
        while used < work and not self.finished:
            self.allowance = work - used
            step = next(self._steps, None)
            used += max(step or 0, 1)
            self.work_left -= step or 0
            self.finished = step is None or self.standing.is_decided
            if self.standing.score != best or self._has_output():
                break
        self.work += used
        return used

    def to_the_end(self, within: Engine | None = None) -> Steps[Standing]:
        """Advance until it has finished, in steps as long as another engine's allowance."""
        while not self.finished:
            yield self.advance(within.allowance if within else SLICE)
        self.close()
        return self.standing

    def close(self) -> None:
        """Free the search's memory now: its generator and the engine refer to each other."""
        self._steps = None
        self.finished = True

    @abstractmethod
    def _search(self) -> Iterator[int]:
        """Search, yielding the work done after each step of about `allowance` units at most."""

    def counters(self) -> dict[str, int]:
        """What the search has counted so far."""
        return {}

    def suggest(self, values: Array, cost: int | None) -> None:
        """Take note of an assignment, and of its cost if it breaks no hard constraint."""
        self.suggested = values
        self.standing.offer(cost, values)

    def new_seed(self) -> int:
        return int(self.random.integers(2**62))

    @property
    def is_proving_worker(self) -> bool:
        return self.worker[0] == proving_worker(self.worker[1])

    @property
    def is_under_way(self) -> bool:
        """Whether a local search has got past building its first assignment."""
        return self.distance() is not None

    def current(self) -> Array | None:
        """Where a local search is now, which may break hard constraints; None before it starts."""
        return None

    def positions(self) -> Iterator[Array]:
        """Where each of its local searches is now."""
        if (values := self.current()) is not None:
            yield values

    def distance(self) -> int | None:
        """How far it is from satisfying everything, in its own terms; None before it knows."""
        return None

    def difficulty(self) -> Array:
        """For each variable, how far its constraints' weights have risen."""
        return np.zeros(0, float)

    def _has_output(self) -> bool:
        """Whether `advance` should return early, other than for a better solution."""
        return False


def proving_worker(workers: int) -> int:
    """The worker that has every search that a lone one would. The others may never finish."""
    return min(1, workers - 1)


class EngineFactory(Protocol):
    """Builds an engine for a flat problem of either kind."""

    def __call__(self, flat: Flat, seed: int, /) -> Engine: ...

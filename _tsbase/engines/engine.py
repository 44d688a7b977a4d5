"""The contract between every solver and the driver."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from _tsbase.engines.flat import Flat
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import SLICE

NO_BOUND = -(10**2000)  # below any sum of bounds, however they are scaled


class Engine(ABC):
    """A resumable search for an assignment of least cost that breaks no hard constraint.

    An engine is built from flat arrays and a seed. Deciding consistency is the case where every
    constraint is hard. Building must be quick: anything that grows with the problem belongs in
    `_search`, between yields.

    Attributes:
        cost: The total price violated by the best solution so far, or None without one.
        lower_bound: A proved bound on the cost of every solution.
        objective: What the best solution comes to, where a second aim breaks ties in cost.
        objective_bound: A proved bound on that, among the solutions of least cost.
        ray: If the objective has no bound, a mask of values that can grow together for ever.
        infeasible: True once the hard constraints are proved inconsistent.
        core: The positions of hard constraints that cannot hold together, if it knows of fewer
            than all. A local search may find such a core and still leave the verdict to others.
        finished: True once more work would change nothing.
        work: The units of work done so far.
        answerer: For an engine that mixes methods, the one behind its latest answer.
        work_left: The work that is likely left before a limit, which the driver keeps current.
            Only a search for least cost may be steered by it, as it can follow the clock.
    """

    def __init__(self, seed: int) -> None:
        self.cost: int | None = None
        self.lower_bound = 0
        self.objective = self.objective_bound = 0
        self.ray: Array | None = None
        self.infeasible = False
        self.core: Array | None = None
        self.finished = False
        self.work = 0
        self.answerer: str | None = None
        self.work_left = float("inf")
        self._random = np.random.default_rng(seed)
        self._allowance = SLICE
        self._steps: Iterator[int] | None = None

    @property
    def is_optimal(self) -> bool:
        """Whether the best solution meets the bounds."""
        least = self.cost is not None and self.cost <= self.lower_bound
        return least and self.objective <= self.objective_bound

    def advance(self, work: int) -> int:
        """Search for about `work` units, and return how many were used (at least 1)."""
        if self._steps is None:
            self._steps = self._search()
        used = 0
        while used < work and not self.finished:
            self._allowance = work - used
            best = self.cost, self.objective
            step = next(self._steps, None)
            used += max(step or 0, 1)
            self.work_left -= step or 0
            if step is None or self.infeasible:
                self.finished = True
            elif self.is_optimal:
                self.finished = True
            elif (self.cost, self.objective) != best or self._has_output():
                break
        self.work += used
        return used

    def close(self) -> None:
        """Free the search's memory now: its generator and the engine refer to each other."""
        self._steps = None
        self.finished = True

    @abstractmethod
    def _search(self) -> Iterator[int]:
        """Search, yielding the work done after each step of about `_allowance` units at most."""

    @abstractmethod
    def solution(self) -> Array:
        """The values of the best solution; only asked for when `cost` is not None."""

    def counters(self) -> dict[str, int]:
        """What the search has counted so far."""
        return {}

    def suggest(self, values: Array, cost: int | None) -> None:  # noqa: B027
        """Take note of an assignment, and of its cost if it breaks no hard constraint."""

    def set_worker(self, worker: int, workers: int) -> None:  # noqa: B027
        """Take note that this engine is number `worker` of `workers` that run at once."""

    def _has_output(self) -> bool:
        """Whether `advance` should return early, other than for a better solution."""
        return False

    def _seed(self) -> int:
        return int(self._random.integers(2**62))


def proving_worker(workers: int) -> int:
    """The worker that has every search that a lone one would. The others may never finish."""
    return min(1, workers - 1)


class EngineFactory(Protocol):
    """Builds an engine for a flat problem of either kind."""

    def __call__(self, flat: Flat, seed: int, /) -> Engine: ...

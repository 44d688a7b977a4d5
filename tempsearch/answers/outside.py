"""The engine for a method that is not ours: a user's function, or another solver."""

from __future__ import annotations

from abc import ABC
from collections.abc import Generator
from typing import cast

from _tsbase.engines.engine import Engine
from _tsbase.engines.standing import UNBOUNDED, Standing
from _tsbase.kernels.arrays import Array
from _tsbase.model.exact import Exact
from tempsearch.aims.aim import Aim


class OutsideEngine(Engine, ABC):
    """It works in the user's own numbers, as `kinds/given.py` describes.

    Attributes:
        found: What the method itself has found. `standing` also has any initial solution.
    """

    def __init__(self, aim: Aim) -> None:
        super().__init__(0)
        self._aim, self._has_objective = aim, aim.subject.sense is not None
        self.found = Standing()
        self.standing.objective_bound = UNBOUNDED if self._has_objective else 0

    def close(self) -> None:
        steps = self._steps
        super().close()
        if isinstance(steps, Generator):
            steps.close()  # it may hold a process or a thread, which must end now

    def _offer(self, values: Array, cost: Exact | None = None) -> Exact | None:
        """Keep a solution if it is the best. Unless its cost is known, the checker gives it."""
        penalty = self._aim.check(values).penalty if cost is None else cast(int, cost)
        if self.found.offer(penalty, values, self._aim.objective_of(values)):
            self.standing.offer(penalty, values, self.found.objective)
        return penalty

    def _raise_bounds(self, cost: Exact, objective: Exact | float = UNBOUNDED) -> None:
        """No solution costs less, and none of least cost has a lower objective."""
        self.standing.raise_bound(cast(int, cost))
        self.standing.objective_bound = max(self.standing.objective_bound, cast(float, objective))

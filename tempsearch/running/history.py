"""The cost and the lower bound over time."""

from __future__ import annotations

import itertools

from _tsbase.model.exact import Exact
from tempsearch.answers.result import Step


class History:
    """A new solution's cost may be set later, or never: until then the last one's stands."""

    def __init__(self) -> None:
        self._steps: list[Step] = []
        self._best_from = 0  # the first step with the best solution

    def add(self, seconds: float, lower_bound: Exact, is_new_solution: bool) -> None:
        if is_new_solution:
            self._best_from = len(self._steps)
        cost = self._steps[-1].cost if self._steps else None
        self._steps.append(Step(seconds, cost, lower_bound))

    def set_cost(self, cost: Exact) -> None:
        """Say what the solution of the latest step costs."""
        self._steps[-1] = self._steps[-1]._replace(cost=cost)

    def steps(self, cost: Exact | None) -> list[Step]:
        """Return a step for each change, given what the best solution costs as it is handed out."""
        latest = [step._replace(cost=cost) for step in self._steps[self._best_from :]]
        runs = itertools.groupby(self._steps[: self._best_from] + latest, lambda step: step[1:])
        return [next(run) for _, run in runs]

"""What the engines over activities share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from _tsbase.engines.engine import Engine
from _tsbase.engines.standing import UNBOUNDED
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.paths.goal import Goal
from dtp.scheduling.model import Model
from dtp.scheduling.structure import Project
from tempsearch.local.scheduling.lists.state import Prepared, prepared

_OFFER_WORK = 5000  # for the calls that checking a schedule takes


def left_by(project: Project, flat: Clauses) -> Array:
    """Mark the clauses that are neither in the modes nor in the bounds."""
    owns = project.activities.owns
    is_bound = (flat.lengths() == 1) & (flat.clause_penalties() == 0)
    is_bound &= flat.counts(owns[flat.x] | owns[flat.y]) == 0
    return (project.activities.of_clause < 0) & ~is_bound


class ActivitySearch(Engine):
    """Lowers the cost, and then any goal. It ends at once if some activity has no mode."""

    def __init__(self, flat: Clauses, seed: int, goal: Goal | None = None) -> None:
        super().__init__(seed)
        self._flat = flat
        self._goal = goal
        self._counters: dict[str, int] = {}
        self.standing.objective_bound = UNBOUNDED if goal else 0

    @classmethod
    def with_goal(cls, flat: Clauses, goal: Goal, seed: int) -> ActivitySearch:
        return cls(flat, seed, goal)

    def counters(self) -> dict[str, int]:
        return self._counters

    @property
    def is_under_way(self) -> bool:
        return bool(self._counters)

    def suggest(self, values: Array, cost: int | None) -> None:
        self.suggested = values  # its standing keeps to what it has found itself

    def _search(self) -> Iterator[int]:
        project = yield from Model(self._flat).project()
        counts = np.bincount(project.modes.activity, minlength=len(project.activities.entry))
        if project.impossible is None and counts.all() and self._suits(project):
            found = yield from self._prepared(project)
            found.state.scalars["rng"] = self.new_seed()
            for work in self._improve(found):
                work += int(found.state.scalars["work"])
                found.state.scalars["work"] = 0
                yield work

    def _suits(self, project: Project) -> bool:
        return True

    @abstractmethod
    def _improve(self, found: Prepared) -> Iterator[int]:
        """Search as `_search` does, but leave out the work that the state has counted."""

    def _prepared(self, project: Project) -> Steps[Prepared]:
        others = self._flat.select(left_by(project, self._flat))
        return prepared(self._flat, project, others, np.zeros(len(others.x), bool), self._goal)

    def _cost(self, values: Array) -> int | None:
        return self._flat.cost(values)

    def _offer(self, values: Array) -> int:
        """Keep a schedule if it is the best, and return the work."""
        objective = self._goal.value(values) if self._goal else 0
        self.standing.offer(self._cost(values), values, objective)
        return _OFFER_WORK + len(self._flat.x) + 20 * len(self._flat.resources)

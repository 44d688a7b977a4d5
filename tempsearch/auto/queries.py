"""What each aim asks of some clauses, in a form that can be put to other clauses as well."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from _tsbase.engines.engine import Engine
from _tsbase.engines.portfolio import Portfolio
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.loosening.engine import LooseningEngine
from dtp.loosening.problem import Loosening
from dtp.paths.goal import Goal
from dtp.paths.long import LONG_WORK
from dtp.paths.simple_network import SimpleNetwork, nearest_solution
from tempsearch.auto import loosening
from tempsearch.auto.objective import Descents
from tempsearch.auto.searches import Searches
from tempsearch.kinds.network_in_plan import NetworkInPlan
from tempsearch.local.rows import Job


class CarriedOver(NamedTuple):
    times: Array
    cost: int | None
    objective: float = 0


class Query(ABC):
    """A question about some clauses.

    One that comes from `on` has the same points, and its literals begin with the same ones.

    Attributes:
        jobs: Those in the table of searches that serve it.
        goal: The difference that is to be least, if there is one.
    """

    jobs: tuple[Job, ...]
    goal: Goal | None = None

    def __init__(self, flat: Clauses, searches: Searches) -> None:
        self.flat = flat
        self._searches = searches

    @abstractmethod
    def on(self, flat: Clauses) -> Query:
        """The same question about other clauses."""

    @abstractmethod
    def engine(self, seed: int) -> Engine: ...

    @abstractmethod
    def carried_over(self, other: Query, values: Array, times: Array) -> Steps[CarriedOver | None]:
        """Return a solution with the choices that some values make in another query.

        Args:
            other: The query that they solve.
            values: Its solution.
            times: The same, as near as can be in the times of this one.
        """

    def cost(self, times: Array) -> int | None:
        return self._compact.cost(times)

    def cost_in(self, unit: int, steps: int, cost: int) -> int:
        """Return the least that a solution can cost here, given its cost with rounded bounds."""
        return cost

    def cost_for_a_step(self) -> int:
        """Return the most by which moving every bound by 1 can change a cost."""
        return 0

    def strictness(self) -> int:
        """Return the most by which the least cost may be out of reach."""
        return 0

    @functools.cached_property
    def _compact(self) -> Clauses:
        return self.flat.regrouped()


class LeastCost(Query):
    jobs = Job.SATISFY, Job.COST

    def on(self, flat: Clauses) -> Query:
        return LeastCost(flat, self._searches)

    def engine(self, seed: int) -> Engine:
        return self._searches.least_cost(self.flat, seed)

    def carried_over(self, other: Query, values: Array, times: Array) -> Steps[CarriedOver | None]:
        flat = self.flat
        is_chosen = np.zeros(len(other.flat.x), bool)
        is_chosen[other.flat.best_literals(other.flat.slack(values))] = True
        chosen = flat.with_literals(is_chosen[: len(flat.x)]).with_only(other.flat.holding(values))
        mended = yield from nearest_solution(chosen.regrouped(), times)
        yield 10 * len(flat.x) + self._literal_work * len(self._compact.x)
        return None if mended is None else CarriedOver(mended, self.cost(mended))

    @property
    def _literal_work(self) -> int:
        return 2 * LONG_WORK if self.flat.has_long_bounds else 10


class AroundNetwork(LeastCost):
    """This asks for the least cost of a plan that is mostly a network, by way of that."""

    def __init__(self, network: NetworkInPlan, searches: Searches) -> None:
        super().__init__(network.plan.flat, searches)
        self.network = network
        self.labels = _LeastCostOfLabels(network, searches)

    def carried_over(self, other: Query, values: Array, times: Array) -> Steps[CarriedOver | None]:
        fitted = yield from self.network.times_for(values)
        yield self._literal_work * len(self.flat.x)
        return CarriedOver(fitted, self.cost(fitted))


class _LeastCostOfLabels(LeastCost):
    """This asks for the least cost of that network alone. Its values are end points, not times."""

    def __init__(self, network: NetworkInPlan, searches: Searches) -> None:
        super().__init__(network.plan.flat, searches)
        self._labels = network.flat

    def engine(self, seed: int) -> Engine:
        return self._searches.least_cost(self._labels, seed)

    def cost(self, times: Array) -> int | None:
        return self._labels.cost(times)


class LeastDifference(LeastCost):
    jobs = Job.COST_AND_GOAL, Job.GOAL
    goal: Goal

    def __init__(self, flat: Clauses, goal: Goal, searches: Searches) -> None:
        super().__init__(flat, searches)
        self.goal = goal

    def on(self, flat: Clauses) -> Query:
        return LeastDifference(flat, self.goal, self._searches)

    def engine(self, seed: int) -> Engine:
        return Descents(self.flat, self.goal, seed, self._searches).portfolio

    def carried_over(self, other: Query, values: Array, times: Array) -> Steps[CarriedOver | None]:
        found = yield from super().carried_over(other, values, times)
        if found is None or found.cost is None:
            return None
        network = SimpleNetwork.chosen_by(self._compact, found.times)
        _, best, ray = yield from self.goal.least_in(network)
        best = best if ray is None else found.times
        yield self._literal_work * len(self._compact.x)
        return CarriedOver(best, self.cost(best), self.goal.value(best))


class LeastLoosening(Query):
    jobs = (Job.LOOSEN,)

    def __init__(self, problem: Loosening, searches: Searches) -> None:
        super().__init__(problem.clauses, searches)
        self.problem = problem
        self._strictness = problem.strictness()
        self._total_penalty: int = sum(problem.clauses.penalty.tolist())

    def on(self, flat: Clauses) -> Query:
        problem = self.problem.extended(flat)
        if self.flat.has_long_bounds and not flat.has_long_bounds:
            problem = problem._replace(whole=True, steps=1, strict_points=1)
        return LeastLoosening(problem, self._searches)

    def engine(self, seed: int) -> Engine:
        self._searches.prepare_for(self.flat)
        return Portfolio(seed, functools.partial(loosening.policy, self.problem, self._searches))

    def carried_over(self, other: Query, values: Array, times: Array) -> Steps[CarriedOver | None]:
        assert isinstance(other, LeastLoosening)
        is_chosen = np.zeros(len(other.flat.x), bool)
        is_chosen[other.problem.nearest(values)] = True
        is_chosen = is_chosen[: len(self.flat.x)]
        flat = self.flat.with_literals(is_chosen)
        rigid = self.problem.rigid[is_chosen]
        best = _BestNear(self.problem._replace(clauses=flat, rigid=rigid).regrouped(), times)
        found = yield from best.to_the_end()
        if found.cost is None:
            return None
        yield 2 * LONG_WORK * len(self.flat.x)
        return CarriedOver(found.solution(), self.cost(found.solution()))

    def cost(self, times: Array) -> int | None:
        return cast(int | None, self.problem.cost(times))

    def cost_in(self, unit: int, steps: int, cost: int) -> int:
        return cost * unit // steps

    def cost_for_a_step(self) -> int:
        return self._total_penalty

    def strictness(self) -> int:
        return self._strictness


class _BestNear(LooseningEngine):
    """This finds the least loosening that keeps some times' order in groups and resources."""

    def __init__(self, problem: Loosening, times: Array) -> None:
        super().__init__(problem, 0)
        self._times = times

    def _search(self) -> Iterator[int]:
        return self._evaluate_near(self._times)

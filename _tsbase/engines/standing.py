"""What is known so far: the best solution, its score, and the bounds."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from _tsbase.kernels.arrays import Array

UNBOUNDED = -math.inf  # as an objective or as its bound


@dataclass(slots=True)
class Standing:
    """Of two solutions the cheaper is better, and at equal cost that with the lower objective.

    Attributes:
        cost: What the best solution pays for the constraints that it violates, by their
            penalties; None if there is no solution yet.
        objective: What it comes to, where a difference of two points is to be least.
        lower_bound: No solution costs less.
        objective_bound: No solution of least cost has a lower objective.
        ray: If the objective is unbounded, a mask of values that can grow together for ever.
        infeasible: Whether the hard constraints are proved inconsistent.
        core: The positions of hard constraints that cannot hold together, if fewer than all are
            known. A local search may find such a core and still leave the verdict to others.
        method: Where methods are mixed, the one behind the latest answer.
    """

    cost: int | None = None
    objective: float = 0
    lower_bound: int = 0
    objective_bound: float = 0
    ray: Array | None = None
    infeasible: bool = False
    core: Array | None = None
    method: str | None = None
    _values: Array | Callable[[], Array] | None = None

    @property
    def score(self) -> tuple[int | None, float]:
        return self.cost, self.objective

    @property
    def has_least_cost(self) -> bool:
        return self.cost is not None and self.cost <= self.lower_bound

    @property
    def is_decided(self) -> bool:
        """Whether the best solution meets the bounds, or there is proved to be none."""
        return self.infeasible or (self.has_least_cost and self.objective <= self.objective_bound)

    def solution(self) -> Array:
        """The values of the best solution, which must exist."""
        assert self._values is not None
        return self._values() if callable(self._values) else self._values

    def is_beaten_by(self, cost: int | None, objective: float = 0) -> bool:
        """The only comparison of two solutions. A cost of None is that of no solution."""
        if cost is None or self.cost is None:
            return cost is not None
        return (cost, objective) < (self.cost, self.objective)

    def offer(
        self, cost: int | None, values: Array | Callable[[], Array], objective: float = 0
    ) -> bool:
        """Keep a solution if it is better. Its values may be fetched later, to save copying."""
        if is_better := self.is_beaten_by(cost, objective):
            self.cost, self.objective, self._values, self.ray = cost, objective, values, None
        return is_better

    def raise_bound(self, least: int) -> None:
        self.lower_bound = max(self.lower_bound, least)

    def refute(self, method: str | None, core: Array | None = None) -> None:
        """Take note of a proof that there is no solution."""
        self.infeasible, self.method, self.core = True, method, core

    def take(self, other: Standing, method: str | None = None) -> bool:
        """Take in all that another search of this problem knows; true if its solution is better."""
        method = other.method or method
        if is_better := self.offer(other.cost, other.solution, other.objective):
            self.ray, self.method = other.ray, method
        if other.infeasible:
            self.refute(method or self.method, other.core)
        elif self.cost is not None and self.lower_bound < self.cost <= other.lower_bound:
            self.method = method or self.method  # it has closed the gap
        self.raise_bound(other.lower_bound)
        self.objective_bound = max(self.objective_bound, other.objective_bound)
        return is_better

"""The way from a user's problem to flat arrays, and from an engine's values to a checked answer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from _tsbase.arrays import Array, dense_ranks
from _tsbase.errors import InputError, shown
from _tsbase.exact import Exact, exact
from _tsbase.problem import Problem
from ia import Network
from tempsearch._checker import violated_in_network

Solution = Mapping[str, Any]


class Checked(NamedTuple):
    """A tidy solution, made on demand, and the positions of the constraints that it violates."""

    solution: Callable[[], dict[str, Any]]
    violated: Array


class Instance(ABC):
    """One kind of problem, as the driver sees it."""

    kind: str
    problem: Problem

    @abstractmethod
    def flatten(self, price: Array) -> Any:
        """The arrays that engines take, with each constraint at a price, 0 being hard."""

    @abstractmethod
    def encode(self, solution: Solution) -> Array:
        """An engine's values for a user's solution, in which some names may be missing."""

    @abstractmethod
    def decode(self, values: Array) -> Checked:
        """The tidy solution for an engine's values, judged by the checker."""

    @abstractmethod
    def violated_by(self, solution: Solution) -> Array:
        """The positions of the constraints that a user's complete solution violates."""


class NetworkInstance(Instance):
    kind = "ia"
    problem: Network

    def __init__(self, problem: Network) -> None:
        self.problem = problem

    def flatten(self, price: Array) -> Any:
        return self.problem._flat(price)

    def encode(self, solution: Solution) -> Array:
        if not solution:
            return np.tile(np.arange(2), len(self.problem._variables))
        refuse_strangers(solution, self.problem._variables.find)
        spare = next(iter(solution.values()))
        return self._ranks({name: solution.get(name, spare) for name in self.problem.intervals})

    def decode(self, values: Array) -> Checked:
        ends = dense_ranks(values).astype(np.int32).reshape(-1, 2)

        def solution() -> dict[str, Any]:
            pairs = zip(ends[:, 0].tolist(), ends[:, 1].tolist(), strict=True)
            return dict(zip(self.problem._variables.all(), pairs, strict=False))

        return Checked(solution, violated_in_network(self.problem, ends))

    def violated_by(self, solution: Solution) -> Array:
        return violated_in_network(self.problem, self._ranks(solution).reshape(-1, 2))

    def _ranks(self, solution: Solution) -> Array:
        times: list[Exact] = []
        for name in self.problem._variables.all():
            pair = value_of(solution, name)
            if isinstance(pair, (str, Mapping)) or not hasattr(pair, "__len__") or len(pair) != 2:
                raise InputError(f"{shown(name)} needs a (start, end) pair, not {shown(pair)}")
            start, end = exact(pair[0], "an end point"), exact(pair[1], "an end point")
            if start >= end:
                raise InputError(f"{shown(name)} must start before it ends, not {shown(pair)}")
            times += (start, end)
        rank = {time: index for index, time in enumerate(sorted(set(times)))}
        return np.array([rank[time] for time in times], np.int64)


def value_of(solution: Solution, name: str) -> Any:
    """What a solution gives for a name."""
    if name not in solution:
        raise InputError(f"the solution has no value for {shown(name)}")
    return solution[name]


def refuse_strangers(solution: Solution, find: Callable[[str], int | None]) -> None:
    """Raise if a starting solution names something that the problem lacks."""
    for name in solution:
        if find(name) is None:
            raise InputError(f"the initial solution names {shown(name)}, which the problem lacks")


def instance_of(problem: object) -> Instance:
    """The instance for a problem of either kind."""
    if isinstance(problem, Network):
        return NetworkInstance(problem)
    raise TypeError(
        f"expected a Network or a DTP, not {type(problem).__name__}; "
        "to load a file, use tempsearch.read(path)"
    )

"""The way from a user's problem to flat arrays, and from an engine's values to a checked answer."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from _tsbase.arguments import is_number
from _tsbase.arrays import Array, dense_ranks, snapshot
from _tsbase.engine import SLICE
from _tsbase.errors import InputError, shown
from _tsbase.exact import Exact, exact, simplest
from _tsbase.limits import MAX_BOUND
from _tsbase.problem import Problem
from _tsbase.weights import Prices
from dtp import DTP
from dtp._compile import compile_plan
from ia import Network
from ia._network import FlatNetwork
from ia._relations import UNIVERSAL
from tempsearch._checker import evaluate, violated_in_network, violated_in_plan

Solution = Mapping[str, Any]


class Checked(NamedTuple):
    """A tidy solution, made on demand, and the positions of the constraints that it violates."""

    solution: Callable[[], dict[str, Any]]
    violated: Array


class Instance(ABC):
    """One kind of problem, as the driver sees it."""

    kind: str
    check_seconds: float  # about what `decode` takes for each constraint
    problem: Problem
    flat: Any  # the arrays that engines take

    @abstractmethod
    def flatten(self, prices: Prices) -> Iterable[int]:
        """Set `flat`, in steps if it is slow. An ignored constraint always holds in it."""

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
    check_seconds = 1.1e-7
    problem: Network

    def __init__(self, problem: Network) -> None:
        self.problem = problem

    def flatten(self, prices: Prices) -> Iterable[int]:
        net, price, columns = self.problem, prices.price, []
        for column in net._columns():
            if len(price) > SLICE:  # even a copy takes a while
                yield len(price)
            columns.append(snapshot(column))
        columns[2][prices.ignored] = UNIVERSAL
        self.flat = FlatNetwork(len(net._variables), columns[0], columns[1], columns[2], price)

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


class PlanInstance(Instance):
    kind = "dtp"
    check_seconds = 3e-7
    problem: DTP

    def __init__(self, problem: DTP) -> None:
        self.problem = problem

    def flatten(self, prices: Prices) -> Iterable[int]:
        self.compiled = yield from compile_plan(self.problem, prices)
        self.flat = self.compiled.clauses

    def encode(self, solution: Solution) -> Array:
        """Times are rounded so that every bound that held still holds."""
        compiled, plan = self.compiled, self.problem
        values = np.zeros(self.flat.points, self.flat.bound.dtype)
        named = len(plan._variables) + 1
        if solution:
            refuse_strangers(solution, plan._variables.find)
            given = self._times(dict.fromkeys(plan.variables, 0) | dict(solution))
            parts = [divmod(time * compiled.denominator, 1) for time in given]
            rests = sorted({parts[point][1] for point in compiled.strict_points.tolist()})
            times = [
                whole * compiled.steps + bisect_right(rests, rest) - 1 for whole, rest in parts
            ]
            if max(map(abs, times)) > MAX_BOUND and not self.flat.has_long_bounds:
                raise InputError("a time in the initial solution is over the limit of 2**58")
            values[:named] = times
        if len(compiled.hidden):
            gates = evaluate(plan, self._for_checker(values[:named]), compiled.scale)[1]
            values[named:] = gates[compiled.hidden]
        return values

    def decode(self, values: Array) -> Checked:
        from dtp._long_paths import earliest_long  # these import numba
        from dtp._paths import earliest

        flat, plan, scale = self.flat, self.problem, self.compiled.scale
        true = np.flatnonzero(flat.true_literals(values))
        kept = true[np.diff(flat.clause_of_literals()[true], prepend=-1) != 0]
        tidy = earliest_long if flat.has_long_bounds else earliest
        times = tidy(flat.x[kept], flat.y[kept], flat.bound[kept], values)
        times = self._for_checker(times[: len(plan._variables) + 1])

        def solution() -> dict[str, Any]:
            found: list[Any] = times.tolist()
            if scale > 1:
                found = [simplest(Fraction(time, scale)) for time in found]
            for point in plan._graph.booleans:
                if point < len(found):
                    found[point] = bool(found[point])
            return dict(zip(plan._variables.all(), found[1:], strict=False))

        return Checked(solution, violated_in_plan(plan, times, scale))

    def violated_by(self, solution: Solution) -> Array:
        times = self._times(solution)
        scale = math.lcm(*(time.denominator for time in times))
        scaled = np.array([int(time * scale) for time in times], object)
        return violated_in_plan(self.problem, scaled, scale)

    def _for_checker(self, times: Array) -> Array:
        """Engines take any positive time as true, and the checker takes the time 1."""
        times, booleans = times.copy(), list(self.problem._graph.booleans)
        times[booleans] = (times[booleans] > 0).astype(times.dtype) * self.compiled.scale
        return times

    def _times(self, solution: Solution) -> list[Exact]:
        """Exact times for time zero and every variable."""
        plan = self.problem
        times: list[Exact] = [0]
        for point, name in enumerate(plan._variables.all(), 1):
            value = value_of(solution, name)
            if point in plan._graph.booleans:
                if not (isinstance(value, (bool, np.bool_)) or is_number(value)) or value not in (
                    0,
                    1,
                ):
                    raise InputError(f"{shown(name)} must be true or false, not {shown(value)}")
                times.append(int(value))
                continue
            times.append(exact(value, f"the time of {shown(name)}"))
            if plan.domain == "int" and times[-1].denominator != 1:
                raise InputError(f"{shown(name)} must have a whole time, not {shown(value)}")
        return times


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
    if isinstance(problem, DTP):
        return PlanInstance(problem)
    raise TypeError(
        f"expected a Network or a DTP, not {type(problem).__name__}; "
        "to load a file, use tempsearch.read(path)"
    )

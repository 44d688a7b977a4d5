"""DTPs: their solutions are exact times, which the engines see scaled to whole numbers."""

from __future__ import annotations

import math
from bisect import bisect_right
from fractions import Fraction

import numpy as np

from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.limits import MAX_BOUND
from _tsbase.model.arguments import is_number
from _tsbase.model.exact import Exact, exact, number_text, short_text, simplest
from _tsbase.model.problem import store_of
from _tsbase.model.weights import Prices
from dtp import DTP
from dtp.clauses.compiler import compile_plan
from dtp.clauses.flat import Clauses
from dtp.clauses.long_paths import earliest_long
from dtp.clauses.paths import earliest
from dtp.model.evaluation import evaluate
from dtp.model.store import PlanStore
from tempsearch.kinds.instance import Decoded, Instance, Solution, Timing, cut_short, value_of
from tempsearch.kinds.values import Value


class PlanInstance(Instance):
    kind, plural = "dtp", "DTPs"
    check_seconds = 3e-7
    problem: DTP
    store: PlanStore
    flat: Clauses

    def __init__(self, problem: DTP) -> None:
        self.problem, self.store = problem, store_of(problem)

    def flatten(self, prices: Prices) -> Steps[None]:
        self._named = len(self.store.variables) + 1  # the points before the hidden ones
        self._booleans = list(self.store.graph.booleans)
        self._compiled = yield from compile_plan(self.store, prices)
        self.flat = self._compiled.clauses

    def encode(self, solution: Solution) -> Array:
        """Times are rounded so that every bound that held still holds."""
        compiled, named = self._compiled, self._named
        values = np.zeros(self.flat.points, self.flat.bound.dtype)
        if solution:
            self._refuse_unknown_names(solution)
            given = self._times(dict.fromkeys(self.store.variables.all(), 0) | dict(solution))
            parts = [divmod(time * compiled.denominator, 1) for time in given]
            rests = sorted({parts[point][1] for point in compiled.strict_points.tolist()})
            times = [
                whole * compiled.steps + bisect_right(rests, rest) - 1 for whole, rest in parts
            ]
            if max(map(abs, times)) > MAX_BOUND and not self.flat.has_long_bounds:
                raise InputError("a time in the initial solution is over the limit of 2**58")
            values[:named] = times
        if len(compiled.hidden):
            values[named:] = evaluate(self.store.graph, *self._timing(values))[1][compiled.hidden]
        return values

    def decode(self, values: Array) -> Decoded:
        flat = self.flat
        true = np.flatnonzero(flat.true_literals(values))
        kept = true[np.diff(flat.clause_of_literals()[true], prepend=-1) != 0]
        tidy = earliest_long if flat.has_long_bounds else earliest
        times, scale = self._timing(tidy(flat.x[kept], flat.y[kept], flat.bound[kept], values))

        def solution() -> dict[str, Value]:
            found: list[Value] = times.tolist()
            if scale > 1:
                found = [simplest(Fraction(time, scale)) for time in times.tolist()]
            for point in self._booleans:
                found[point] = bool(found[point])
            return dict(zip(self.store.variables.all(), found[1:], strict=False))

        return Decoded(Timing(times, scale), solution)

    def _timing(self, values: Array) -> Timing:
        """Engines take any positive time as true, and formulas take the time 1."""
        times, scale = values[: self._named].copy(), self._compiled.scale
        times[self._booleans] = (times[self._booleans] > 0).astype(times.dtype) * scale
        return Timing(times, scale)

    def timing_of(self, solution: Solution) -> Timing:
        times = self._times(solution)
        scale = math.lcm(*(time.denominator for time in times))
        return Timing(np.array([int(time * scale) for time in times], object), scale)

    def _times(self, solution: Solution) -> list[Exact]:
        """Exact times for time zero and every variable."""
        times: list[Exact] = [0]
        for point, name in enumerate(self.store.variables.all(), 1):
            value = value_of(solution, name)
            if point in self.store.graph.booleans:
                is_flag = isinstance(value, (bool, np.bool_)) or is_number(value)
                if not is_flag or value not in (0, 1):
                    raise InputError(f"{shown(name)} must be true or false, not {shown(value)}")
                times.append(int(bool(value)))
                continue
            times.append(exact(value, f"the time of {shown(name)}"))
            if self.store.domain == "int" and times[-1].denominator != 1:
                raise InputError(f"{shown(name)} must have a whole time, not {shown(value)}")
        return times

    def as_plan(self) -> DTP:
        return self.problem

    def describe_cycle(self, x: list[int], y: list[int], bounds: list[int]) -> list[str]:
        if max(x) >= self._named or not set(x).isdisjoint(self._booleans):
            return []
        steps, total, any_strict = [], Fraction(0), False
        for *ends, scaled in zip(x, y, bounds, strict=True):
            strict = scaled % self._compiled.steps != 0
            bound = Fraction(scaled + strict, self._compiled.scale)
            left = " - ".join(self.store.point_name(point) if point else "0" for point in ends)
            steps.append(f"{left} {'<' if strict else '<='} {number_text(bound)}")
            total, any_strict = total + bound, any_strict or strict
        miss = f"by {'more than ' * any_strict}{short_text(-total)}"
        miss = miss if total else "only because a bound is strict"
        added = f"0 {'<' if any_strict else '<='} {short_text(total)}"
        chain = f"the chain: {', '.join(cut_short(steps))}"
        return [chain, f"adds up to {added}, so it misses {miss}"]

"""DTPs: their solutions are exact times, which the engines see scaled to whole numbers."""

from __future__ import annotations

import math
from array import array
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from _tsbase.allen.relations import touching
from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array, snapshot
from _tsbase.kernels.steps import Steps
from _tsbase.limits import MAX_BOUND
from _tsbase.model.arguments import is_number
from _tsbase.model.exact import Exact, exact, number_text, simplest
from _tsbase.model.problem import store_of
from _tsbase.model.weights import Penalties
from dtp import DTP
from dtp.clauses.compiler import compile_plan
from dtp.clauses.flat import Clauses
from dtp.clauses.merging import Merging
from dtp.model.dates import NO_DEADLINE, as_date
from dtp.model.evaluation import evaluate, truth_of
from dtp.model.graph import MIRRORED
from dtp.model.makespan import may_be_pushed_up, with_makespan
from dtp.model.needs import needless
from dtp.model.rewriting import rewritten
from dtp.model.store import PlanStore
from dtp.model.task_formulas import related
from dtp.model.usage import Usage
from dtp.model.words import MAKESPAN
from dtp.paths.simple_network import SimpleNetwork
from dtp.scheduling.simplifying import merging_for, with_machines_as_groups
from tempsearch.kinds.clashes import (
    clash_lines,
    conflict_lines,
    lateness_lines,
    overload_lines,
    points_in,
)
from tempsearch.kinds.dating import Dating
from tempsearch.kinds.instance import Decoded, Instance, Solution, Timing, Uses, cut_short, value_of
from tempsearch.kinds.values import Value, measure_of, text_of


def in_whole_steps(times: list[Exact]) -> Timing:
    scale = math.lcm(*(time.denominator for time in times))
    return Timing(np.array([int(time * scale) for time in times], object), scale)


def numbers_at(times: list[int], scale: int) -> Sequence[Exact]:
    return [simplest(Fraction(time, scale)) for time in times] if scale > 1 else times


def plan_solution(
    names: list[str], booleans: list[int], times: Array | list[int], measures: Sequence[Value]
) -> dict[str, Value]:
    """Each point's measure by name, and each Boolean's truth. Point 0 has no name."""
    values = list(measures)
    for point in booleans:
        values[point] = bool(times[point])
    return dict(zip(names, values[1:], strict=False))


def first_date(store: PlanStore) -> int | None:
    """The time of the earliest date in a plan's constraints, if they have any."""
    if not (store.calendar and store.calendar.dated):
        return None
    graph = store.graph
    x, y, (bound, _) = snapshot(graph.x), snapshot(graph.y), graph.bounds()
    is_date = ((x == 0) | (y == 0)) & ~np.isin(y, list(graph.booleans))
    dates = np.where(x, bound, -bound)[is_date & store.stated_atoms()]
    dates = dates[dates < store.calendar._replace(zone=None).time_of(NO_DEADLINE)]
    return int(dates.min()) if len(dates) else None


class PlanInstance(Instance):
    """After `flatten`, `compiled` has the clauses over every point, and `flat` may have fewer.

    Attributes:
        scale: An engine's time is this many times the user's.
        steps: Of those, this many make the finest difference between two bounds.
        exact_makespan: Whether engines must keep a makespan from being later than the latest end.
        widens: Whether violated constraints are paid for by how far they are from holding.
    """

    kind, plural = "dtp", "DTPs"
    check_seconds = 3e-7
    problem: DTP
    store: PlanStore
    flat: Clauses
    scale = steps = 1
    widens = False

    def __init__(self, problem: DTP) -> None:
        self.problem, self.store = problem, store_of(problem)
        self.calendar = self.store.calendar
        self._merging: Merging | None = None
        self._named = len(self.store.variables) + 1  # the points before the hidden ones
        self._booleans = list(self.store.graph.booleans)
        self.exact_makespan = may_be_pushed_up(self.store)

    @cached_property
    def dating(self) -> Dating:
        return Dating(self.store)

    @property
    def working_day(self) -> int:
        return self.store.working_day

    def flatten(
        self,
        penalties: Penalties,
        simplify: bool = False,
        keep_groups: bool = False,
        loosening: bool = False,
    ) -> Steps[None]:
        self.compiled = yield from compile_plan(
            self.store, penalties, loosening, simplify, keep_groups, self.exact_makespan
        )
        self.flat = self.compiled.clauses
        self.scale, self.steps = self.compiled.scale, self.compiled.steps
        yield 2 * len(self.flat.x)
        self._merging = merging_for(self.flat, self.steps, not loosening) if simplify else None
        if self._merging:
            self.flat = self._merging.applied_to(self.flat)
            self.flat = self.flat if loosening else self.flat.without_constants()
        if simplify and not loosening:
            self.flat = with_machines_as_groups(self.flat)

    def place_of(self, points: Array) -> tuple[Array, Array]:
        """Which points of `flat` stand for some of the plan's, and how far before them they are."""
        if self._merging is None:
            return points, np.zeros(len(points), self.flat.bound.dtype)
        return self._merging.number[points], self._merging.offset[points]

    def are_booleans(self, points: Array) -> Array:
        """Which of some points of `compiled` are the user's Booleans, or hidden ones."""
        return (points >= self._named) | np.isin(points, self._booleans)

    def spread(self, values: Array) -> Array:
        """The time of every point in `compiled`, for an engine's values."""
        return self._merging.spread(values) if self._merging else values

    def encode(self, solution: Solution) -> Array:
        """Times are rounded so that every bound that held still holds."""
        compiled = self.compiled
        values = np.zeros(self._named, self.flat.bound.dtype)
        if solution:
            self._refuse_unknown_names(solution)
            given = self._times(solution, complete=False)
            parts = [divmod(time * compiled.denominator, 1) for time in given]
            rests = sorted({parts[point][1] for point in compiled.strict_points.tolist()})
            times = [
                whole * compiled.steps + bisect_right(rests, rest) - 1 for whole, rest in parts
            ]
            if max(map(abs, times)) > MAX_BOUND and not self.flat.has_long_bounds:
                raise InputError("a time in the initial solution is over the limit of 2**58")
            values[:] = times
        return self.without_merged(self.with_hidden(values))

    def with_hidden(self, times: Array) -> Array:
        """The time of every point in `compiled`, from those of the user's points."""
        compiled = self.compiled
        if not len(compiled.hidden):
            return times
        truths = evaluate(compiled.graph, *self.timing(times))[1][compiled.hidden]
        return np.append(times, truths.astype(np.int64).astype(times.dtype))

    def without_merged(self, times: Array) -> Array:
        """An engine's values, for the time of every point in `compiled`."""
        return times[self._merging.kept] if self._merging else times

    def decode(self, values: Array) -> Decoded:
        """The earliest times that keep the first true literal of each clause."""
        flat = self.compiled.clauses.in_order_of(times := self.spread(values))
        if (own := len(self.compiled.clauses.x)) < len(flat.x):  # tasks overlap no more than now
            flat.bound[own:] -= flat.slack(times)[own:].clip(max=0)
        holding = flat.true_literals(times)
        if holding.all() and not flat.has_disjunctions():
            return self.earliest_in(SimpleNetwork(flat.x, flat.y, flat.bound, times))
        true = np.flatnonzero(holding)
        kept = true[np.diff(flat.clause_of_literals()[true], prepend=-1) != 0]
        return self.earliest_in(SimpleNetwork.of(flat, kept, times))

    def timing_at(self, values: Array) -> Timing:
        return self.timing(self.spread(values))

    def floor(self) -> Array | int:
        """What no point is before unless it must be: time zero, or the plan's first date."""
        if (first := first_date(self.store)) is None:
            return 0
        floor = np.zeros(self.compiled.clauses.points, self.flat.bound.dtype)
        floor[1 : self._named] = first
        floor[self._booleans] = 0
        return floor

    def earliest_in(self, network: SimpleNetwork, finer: int = 1) -> Decoded:
        """The earliest solution of some bounds on the points of `compiled`. See `timing`."""
        return self.decoded(self.timing(network.earliest(self.floor()), finer))

    def decoded(self, timing: Timing) -> Decoded:
        """The solution at some times, with no use or makespan beyond what is needed."""
        timing, calendar = self._with_needed_uses(timing), self.calendar
        (times, scale), dating = timing, self.dating
        if calendar:  # a date out of range is an error now, not later
            calendar.date(times.min()), calendar.date(times.max(), is_later=True)

        def solution() -> dict[str, Value]:
            values = dating.dates(times) if calendar else numbers_at(times.tolist(), scale)
            return plan_solution(self.store.variables.all(), self._booleans, times, values)

        return Decoded(timing, solution)

    def _with_needed_uses(self, timing: Timing) -> Timing:
        store, (times, scale) = self.store, timing
        if not (store.uses or store.makespan):
            return timing
        graph, roots, times = store.graph, snapshot(store.roots), times.copy()
        if self.exact_makespan:
            graph, roots = with_makespan(store, roots, True, roots[:0])
        chosen = {point for point in store.uses if times[point] > 0}
        if self.widens:  # what is violated may need a use, to be no further from holding
            holds = truth_of(roots, *evaluate(graph, times, scale))
            chosen -= points_in(store, np.flatnonzero(~holds).tolist())
        times[needless(graph, roots, times, scale, sorted(chosen))] = 0
        return Timing(self._with_least_makespan(times), scale)

    def _with_least_makespan(self, times: Array) -> Array:
        if (point := self.store.makespan) and not self.exact_makespan:
            times[point] = min(times[point], Usage(self.store, times).latest_end())
        return times

    def timing(self, times: Array, finer: int = 1) -> Timing:
        """Times for `compiled`, in steps so much `finer` than its own, as the checker takes them.

        Engines take any positive time as true, and formulas take the time 1.
        """
        times, scale = times[: self._named] - times[0], self.scale * finer
        times[self._booleans] = (times[self._booleans] > 0).astype(times.dtype) * scale
        return Timing(self._with_least_makespan(times), scale)

    def timing_of(self, solution: Solution) -> Timing:
        return in_whole_steps(self._times(solution))

    def timing_of_part(self, solution: Solution) -> Timing:
        """The same for a solution that may leave points out, which are then at time zero."""
        self._refuse_unknown_names(solution)
        return in_whole_steps(self._times(solution, complete=False))

    def _times(self, solution: Solution, complete: bool = True) -> list[Exact]:
        """Exact times for time zero and every variable; 0 for any that need not be given.

        A use never need be, and nor need the makespan, which follows from the rest.
        """
        times: list[Exact] = [0]
        calendar, makespan = self.calendar, self.store.makespan
        for point, name in enumerate(self.store.variables.all(), 1):
            is_needed = complete and point != makespan and point not in self.store.declared_uses
            if name not in solution and not is_needed:
                times.append(0)
                continue
            value = value_of(solution, name)
            if point in self.store.graph.booleans:
                is_flag = isinstance(value, (bool, np.bool_)) or is_number(value)
                if not is_flag or value not in (0, 1):
                    raise InputError(f"{shown(name)} must be true or false, not {shown(value)}")
                times.append(int(bool(value)))
            elif calendar:
                if (moment := as_date(value)) is None:
                    raise InputError(f"{shown(name)} must have a date, not {shown(value)}")
                calendar = calendar.including(moment)
                times.append(calendar.time_of(moment))
            else:
                times.append(exact(value, f"the time of {shown(name)}"))
                if self.store.domain == "int" and times[-1].denominator != 1:
                    raise InputError(f"{shown(name)} must have a whole time, not {shown(value)}")
        if makespan and MAKESPAN not in solution:
            times[makespan] = Usage(self.store, np.array(times, object)).latest_end()
        return times

    def task_names(self) -> tuple[str, ...]:
        return tuple(self.store.tasks)

    def clashes(self, positions: Array, timing: Timing) -> dict[int, str]:
        lines = clash_lines(self.store, positions, timing.times)
        if self.store.is_table and not self.widens:
            lines |= lateness_lines(self.store, positions, timing)
        return lines | overload_lines(self.store, positions, timing)

    def uses(self, timing: Timing) -> Uses | None:
        if not self.store.capacities:
            return None
        usage, names = Usage(self.store, timing.times), self.store.variables.all()
        booleans = frozenset(names[point - 1] for point in self.store.declared_uses)
        return Uses(usage.uses, usage.dropped, booleans)

    def clashes_in_conflict(self, positions: list[int]) -> dict[int, str]:
        return conflict_lines(self.store, positions)

    def as_plan(self) -> DTP:
        return self.problem

    def only(self, positions: Array) -> DTP:
        store = store_of(plan := self.problem.copy())
        store.set_objective(None)
        store.keep(np.isin(np.arange(store.count, dtype=np.int64), positions))
        if not store.tasks and not store.makespan:
            is_stated, graph = store.stated_atoms(), store.graph
            used = np.append(snapshot(graph.x)[is_stated], snapshot(graph.y)[is_stated])
            unused = set(range(1, len(store.variables) + 1)) - {*used.tolist(), *graph.booleans}
            store.drop_points(unused)
            graph.relations = {}
        return plan

    def with_touching(self, kept: Array) -> DTP | None:
        if not self.store.graph.relations:
            return None
        store = store_of(plan := self.problem.copy())
        store.keep(kept)

        def looser(formula: int) -> int | None:
            first, bits, second = store.graph.relations.get(formula, (0, 0, 0))
            if touching(bits) == bits or min(first, second) < 0:  # a point meets nothing
                return None
            return related(store, store.task_at(first), touching(bits), store.task_at(second))

        roots, store.roots = store.roots, array("q", rewritten(store.graph, store.roots, looser))
        return None if store.roots == roots else plan

    def describe_cycle(self, x: list[int], y: list[int], bounds: list[int]) -> list[str]:
        if self.are_booleans(np.array(x, np.int64)).any():
            return []
        links, total, any_strict = [], Fraction(0), False
        for first, second, scaled in zip(x, y, bounds, strict=True):
            strict = scaled % self.steps != 0
            bound = Fraction(scaled + strict, self.scale)
            links.append(self._link(first, second, "<" if strict else "<=", bound))
            total, any_strict = total + bound, any_strict or strict
        short = text_of(measure_of(-total, self.calendar), day=self.working_day)
        added = self.store.printer().constant(total) if self.calendar else text_of(total)
        miss = (
            f"by {'more than ' * any_strict}{short}" if total else "only because a bound is strict"
        )
        chain = f"the chain: {', '.join(cut_short(links))}"
        return [chain, f"adds up to 0 {'<' if any_strict else '<='} {added}, so it misses {miss}"]

    def _link(self, x: int, y: int, operator: str, bound: Exact) -> str:
        if self.calendar:
            if x and y and bound <= 0:  # durations read best without a sign
                x, y, operator, bound = y, x, operator.translate(MIRRORED), -bound
            return self.store.printer().comparison(x, y, operator, bound)
        left = " - ".join(self.store.point_name(point) if point else "0" for point in (x, y))
        return f"{left} {operator} {number_text(bound)}"

"""`windows`: how early and how late can each point be?"""

from __future__ import annotations

import functools
from collections.abc import Iterable
from fractions import Fraction
from typing import overload

import numpy as np

from _tsbase.errors import InconsistentError
from _tsbase.kernels.arrays import Array, extend, snapshot
from _tsbase.kernels.steps import SLICE, Steps, slices
from _tsbase.messages import command
from _tsbase.model.exact import Exact, simplest
from _tsbase.model.problem import store_of
from _tsbase.model.seeds import generator
from _tsbase.model.weights import Prices
from dtp import DTP, Expression
from dtp.model.choices import chosen_literals
from dtp.model.evaluation import any_overlap, overlaps
from dtp.model.expansion import every_pair, expanded
from dtp.model.expressions import quantity_in
from dtp.model.graph import Quantity
from tempsearch.answers import checker
from tempsearch.answers.result import Result
from tempsearch.kinds import instance_of, needs_plan
from tempsearch.kinds.instance import Solution, Timing
from tempsearch.kinds.plan import PlanInstance
from tempsearch.kinds.values import Measure, limit_of
from tempsearch.questions.check import solution_in
from tempsearch.running.budget import Budget
from tempsearch.running.methods import METHODS

Window = tuple[Measure | None, Measure | None]
Given = Solution | Result | None


@overload
def windows(
    plan: DTP,
    *,
    of: None = None,
    given: Given = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> dict[str, Window]: ...
@overload
def windows(
    plan: DTP,
    *,
    of: Iterable[Expression | str],
    given: Given = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> list[Window]: ...
def windows(
    plan: DTP,
    *,
    of: Iterable[Expression | str] | None = None,
    given: Given = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> dict[str, Window] | list[Window]:
    """The earliest and latest time of each point over all solutions; None where there is no bound.

    Every constraint is required, whatever its weight. A window may have gaps, and a strict bound
    may keep its end just out of reach. A part of the answer would mislead, so Ctrl-C raises
    `KeyboardInterrupt`, and running out of time raises `TimeoutError`.

    Args:
        plan: A `DTP`. If it is inconsistent, `InputError` is raised.
        of: Points or differences of two, whose windows are then returned as a list.
        given: A solution. Its choice of disjuncts is kept and what it violates is left out, which
            gives each point's slack.
        time_limit: Seconds; None for no limit.
        seed: For the search, which has no effect on the answer.
    """
    if not isinstance(instance_of(plan), PlanInstance):
        raise needs_plan("windows")
    if isinstance(of, (str, Expression)):
        raise TypeError("`of` takes a list of points or differences")
    store, budget = store_of(plan), Budget(time_limit, None)
    asked = None if of is None else [quantity_in(plan, each) for each in of]
    if given is not None:
        timing = PlanInstance(plan).timing_of(solution_in(given))
        plan = budget.complete(_as_chosen(plan, timing), "every window")
    search = _Windows(plan, seed)
    if asked is not None:
        return budget.complete(search.of_quantities(asked), "every window")
    points = np.setdiff1d(
        np.arange(1, len(store.variables) + 1, dtype=np.int64), list(store.graph.booleans), True
    )
    found, names = budget.complete(search.of_points(points), "every window"), store.variables.all()
    if store.graph.booleans:
        names = [names[point - 1] for point in points.tolist()]
    return dict(zip(names, found, strict=True))


def _as_chosen(plan: DTP, timing: Timing) -> Steps[DTP]:
    """A plan on the same points, with just the bounds that a solution chooses."""
    store, chosen = store_of(plan), DTP(plan.domain)
    violated = set(checker.violated(store, timing).tolist())
    lengths = (length for at, length in store.lengths.items() if at not in violated)
    lasting = {store.tasks[length.task][0] for length in lengths}  # by their starts

    def pairs_of(tasks: Array) -> Iterable[Array]:
        """One pair shows an overlap; and of tasks with lengths, neighbours imply every order."""
        if any_overlap(tasks, timing.times):
            first, second, depth = next(x for x in overlaps(tasks, timing.times) if x[2].max() > 0)
            return [np.stack((first, second), axis=1)[depth > 0][:1]]
        if not lasting.issuperset(tasks[:, 0].tolist()):
            return every_pair(tasks)
        order = np.argsort(timing.times[tasks[:, 0]], kind="stable")
        return [np.stack((order[:-1], order[1:]), axis=1)]

    graph, roots = yield from expanded(store.graph, snapshot(store.roots), pairs_of)
    literals = chosen_literals(graph, roots, *timing)
    simple = store_of(chosen)
    simple.variables, simple.graph, simple.calendar = store.variables, graph, store.calendar
    simple.weights.extend(len(literals), None, True)
    extend(simple.roots, literals)
    return chosen


class _Windows:
    def __init__(self, plan: DTP, seed: int) -> None:
        from tempsearch.auto.windows import Extremes

        self._instance, self._seed = PlanInstance(plan), int(generator(seed).integers(2**62))
        self._searches, self._extremes_for = METHODS["auto"].searches({}), Extremes

    def of_points(self, points: Array) -> Steps[list[Window]]:
        yield from self._prepare(np.append(0, points))
        calendar = self._instance.calendar
        ends = yield from self._from(0, points)
        if calendar:
            date = functools.cache(lambda end: limit_of(end, calendar, is_date=True))
            return [(date(low), date(high)) for low, high in ends]
        return list(ends)

    def of_quantities(self, asked: list[Quantity]) -> Steps[list[Window]]:
        x, y = np.array([each[:2] for each in asked], np.int64).reshape(-1, 2).T
        yield from self._prepare(np.append(x, y))
        found: list[Window] = [(None, None)] * len(asked)
        for source in np.unique(y).tolist():
            places = np.flatnonzero(y == source)
            for i, ends in zip(
                places.tolist(), (yield from self._from(source, x[places])), strict=True
            ):
                low, high = (self._measure(asked[i], end) for end in ends)
                found[i] = low, high
        return found

    def _measure(self, quantity: Quantity, difference: Exact | None) -> Measure | None:
        if difference is None:
            return None
        value = simplest(difference + quantity.constant)
        return limit_of(value, self._instance.calendar, quantity.is_date)

    def _prepare(self, points: Array) -> Steps[None]:
        """Find one solution, and get ready for questions on some points."""
        instance = self._instance
        yield from instance.flatten(Prices(np.zeros(instance.store.count, np.int64)), simplify=True)
        flat = instance.flat
        engine = self._searches.build(flat, self._seed)
        while not engine.finished:
            yield engine.advance(SLICE)
        if engine.infeasible:
            raise InconsistentError(
                "the constraints cannot all hold, so there are no windows; "
                f"{command('explain', 'conflicts')} shows which clash, "
                "and a solution from `optimize` or `relax` can be given"
            )
        prober = self._searches.complete_prober(flat, self._seed, instance.place_of(points)[0])
        steps = instance.compiled.steps
        self._extremes = self._extremes_for(flat, engine.solution(), steps, prober, self._check)
        engine.close()

    def _check(self, values: Array) -> None:
        instance = self._instance
        if len(checker.violated(instance.store, instance.timing(instance.spread(values)))):
            raise checker.refutation("windows")

    def _from(
        self, source: int, points: Array
    ) -> Steps[Iterable[tuple[Exact | None, Exact | None]]]:
        """The least and the greatest of each point less a source."""
        (start,), (shift,) = self._instance.place_of(np.array([source], np.int64))
        places, offsets = self._instance.place_of(points)
        scale, columns = self._instance.compiled.scale, []
        for sign in (-1, 1):
            times, bounded = yield from self._extremes.furthest(int(start), sign, places)
            column: list[Exact | None] = []
            for part in slices(len(places), each=100):
                found = (times[part] + offsets[part] - shift).tolist()
                if scale > 1:
                    found = [simplest(Fraction(time, scale)) for time in found]
                for i in np.flatnonzero(~bounded[part]).tolist():
                    found[i] = None
                column += found
                yield len(found)
            columns.append(column)
        return zip(*columns, strict=True)

"""The windows of a plan's points, in the user's numbers."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from _tsbase.errors import InconsistentError
from _tsbase.kernels.arrays import Array, extend, snapshot
from _tsbase.kernels.steps import Steps, slices
from _tsbase.messages import command
from _tsbase.model.exact import Exact, simplest
from _tsbase.model.problem import store_of
from _tsbase.model.seeds import generator
from _tsbase.model.weights import Penalties
from dtp import DTP
from dtp.clauses.compiler import uses_of
from dtp.clauses.resources import Occupancy
from dtp.model.choices import chosen_literals
from dtp.model.evaluation import deepest_overlaps
from dtp.model.expansion import every_pair, expanded
from dtp.model.graph import NEGATED, TRUE, Quantity
from dtp.model.store import PlanStore
from tempsearch.answers import checker
from tempsearch.auto.objective import complete_solver
from tempsearch.explain.extremes import Extremes
from tempsearch.kinds.instance import Timing
from tempsearch.kinds.plan import PlanInstance
from tempsearch.kinds.values import Measure, Window
from tempsearch.running.methods import METHODS


def as_chosen(plan: DTP, timing: Timing) -> Steps[DTP]:
    """A plan on the same points, with just the bounds that a solution chooses."""
    store, chosen = store_of(plan), DTP(plan.domain)
    violated = set(checker.violated(store, timing).tolist())
    lengths = store.lengths if store.graph.groups else {}
    lasting = {store.tasks[each.task][0] for at, each in lengths.items() if at not in violated}

    def pairs_of(tasks: Array) -> Iterable[Array]:
        """One pair shows an overlap; and of tasks with lengths, neighbours imply every order."""
        first, second, depth = deepest_overlaps(tasks, timing.times)
        if (depth > 0).any():
            return [np.stack((first, second), axis=1)[depth > 0][:1]]
        if not lasting.issuperset(tasks[:, 0].tolist()):
            return every_pair(tasks)
        return [np.stack((first, second), axis=1)]

    graph, roots = yield from expanded(store.graph, snapshot(store.roots), pairs_of)
    literals = chosen_literals(graph, roots, *timing)
    simple = store_of(chosen)
    simple.variables, simple.graph, simple.calendar = store.variables, graph, store.calendar
    simple.tasks, simple.closings = store.tasks, store.closings
    simple.weights.extend(len(literals), None, True)
    extend(simple.roots, literals)
    if store.uses or store.makespan:
        _keep_uses(store, simple, timing, violated)
    return chosen


def _keep_uses(store: PlanStore, simple: PlanStore, timing: Timing, violated: set[int]) -> None:
    """Each task keeps what it uses, and takes that over from the same tasks."""
    graph = simple.graph = simple.graph.copy()
    simple.declared_uses = store.uses
    points = np.fromiter(store.uses, np.int64)
    uses = np.fromiter(map(graph.booleans.__getitem__, store.uses), np.int64)
    chains = Occupancy(uses_of(store, np.array(list(violated), np.int64)), timing.times).chains()
    x, y = chains.x[chains.y > 0], chains.y[chains.y > 0]
    orders = graph.extend_atoms(x, y, [0], np.zeros(len(x), np.int64), "<=")
    simple.weights.extend(len(uses) + len(orders), None, True)
    extend(simple.roots, np.where(timing.times[points] > 0, uses, uses ^ NEGATED))
    extend(simple.roots, orders)
    if store.makespan and store.makespan_at not in violated:
        simple.makespan_at = simple.append(TRUE, None, True, None)


def no_windows() -> InconsistentError:
    return InconsistentError(
        "the constraints cannot all hold, so there are no windows; "
        f"{command('explain', 'conflicts')} shows which clash, "
        "and a solution from `optimize` or `relax` can be given"
    )


class Windows:
    def __init__(self, plan: DTP, seed: int) -> None:
        self._instance, self._seed = PlanInstance(plan), int(generator(seed).integers(2**62))
        self._searches = METHODS["auto"].searches("solve", {})

    def of_points(self, points: Array) -> Steps[list[Window]]:
        is_makespan = points == self._instance.store.makespan
        if is_makespan.any() and len(points) > 1:  # the others are far easier without its upper end
            windows = yield from self.of_points(points[~is_makespan])
            windows.insert(is_makespan.argmax(), *(yield from self.of_points(points[is_makespan])))
            return windows
        yield from self._prepare(np.append(0, points))
        ends, date = (yield from self._from(0, points)), self._instance.dating.measure
        if self._instance.calendar:
            found = zip(points.tolist(), ends, strict=True)
            return [(date(low, point), date(high, point)) for point, (low, high) in found]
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
        return self._instance.dating.value(value, quantity)

    def _prepare(self, points: Array) -> Steps[None]:
        """Find one solution, and get ready for questions on some points."""
        instance = self._instance
        instance.exact_makespan |= instance.store.makespan in points[points > 0]
        all_hard = Penalties(np.zeros(instance.store.count, np.int64))
        yield from instance.flatten(all_hard, simplify=True, keep_groups=True)
        flat = instance.flat
        found = yield from self._searches.least_cost(flat, self._seed).to_the_end()
        if found.infeasible:
            raise no_windows()
        solver = complete_solver(flat, self._seed, self._searches, instance.place_of(points)[0])
        self._extremes = Extremes(flat, found.solution(), instance.steps, solver, self._check)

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
        scale, columns = self._instance.scale, []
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

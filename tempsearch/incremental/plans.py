"""Mending a plan's solution by shortest paths, with clause learning to choose the disjuncts.

The bounds that are in no disjunction form a simple temporal network, which moves few points to make
room for another. A disjunction that this breaks is held by one of its disjuncts until the repair
is over. At first that is the one which is nearest to holding. If those choices lead to a dead end,
the learner finds some that do not, or proves that there are none.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from _tsbase.kernels.jit import expect_size
from _tsbase.kernels.steps import SLICE, Steps, with_work
from _tsbase.model.exact import Exact
from dtp.model.store import PlanStore
from dtp.paths.dynamic import DynamicNetwork
from tempsearch.answers.witness import PlanWitness
from tempsearch.auto.assumptions import Bound
from tempsearch.incremental.demands import (
    Demand,
    Demands,
    Scale,
    UnscalableError,
    conjuncts_of,
    rescaled,
)
from tempsearch.incremental.learner import Learner
from tempsearch.incremental.parameters import REPAIR as TUNED
from tempsearch.incremental.repair import Repair
from tempsearch.kinds.instance import Timing
from tempsearch.kinds.plan import first_date


class PlanRepair(Repair):
    """It starts from any times, which may be too few or too many.

    Raises:
        UnscalableError: If the plan has strict bounds, and the scale has no steps for them.
    """

    def __init__(self, store: PlanStore, start: Timing, scale: Scale) -> None:
        expect_size(len(store.variables) + store.count)
        self._demands = Demands(store, scale)
        self.scale = scale
        self._store = store
        self._first_date = first_date(store)
        self._awaits_dates = store.calendar is not None and self._first_date is None
        times = rescaled(start, scale)[: len(store.variables) + 1]
        times += self._first_times(len(times))
        for point in store.graph.booleans:
            times[point] = scale.unit * (times[point] > 0)
        owners, x, y, bounds, others = self._demands.all_required()
        self._disjunctive = set(others.tolist())  # the constraints that the network lacks part of
        for position in self._disjunctive:
            self._demands.of(position)  # this raises unless the scale suits it
        self._waiting: dict[int, list[Bound]] = {}  # the required bounds that it has yet to get
        places = np.array(times, object)
        is_waiting = np.isin(owners, owners[places[x] - places[y] > bounds])
        columns = (column[is_waiting].tolist() for column in (owners, x, y, bounds))
        for position, *bound in zip(*columns, strict=True):
            self._waiting.setdefault(position, []).append(Bound(*bound))
        self._first_owners, x, y, bounds = (each[~is_waiting] for each in (owners, x, y, bounds))
        self._network = DynamicNetwork(times, x, y, bounds, self._first_date or 0)
        self._edges: dict[int, list[int]] = {}  # by position, where they are not the first ones
        self._learner: Learner | None = None
        self._kept_times: dict[int, int] = {}  # of the points that this trial has moved
        self._linked: dict[int, list[Bound]] = {}  # what this trial has taken from `_waiting`
        self._moved_far = self._work = 0
        self.witness = PlanWitness(store, times, scale.unit)
        self.witness.violated()

    def resize(self) -> bool:
        known = len(self.witness.times)
        count = len(self._store.variables) + 1
        self._network.resize(count)
        self.witness.resize(count)
        if self._learner:
            self._forget_lemmas(self._learner, points_have_gone=count < known)
        points = list(range(known, count))
        times = self._first_times(known)
        self._network.place(points, times)
        self.witness.move(points, times)
        return self.scale.steps == 1 or count <= self.scale.steps

    def put(self, position: int) -> bool:
        if self._awaits_dates and first_date(self._store) is not None:
            self.has_useful_times = False  # they are all in 1970
            return False
        try:
            demand = self._demands.of(position)
        except UnscalableError:
            return False
        if isinstance(demand, Bound):
            self._waiting[position] = [demand]
        else:
            conjuncts = conjuncts_of(demand)
            required = self._waiting[position] = [c for c in conjuncts if isinstance(c, Bound)]
            if self._demands.is_partial or len(required) < len(conjuncts):
                self._disjunctive.add(position)
        self.witness.watch(position)
        if self._learner:
            self._forget_lemmas(self._learner)
            self._learner.require(position, demand)
        return True

    def drop(self, position: int) -> None:
        self.witness.forget(position)
        self._disjunctive.discard(position)
        if self._waiting.pop(position, None) is None:
            for edge in reversed(self._edges_of(position)):
                self._network.remove(edge)
        if self._learner:
            self._forget_lemmas(self._learner)
            self._learner.retire(position)
            if self._learner.is_spent:
                self._learner = None

    def mend(self, effort: int, lasting: int) -> Steps[bool | None]:
        self.method = "paths"
        do_fit = yield from self._link_waiting()
        if work := self._take_work():
            yield work
        if not do_fit:
            return False
        if (yield from self._hold_disjunctions(effort, None)):
            return True
        self.method = "learning"
        while effort > 0:
            self.take_back()
            learner = yield from self._ready_learner(lasting)
            verdict, work = yield from with_work(learner.solve(self.witness.times, effort))
            if not verdict:
                return verdict
            yield from self._link_waiting()  # they did fit
            holds, more_work = yield from with_work(self._hold_disjunctions(math.inf, learner))
            if holds:
                return True
            if not learner.has_news:  # it has been told too little, or has rounded too much
                break
            effort -= work + more_work
        return None

    def adopt(self, timing: Timing) -> None:
        self._move_all(rescaled(timing, self.scale))

    def keep(self) -> None:
        if len(self._kept_times) > TUNED.far_reaching:
            self._moved_far += len(self._kept_times)
        self._kept_times = {}
        self._linked = {}
        if self._moved_far > TUNED.centre_after * len(self.witness.times):
            self._centre()

    def take_back(self) -> None:
        self._show_moves()
        for position in reversed(self._linked):
            for edge in reversed(self._edges.pop(position)):
                self._network.remove(edge)
        self._waiting = self._linked | self._waiting
        if self._kept_times:
            points = list(self._kept_times)
            times = list(self._kept_times.values())
            self._network.place(points, times)
            self.witness.move(points, times)
        self._kept_times = {}
        self._linked = {}

    def greatest(self, x: int, y: int) -> Steps[tuple[Exact | None, bool]]:
        """Return the required bounds' limit on x - y, and whether solutions come that near.

        It is in the user's numbers. There must be a solution, and no trial.
        """
        denominator, steps = self.scale
        if (limit := self._network.greatest(x, y)) is None:
            return None, not self._disjunctive
        whole = -(-limit // steps)  # as if no bound were strict
        value = whole if denominator == 1 else Fraction(whole, denominator)
        if not self._disjunctive:
            return value, True
        edge = self._network.add(y, x, -(whole - 1) * steps - 1)
        assert edge is not None
        try:
            return value, (yield from self._hold_disjunctions(TUNED.first_effort, None))
        finally:
            self._network.remove(edge)
            self.take_back()

    def _link_waiting(self) -> Steps[bool]:
        """Give the network the bounds that wait, and say whether they all fit."""
        for position in list(self._waiting):
            bounds = self._linked[position] = self._waiting.pop(position)
            edges = self._edges[position] = []
            for bound in bounds:
                if (edge := self._network.add(*bound)) is None:
                    return False
                edges.append(edge)
            self._work += TUNED.bound_work * len(bounds)
            if self._work + self._network.work > SLICE:
                yield self._take_work()
        return True

    def _hold_disjunctions(self, effort: float, guide: Learner | None) -> Steps[bool]:
        """Make each violated constraint hold, never undoing a choice, until none is left."""
        edges: list[int] = []
        try:
            self.witness.take_work()
            while violated := self._violated():
                for position in violated:
                    demand = self._demands.of(position, self.witness.times)
                    if self._learner and self._demands.is_partial:
                        self._learner.require(position, demand)
                    holds = self._hold(demand, guide, edges)
                    work = self._take_work() + self.witness.take_work()
                    yield work
                    effort -= work
                    if effort < 0 or not holds:
                        return False
                if not self._network.moved:  # the demands were too weak
                    return False
            return True
        finally:
            for edge in reversed(edges):
                self._network.remove(edge)

    def _hold(self, demand: Demand, guide: Learner | None, edges: list[int]) -> bool:
        """Add edges that make a demand hold, and say whether that was possible."""
        self._work += TUNED.bound_work
        if isinstance(demand, Bound):
            if (edge := self._network.add(*demand)) is not None:
                edges.append(edge)
            return edge is not None
        if demand.is_all:
            return all(self._hold(part, guide, edges) for part in demand.parts)
        choices = sorted(demand.parts, key=self._excess)
        if guide:
            choices.sort(key=guide.chose, reverse=True)
        held = len(edges)
        for choice in choices:
            if self._hold(choice, guide, edges):
                return True
            while len(edges) > held:
                self._network.remove(edges.pop())
        return False

    def _excess(self, demand: Demand) -> int:
        """Return how far a demand is from holding."""
        if isinstance(demand, Bound):
            return self._network.time(demand.x) - self._network.time(demand.y) - demand.bound
        return (max if demand.is_all else min)(map(self._excess, demand.parts), default=0)

    def _ready_learner(self, lasting: int) -> Steps[Learner]:
        if self._learner is None or self._learner.is_spent:
            store = self._store
            self._learner = None
            learner = Learner(len(self.witness.times), self._largest_bound(), store.graph.booleans)
            for position in range(store.count):
                demand = self._demands.of(position, self.witness.times)
                is_lasting = position < lasting and not self._demands.is_partial
                learner.require(position, demand, is_lasting)
                if position % (SLICE // TUNED.bound_work) == 0:
                    yield 0
            self._learner = learner
        return self._learner

    def _largest_bound(self) -> int:
        top, bottom = self._store.graph.bounds()
        return (int((np.abs(top) // bottom).max(initial=0)) + 1) * self.scale.unit

    def _forget_lemmas(self, learner: Learner, points_have_gone: bool = False) -> None:
        """The makespan changes with the tasks and their uses, and a resource may lose a task."""
        if self._store.makespan_at is not None:
            learner.retire(self._store.makespan_at)
        if points_have_gone:
            for position in self._store.resources:
                learner.retire(position)

    def _centre(self) -> None:
        """Loosen a solution that is so tight that small changes keep moving much of it."""
        self._moved_far = 0
        is_fixed = np.zeros(len(self.witness.times), bool)
        is_fixed[[0, *self._store.graph.booleans]] = True
        self._move_all(self._network.centred(is_fixed))
        if self._violated():
            self.take_back()
            self._violated()
        self._kept_times = {}

    def _move_all(self, times: list[int]) -> None:
        points = [p for p, time in enumerate(self.witness.times) if times[p] != time]
        self._network.place(points, [times[point] for point in points])
        self._network.moved += points

    def _violated(self) -> list[int]:
        self._show_moves()
        return self.witness.violated()

    def _show_moves(self) -> None:
        """Tell the witness of the points that the network has moved."""
        if points := self._network.moved:
            self._network.moved = []
            for point in points:
                self._kept_times.setdefault(point, self.witness.times[point])
            self.witness.move(points, self._network.times(points))

    def _edges_of(self, position: int) -> list[int]:
        if position in self._edges:
            return self._edges.pop(position)
        low, high = self._first_owners.searchsorted((position, position + 1)).tolist()
        return list(range(low + 1, high + 1))

    def _first_times(self, first: int) -> list[int]:
        """Return the times at which the points from some number on start."""
        store = self._store
        floor = self._first_date or 0
        points = range(first, len(store.variables) + 1)
        return [0 if point in store.graph.booleans else floor for point in points]

    def _take_work(self) -> int:
        work = self._work + self._network.work
        self._work = self._network.work = 0
        return work

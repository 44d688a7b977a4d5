"""Mending a network's solution by constraint weighting, and refuting it near where that fails."""

from __future__ import annotations

import math

import numpy as np

from _tsbase.allen.instants import AS_INTERVALS
from _tsbase.allen.relations import EQUALS, UNIVERSAL
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import expect_size
from _tsbase.kernels.steps import SLICE, Steps, finish
from _tsbase.model.weights import Penalties
from ia.flat import constant_constraints
from ia.store import NetworkStore
from tempsearch.answers import checker
from tempsearch.answers.witness import NetworkWitness
from tempsearch.auto.policy import auto
from tempsearch.incremental.parameters import REPAIR as TUNED
from tempsearch.incremental.repair import Repair
from tempsearch.kinds.instance import Timing
from tempsearch.kinds.network import as_intervals
from tempsearch.local.intervals.editable import EditableSearch, OutOfRoomError


class NetworkRepair(Repair):
    """It starts from any times, which may be too few or too many."""

    def __init__(self, store: NetworkStore, start: Timing, random: np.random.Generator) -> None:
        self._store = store
        self._random = random
        count = len(store.variables)
        expect_size(count + store.count)
        flat = finish(store.flatten(Penalties(np.zeros(store.count, np.int64))))
        never, always = constant_constraints(flat)
        self._never = set(np.flatnonzero(never).tolist())  # the search is not given these
        times = np.zeros(2 * count, np.int64)
        times[: len(start.times)] = start.times[: len(times)]
        self._search = EditableSearch(flat.select(~(never | always)), as_intervals(times), random)
        self._shown: list[int] = []  # the intervals that the witness has seen move in this trial
        self.witness = NetworkWitness(store, self._times_of(list(range(count))), 1)
        self.witness.violated()

    def resize(self) -> bool:
        known = len(self.witness.times) // 2
        count = len(self._store.variables)
        try:
            self._search.resize(count)
        except OutOfRoomError:
            return False
        self.witness.resize(2 * count)
        self._show(list(range(known, count)))
        return True

    def put(self, position: int) -> bool:
        self.witness.watch(position)
        first, label, second = self._translated(position)
        if not label:
            self._never.add(position)
        elif label != UNIVERSAL:
            try:
                self._search.add(first, label, second)
            except OutOfRoomError:
                return False
        return True

    def drop(self, position: int) -> None:
        self.witness.forget(position)
        self._never.discard(position)
        first, label, second = self._translated(position)
        if label not in (0, UNIVERSAL):
            self._search.remove(first, label, second)

    def mend(self, effort: int, lasting: int) -> Steps[bool | None]:
        self.method = "local"
        self.region = None
        if self._never:
            self.region = np.array(self._translated(min(self._never))[::2], np.int64)
            return False
        yield from self._search_locally(effort)
        if not self._search.is_satisfied:
            return (yield from self._refute_nearby(effort))
        moved = self._search.moved().tolist()
        self._shown += moved
        self._show(moved)
        if self.witness.violated():
            raise checker.refutation("the repair of a network")
        return True

    def adopt(self, timing: Timing) -> None:
        self._search.place(as_intervals(timing.times))

    def keep(self) -> None:
        self._search.keep()
        self._shown = []

    def take_back(self) -> None:
        self._search.take_back()
        self._show(self._shown)
        self._shown = []

    def _search_locally(self, effort: int) -> Steps[None]:
        search = self._search
        count = len(self._store.variables)
        if search.needs_respacing:
            search.respace()
            search.keep()
            self._show(list(range(count)))
        while effort > 0 and not search.is_satisfied:
            if search.needs_respacing and effort < TUNED.respace_work * count:
                return
            if search.needs_respacing:
                search.respace()
                effort -= TUNED.respace_work * count
            work = search.repair(min(max(effort, 1), SLICE))
            effort -= work
            yield work

    def _refute_nearby(self, effort: int) -> Steps[bool | None]:
        """Give a complete search the intervals around the new labels and the heaviest ones."""
        size = int(TUNED.least_part * math.sqrt(effort / TUNED.first_effort))
        new = [self._translated(position)[::2] for position in self.witness.violated()[-size:]]
        seeds = np.append(np.array(new, np.int64), self._search.troubled()[: size // 2])
        intervals, part = self._search.around(seeds, size)
        engine = auto(part, int(self._random.integers(2**62)))
        while not engine.finished and engine.work < TUNED.part_efforts * effort:
            yield engine.advance(min(effort, SLICE))
        engine.close()
        if not engine.standing.infeasible:
            return None
        self.method = engine.standing.method or "auto"
        self.region = intervals
        return False

    def _translated(self, position: int) -> tuple[int, int, int]:
        """Return a constraint as engines see it. One on a single interval allows all or nothing."""
        store = self._store
        first, second = store.first[position], store.second[position]
        label = store.labels[position]
        if store.instants:
            label = int(AS_INTERVALS[store.pairing(first, second), label])
        if first == second:
            label = UNIVERSAL if label & EQUALS else 0
        return first, label, second

    def _show(self, intervals: list[int]) -> None:
        """Tell the witness where some intervals are."""
        if intervals:
            ends = [end for each in intervals for end in (2 * each, 2 * each + 1)]
            self.witness.move(ends, self._times_of(intervals))

    def _times_of(self, intervals: list[int]) -> list[int]:
        places: Array = self._search.places(intervals)
        if instants := self._store.instants:
            is_instant = np.array([each in instants for each in intervals], bool)
            places[is_instant, 1] = places[is_instant, 0]
        times: list[int] = places.ravel().tolist()
        return times

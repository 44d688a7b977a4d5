"""A solution that stays checked while it and its problem change, at the cost of what has changed.

It has its own copy of the times, which a search can change only through `move`. So it always knows
which constraints to look at again: the new ones, and those on a point that has moved.
"""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from _tsbase.kernels.arrays import Array, offsets, snapshot, spans
from _tsbase.model.store import Store
from dtp.model.graph import GATE, NEGATED
from dtp.model.store import PlanStore
from ia.store import NetworkStore
from tempsearch.answers import checker
from tempsearch.kinds.instance import Timing

_FEW = 150  # constraints are judged one by one sooner than all at once,
_FEW_ONE_IN = 40  # and so is this share more
_MOST_ATOMS = 64  # in a formula that is judged by itself
_CHECK_WORK, _CHECK_WORK_EACH = 15_000, 10  # of a full check; for each constraint and point
_SHORTEST_LOG = 1000  # changes


class Witness(ABC):
    """Point or end point p is at `times[p] / scale`. Only this class changes them."""

    def __init__(self, store: Store, times: list[int], scale: int) -> None:
        self._store = store
        self.times = times
        self.scale = scale
        self._start_log()
        points, positions = self._first_incidences()
        pairs = np.sort(points.astype(np.int64) << 32 | positions)
        self._first = offsets(np.bincount(points, minlength=len(times)))
        self._positions = pairs.astype(np.int32)
        self._added_at: defaultdict[int, set[int]] = defaultdict(set)  # positions, by point
        self._points_of: dict[int, list[int]] = {}  # the same the other way round
        self._suspects: set[int] = set()  # the constraints that are not known to hold
        self._suspects_all = True
        self._work = 0

    def watch(self, position: int) -> None:
        """Take note of a new constraint."""
        self._suspects.add(position)
        points = self._points_of[position] = self._points_in(position)
        for point in points:
            self._added_at[point].add(position)

    def forget(self, position: int) -> None:
        """Take note that a constraint is about to go."""
        self._suspects.discard(position)
        for point in self._points_of.pop(position, ()):
            self._added_at[point].discard(position)

    def resize(self, count: int) -> None:
        """Forget the last points, or add some that must then be moved to their places."""
        del self.times[count:]
        self.times += [0] * (count - len(self.times))

    def move(self, points: list[int], times: list[int]) -> None:
        for point, time in zip(points, times, strict=True):
            self.times[point] = time
        if len(self._log) + len(points) > max(len(self.times), _SHORTEST_LOG):
            self._start_log()
        else:
            self._log += zip(points, times, strict=True)
        if len(points) > self._few():
            self._suspects_all = True
            return
        for point in points:
            if point + 1 < len(self._first):
                low, high = self._first[point : point + 2].tolist()
                self._suspects.update(self._positions[low:high].tolist())
            self._suspects.update(self._added_at.get(point, ()))

    def violated(self) -> list[int]:
        """Return the positions of the constraints that do not hold, in rising order."""
        if self._suspects_all or len(self._suspects) > self._few():
            found: list[int] = checker.violated(self._store, self.timing()).tolist()
            self._work += _CHECK_WORK + _CHECK_WORK_EACH * (self._store.count + len(self.times))
        else:
            count = self._store.count
            found = sorted(at for at in self._suspects if at < count and not self._holds(at))
        self._suspects = set(found)
        self._suspects_all = False
        return found

    def take_work(self) -> int:
        """Return the work of the full checks since the last call."""
        work, self._work = self._work, 0
        return work

    def snapshot(self) -> Callable[[], list[int]]:
        """Return a function that gives the times as they are now, whatever happens to them."""
        return functools.partial(_replayed, self._base, self._log, len(self._log), len(self.times))

    @abstractmethod
    def timing(self) -> Timing:
        """Return a copy of the times."""

    @abstractmethod
    def _first_incidences(self) -> tuple[Array, Array]:
        """Pairs of a point and the position of a constraint on it, for all that the store has."""

    @abstractmethod
    def _points_in(self, position: int) -> list[int]: ...

    @abstractmethod
    def _holds(self, position: int) -> bool: ...

    def _few(self) -> int:
        return _FEW + self._store.count // _FEW_ONE_IN

    def _start_log(self) -> None:
        """Older snapshots keep the old log, which never grows longer than the times are."""
        self._base = self.times[:]
        self._log: list[tuple[int, int]] = []


def _replayed(base: list[int], log: list[tuple[int, int]], changes: int, count: int) -> list[int]:
    times = base[:count] + [0] * (count - len(base))
    for point, time in log[:changes]:
        if point < count:
            times[point] = time
    return times


class NetworkWitness(Witness):
    """An interval's two ends always move together, so its constraints are listed at its start."""

    _store: NetworkStore

    def move(self, points: list[int], times: list[int]) -> None:
        super().move(points, times)
        if self._suspects_all:
            return
        for start in points[::2]:
            length = self.times[start + 1] - self.times[start]
            if length < 0 or (length == 0) != (start >> 1 in self._store.instants):
                raise checker.refutation("the repair of a network")

    def timing(self) -> Timing:
        return Timing(np.array(self.times, np.int64))

    def _first_incidences(self) -> tuple[Array, Array]:
        starts = 2 * np.append(snapshot(self._store.first), snapshot(self._store.second))
        return starts, np.tile(np.arange(self._store.count, dtype=np.int64), 2)

    def _points_in(self, position: int) -> list[int]:
        return [2 * self._store.first[position], 2 * self._store.second[position]]

    def _holds(self, position: int) -> bool:
        store, times = self._store, self.times
        one, other = 2 * store.first[position], 2 * store.second[position]
        found = checker.relation_bit(times[one], times[one + 1], times[other], times[other + 1])
        return store.labels[position] & found != 0


class PlanWitness(Witness):
    """If a constraint is on very many points, as a resource is, every check is a full one."""

    _store: PlanStore

    def __init__(self, store: PlanStore, times: list[int], scale: int) -> None:
        self._wide: set[int] = set()  # the positions of those constraints
        super().__init__(store, times, scale)

    def forget(self, position: int) -> None:
        super().forget(position)
        self._wide.discard(position)

    def move(self, points: list[int], times: list[int]) -> None:
        super().move(points, times)
        self._suspects_all |= 0 in points

    def violated(self) -> list[int]:
        self._suspects_all |= bool(self._wide)
        return super().violated()

    def timing(self) -> Timing:
        return Timing(np.array(self.times, object), self.scale)

    def _first_incidences(self) -> tuple[Array, Array]:
        store, graph = self._store, self._store.graph
        formulas, owners = snapshot(store.roots), np.arange(store.count, dtype=np.int64)
        start, parts, sizes = snapshot(graph.start), snapshot(graph.parts), snapshot(graph.size)
        is_wide = sizes > _MOST_ATOMS
        is_wide[list(graph.groups)] = True
        atoms, positions = [], []
        while True:
            is_gate = formulas & GATE != 0
            atoms.append(formulas[~is_gate] >> 2)
            positions.append(owners[~is_gate])
            gates, owners = formulas[is_gate] >> 2, owners[is_gate]
            if not len(gates):
                break
            self._wide.update(owners[is_wide[gates]].tolist())
            counts = np.where(is_wide[gates], 0, start[gates + 1] - start[gates])
            formulas, owners = parts[spans(start[gates], counts)], owners.repeat(counts)
        self._wide.update(self._without_formulas())
        found = np.concatenate(atoms)
        points = np.append(snapshot(graph.x)[found], snapshot(graph.y)[found])
        return points, np.tile(np.concatenate(positions), 2)

    def _without_formulas(self) -> Iterable[int]:
        store = self._store
        return (*store.resources, *(() if store.makespan_at is None else (store.makespan_at,)))

    def _points_in(self, position: int) -> list[int]:
        store, graph = self._store, self._store.graph
        points: list[int] = []
        formulas = [store.roots[position]]
        if position in store.resources or position == store.makespan_at:
            self._wide.add(position)
        while formulas:
            formula = formulas.pop()
            if not formula & GATE:
                points += graph.x[formula >> 2], graph.y[formula >> 2]
            elif graph.size_of(formula) > _MOST_ATOMS or graph.group_of(formula):
                self._wide.add(position)
            else:
                formulas += graph.parts_of(formula)
        return points

    def _holds(self, position: int) -> bool:
        return self._is_true(self._store.roots[position])

    def _is_true(self, formula: int) -> bool:
        graph, index = self._store.graph, formula >> 2
        if formula & GATE:
            parts = graph.parts[graph.start[index] : graph.start[index + 1]]
            return any(map(self._is_true, parts)) != formula & NEGATED
        difference = self.times[graph.x[index]] - self.times[graph.y[index]]
        if index in graph.long_bounds:
            excess = difference - graph.long_bounds[index] * self.scale
        else:
            excess = difference * graph.denominator[index] - graph.numerator[index] * self.scale
        return (excess < 0 if graph.strict[index] else excess <= 0) != formula & NEGATED

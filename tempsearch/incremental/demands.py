"""What a plan's constraints demand of the times, as trees of bounds in whole numbers.

The scaling is that of `dtp/clauses/compiler.py`, with room for more points. A resource or a
`no_overlap` would give a huge tree, so its demand is only to mend what is wrong with it now.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, snapshot, spans
from dtp.clauses.compiler import power_of_ten_from
from dtp.model.evaluation import deepest_overlaps
from dtp.model.graph import GATE, NEGATED, FormulaGraph, Span
from dtp.model.makespan import with_makespan
from dtp.model.store import PlanStore
from dtp.model.usage import Usage
from tempsearch.auto.assumptions import Bound
from tempsearch.kinds.instance import Timing

_MOST_BOUNDS = 20_000  # in one tree
_DEEPEST = 100  # changes between `and` and `or`
_LONGEST_DENOMINATOR = 2**2000  # up to which that of constraints that have gone is kept
_ROOM_FOR_POINTS = 2  # times as many as there are


class Junction(NamedTuple):
    """That all of some demands hold, or any."""

    is_all: bool
    parts: tuple[Demand, ...]


Demand = Bound | Junction
ALWAYS = Junction(True, ())


class Scale(NamedTuple):
    """A time is `denominator * steps` times the user's, and a strict bound is lowered by 1."""

    denominator: int
    steps: int

    @property
    def unit(self) -> int:
        return self.denominator * self.steps


class UnscalableError(Exception):
    """A bound needs a finer scale."""


def scale_for(store: PlanStore, earlier: Scale) -> Scale:
    """Return the scale for a plan's bounds.

    It stays as fine as before, so that it seldom changes.
    """
    if store.domain != "real":
        return Scale(1, 1)
    graph = store.graph
    denominators = set(graph.denominator) | {b.denominator for b in graph.long_bounds.values()}
    if earlier.denominator < _LONGEST_DENOMINATOR:
        denominators.add(earlier.denominator)
    return Scale(math.lcm(*denominators), earlier.steps)


def with_strict_bounds(store: PlanStore, scale: Scale) -> Scale:
    """Return the scale with enough steps for a strict bound at every point."""
    steps = power_of_ten_from(_ROOM_FOR_POINTS * (len(store.variables) + 1))
    return scale._replace(steps=max(steps, scale.steps))


def rescaled(timing: Timing, scale: Scale) -> list[int]:
    """Times in which every bound of the scale that held still holds."""
    times: list[int] = timing.times.tolist()
    if scale.unit % timing.scale == 0:
        return [time * (scale.unit // timing.scale) for time in times]
    parts = [divmod(time * scale.denominator, timing.scale) for time in times]
    rests = sorted({rest for _, rest in parts}) if scale.steps > 1 else []
    rank = {rest: index for index, rest in enumerate(rests)}
    return [whole * scale.steps + rank.get(rest, 0) for whole, rest in parts]


def conjuncts_of(demand: Demand) -> tuple[Demand, ...]:
    return demand.parts if isinstance(demand, Junction) and demand.is_all else (demand,)


class Demands:
    """A Boolean is true at the time 1 and false at 0."""

    def __init__(self, store: PlanStore, scale: Scale) -> None:
        self._store = store
        self._scale = scale
        self._unit = scale.unit
        self.is_partial = False  # whether the last demand was less than its constraint

    def of(self, position: int, times: list[int] | None = None) -> Demand:
        """Return a constraint's demand.

        Without the times, it has nothing of a resource or a group.
        """
        store = self._store
        self.is_partial = False
        if position in store.resources:
            self.is_partial = True
            return self._against_overload(store.resources[position], times) if times else ALWAYS
        graph = store.graph
        formula = store.roots[position]
        if position == store.makespan_at:
            self.is_partial = True
            if not times:
                return ALWAYS
            roots = snapshot(store.roots)
            graph, roots = with_makespan(store, roots, True, roots[:0])
            formula = int(roots[position])
        self._bounds_left = _MOST_BOUNDS
        return self._of_formula(graph, formula, times, _DEEPEST)

    def bound(self, graph: FormulaGraph, literal: int) -> Bound:
        """The same for an atom or its negation."""
        atom = literal >> 2
        x = graph.x[atom]
        y = graph.y[atom]
        is_strict = graph.strict[atom]
        top = graph.numerator[atom]
        bottom = graph.denominator[atom]
        if atom in graph.long_bounds:
            top, bottom = graph.long_bounds[atom].as_integer_ratio()
        if y in graph.booleans:
            return Bound(y, 0, 0) if literal & NEGATED else Bound(0, y, -self._unit)
        if literal & NEGATED:
            x, y, top, is_strict = y, x, -top, not is_strict
        if self._store.domain != "real":
            return Bound(x, y, (top - is_strict) // bottom)
        if self._scale.denominator % bottom or (is_strict and self._scale.steps == 1):
            raise UnscalableError
        return Bound(x, y, top * (self._unit // bottom) - is_strict)

    def _of_formula(
        self, graph: FormulaGraph, formula: int, times: list[int] | None, depth: int
    ) -> Demand:
        """Whatever is too large or too deep is taken to hold, which only demands less."""
        if not formula & GATE:
            return self.bound(graph, formula)
        parts: list[Demand] = []
        waiting = [formula]
        is_all = bool(formula & NEGATED)
        while waiting:
            part = waiting.pop()
            self._bounds_left -= 1
            if self._bounds_left < 0 or depth < 0:
                self.is_partial = True
                return Junction(True, tuple(parts)) if is_all else ALWAYS
            if part & (GATE | NEGATED) != formula & (GATE | NEGATED):
                parts.append(self._of_formula(graph, part, times, depth - 1))
            elif (group := graph.group_of(part)) and is_all:
                parts += self._against_clashes(group, times)
            elif group:
                self._bounds_left -= len(group) ** 2
                if self._bounds_left < 0:
                    waiting.append(part)
                else:
                    parts += map(self._overlap, itertools.combinations(group, 2))
            else:
                waiting += reversed(graph.parts_of(part))
        return Junction(is_all, tuple(parts))

    def _against_clashes(self, tasks: tuple[Span, ...], times: list[int] | None) -> list[Demand]:
        self.is_partial = True
        if times is None or len(tasks) < 2:
            return []
        first, second, depth = deepest_overlaps(tasks, np.array(times, object))
        pairs = np.sort(np.stack((first, second), axis=1)[depth > 0]).tolist()
        return [_any_order(itertools.permutations((tasks[i], tasks[j]))) for i, j in pairs]

    def _overlap(self, pair: tuple[Span, Span]) -> Demand:
        if self._store.domain == "real" and self._scale.steps == 1:
            raise UnscalableError
        return Junction(
            True, (Bound(pair[0][0], pair[1][1], -1), Bound(pair[1][0], pair[0][1], -1))
        )

    def _against_overload(self, resource: str, times: list[int]) -> Demand:
        """Of tasks that are too many together, one must end by the start of one, or use less."""
        store = self._store
        holdings = Usage(store, np.array(times, object)).first_overload(resource)
        tasks = {holding.task for holding in holdings}
        if not tasks:
            return ALWAYS
        unused = [
            Bound(point, 0, 0)
            for point, use in store.uses.items()
            if use.resource == resource and use.task in tasks and times[point] > 0
        ]
        ends = sorted(store.tasks[task] for task in tasks)
        return Junction(False, (*_any_order(itertools.product(ends, ends)).parts, *unused))

    def all_required(self) -> tuple[Array, Array, Array, Array, Array]:
        """Do as `of` for the whole store, as far as the bounds that are in no disjunction.

        Returns:
            For each of those bounds its position, x, y and size, in the order of the positions.
            And then the positions of the constraints that say more than those.
        """
        store = self._store
        graph = self._store.graph
        literals, owners, others = _conjuncts_of_all(store)
        atoms = literals >> 2
        is_negated = literals & NEGATED != 0
        x, y = snapshot(graph.x)[atoms], snapshot(graph.y)[atoms]
        top, bottom = (column[atoms].astype(object) for column in graph.bounds())
        is_boolean = np.isin(y, list(graph.booleans))
        is_strict = ((snapshot(graph.strict)[atoms] != 0) != is_negated) & ~is_boolean
        top = np.where(is_negated, np.where(is_boolean, 0, -top), top)
        if store.domain != "real":
            bounds = (top - is_strict) // bottom
        elif is_strict.any() and self._scale.steps == 1:
            raise UnscalableError
        else:
            bounds = top * (self._unit // bottom) - is_strict
        return owners, np.where(is_negated, y, x), np.where(is_negated, x, y), bounds, others


def _any_order(pairs: Iterable[tuple[Span, ...]]) -> Junction:
    """That in one of some pairs, the first task ends by the time that the second starts."""
    return Junction(False, tuple(Bound(first[1], second[0], 0) for first, second in pairs))


def _conjuncts_of_all(store: PlanStore) -> tuple[Array, Array, Array]:
    """Return the literals of small conjunctions, their positions, and the other positions."""
    graph = store.graph
    start = snapshot(graph.start)
    parts = snapshot(graph.parts)
    can_open = snapshot(graph.size) <= _MOST_BOUNDS
    can_open[list(graph.groups)] = False
    formulas = snapshot(store.roots)
    owners = np.arange(store.count, dtype=np.int64)
    literals = [formulas[:0]]
    positions = [owners[:0]]
    others = [np.array([*store.resources, *[store.makespan_at] * bool(store.makespan)], np.int64)]
    while len(formulas):
        is_gate = formulas & GATE != 0
        literals.append(formulas[~is_gate])
        positions.append(owners[~is_gate])
        formulas = formulas[is_gate]
        owners = owners[is_gate]
        opens = (formulas & NEGATED != 0) & can_open[formulas >> 2]
        others.append(owners[~opens])
        gates = formulas[opens] >> 2
        counts = start[gates + 1] - start[gates]
        formulas = parts[spans(start[gates], counts)] ^ NEGATED
        owners = owners[opens].repeat(counts)
    order = np.argsort(np.concatenate(positions), kind="stable")
    return np.concatenate(literals)[order], np.concatenate(positions)[order], np.concatenate(others)

"""Which tasks of a `no_overlap` are at fault, since the constraint may have thousands."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.messages import listed
from dtp.model.evaluation import overlaps
from dtp.model.graph import GATE, NEGATED, Span
from dtp.model.store import PlanStore

_NAMED = 6  # pairs or tasks in one line


def groups_in(store: PlanStore, position: int) -> Iterator[tuple[Span, ...]]:
    """The tasks of each `no_overlap` in a constraint."""
    for formula in _walk(store, [position]) if store.graph.groups else ():
        if formula & NEGATED and (tasks := store.graph.group_of(formula)):
            yield tasks


def points_in(store: PlanStore, positions: Iterable[int]) -> set[int]:
    """The points that some constraints' bounds have, apart from those in a `no_overlap`."""
    atoms = (store.graph.atom_of(each) for each in _walk(store, positions) if not each & GATE)
    return {point for atom in atoms for point in atom[:2]}  # type: ignore[misc]


def _walk(store: PlanStore, positions: Iterable[int]) -> Iterator[int]:
    stack, seen = [store.roots[position] for position in positions], set()
    while stack:
        if (formula := stack.pop()) not in seen:
            seen.add(formula)
            yield formula
            stack += store.graph.parts_of(formula)[::-1] if formula & GATE else []


def overlapping(tasks: tuple[Span, ...], times: Array) -> Array:
    """The points at which the two tasks start, for each pair that overlaps."""
    found = [np.stack((a, b), axis=1)[depth > 0] for a, b, depth in overlaps(tasks, times)]
    return np.array(tasks, np.int64)[np.concatenate([np.zeros((0, 2), np.int64), *found]), 0]


def clash_lines(store: PlanStore, positions: Array, times: Array) -> dict[int, str]:
    """For each of some constraints that has overlapping tasks, their names."""
    lines = {}
    for position in positions.tolist() if store.graph.groups else ():
        found = [overlapping(tasks, times) for tasks in groups_in(store, position)]
        if count := sum(map(len, found)):
            pairs = np.concatenate(found)[:_NAMED].tolist()
            named = [f"{store.task_at(a)} overlaps {store.task_at(b)}" for a, b in pairs]
            lines[position] = listed(named, count)
    return lines


def conflict_lines(store: PlanStore, positions: list[int]) -> dict[int, str]:
    """For each `no_overlap` in a conflict, its tasks that the other constraints tie down."""
    lines, tied = {}, points_in(store, positions) if store.graph.groups else set()
    for position in positions:
        tasks = (task for group in groups_in(store, position) for task in group)
        if names := [store.task_at(task[0]) for task in tasks if not tied.isdisjoint(task)]:
            lines[position] = f"the tasks that clash: {listed(names[: 5 * _NAMED], len(names))}"
    return lines

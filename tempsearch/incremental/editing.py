"""A solver's own copy of a problem, with changes that can be taken back."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array
from _tsbase.model.constraint import Constraint
from _tsbase.model.names import require_name
from _tsbase.model.problem import store_of
from _tsbase.model.store import Extent, Undo
from dtp.model.drafts import share
from dtp.model.store import PlanStore
from ia.store import NetworkStore
from tempsearch.incremental.kept import KeptSearch
from tempsearch.incremental.outcomes import Declarations
from tempsearch.kinds.instance import AnyProblem
from tempsearch.running.interrupts import uninterrupted

_Value = TypeVar("_Value")
_COUNT = 1  # the place in an extent of the number of constraints


class _Level(NamedTuple):
    """How things stood at a push, and how to take back the changes to what was there then."""

    extent: Extent
    declared: Declarations
    undo_edits: list[Undo]


class Editor:
    """It tells its search of every change. A removed constraint stays as a blank in its place.

    Attributes:
        problem: The copy.
        declared: Its names as they are now.
    """

    def __init__(self, original: AnyProblem, seed: int) -> None:
        self.problem = original.copy()
        self._store = store = store_of(self.problem)
        if isinstance(store, PlanStore) and isinstance(shared := store_of(original), PlanStore):
            share(shared, store)
        self.search = KeptSearch(self.problem, seed)
        self.declared = Declarations().updated(store)
        self._extent = store.extent()  # as the search knows it
        self._levels: list[_Level] = []
        self._removed: set[int] = set()
        self._handed_out: dict[int, weakref.ref[Constraint]] = {}

    @property
    def depth(self) -> int:
        return len(self._levels)

    def push(self) -> None:
        self._levels.append(_Level(self._extent, self.declared, []))

    @uninterrupted
    def pop(self) -> None:
        level = self._levels.pop()
        for undo in reversed(level.undo_edits):
            undo()
        for position in reversed(range(level.extent[_COUNT], self._store.count)):
            self._let_go(position)
        self._store.rewind(level.extent)
        self._extent = level.extent
        if self.declared is not level.declared:
            self.declared = level.declared
            self.search.resize()

    @uninterrupted
    def extend(self, add: Callable[[], _Value]) -> _Value:
        """Make a call that adds to the problem. If it fails, nothing is added."""
        store = self._store
        before = self._extent
        try:
            added = add()
        except BaseException:
            store.rewind(before)
            raise
        after = self._extent = store.extent()
        if (declared := self.declared.updated(store)) is not self.declared:
            self.declared = declared
            self.search.resize()
        for position in range(before[_COUNT], after[_COUNT]):
            self.search.put(position)
        if not self._levels:
            self.search.lasting = after[_COUNT]
        return added

    def hand_out(self, constraint: Constraint) -> Constraint:
        """Return a new constraint, whose text is made before it goes if anyone still has it."""
        self._handed_out[constraint.position] = weakref.ref(constraint)
        return constraint

    @uninterrupted
    def remove(self, name: str) -> None:
        store = self._store
        position = store.position(require_name(name, "constraint"))
        if position is None or position in self._removed:
            raise InputError(f"the solver has no constraint {shown(name)}")
        if store.premises:
            kept = self._kept()
            kept[position] = False
            store.require_premises(kept)
        restore = store.saved(position)

        def undo() -> None:
            restore()
            self._removed.remove(position)
            self.search.put(position)

        self._let_go(position)
        store.blank(position)
        self._removed.add(position)
        self._on_pop(undo)

    @uninterrupted
    def rewrite(self, position: int, change: Callable[[], _Value]) -> _Value:
        """Make a call that changes what a constraint says."""
        restore = self._store.saved(position)

        def undo() -> None:
            self.search.drop(position)
            restore()
            self.search.put(position)

        self.search.drop(position)
        try:
            changed = change()
        finally:
            self.search.put(position)
        self._extent = self._store.extent()
        self._on_pop(undo)
        return changed

    @uninterrupted
    def make_instant(self, index: int) -> None:
        """That changes what the labels of an interval mean, so the search starts again."""
        store = self._store
        assert isinstance(store, NetworkStore)

        def undo() -> None:
            self.search.start_again()
            store.instants.remove(index)

        self.search.start_again()
        store.instants.add(index)
        self._on_pop(undo)

    @uninterrupted
    def recover(self, depth: int, is_sound: bool) -> None:
        """Clear up after a question that began at some depth, and did not get to its end.

        The search `is_sound` unless Ctrl-C or a fault may have broken into one of its steps.
        """
        if not is_sound:
            self.search.start_again()
        elif self.search.repair:
            self.search.repair.take_back()
        while self.depth > depth:
            self.pop()

    def copy(self) -> AnyProblem:
        """Return the problem as it stands, without the blanks."""
        copy = self.problem.copy()
        if self._removed:
            store_of(copy).keep(self._kept())
        return copy

    def _kept(self) -> Array:
        kept = np.ones(self._store.count, bool)
        kept[list(self._removed)] = False
        return kept

    def _let_go(self, position: int) -> None:
        reference = self._handed_out.pop(position, None)
        if reference and (constraint := reference()):
            constraint.text = constraint.text
        self.search.drop(position)

    def _on_pop(self, undo: Undo) -> None:
        if self._levels:
            self._levels[-1].undo_edits.append(undo)

"""A search over end-point orderings to which labels and intervals can be added as it goes on.

An interval's arcs lie side by side. So when it has no room for another, it moves to a new *slot*
after all the others, with some blank arcs to spare. A blank arc leads to a slot that is no
interval's, and allows everything. The moves of `weighting.py` need know nothing of this.
"""

from __future__ import annotations

import numpy as np

from _tsbase.allen.relations import CONVERSE, UNIVERSAL
from _tsbase.kernels.arrays import Array, spans
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import finish
from ia.flat import FlatNetwork
from tempsearch.local.engine import NO_COST
from tempsearch.local.intervals.moves import make_grid
from tempsearch.local.intervals.state import (
    State,
    build_state,
    enqueue,
    note_change,
    place_all,
    refresh,
    respace,
)
from tempsearch.local.intervals.ties import make_cluster
from tempsearch.local.intervals.weighting import repair
from tempsearch.local.parameters import INTERVAL_MOVES
from tempsearch.local.parameters import INTERVAL_WEIGHTING as TUNED

_SPARE_SLOTS, _SPARE_ARCS = 256, 4096  # beyond a share of those that there are
_SPARE_ONE_IN = 4
_LEAST_BLANKS = 4
_NOISE = 2048
_JOINED = -1
_BASE = np.full(1, TUNED.unit, np.int32)


class OutOfRoomError(Exception):
    """The slots or the arcs are used up, so the search must be built anew."""


class EditableSearch:
    """A constraint weighting search in which every label is hard and joins two intervals.

    It remembers the places that were last kept, so that a search that fails can be taken back.
    """

    def __init__(self, flat: FlatNetwork, ranks: Array, random: np.random.Generator) -> None:
        count = flat.intervals
        slots = flat.intervals * (_SPARE_ONE_IN + 1) // _SPARE_ONE_IN
        slots += _SPARE_SLOTS
        state = finish(
            build_state(flat._replace(intervals=slots), int(random.integers(2**62)), TUNED.unit)
        )
        spare = np.zeros(len(state.arcs) // _SPARE_ONE_IN + _SPARE_ARCS, state.arcs.dtype)
        self._state = state = state._replace(arcs=np.concatenate((state.arcs, spare)))
        state.scalars["best"] = -NO_COST  # `best` is ours, for the places that are kept
        places = np.tile(np.arange(2, dtype=np.int64), slots)
        places[: len(ranks)] = ranks
        finish(place_all(state, places))
        finish(respace(state))
        self._slot = list(range(count))
        self._interval = np.full(slots, -1, np.int32)  # by slot
        self._interval[:count] = self._slot
        self._blank = count
        self._next_slot = count + 1
        self._unused_slots: list[int] = []  # of the intervals that have gone, the latest last
        self._noise = random.random(_NOISE)
        self._make_scratch(int(np.diff(state.start).max()))
        self.keep()

    @property
    def is_satisfied(self) -> bool:
        return not self._state.scalars["hard"]

    def resize(self, count: int) -> None:
        """Add intervals, or forget the last ones, which must have no labels."""
        while len(self._slot) > count:
            self._unused_slots.append(self._slot.pop())
            self._interval[self._unused_slots[-1]] = -1
        while len(self._slot) < count:
            slot = self._unused_slots.pop() if self._unused_slots else self._new_slot(self._blank)
            self._interval[slot] = len(self._slot)
            self._slot.append(slot)

    def add(self, first: int, label: int, second: int) -> None:
        while True:
            ends = self._slot[first], self._slot[second]
            full = _join(self._state, *ends, label, int(CONVERSE[label]), self._blank)
            if full == _JOINED:
                return
            interval = int(self._interval[full])
            slot = self._new_slot(full)
            self._slot[interval] = slot
            self._interval[[full, slot]] = -1, interval

    def remove(self, first: int, label: int, second: int) -> None:
        _part(self._state, self._slot[first], self._slot[second], label, self._blank)

    def repair(self, most_work: int) -> int:
        """Search until all labels hold or some work is done, and return the work."""
        state = self._state
        state.scalars["work"] = 0
        repair(state, self._grid, self._cluster, most_work, _BASE)
        return int(state.scalars["work"])

    @property
    def needs_respacing(self) -> bool:
        return bool(self._state.scalars["respace_due"])

    def respace(self) -> None:
        finish(respace(self._state))

    def moved(self) -> Array:
        """Return the intervals that may have moved since their places were last kept."""
        intervals = self._interval[self._changed()]
        return intervals[intervals >= 0]

    def places(self, intervals: list[int]) -> Array:
        """Return a row with the start and the end of each of some intervals."""
        return self._state.point.reshape(-1, 2)[[self._slot[each] for each in intervals]]

    def place(self, ranks: Array) -> None:
        """Move every interval."""
        self._state.point.reshape(-1, 2)[self._slot] = ranks.reshape(-1, 2)
        self.respace()
        _refresh_changed(self._state, self._next_slot)

    def keep(self) -> None:
        _keep_changed(self._state, self._next_slot)

    def take_back(self) -> None:
        state = self._state
        changed = self._changed()
        state.point.reshape(-1, 2)[changed] = state.best.reshape(-1, 2)[changed]
        _refresh_changed(state, self._next_slot)
        self.keep()

    def troubled(self) -> Array:
        """Return the intervals of the labels whose weights have risen, from the heaviest down."""
        arcs = self._state.arcs[self._arcs_of(self._changed())]
        arcs = arcs[arcs["weight"] > TUNED.unit]
        intervals = self._interval[arcs["other"][np.argsort(-arcs["weight"], kind="stable")]]
        return intervals[np.sort(np.unique(intervals, return_index=True)[1])]

    def around(self, seeds: Array, size: int) -> tuple[Array, FlatNetwork]:
        """Return up to so many intervals, and the labels among them.

        They are some seeds, and then those that have most labels to the ones before them.
        """
        chosen = np.unique([self._slot[each] for each in seeds.tolist()])
        while len(chosen) < size:
            others = self._state.arcs["other"][self._arcs_of(chosen)]
            others = others[(others != self._blank) & ~np.isin(others, chosen)]
            if not len(others):
                break
            candidates, links = np.unique(others, return_counts=True)
            wanted = min(size - len(chosen), max(len(chosen), size // 4))
            chosen = np.union1d(chosen, candidates[np.argsort(-links, kind="stable")[:wanted]])
        start = self._state.start
        first = np.arange(len(chosen), dtype=np.int32).repeat(start[chosen + 1] - start[chosen])
        arcs = self._state.arcs[self._arcs_of(chosen)]
        second = chosen.searchsorted(arcs["other"]).astype(np.int32)
        is_inner = np.isin(arcs["other"], chosen) & (first < second)
        columns = first[is_inner], second[is_inner], arcs["label"][is_inner]
        penalty = np.zeros(len(columns[0]), np.int64)
        return self._interval[chosen], FlatNetwork(len(chosen), *columns, penalty)

    def _changed(self) -> Array:
        changed = self._state.changed[: self._state.scalars["changed"]]
        return changed[changed < self._next_slot]

    def _arcs_of(self, slots: Array) -> Array:
        start = self._state.start
        return spans(start[slots], start[slots + 1] - start[slots])

    def _new_slot(self, old: int) -> int:
        """Move what a slot has to a new one with more room."""
        state = self._state
        slot = self._next_slot
        degree = int(state.start[old + 1] - state.start[old])
        room = degree + degree // 2 + _LEAST_BLANKS
        if slot >= len(self._interval) or state.start[slot] + room > len(state.arcs):
            raise OutOfRoomError
        _relocate(state, old, slot, room, self._blank)
        self._next_slot += 1
        if 2 * room + 4 > len(self._grid.value):
            self._make_scratch(2 * room)
        return slot

    def _make_scratch(self, widest: int) -> None:
        ends = max(2 * widest, INTERVAL_MOVES.cluster_ends) + 4
        self._grid = make_grid(ends, self._noise)
        self._cluster = make_cluster(len(self._interval), ends)


@kernel
def _join(state: State, first: int, second: int, label: int, converse: int, blank: int) -> int:
    """Fill a blank arc at each of two slots; or else return one that has none."""
    out, back = _arc_to(state, first, blank, UNIVERSAL), _arc_to(state, second, blank, UNIVERSAL)
    if out < 0 or back < 0:
        return first if out < 0 else second
    _set_arc(state, out, second, back, label)
    _set_arc(state, back, first, out, converse)
    refresh(state, first)
    return _JOINED


@kernel
def _part(state: State, first: int, second: int, label: int, blank: int) -> None:
    """Make the two arcs of a label blank."""
    out = _arc_to(state, first, second, label)
    back = wide(state.arcs[out].twin)
    state.scalars.hard -= state.arcs[out].broken
    _set_arc(state, out, blank, out, UNIVERSAL)
    _set_arc(state, back, blank, back, UNIVERSAL)


@kernel
def _relocate(state: State, old: int, new: int, room: int, blank: int) -> None:
    first = wide(state.start[new])
    state.start[new + 1] = first + room
    for a in range(first, first + room):
        _set_arc(state, a, blank, a, UNIVERSAL)
    for a in range(state.start[old], state.start[old + 1]):
        if state.arcs[a].other != blank:
            target = first + a - state.start[old]
            state.arcs[target] = state.arcs[a]
            twin = state.arcs[state.arcs[a].twin]
            twin.other = new
            twin.twin = target
            _set_arc(state, a, blank, a, UNIVERSAL)
    for side in range(2):
        state.point[2 * new + side] = state.point[2 * old + side]
        state.best[2 * new + side] = state.best[2 * old + side]
    note_change(state, new)
    enqueue(state, new)


@kernel
def _refresh_changed(state: State, slots: int) -> None:
    for v in state.changed[: state.scalars.changed]:
        if v < slots:
            refresh(state, wide(v))


@kernel
def _keep_changed(state: State, slots: int) -> None:
    """Remember the new places, and forget the weights that were learnt there."""
    for v in state.changed[: state.scalars.changed]:
        state.best[2 * v] = state.point[2 * v]
        state.best[2 * v + 1] = state.point[2 * v + 1]
        state.is_changed[v] = False
        if v < slots:
            for arc in state.arcs[state.start[v] : state.start[v + 1]]:
                arc.weight = state.arcs[arc.twin].weight = TUNED.unit
    state.scalars.changed = 0


@inline
def _arc_to(state: State, v: int, other: int, label: int) -> int:
    """Return the last of a slot's arcs with some end and label, or -1."""
    for a in range(state.start[v + 1] - 1, state.start[v] - 1, -1):
        if state.arcs[a].other == other and state.arcs[a].label == label:
            return a
    return -1


@inline
def _set_arc(state: State, a: int, other: int, twin: int, label: int) -> None:
    arc = state.arcs[a]
    arc.other = other
    arc.twin = twin
    arc.label = label
    arc.weight = TUNED.unit
    arc.broken = False

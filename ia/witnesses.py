"""The minimal network for any labels: path consistency from above, and searches from below.

A search narrows the given labels until they are convex. What is left is then minimal, so it is a
witness for some relations of every pair at once. The next search asks for a relation that has none.
"""

from __future__ import annotations

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.steps import SLICE, Steps, in_slices
from ia.classes import Splitting, splitting
from ia.closure import Closure, closure_of, propagate, spent, tighten, undo, with_room
from ia.flat import FlatNetwork
from ia.nebel import CONSISTENT, SEARCHING, backtrack, new_tree


class Witnesses:
    """The searches for one network. Each ends with the matrix as it was."""

    def __init__(self, flat: FlatNetwork, seed: int) -> None:
        self._flat, self._tree = flat, new_tree(flat)
        self._tree.scalars["rng"], self._tree.scalars["varied"] = seed, 1
        self._seen = np.zeros((flat.intervals, flat.intervals), np.uint16)

    def labels(self) -> Steps[Array | None]:
        """The matrix of labels; None if there is no solution."""
        self._closure = yield from closure_of(self._flat)
        self._closure.scalars["logging"], possible, seen = 1, self._closure.label, self._seen
        if not (yield from self._search()):
            return None
        for a in range(len(seen)):
            while len(unseen := np.flatnonzero(possible[a] & ~seen[a])):
                b = int(unseen[0])
                _narrow(self._closure, a, b, int(possible[a, b] & ~seen[a, b]))
                if not (yield from self._search()):
                    yield from self._narrow(a, b)
        return seen

    def _search(self) -> Steps[bool]:
        """Note a witness, if there is one. ORD-Horn goes first, as it has fewer choices."""
        horn, convex = splitting("ord-horn"), splitting("continuous")
        if found := (yield from self._split(horn)) and (yield from self._split(convex)):
            n, arguments = len(self._seen), (self._closure.label, convex.hull, self._seen)
            yield from in_slices(_note, n, *arguments, each=n // 4 + 1)
        self._tree.scalars["depth"] = 0
        _undo_all(self._closure)
        return found

    def _split(self, split: Splitting) -> Steps[bool]:
        scalars = self._tree.scalars
        scalars["verdict"] = SEARCHING
        while scalars["verdict"] == SEARCHING:
            self._closure = with_room(self._closure)
            backtrack(self._tree, self._closure, self._flat, split, SLICE)
            yield spent(self._closure)
        return bool(scalars["verdict"] == CONSISTENT)

    def _narrow(self, a: int, b: int) -> Steps[None]:
        """Leave a pair with just the relations that have witnesses, for good."""
        closure = self._closure
        closure.scalars["logging"] = 0
        _narrow(closure, a, b, int(self._seen[a, b]))
        yield from propagate(closure)
        closure.scalars["logging"] = 1


@kernel
def _narrow(closure: Closure, a: int, b: int, bits: int) -> None:
    tighten(closure, a, b, bits)


@kernel
def _undo_all(closure: Closure) -> None:
    undo(closure, 0)


@kernel
def _note(low: int, high: int, labels: Array, hull: Array, seen: Array) -> None:
    for a in range(low, high):
        for b in range(len(seen)):
            seen[a, b] |= hull[labels[a, b]]

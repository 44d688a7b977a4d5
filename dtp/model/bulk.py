"""Adding many plain clauses at once, such as `x - y <= 5 or z > 2`, for the readers of large files.

The store ends up exactly as if each had been parsed alone. Anything unusual makes a batch fail
before it changes the problem, and the reader then takes its constraints one by one.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, cast

import numpy as np

from _tsbase.kernels.arrays import Array, extend
from _tsbase.model.store import Marks
from dtp.model.graph import GATE
from dtp.model.store import PlanStore
from dtp.model.words import NAME, RESERVED

BATCH = 4000  # constraints at most, so that a batch stays in the processor's cache
SMALLEST_BATCH = 8  # fewer are quicker one by one
_NAME = r"[A-Za-z_][A-Za-z0-9_.]*+"
_BOUND = rf"{_NAME}(?: - {_NAME})? [<>]=?+ -?[0-9]{{1,17}}+"
CLAUSE = rf"{_BOUND}(?: or {_BOUND})*+"  # in the syntax of `.dtp`
_ARE_CLAUSES = re.compile(rf"{CLAUSE}(?:\n{CLAUSE})*+").fullmatch
_PARTS = re.compile(r"(^| or )([^ \n]++)(?: - ([^ ]++))? ([<>]=?) ([-0-9]++)", re.MULTILINE)
_DIFFERENCE = re.compile(rf"({NAME}) - ({NAME}) (<=?|>=?) (-?[0-9]{{1,18}})").fullmatch
_OPERATORS = {"<=": 0, ">": 1, "<": 2, ">=": 3}  # 1 if the atom is negated, and 2 if it is strict


class Bounds(NamedTuple):
    """Clauses as text: each bound says `x - y operator number`. The name "" is time zero."""

    opens: Array  # whether a bound is the first of its clause
    x: Sequence[str]
    y: Sequence[str]
    operators: Sequence[str]
    numbers: Sequence[int] | Array


def numbers_in(texts: Sequence[str], read: Callable[[str], int]) -> Array:
    """Whole numbers, each distinct one of which is read once."""
    return looked_up(texts, {text: read(text) for text in set(texts)})


def looked_up(keys: Sequence[str], table: dict[str, int]) -> Array:
    """The table's number for each key, which must be there."""
    return np.fromiter(map(table.__getitem__, keys), np.int64, len(keys))


def append_bounds(store: PlanStore, bounds: Bounds, points: dict[str, int], marks: Marks) -> bool:
    """Add a constraint for each clause, unless a name is not in `points` or is on both sides."""
    try:
        x, y = looked_up(bounds.x, points), looked_up(bounds.y, points)
    except KeyError:
        return False
    if (x == y).any() or not store.register_all(marks):
        return False
    graph, operators = store.graph, looked_up(bounds.operators, _OPERATORS)
    literals = 4 * (len(graph.x) + np.arange(len(x), dtype=np.int64)) + (operators & 1)
    for column, values in zip(
        (graph.x, graph.y, graph.numerator, graph.denominator, graph.strict),
        (x, y, bounds.numbers, np.ones(len(x), float), operators >> 1),
        strict=True,
    ):
        extend(column, values)
    firsts = np.flatnonzero(bounds.opens)
    lengths = np.diff(firsts, append=len(x))
    is_gate, roots = lengths > 1, literals[firsts]
    roots[is_gate] = 4 * (len(graph.size) + np.arange(is_gate.sum(), dtype=np.int64)) + GATE
    extend(graph.start, len(graph.parts) + np.cumsum(lengths[is_gate], dtype=np.int64))
    extend(graph.parts, literals[np.repeat(is_gate, lengths)])
    extend(graph.size, lengths[is_gate])
    extend(store.roots, roots)
    return True


class ClauseReader:
    """Reads batches in the syntax of `.dtp`. `defined` has the names that stand for formulas.

    `differences_first` numbers the new points of a clause's differences before its lone points.
    `.dtp` files are read so, and the fingerprints in stored runs depend on it.
    """

    def __init__(
        self, store: PlanStore, defined: Mapping[str, object], differences_first: bool = False
    ) -> None:
        self._store, self._defined, self._differences_first = store, defined, differences_first
        self._points = {"": 0}  # those that have been through `declare`

    def append(self, lines: str, marks: Marks) -> bool:
        """Add the constraints on some lines, each of which starts with a `CLAUSE`."""
        if self._store.calendar:  # where a bare number is an error
            return False
        joins, x, y, operators, numbers = zip(*_PARTS.findall(lines), strict=True)
        opens = looked_up(joins, {"": 1, " or ": 0})
        bounds = Bounds(opens, x, y, operators, numbers_in(numbers, int))
        if append_bounds(self._store, bounds, self._points, marks):
            return True
        pairs = list(zip(x, y, strict=True))
        if self._differences_first and "" in y:
            order = np.argsort(
                2 * np.cumsum(opens, dtype=np.int64) + [not name for name in y], kind="stable"
            )
            pairs = [pairs[i] for i in order.tolist()]
        names = itertools.chain.from_iterable(pairs)
        fresh = list(dict.fromkeys(itertools.filterfalse(self._points.__contains__, names)))
        return self.declare(fresh) and append_bounds(self._store, bounds, self._points, marks)

    def append_formulas(self, formulas: Sequence[object], marks: Marks) -> bool:
        """The same for any values, which are taken only if each is the text of one `CLAUSE`."""
        if set(map(type, formulas)) != {str}:
            return False
        lines = "\n".join(cast(Sequence[str], formulas))
        plain = lines.count("\n") + 1 == len(formulas) and _ARE_CLAUSES(lines)
        return bool(plain) and self.append(lines, marks)

    def simple_clause(self, body: str) -> int | None:
        """A short cut for one `x - y <= 5 or ...`. Even if it fails, it numbers those points."""
        if self._store.calendar:
            return None
        matches = list(map(_DIFFERENCE, body.split(" or ")))
        bounds = [(self._point(m[1]), self._point(m[2]), m[3], int(m[4])) for m in matches if m]
        if len(bounds) < len(matches) or not all(x and y for x, y, _, _ in bounds):
            return None
        return self._store.graph.any_of([self._store.graph.relate(*bound) for bound in bounds])

    def _point(self, name: str) -> int:
        """The number of a time point, or 0 if the name means something else."""
        return self._points[name] if name in self._points or self.declare([name]) else 0

    def declare(self, names: list[str]) -> bool:
        """Find or add points in order, unless one of the names means something else."""
        variables, booleans = self._store.variables, self._store.graph.booleans
        words = set(map(str.lower, names))
        if not self._defined.keys().isdisjoint(names) or not words.isdisjoint(RESERVED):
            return False
        tasks = self._store.tasks
        if tasks and any(name.removesuffix(".length") in tasks for name in names):
            return False
        if booleans and any(
            place + 1 in booleans for place in map(variables.find, names) if place is not None
        ):
            return False
        self._points.update(zip(names, [i + 1 for i in variables.add_all(names)], strict=True))
        return True

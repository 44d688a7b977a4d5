"""The theory of difference bounds over a distance matrix, for few points.

All shortest paths are known, so every literal that they imply is assigned at once.

A schedule's origin is a hub: most shortest paths run through it, so one new bound would change
most of the matrix. A hub is therefore split into a source and a sink that no path crosses, and a
path through it is put together from its two halves when it is needed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, offsets, with_length
from _tsbase.kernels.jit import implements, inline
from _tsbase.kernels.primitives import unsigned, wide
from dtp.learning import theory as requests
from dtp.learning.core import LITERALS, SIZE, Core, assign
from dtp.paths.matrix import (
    FAR,
    Matrix,
    add_edge,
    cell_of,
    explain,
    forget,
    join,
    make_matrix,
    needs_room,
    undo,
    with_room,
)

# A literal is implied when the cell that lists this and the `other` cell add up to its bound.
_WATCH = np.dtype([("bound", "i8"), ("literal", "u4"), ("other", "u4")])
NO_HUB = -1


class Dense(NamedTuple):
    """Literal l says `x - y <= bound` by `edges[l]`, or nothing if x is y."""

    matrix: Matrix
    edges: Array
    start: Array  # a cell's watches are watches[start[cell] : start[cell + 1]]
    watches: Array
    loosest: Array  # by cell: no distance above this implies anything
    hub: int  # the source; the sink is the last point

    @classmethod
    def build(cls, points: int, edges: Array, hub: int, final: bool = True) -> Dense:
        """Build the theory. Unless the edges are `final`, `with_edge` may add others."""
        literals = np.flatnonzero(edges["x"] != edges["y"])
        n = points + 1
        edges["x"][literals[edges["x"][literals] == hub]] = points
        x, y = (edges[end][literals].astype(np.int64) for end in "xy")
        cells = y * n + x
        others = np.zeros_like(x)  # cell 0 is a point's distance to itself
        if hub != NO_HUB:
            inward, outward = y * n + points, hub * n + x
            cells = np.concatenate((cells, inward, outward))
            others = np.concatenate((others, outward, inward))
            literals = np.tile(literals, 3)
        order = np.argsort(cells, kind="stable")
        watches = np.zeros(len(order), _WATCH)
        watches["literal"], watches["other"] = literals[order], others[order]
        watches["bound"] = edges["bound"][watches["literal"]]
        start = offsets(np.bincount(cells, minlength=n * n)).astype(np.uint32)
        loosest = np.full(n * n, -FAR, np.int64)
        np.maximum.at(loosest, cells[order], np.where(watches["other"], FAR, watches["bound"]))
        # With only < and <=, it matters whether a path is strict but not how strict.
        ordinal = final and ((watches["bound"] == 0) | (watches["bound"] == -1)).all()
        matrix = make_matrix(n, -1) if ordinal else make_matrix(n)
        return cls(with_room(matrix, len(edges)), edges, start, watches, loosest, hub)

    def points(self) -> int:
        return int(self.matrix.scalars["points"]) - 1

    def logged(self) -> int:
        return int(self.matrix.scalars["logged"])

    def plain_edges(self) -> Array:
        """Return `edges` with the hub in one piece again."""
        edges = self.edges.copy()
        if self.hub != NO_HUB:
            edges["x"][edges["x"] == self.points()] = self.hub
        return edges

    def with_edge(self, literal: int, x: int, y: int, bound: int) -> Dense:
        """Return the theory with a bound for a new literal, which it checks but never implies."""
        edges = with_length(self.edges, literal + 2)
        edges[literal] = bound, self.points() if x == self.hub else x, y
        return self._replace(edges=edges)

    def maintained(self) -> Dense:
        return self._replace(matrix=with_room(self.matrix, len(self.edges)))


@implements(requests.assert_literal, Dense)
def _assert_literal(theory: Dense, core: Core, literal: int) -> bool:
    if literal >= len(theory.edges):
        return True
    matrix = theory.matrix
    edge = theory.edges[literal]
    if edge.x == edge.y or core.variables[literal >> 1].reason < -1:  # the latter: we implied it
        return True
    first = matrix.scalars.logged
    x = wide(edge.x)
    y = wide(edge.y)
    if theory.hub != NO_HUB:
        inward = cell_of(matrix, matrix.scalars.points - 1, x)
        outward = cell_of(matrix, y, theory.hub)
        if matrix.distance[inward] + matrix.distance[outward] + edge.bound < 0:
            return _clash(matrix, core, join(matrix, inward, outward), literal ^ 1)
    if not add_edge(matrix, x, y, edge.bound, literal):
        return _clash(matrix, core, matrix.scalars.clash_left, literal ^ 1)
    core.scalars.work += matrix.scalars.work + (matrix.scalars.logged - first) // 2
    matrix.scalars.work = 0
    count = 0
    for entry in range(first, matrix.scalars.logged):
        cell = matrix.log[unsigned(entry)].cell
        matrix.tags[unsigned(count)] = entry
        count += matrix.distance[cell] <= theory.loosest[cell]
    for entry in matrix.tags[:count]:
        cell = matrix.log[unsigned(entry)].cell
        for i in range(theory.start[cell], theory.start[cell + 1]):
            watch = theory.watches[i]
            distance = matrix.distance[cell] + matrix.distance[watch.other]
            if (distance <= watch.bound) & (core.value[watch.literal] <= 0):
                token = join(matrix, cell, watch.other) if watch.other else wide(entry)
                if core.value[watch.literal] < 0:
                    return _clash(matrix, core, token, wide(watch.literal))
                assign(core, wide(watch.literal), -2 - token)
    if core.scalars.depth == 0:
        forget(matrix)
    return True


@inline
def _clash(matrix: Matrix, core: Core, entry: int, implied: int) -> bool:
    """Report that the path of a log entry implies a literal that is false."""
    _write_reason(matrix, core, entry)
    core.arena[LITERALS + core.arena[SIZE]] = implied
    core.arena[SIZE] += 1
    return False


@inline
def _write_reason(matrix: Matrix, core: Core, entry: int) -> None:
    core.arena[SIZE] = count = explain(matrix, entry, wide(0))
    for i in range(count):
        core.arena[LITERALS + i] = matrix.tags[i] ^ 1


@implements(requests.explain_token, Dense)
def _explain_token(theory: Dense, core: Core, token: int) -> None:
    _write_reason(theory.matrix, core, token)


@implements(requests.mark, Dense)
def _mark(theory: Dense) -> int:
    return theory.matrix.scalars.logged


@implements(requests.undo_to, Dense)
def _undo_to(theory: Dense, marked: int) -> None:
    undo(theory.matrix, marked)


@implements(requests.preferred, Dense)
def _preferred(theory: Dense, literal: int) -> int:
    return literal


@implements(requests.needs_maintenance, Dense)
def _needs_maintenance(theory: Dense) -> bool:
    return needs_room(theory.matrix, len(theory.edges))

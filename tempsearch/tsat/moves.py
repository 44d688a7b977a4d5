"""TSAT's interval-domain move: a uniform choice among the cheapest positions of one interval.

With the interval lifted out, the k distinct end points of all the others make 2 k + 1 places: an
odd place is one of those end points, an even place a gap. A position is a pair of places. Place p
has coordinate 4 p, so both ends fit in one gap. The choice is resumable, row by row.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline
from _tsbase.kernels.rng import random_below, random_unit
from tempsearch.local.engine import NO_COST
from tempsearch.local.intervals.moves import UNIT_BITS, Grid, build_grid, reach_row
from tempsearch.local.intervals.state import State, note_change
from tempsearch.tsat.trees import comparison_tree, tree_holds

_SCAN = integers("open places row first_cost gap_floor cost count start end")


class Choice(NamedTuple):
    """The choice of one interval's position, which may pause between rows.

    So far, `count` positions have the least cost, `cost`, and (`start`, `end`) is a random one of
    them.
    """

    scan: Record
    rank: Array
    tree: Array


def make_choice(intervals: int) -> Choice:
    """Make the scratch space for choosing positions."""
    return Choice(record(_SCAN), np.zeros(16 * intervals + 16, np.int32), comparison_tree())


@inline
def lift(state: State, choice: Choice, v: int) -> None:
    """Renumber the end points of every interval but v, and open the choice for v."""
    point = state.point
    rank = choice.rank
    scan = choice.scan
    for i in range(len(rank)):
        rank[i] = 0
    for p in range(len(point)):
        rank[point[p] + 1] |= p >> 1 != v
    levels = 0
    for i in range(len(rank)):
        levels += rank[i]
        rank[i] = levels
    for p in range(len(point)):
        point[p] = 8 * rank[point[p] + 1] - 4
        note_change(state, p >> 1)
    scan.open = 1
    scan.places = 2 * levels + 1
    scan.row = 0
    scan.count = 0
    scan.first_cost = 0
    scan.gap_floor = -NO_COST
    scan.cost = NO_COST
    state.scalars.work += 3 * len(point)


@inline
def put_down(state: State, choice: Choice, v: int) -> None:
    """Give v the chosen position."""
    scan = choice.scan
    shared = scan.start == scan.end
    state.point[2 * v], state.point[2 * v + 1] = 4 * scan.start - shared, 4 * scan.end + shared
    scan.open = 0


@inline
def _wins(scalars: Record, scan: Record, cost: int, count: int) -> bool:
    """Count in `count` positions of one cost; true if the choice should be one of them."""
    if cost < scan.cost:
        scan.cost = cost
        scan.count = 0
    scan.count += count
    return random_unit(scalars) * scan.count < count


@inline
def choose_by_trees(state: State, choice: Choice, v: int, budget: int) -> bool:
    """Try every position against the temporal trees, as published. Say whether all are tried."""
    scan = choice.scan
    scalars = state.scalars
    point = state.point
    arcs = state.arcs[state.start[v] : state.start[v + 1]]
    while scan.row < scan.places**2 and scalars.work < budget:
        start, end = divmod(scan.row, scan.places)
        scan.row += 1
        scalars.work += 1
        if start < end or (start == end and start % 2 == 0):
            position = (4 * start - (start == end), 4 * end + (start == end))
            cost = 0
            for arc in arcs:
                other = point[2 * arc.other], point[2 * arc.other + 1]
                cost += arc.weight * (not tree_holds(choice.tree, arc.label, position, other))
            scalars.work += len(arcs)
            if cost << UNIT_BITS <= scan.cost and _wins(scalars, scan, cost << UNIT_BITS, 1):
                scan.start, scan.end = start, end
    return scan.row == scan.places**2


@inline
def choose_by_sweep(state: State, grid: Grid, choice: Choice, v: int, budget: int) -> bool:
    """Make the same choice from the grid, where a cell stands for many positions of one cost."""
    scan = choice.scan
    scalars = state.scalars
    if state.start[v] == state.start[v + 1]:
        _pick(scalars, scan, 0, scan.places, 0, scan.places)
        return True
    if scan.row == 0:
        build_grid(state, grid, v, 0)
    slots = grid.shape.slots
    while scan.row < slots:
        row = scan.row
        scan.row += 1
        scan.first_cost += grid.diagonal[row]
        least = scan.gap_floor + grid.floor[row]
        if least <= scan.cost:
            reach_row(grid, row)
            least = _scan_row(scalars, grid, scan, row)
            scalars.work += (slots - row) // 4
        scan.gap_floor = scan.gap_floor if row & 1 else least
        scalars.work += 2
        if scalars.work >= budget:
            break
    return scan.row == slots


@inline
def _scan_row(scalars: Record, grid: Grid, scan: Record, row: int) -> int:
    first = row + (row & 1)
    cost = least = scan.first_cost
    for column in range(first, grid.shape.slots):
        cost += grid.step[column] * (column > first)
        least = min(least, cost)
        if cost <= scan.cost:
            low, width = _places(grid, scan, row)
            end_low, end_width = _places(grid, scan, column)
            same_gap = width * (width - 1) // 2 + (width + 1) // 2
            if _wins(scalars, scan, cost, same_gap if row == column else width * end_width):
                _pick(scalars, scan, low, width, end_low, end_width)
    return least


@inline
def _places(grid: Grid, scan: Record, slot: int) -> tuple[int, int]:
    """Return the first of the places that a slot covers, and their number."""
    i = slot >> 1
    if slot & 1:
        return grid.ordered[i] // 4, 1
    low = grid.ordered[i - 1] // 4 + 1 if i > 0 else 0
    return low, (grid.ordered[i] // 4 if i < grid.shape.levels else scan.places) - low


@inline
def _pick(
    scalars: Record, scan: Record, low: int, width: int, end_low: int, end_width: int
) -> None:
    while True:
        scan.start = low + random_below(scalars, width)
        scan.end = end_low + random_below(scalars, end_width)
        if scan.start < scan.end or (scan.start == scan.end and scan.start % 2 == 0):
            return

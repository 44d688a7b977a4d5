"""The cost of every position of one interval, from its neighbours alone.

The neighbours' k distinct end points cut time into 2 k + 1 slots: slot 2 i + 1 is the i-th of
them, and the even slots are the gaps. A position is a row (the start's slot) and a column (the
end's). Along a row, cost is a running sum of `step`. From one row to the next, `step` changes
only at the end of a neighbour whose start was passed, so one sweep covers the whole grid.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.allen.relations import RELATIONS
from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline
from _tsbase.kernels.primitives import unsigned, wide
from _tsbase.kernels.rng import random_below, random_bits
from _tsbase.kernels.sorting import sort_values
from tempsearch.local.engine import NO_COST
from tempsearch.local.intervals.state import SPAN, State, refresh
from tempsearch.local.parameters import INTERVAL_MOVES as TUNED

UNIT_BITS = 12  # costs are shifted by this much, to leave room for noise that breaks ties
NOISE_BITS = 8  # the noise table is in units of 2 ** -NOISE_BITS of its amplitude
_B, _BI, _M, _MI, _O, _OI, _S, _SI, _D, _DI, _F, _FI, _EQ = range(len(RELATIONS))
_SHAPE = integers("neighbours levels slots applied noise_at forced extra least")


class Grid(NamedTuple):
    """This is the scratch space for one move.

    In its `shape`, the interval's arc number `forced` weighs `extra` more, which is usually 0.
    `least` is the cost of the position that was chosen, shifted and with its noise.
    """

    shape: Record
    value: Array  # neighbour j's start at [2 j] and end at [2 j + 1]
    ordered: Array  # `value` sorted, then its `levels` distinct values
    source: Array
    bucket: Array
    slot: Array  # for each entry of `value`
    step: Array  # the change in cost on entering a column, in the row last reached
    diagonal: Array  # the change in the cost of a row's first position on entering that row
    floor: Array  # at most a row's least cost less that of the even row before it
    by_start: Array  # the neighbours in order of their starts
    change: Array  # [j]: changes to `step` at and after j's end, at and then after j's start
    noise: Array


def make_grid(ends: int, noise: Array) -> Grid:
    """Make a grid for moves that look at up to `ends` end points. It repeats `noise` as needed."""
    slots = 2 * ends + 4
    value = np.zeros(ends + 1, np.int64)
    ordered = np.zeros(ends + 1, np.int64)
    source, slot, by_start = (np.zeros(ends + 1, np.uint32) for _ in range(3))
    step, diagonal, floor = (np.zeros(slots, np.int64) for _ in range(3))
    change = np.zeros((ends // 2 + 1, 4), np.int64)
    table = np.resize(np.round(noise * 2**NOISE_BITS).astype(np.int32), len(noise) + slots)
    bucket = np.zeros(slots, np.int32)
    shape = record(_SHAPE)
    return Grid(
        shape, value, ordered, source, bucket, slot, step, diagonal, floor, by_start, change, table
    )


@inline
def assign_slots(grid: Grid, count: int) -> None:
    """Give each of `value[:count]` its slot, and list the neighbours by their starts."""
    sort_values(grid.value, count, grid.ordered, grid.source, grid.bucket)
    levels = starts = 0
    last = -NO_COST
    for i in range(count):
        coordinate = grid.ordered[i]
        source = grid.source[i]
        levels += coordinate != last
        grid.ordered[unsigned(levels - 1)] = last = coordinate
        grid.slot[source] = 2 * levels - 1
        grid.by_start[unsigned(starts)] = source >> 1
        starts += 1 - (source & 1)
    grid.shape.applied = 0
    grid.shape.slots = 2 * levels + 1
    grid.shape.levels = levels


@inline
def fill_noise(grid: Grid, scalars: Record, amplitude: int) -> None:
    """Start the grid with a random cost for each column; `amplitude` is in shifted units."""
    grid.shape.noise_at = _noise_offset(grid, scalars)
    noise = grid.noise[grid.shape.noise_at :]
    step = grid.step
    diagonal = grid.diagonal
    floor = grid.floor
    step[0] = diagonal[0] = noise[0] * amplitude >> NOISE_BITS
    floor[0] = floor[1] = 0
    for i in range(grid.shape.levels):
        gap = noise[2 * i] * amplitude >> NOISE_BITS
        tie = noise[2 * i + 1] * amplitude >> NOISE_BITS
        next_gap = noise[2 * i + 2] * amplitude >> NOISE_BITS
        step[2 * i + 1], step[2 * i + 2] = tie - gap, next_gap - tie
        diagonal[2 * i + 1], diagonal[2 * i + 2] = next_gap - gap, 0
        floor[2 * i + 1] = floor[2 * i + 2] = 0


@inline
def _noise_offset(grid: Grid, scalars: Record) -> int:
    return random_below(scalars, len(grid.noise) - grid.shape.slots)


@inline
def build_grid(state: State, grid: Grid, v: int, amplitude: int) -> None:
    """Set up the sweep for interval v, which has at least one neighbour.

    Arcs in a row to one interval, as a table of costs has, make one neighbour.
    """
    arcs = state.arcs[state.start[v] : state.start[v + 1]]
    j = -1
    other = -1
    for arc in arcs:
        j += arc.other != other
        other = wide(arc.other)
        p = unsigned(2 * arc.other)
        grid.value[unsigned(2 * j)] = state.point[p]
        grid.value[unsigned(2 * j + 1)] = state.point[p + 1]
    grid.shape.neighbours = j + 1
    assign_slots(grid, 2 * j + 2)
    fill_noise(grid, state.scalars, amplitude)
    step = grid.step
    diagonal = grid.diagonal
    floor = grid.floor
    forced = grid.shape.forced
    extra = grid.shape.extra
    before = a = 0
    for j in range(grid.shape.neighbours):
        b = bi = m = mi = o = oi = s = si = d = di = f = fi = eq = 0
        is_same = True
        while is_same:
            arc = arcs[unsigned(a)]
            bad = ~wide(arc.label)
            weight = wide(arc.weight) + extra * (a == forced) << UNIT_BITS
            b, bi = b + weight * (bad >> _B & 1), bi + weight * (bad >> _BI & 1)
            m, mi = m + weight * (bad >> _M & 1), mi + weight * (bad >> _MI & 1)
            o, oi = o + weight * (bad >> _O & 1), oi + weight * (bad >> _OI & 1)
            s, si = s + weight * (bad >> _S & 1), si + weight * (bad >> _SI & 1)
            d, di = d + weight * (bad >> _D & 1), di + weight * (bad >> _DI & 1)
            f, fi = f + weight * (bad >> _F & 1), fi + weight * (bad >> _FI & 1)
            eq += weight * (bad >> _EQ & 1)
            a += 1
            is_same = a < len(arcs) and arcs[unsigned(a)].other == arc.other
        start, end = grid.slot[2 * j], grid.slot[2 * j + 1]
        before += b
        step[start] += m - b
        step[start + 1] += o - m
        step[end] += fi - o
        step[end + 1] += di - fi
        diagonal[start] += s - b
        diagonal[start + 1] += d - s
        diagonal[end] += mi - d
        diagonal[end + 1] += bi - mi
        floor[start] += min(s - o, eq - fi, si - di)
        floor[start + 1] += min(d - o, f - fi, oi - di)
        floor[end] += mi - oi
        floor[end + 1] += bi - oi
        grid.change[j, 0], grid.change[j, 1] = eq - s - (fi - o), si - eq - (di - fi)
        grid.change[j, 2], grid.change[j, 3] = f - d - (eq - s), oi - f - (si - eq)
    diagonal[0] += before


@inline
def reach_row(grid: Grid, row: int) -> None:
    """Bring `step` up to `row`; rows must be reached in rising order."""
    step = grid.step
    change = grid.change
    i = grid.shape.applied
    degree = grid.shape.neighbours
    while i < degree:
        j = grid.by_start[unsigned(i)]
        if grid.slot[2 * j] >= row:
            break
        end = grid.slot[2 * j + 1]
        step[end] += change[j, 0] + change[j, 2]
        step[end + 1] += change[j, 1] + change[j, 3]
        i += 1
    grid.shape.applied = i
    while i < degree:  # those that start in this very row get only their first change, once
        j = grid.by_start[unsigned(i)]
        if grid.slot[2 * j] > row:
            break
        end = grid.slot[2 * j + 1]
        step[end] += change[j, 0]
        step[end + 1] += change[j, 1]
        change[j, 0] = change[j, 1] = 0
        i += 1


@inline
def slot_of(grid: Grid, coordinate: int) -> int:
    slot = 0
    for level in grid.ordered[: grid.shape.levels]:
        slot += (level < coordinate) + (level <= coordinate)
    return slot


@inline
def cheapest_position(
    state: State, grid: Grid, v: int, violated: int, amplitude: int, free_scans: int
) -> tuple[int, int]:
    """Return the row and column of least cost plus noise. v now violates the weight `violated`.

    Rows that `floor` rules out are skipped. Of the others, `free_scans` and a few more are scanned,
    which keeps a move linear in the degree; that seldom binds once few constraints are broken.
    """
    build_grid(state, grid, v, amplitude)
    degree = state.start[v + 1] - state.start[v]
    slots = grid.shape.slots
    noise = grid.noise[_noise_offset(grid, state.scalars) :]
    own_row = slot_of(grid, state.point[2 * v])
    best_row, best_column = own_row, slot_of(grid, state.point[2 * v + 1])
    best = (violated << UNIT_BITS) + (noise[best_row] * amplitude >> NOISE_BITS)
    best += grid.noise[grid.shape.noise_at + best_column] * amplitude >> NOISE_BITS
    first_cost = 0
    gap_floor = -NO_COST
    credit = free_scans * slots + random_below(state.scalars, slots)
    scanned = 0
    for row in range(slots):
        first_cost += grid.diagonal[row]
        credit += TUNED.earned_scans
        least = gap_floor + grid.floor[row]
        row_noise = noise[row] * amplitude >> NOISE_BITS
        if least + row_noise < best and (credit >= slots or row == own_row):
            credit -= slots
            scanned += slots - row
            reach_row(grid, row)
            least, column = _scan(grid.step, row + (row & 1), slots, first_cost)
            if least + row_noise < best:
                best = least + row_noise
                best_row = row
                best_column = column
        gap_floor = gap_floor if row & 1 else least
    state.scalars.work += 20 + 2 * degree + 6 * grid.shape.neighbours + scanned // 8
    grid.shape.least = best
    return best_row, best_column


@inline
def _scan(step: Array, first: int, slots: int, cost: int) -> tuple[int, int]:
    """Return the least cost in a row and its column, given the cost in its first column."""
    least = cost
    best = first
    for column in range(first + 1, slots):
        cost += step[unsigned(column)]
        best = column if cost < least else best
        least = min(least, cost)
    return least, best


@inline
def gap_bounds(scalars: Record, grid: Grid, slot: int) -> tuple[int, int]:
    """Return the coordinates on either side of an even slot."""
    i = slot >> 1
    levels = grid.shape.levels
    low = grid.ordered[i - 1] if i > 0 else grid.ordered[0] - 2 * scalars.spacing
    high = grid.ordered[i] if i < levels else grid.ordered[levels - 1] + 2 * scalars.spacing
    return low, high


@inline
def between(scalars: Record, low: int, high: int) -> int:
    """Return a coordinate near the middle, and set `respace_due` if there is little room."""
    if high - low < 8 or max(high, -low) > 8 * SPAN:
        scalars.respace_due = 1
    return low + (high - low) // 2 + ((high - low) >> 10) * ((random_bits(scalars) & 511) - 256)


@inline
def move_to(state: State, grid: Grid, v: int, row: int, column: int) -> int:
    """Put interval v in a cell of the grid, if there is room; return the weight it violates."""
    scalars = state.scalars
    if row == column:
        low, high = gap_bounds(scalars, grid, row)
        middle = between(scalars, low, high)
        start, end = between(scalars, low, middle), between(scalars, middle, high)
    else:
        start, end = _within(scalars, grid, row), _within(scalars, grid, column)
    if not scalars.respace_due:
        state.point[2 * v], state.point[2 * v + 1] = start, end
    scalars.moves += 1
    return refresh(state, v)


@inline
def _within(scalars: Record, grid: Grid, slot: int) -> int:
    if slot & 1:
        return grid.ordered[slot >> 1]
    low, high = gap_bounds(scalars, grid, slot)
    return between(scalars, low, high)

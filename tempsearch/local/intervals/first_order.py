"""Where the search over a network starts, when a random order would trap it."""

from __future__ import annotations

import math

import numpy as np

from _tsbase.kernels.arrays import Array, dense_ranks
from _tsbase.kernels.ranks import ranks_of
from _tsbase.kernels.steps import Steps
from ia.flat import FlatNetwork
from ia.forced_order import (
    PointGraph,
    contradiction,
    forces_order,
    nearest_order,
    point_graph,
    spread,
)
from tempsearch.local.intervals.ticks import on_ticks, ticks_for
from tempsearch.local.layout.links import degrees_of
from tempsearch.local.layout.timeline import least_squares, rough_times
from tempsearch.local.locality import is_long
from tempsearch.local.parameters import FIRST_ORDER as TUNED


def order_for_solving(
    flat: FlatNetwork, forced: PointGraph, random: np.random.Generator, work_left: float = math.inf
) -> Steps[Array | None]:
    """Return ranks for the end points, or None if any will do that keep the forced order."""
    if _forcing_share(flat.label) >= TUNED.deciding_share:
        return None
    layout = yield from _layout_if_long(flat, random)
    if layout:
        return (yield from _within(forced, layout))
    ticks = ticks_for(flat)
    return (yield from on_ticks(flat, ticks, random, work_left)) if ticks else None


def order_for_optimizing(
    flat: FlatNetwork, random: np.random.Generator, work_left: float
) -> Steps[Array | None]:
    """Do the same for a network whose soft labels may contradict each other."""
    step = len(flat.label) // TUNED.sampled_labels + 1
    is_narrow = _forcing_share(flat.label[::step][flat.penalty[::step] > 0]) >= TUNED.narrow_share
    if is_narrow:
        forced = yield from point_graph(flat)
        if (yield from contradiction(forced)) is None:
            ranks = yield from order_for_solving(flat, forced, random, work_left)
            return dense_ranks((yield from spread(forced, random))) if ranks is None else ranks
    layout = yield from _layout_if_long(flat, random)
    if not layout:
        if flat.intervals >= TUNED.surely_long and (ticks := ticks_for(flat)):
            return (yield from on_ticks(flat, ticks, random, work_left))
        if not is_narrow:
            return None
    forced = yield from point_graph(flat.select(flat.penalty == 0))
    if (yield from contradiction(forced)) is not None:
        return None
    return (yield from _within(forced, layout or least_squares(flat)))


def _forcing_share(labels: Array) -> float:
    sample = labels[:: len(labels) // TUNED.sampled_labels + 1]
    return float(forces_order(sample).mean()) if len(sample) else 1.0


def _layout_if_long(flat: FlatNetwork, random: np.random.Generator) -> Steps[Steps[Array] | None]:
    """Return the steps of a layout without taking them, or None unless the network is long."""
    n, m = flat.intervals, len(flat.label)
    if TUNED.least_long <= n < m <= n * n // TUNED.densest_long:
        degrees = yield from degrees_of(flat)
        if (yield from is_long(flat.pairs(), degrees)):
            return rough_times(flat, degrees, int(random.integers(2**62)))
    return None


def _within(forced: PointGraph, times: Steps[Array]) -> Steps[Array]:
    """Put short intervals in the order of some times, but for ends that are forced later."""
    ranks = yield from ranks_of((yield from times))
    return (yield from nearest_order(forced, np.repeat(2 * ranks, 2)))

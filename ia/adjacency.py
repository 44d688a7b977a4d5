"""Room for each constraint at both of its intervals."""

from __future__ import annotations

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.graphs import Places, places_for
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.primitives import prefetch
from _tsbase.kernels.steps import Steps
from ia.flat import FlatNetwork


def arc_places(flat: FlatNetwork) -> Steps[Places]:
    """Where the arcs go, by interval, for workers that each take a run of the constraints."""
    return places_for(_count_arcs, len(flat.label), flat.intervals, flat)


@kernel
def _count_arcs(low: int, high: int, flat: FlatNetwork, counts: Array) -> None:
    for c in range(low, high):
        prefetch(counts, flat.first[min(c + 24, high - 1)])
        prefetch(counts, flat.second[min(c + 24, high - 1)])
        counts[flat.first[c]] += 1
        counts[flat.second[c]] += 1

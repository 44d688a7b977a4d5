"""Ranking very many values, by a sample sort whose parts fit in the processor's caches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, dense_ranks, offsets
from _tsbase.kernels.graphs import Groups, group_by
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.primitives import prefetch, unsigned, wide
from _tsbase.kernels.sorting import sort_values
from _tsbase.kernels.steps import Steps
from _tsbase.kernels.team import ByWorker, in_parallel, workers_for

MANY = 100_000  # values, below which one plain sort is as quick
_PART, _SAMPLES = 8192, 16  # values in a part, and how many of them are sampled


class _Scratch(NamedTuple):
    value: Array
    ordered: Array
    source: Array
    bucket: Array


def ranks_of(values: Array) -> Steps[Array]:
    """Some int64 values renumbered 0, 1, 2, ... in order, with ties kept, as int32."""
    if len(values) < MANY:
        yield len(values)
        return dense_ranks(values).astype(np.int32)
    return (yield from by_sample_sort(values, 1 << (len(values) // _PART).bit_length()))


def by_sample_sort(values: Array, parts: int) -> Steps[Array]:
    """The same in a number of parts, which is a power of 2."""
    sample = np.random.default_rng(0).integers(len(values), size=_SAMPLES * parts)
    least = np.sort(values[sample])[::_SAMPLES].copy()
    part, ranks = np.zeros(len(values), np.int32), np.empty(len(values), np.int32)
    yield from in_parallel(_find_parts, len(values), values, least, part, each=2)
    groups = yield from group_by(part, parts)
    room, levels = int(np.diff(groups.start).max()) + 1, np.zeros(parts, np.int64)
    kinds = (room, np.int64), (room, np.int64), (room, np.uint32), (2 * room, np.int32)
    scratch = ByWorker(
        _Scratch(*(np.zeros(*kind) for kind in kinds)) for _ in range(workers_for(4 * len(values)))
    )
    arguments = values, groups, scratch, ranks, levels
    yield from in_parallel(_rank_parts, parts, *arguments, each=4 * len(values) // parts + 1)
    yield from in_parallel(_add_offsets, len(values), part, offsets(levels), ranks, each=1)
    return ranks


@kernel
def _find_parts(low: int, high: int, values: Array, least: Array, part: Array) -> None:
    """Bisect for many values at a time, so that no step waits for the last. `part` starts as 0."""
    for first in range(low, high, 256):
        step = len(least) >> 1
        while step:
            for i in range(first, min(first + 256, high)):
                found = part[unsigned(i)]
                part[unsigned(i)] += step & -wide(
                    least[unsigned(found + step)] <= values[unsigned(i)]
                )
            step >>= 1


@kernel
def _rank_parts(
    low: int, high: int, values: Array, groups: Groups, own: _Scratch, ranks: Array, levels: Array
) -> None:
    for part in range(low, high):
        items = groups.item[groups.start[part] : groups.start[part + 1]]
        for i in range(len(items)):
            prefetch(values, items[min(i + 16, len(items) - 1)])
            own.value[i] = values[items[i]]
        if len(items):
            sort_values(own.value, len(items), own.ordered, own.source, own.bucket)
        for i in range(len(items)):
            prefetch(ranks, items[own.source[min(i + 16, len(items) - 1)]])
            levels[part] += i == 0 or own.ordered[i] != own.ordered[i - 1]
            ranks[items[own.source[i]]] = levels[part] - 1


@kernel
def _add_offsets(low: int, high: int, part: Array, offset: Array, ranks: Array) -> None:
    for i in range(low, high):
        ranks[i] += offset[part[i]]

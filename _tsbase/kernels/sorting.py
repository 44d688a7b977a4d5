"""Sorting the few values that one move looks at, in time about linear in their number."""

from __future__ import annotations

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline
from _tsbase.kernels.primitives import unsigned

_CROWDED = 48  # a bucket this full would make plain insertion slow


@inline
def sort_values(value: Array, count: int, ordered: Array, source: Array, bucket: Array) -> None:
    """Fill `ordered` with `value[:count]` rising, and `source` with where each came from.

    `bucket` is scratch with room for `2 * count + 2`; `count` is at least 1.
    """
    low = high = value[0]
    for i in range(count):
        low, high = min(low, value[i]), max(high, value[i])
    buckets = 2 * count
    scale = (buckets - 0.5) / (high - low + 1)
    for i in range(buckets + 1):
        bucket[i] = 0
    for i in range(count):
        bucket[unsigned(int((value[i] - low) * scale) + 1)] += 1
    total = fullest = 0
    for i in range(buckets + 1):
        fullest = max(fullest, bucket[i])
        total += bucket[i]
        bucket[i] = total
    for i in range(count):
        which = unsigned(int((value[i] - low) * scale))
        place = unsigned(bucket[which])
        bucket[which] += 1
        ordered[place], source[place] = value[i], i
    if fullest > _CROWDED:  # Shell's passes bound the work on clustered values
        gap = count
        while gap > 4:
            gap = (5 * gap - 1) // 11
            _insertion_pass(ordered, source, count, gap)
    _insertion_pass(ordered, source, count, 1)


@inline
def _insertion_pass(ordered: Array, source: Array, count: int, gap: int) -> None:
    for i in range(gap, count):
        moving = ordered[unsigned(i)]
        if ordered[unsigned(i - gap)] > moving:
            origin, j = source[unsigned(i)], i
            while j >= gap and ordered[unsigned(j - gap)] > moving:
                ordered[unsigned(j)] = ordered[unsigned(j - gap)]
                source[unsigned(j)] = source[unsigned(j - gap)]
                j -= gap
            ordered[unsigned(j)], source[unsigned(j)] = moving, origin

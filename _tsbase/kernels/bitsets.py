"""Sets of small integers as rows of int64 words, for kernels."""

from __future__ import annotations

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline
from _tsbase.kernels.primitives import bit


@inline
def has(bits: Array, item: int) -> int:
    return bits[item >> 6] >> (item & 63) & 1


@inline
def include(bits: Array, item: int) -> None:
    bits[item >> 6] |= bit(item & 63)


@inline
def exclude(bits: Array, item: int) -> None:
    bits[item >> 6] &= ~bit(item & 63)


@inline
def empty(bits: Array) -> None:
    for word in range(len(bits)):
        bits[word] = 0


@inline
def merge(bits: Array, other: Array) -> None:
    for word in range(len(bits)):
        bits[word] |= other[word]


@inline
def is_subset(bits: Array, other: Array) -> bool:
    for word in range(len(bits)):
        if bits[word] & ~other[word]:
            return False
    return True


@inline
def highest_below(bits: Array, limit: int) -> int:
    """The highest member below `limit`, or 0 if there is none."""
    item = limit - 1
    while item > 0 and not has(bits, item):
        item -= 1 if bits[item >> 6] else (item & 63) + 1
    return max(item, 0)

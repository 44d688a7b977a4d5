"""A binary heap of items by least key, for kernels. An item is in it at most once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline
from _tsbase.kernels.primitives import unsigned, wide


class Heap(NamedTuple):
    """`items[1 : 1 + size[0]]` is the heap; `place[item]` is where an item is, or 0."""

    size: Array
    items: Array
    place: Array
    key: Array


def make_heap(count: int, dtype: type = np.int64) -> Heap:
    """An empty heap for the items below `count`, with every key 0."""
    items, place = np.zeros(count + 2, np.uint32), np.zeros(count, np.uint32)
    return Heap(np.zeros(1, np.int64), items, place, np.zeros(count, dtype))


@inline
def push(heap: Heap, item: int) -> None:
    """Insert an item, or restore the order after its key fell."""
    position = wide(heap.place[item])
    if position == 0:
        heap.size[0] += 1
        position = heap.size[0]
    key = heap.key[item]
    while position > 1:
        parent = heap.items[position >> 1]
        if heap.key[parent] <= key:
            break
        heap.items[unsigned(position)], heap.place[parent] = parent, position
        position >>= 1
    heap.items[unsigned(position)], heap.place[item] = item, position


@inline
def pop(heap: Heap) -> int:
    """Remove and return the item of least key."""
    top, last = heap.items[1], heap.items[heap.size[0]]
    heap.size[0] -= 1
    size, key, position = heap.size[0], heap.key[last], 1
    while 2 * position <= size:
        left = unsigned(2 * position)
        child = 2 * position + (heap.key[heap.items[left + 1]] < heap.key[heap.items[left]])
        lesser = heap.items[unsigned(child)]
        if key <= heap.key[lesser]:  # this also stops at `last` itself, just past the end
            break
        heap.items[unsigned(position)], heap.place[lesser] = lesser, position
        position = child
    heap.items[unsigned(position)], heap.place[last] = last, position
    heap.place[top] = 0
    return wide(top)


@inline
def clear(heap: Heap) -> None:
    for item in heap.items[1 : 1 + heap.size[0]]:
        heap.place[item] = 0
    heap.size[0] = 0

"""A set of small numbers for kernels, from which one can be drawn at random."""

from __future__ import annotations

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline


@inline
def set_member(members: Array, place: Array, count: int, item: int, is_in: bool) -> int:
    """Put an item into `members[:count]` or take it out, and return the new count.

    `place[item]` is where it is, or -1.
    """
    if is_in and place[item] < 0:
        members[count], place[item] = item, count
        return count + 1
    if not is_in and place[item] >= 0:
        last = members[count - 1]
        members[place[item]], place[last] = last, place[item]
        place[item] = -1
        return count - 1
    return count

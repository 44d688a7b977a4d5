"""Operations for kernels that the compiler turns into single instructions; see `intrinsics`.

When interpreted, a kernel computes with Python's integers, which agree with int64 as long as
nothing overflows. Compiled code may assume that nothing does, unless it uses the functions here.
"""

from __future__ import annotations

from _tsbase.kernels.arrays import Array


def wide(value: int) -> int:
    """An integer read from an array as int64, so that a subroutine is compiled for one type."""
    return int(value)


def unsigned(index: int) -> int:
    """An index that is not negative as uint32, which saves the test for counting from the end."""
    return index


def short(value: int) -> int:
    """An integer that fits in int16 as one, so that a vectorised loop takes 16 bits for each."""
    return value


def wrapping_add(left: int, right: int) -> int:
    """The low 64 bits of a sum, as int64."""
    return (left + right + 2**63) % 2**64 - 2**63


def wrapping_multiply(left: int, right: int) -> int:
    """The low 64 bits of a product, as int64."""
    return (left * right + 2**63) % 2**64 - 2**63


def bit(number: int) -> int:
    """The int64 with just one bit set, from 0 to 63."""
    return 1 << number if number < 63 else -(2**63)


def take(claims: Array, index: int, worker: int) -> bool:
    """Set a byte to `worker` if it is 0. Compiled, only one of several threads can succeed."""
    free = not claims[index]
    if free:
        claims[index] = worker
    return free


def holder(claims: Array, index: int) -> int:
    """Read a byte that other threads `take`."""
    return int(claims[index])


def give_up(claims: Array, index: int) -> None:
    """Clear a byte. A thread that sees it clear also sees all that this one wrote before."""
    claims[index] = 0


def prefetch(array: Array, index: int) -> None:
    """Start loading `array[index]` of a contiguous array. An index out of range is harmless."""

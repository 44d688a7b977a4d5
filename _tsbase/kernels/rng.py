"""Random numbers for kernels (SplitMix64), from the `rng` field of an engine's record."""

from __future__ import annotations

from _tsbase.kernels.arrays import Record
from _tsbase.kernels.jit import inline
from _tsbase.kernels.primitives import wrapping_add, wrapping_multiply

_STEP = -0x61C8864680B583EB


@inline
def random_bits(scalars: Record) -> int:
    """63 random bits."""
    scalars.rng = wrapping_add(scalars.rng, _STEP)
    return _mixed(scalars.rng)


@inline
def scrambled(seed: int, number: int) -> int:
    """What `random_bits` would give at one of its calls, whatever the order of asking."""
    return _mixed(wrapping_add(seed, wrapping_multiply(number, _STEP)))


@inline
def _mixed(z: int) -> int:
    z = wrapping_multiply(z ^ (z >> 30 & 0x3FFFFFFFF), -0x40A7B892E31B1A47)
    z = wrapping_multiply(z ^ (z >> 27 & 0x1FFFFFFFFF), -0x6B2FB644ECCEEE15)
    return (z ^ (z >> 31 & 0x1FFFFFFFF)) >> 1 & 0x7FFFFFFFFFFFFFFF


@inline
def random_below(scalars: Record, limit: int) -> int:
    """A random integer from 0 to `limit - 1`, for a limit below 2**31."""
    return ((random_bits(scalars) >> 31) * limit) >> 32


@inline
def random_unit(scalars: Record) -> float:
    """A random float in [0, 1)."""
    return (random_bits(scalars) >> 10) * 2.0**-53

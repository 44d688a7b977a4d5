"""Random numbers for kernels (SplitMix64), from the `rng` field of an engine's record."""

from __future__ import annotations

import numpy as np

from _tsbase.kernels.arrays import Record
from _tsbase.kernels.jit import inline, wide


@inline
def random_bits(now: Record) -> int:
    """63 random bits."""
    now.rng += -0x61C8864680B583EB
    z = np.uint64(now.rng)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return wide((z ^ (z >> np.uint64(31))) >> np.uint64(1))


@inline
def random_below(now: Record, limit: int) -> int:
    """A random integer from 0 to `limit - 1`, for a limit below 2**31."""
    return ((random_bits(now) >> 31) * limit) >> 32


@inline
def random_unit(now: Record) -> float:
    """A random float in [0, 1)."""
    return (random_bits(now) >> 10) * 2.0**-53

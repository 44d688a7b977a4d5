"""Checking a user's seed, and making a random generator from it."""

from __future__ import annotations

import numbers

import numpy as np

from _tsbase.errors import InputError, shown


def require_seed(seed: object) -> int:
    """`seed` as an int."""
    if not isinstance(seed, numbers.Integral) or isinstance(seed, np.timedelta64):
        raise InputError(f"the seed must be a whole number, not {shown(seed)}")
    return int(seed)


def generator(seed: object) -> np.random.Generator:
    """The random generator for any whole number, negative ones included."""
    return np.random.default_rng(require_seed(seed) % 2**128)

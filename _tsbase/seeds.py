"""Users' seeds."""

from __future__ import annotations

import numbers

import numpy as np

from _tsbase.errors import InputError, shown


def generator(seed: object) -> np.random.Generator:
    """The random generator for any whole number, negative ones included."""
    if not isinstance(seed, numbers.Integral):
        raise InputError(f"the seed must be a whole number, not {shown(seed)}")
    return np.random.default_rng(int(seed) % 2**128)

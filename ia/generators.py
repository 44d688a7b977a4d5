"""Nebel's random network models A(n, d, s) and S(n, d, s)."""

from __future__ import annotations

import numpy as np

from _tsbase.allen.relations import RELATIONS, relation_numbers
from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array
from _tsbase.limits import MAX_CONSTRAINTS, MAX_VARIABLES, require_count
from _tsbase.model.problem import made_by
from _tsbase.model.seeds import generator
from ia.network import Network


def random_network(n: int, d: float, s: float = 6.5, *, seed: int = 0) -> Network:
    """A(n, d, s): a random network, which may be inconsistent.

    Args:
        n: The number of intervals.
        d: The mean number of constraints on an interval, at most n - 1.
        s: The mean number of relations in a label, from 1 to 13.
        seed: The same seed gives the same network.
    """
    random = generator(seed)
    first, second = _pairs(random, n, d)
    labels = _labels(random, random.integers(len(RELATIONS), size=len(first)), s)
    name = f"A({n}, {d:g}, {s:g}) seed {seed}"
    net = Network.from_arrays(first, second, labels, intervals=n, name=name)
    return made_by("random_network", net, n=n, d=d, s=s, instance_seed=seed)


def planted_network(
    n: int, d: float, s: float = 6.5, *, seed: int = 0, times: int | None = None
) -> Network:
    """S(n, d, s): like A(n, d, s), but built around n random intervals, so it is consistent.

    Args:
        n: The number of intervals.
        d: The mean number of constraints on an interval, at most n - 1.
        s: The mean number of relations in a label, from 1 to 13.
        seed: The same seed gives the same network.
        times: Draw the hidden end points from only this many times, so that many coincide.
    """
    random = generator(seed)
    first, second = _pairs(random, n, d)
    span = 2**62 if times is None else require_count(times, "distinct times", 2**62, least=2)
    one = random.integers(span, size=n)
    other = (one + random.integers(1, span, size=n)) % span
    holding = relation_numbers(np.minimum(one, other), np.maximum(one, other), first, second)
    labels = _labels(random, holding, s)
    name = f"S({n}, {d:g}, {s:g}){f' on {times} times' if times else ''} seed {seed}"
    net = Network.from_arrays(first, second, labels, intervals=n, name=name)
    return made_by("planted_network", net, n=n, d=d, s=s, times=times, instance_seed=seed)


def _pairs(random: np.random.Generator, n: int, d: float) -> tuple[Array, Array]:
    """n d / 2 distinct pairs, drawn by their number in the lower triangle."""
    n = require_count(n, "intervals", MAX_VARIABLES)
    if not 0 <= d <= max(n - 1, 0):
        raise InputError(f"the degree d must be from 0 to n - 1 = {max(n - 1, 0)}, not {shown(d)}")
    count = require_count(round(n * d / 2), "constraints", MAX_CONSTRAINTS)
    numbers = np.sort(random.choice(n * (n - 1) // 2, count, replace=False, shuffle=False))
    row_starts = np.cumsum(np.arange(n, dtype=np.int64), dtype=np.int64)
    row = np.searchsorted(row_starts, numbers, side="right")
    return numbers - row_starts[row - 1], row


def _labels(random: np.random.Generator, certain: Array, s: float) -> Array:
    if not 1 <= s <= len(RELATIONS):
        raise InputError(f"the label size s must be from 1 to 13, not {shown(s)}")
    labels = np.uint16(1) << certain.astype(np.uint16)
    for relation in range(len(RELATIONS)):
        drawn = random.random(len(labels), np.float32) < (s - 1) / 12
        labels |= drawn.astype(np.uint16) << relation
    return labels

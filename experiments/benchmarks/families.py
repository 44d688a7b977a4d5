"""The families of problems that the benchmarks share. Each makes one problem for a seed."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import dtp
import ia
import tempsearch as ts

JOB_SHOPS = {"ft06": 55, "la01": 666, "la16": 945, "ft10": 930}  # JSPLIB's optimal makespans


class Family(NamedTuple):
    name: str
    make: Callable[[int], Any]


def planted(n: int, d: float, s: float, times: int | None = None) -> Family:
    name = f"S({n}, {d}, {s})" + f" on {times} times" * bool(times)
    return Family(name, lambda seed: ia.planted_network(n, d, s, seed=seed, times=times))


def unplanted(n: int, d: float, s: float = 6.5) -> Family:
    return Family(f"A({n}, {d}, {s})", lambda seed: ia.random_network(n, d, s, seed=seed))


def chain(relation: str, n: int = 10_000) -> Family:
    def make(seed: int) -> ts.Network:
        order = np.random.default_rng(seed).permutation(n + 1)
        return ts.Network.from_arrays(order[:-1], order[1:], np.full(n, ia.label(relation)))

    return Family(f"Chain of {n:,} `{relation}`", make)


def random_dtps(n: int, m: int, w: int = 1) -> Family:
    name = f"n = {n:,}, m = {m:,}" + f", weights to {w}" * (w > 1)
    return Family(name, lambda seed: dtp.random_dtp(2, n, m, max_weight=w, seed=seed))


def job_shop(folder: str, name: str, deadline: int) -> ts.DTP:
    return dtp.jobshop(ts.read_jobs(Path(folder, name)), deadline)

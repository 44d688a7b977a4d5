"""The families of problems that the benchmarks share. Each makes one problem for a seed."""

from __future__ import annotations

import itertools
import math
import random
from collections import defaultdict
from collections.abc import Callable, Sequence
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


def shop_of_tasks(
    jobs: Sequence[Sequence[tuple[int, int]]], is_open: bool = False, most_wait: int | None = None
) -> ts.DTP:
    """A shop as a planner would write it, with its makespan as the objective."""
    plan, machines = ts.DTP("int"), defaultdict(list)
    end = plan.point("makespan")
    for j, job in enumerate(jobs):
        tasks = [plan.task(f"j{j}_{k}", time) for k, (_, time) in enumerate(job)]
        for (machine, _), task in zip(job, tasks, strict=True):
            machines[machine].append(task)
        if is_open:
            plan.add(dtp.no_overlap(tasks), hard=True)
        for first, second in () if is_open else itertools.pairwise(tasks):
            wait = second.start - first.end
            plan.add(wait.between(0, math.inf if most_wait is None else most_wait), hard=True)
        for task in tasks if is_open else tasks[:1]:
            plan.add(task.start >= 0, hard=True)
        for task in tasks if is_open else tasks[-1:]:
            plan.add(task.end <= end, hard=True)
    for tasks in machines.values():
        plan.add(dtp.no_overlap(tasks), hard=True)
    plan.minimize(end)
    return plan


def noisy_bounds(points: int, count: int, reach: int, noise: int, seed: int) -> np.ndarray:
    """Rows (x, y, bound, weight) between points up to `reach` apart in a hidden schedule.

    Each bound has some slack there, less up to `noise`; so with no noise they can all hold.
    """
    random = np.random.default_rng(seed)
    times, x = np.cumsum(random.integers(0, 20, points)), random.integers(points, size=count)
    y = (x + random.integers(1, min(reach, points - 1) + 1, count)) % points
    x, y = np.where(random.random(count) < 0.5, (x, y), (y, x))
    bounds = times[x] - times[y] + random.integers(-noise, 51, count)
    return np.stack((x, y, bounds, random.integers(1, 10, count)), axis=1)


def random_jobs(jobs: int, machines: int, seed: int) -> list[list[tuple[int, int]]]:
    """As Taillard's: each job visits every machine in a random order, for 1 to 99 units."""
    draw = random.Random(seed)
    orders = [draw.sample(range(machines), machines) for _ in range(jobs)]
    return [[(machine, draw.randint(1, 99)) for machine in order] for order in orders]

"""The papers' random problems, and job shops."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from _tsbase.limits import MAX_BOUND, MAX_CONSTRAINTS, MAX_VARIABLES, require_count
from _tsbase.model.exact import Number, exact
from _tsbase.model.problem import made_by, store_of
from _tsbase.model.seeds import generator
from dtp.model.plan import DTP


def random_dtp(
    k: int,
    n: int,
    m: int,
    L: int = 100,
    *,
    max_weight: int = 1,
    domain: str = "int",
    seed: int = 0,
) -> DTP:
    """Stergiou and Koubarakis's model <k, n, m, L>. No constraint has the same disjunct twice.

    Args:
        k: The disjuncts in each constraint.
        n: The number of points.
        m: The number of constraints.
        L: Bounds are whole and uniform from -L to L.
        max_weight: Weights are whole and uniform from 1 to this.
        domain: "int" or "real".
        seed: The same seed gives the same problem.
    """
    n = require_count(n, "points", MAX_VARIABLES, least=2)
    L = require_count(L, "units in a bound (L)", MAX_BOUND)
    k = require_count(k, "disjuncts", min(n * (n - 1) * (2 * L + 1), 1000), least=1)
    m = require_count(m, "constraints", MAX_CONSTRAINTS // k)
    max_weight = require_count(max_weight, "units in a weight", MAX_BOUND, least=1)
    random = generator(seed)
    x, y, bounds = (np.zeros((m, k), np.int64) for _ in range(3))
    for j in range(k):
        rows = np.arange(m, dtype=np.int64)
        while len(rows):
            x[rows, j] = random.integers(n, size=len(rows))
            y[rows, j] = (x[rows, j] + random.integers(1, n, size=len(rows))) % n
            bounds[rows, j] = random.integers(-L, L + 1, size=len(rows))
            same = [part[rows, :j] == part[rows, j, None] for part in (x, y, bounds)]
            rows = rows[np.all(same, axis=0).any(axis=1)]
    weights = random.integers(1, max_weight + 1, size=m)
    name = f"<{k}, {n}, {m}, {L}>{f' weights to {max_weight}' * (max_weight > 1)} seed {seed}"
    plan = DTP.from_arrays(x, y, bounds, points=n, domain=domain, weights=weights, name=name)
    sizes = {"k": k, "n": n, "m": m, "L": L, "max_weight": max_weight}
    return made_by("random_dtp", plan, **sizes, domain=domain, instance_seed=seed)


def jobshop(jobs: Sequence[Sequence[tuple[int, int]]], deadline: Number | None = None) -> DTP:
    """A job shop over the integers. The point `j2_0` is when job 2 starts its operation 0.

    Each job's deadline is a soft constraint and the rest are hard, so `optimize` finds a true
    schedule with the fewest late jobs. Without a deadline, it minimises the point `makespan`.

    Args:
        jobs: For each job, the (machine, duration) of its operations in order.
        deadline: When every job must be done; all may start at 0.
    """
    due, plan = None if deadline is None else exact(deadline, "the deadline"), DTP("int")
    store = store_of(plan)
    graph = store.graph
    on_machine: dict[int, list[tuple[str, int, int]]] = {}
    last_operations = []
    for j, job in enumerate(jobs):
        previous, wait = 0, 0
        for k, (machine, duration) in enumerate(job):
            name = f"j{j}_{k}"
            point = store.variables.add(name) + 1
            store.append(graph.relate(point, previous, ">=", wait), None, True, f"{name}_ready")
            previous, wait = point, require_count(duration, "units in a duration", MAX_BOUND)
            if wait:
                on_machine.setdefault(machine, []).append((name, point, wait))
        if previous and due is None:
            last_operations.append((j, previous, wait))
        elif previous and due is not None:
            store.append(graph.relate(previous, 0, "<=", due - wait), None, False, f"j{j}_due")
    if last_operations:
        end = store.variables.add("makespan") + 1
        for j, point, wait in last_operations:
            store.append(graph.relate(end, point, ">=", wait), None, True, f"j{j}_done")
        plan.minimize("makespan")
    for machine, operations in on_machine.items():
        for (a, p, p_takes), (b, q, q_takes) in itertools.combinations(operations, 2):
            apart = graph.relate(q, p, ">=", p_takes), graph.relate(p, q, ">=", q_takes)
            store.append(graph.any_of(apart), None, True, f"m{machine}_{a}_{b}")
    return made_by("jobshop", plan, deadline=due)

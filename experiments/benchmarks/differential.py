"""A long seeded run of `learning` and `auto` against Z3, on problems that take real search."""

from __future__ import annotations

import argparse
import collections
import random
import sys
from typing import Any

from peers.optimizers import run_z3
from peers.solvers import as_smtlib, run_smt

import dtp
import ia
import tempsearch as ts

WAYS = [("auto", {}), ("learning", {"theory": "matrix"}), ("learning", {"theory": "sparse"})]
LIMIT = 20


def problem_for(seed: int) -> tuple[Any, Any]:
    """What to do, and a problem near its threshold."""
    draw, domain = random.Random(seed), ("int", "real")[seed % 2]
    kind, n = seed % 6, draw.randint(25, 42)
    if kind == 0:
        return ts.solve, dtp.random_dtp(2, n, round(n * draw.uniform(5.8, 7)), seed=seed)
    if kind == 1:
        return ts.solve, ia.random_network(2 * n, draw.uniform(9, 11), seed=seed)
    if kind == 2:
        orders = [draw.sample(range(8), 8) for _ in range(8)]
        jobs = [[(machine, draw.randint(1, 99)) for machine in order] for order in orders]
        return ts.solve, dtp.jobshop(jobs, draw.randint(600, 720))
    if kind == 3:
        plan = ts.DTP(draw.choice(["int", "real"]))
        for _ in range(round(n * draw.uniform(2.5, 3.5))):
            pairs = [draw.sample(range(n * 2 // 3), 2) for _ in range(2)]
            signs = draw.choices(["<", "<=", ">", ">=", "=", "!="], k=2)
            parts = zip(pairs, signs, strict=True)
            plan.add(" or ".join(f"t{x} - t{y} {s} {draw.randint(-4, 4)}/2" for (x, y), s in parts))
        return ts.solve, plan
    weight = 1 if kind == 4 else 50
    return ts.optimize, dtp.random_dtp(
        2, n // 3, 8 * (n // 3), max_weight=weight, domain=domain, seed=seed
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=600)
    counts: collections.Counter[str] = collections.Counter()
    for seed in range(parser.parse_args().seeds):
        search, problem = problem_for(seed)
        if search is ts.solve:
            expected = run_smt("Z3", as_smtlib(problem), LIMIT).status, None
        else:
            answer = run_z3(problem, LIMIT)
            expected = "optimal" if answer.proved else "unknown", answer.cost
        counts[expected[0]] += 1
        for method, options in WAYS if expected[0] != "unknown" else ():
            result = search(problem, method, options=options, seed=seed, time_limit=None)
            counts.update({name: result.stats.get(name, 0) for name in ("restarts", "deleted")})
            if (result.status, result.cost if search is ts.optimize else None) != expected:
                counts["disagreements"] += 1
                print(f"seed {seed}, {method} {options}: {result!r}, but Z3 says {expected}")
    print(", ".join(f"{count:,} {name}" for name, count in ({"disagreements": 0} | counts).items()))
    return int(counts["disagreements"] > 0)


if __name__ == "__main__":
    sys.exit(main())

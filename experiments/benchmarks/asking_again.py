"""A `Solver` beside Z3's push and pop, and beside unified-planning's incremental network.

A step is a push, three adds and a solve. It is popped if it fails, and at random a third of the
time. Each solver builds its formulas within the step. The last peer needs `unified-planning`.
"""

from __future__ import annotations

import contextlib
import random
import sys
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial, reduce
from operator import or_
from statistics import mean, median
from typing import NamedTuple

import network_families
import numpy as np
import z3
from harness import Bench, duration, in_fresh_process, timed

import ia
import tempsearch as ts

Bound = tuple[int, int, float]  # x - y <= that
Clause = list[Bound]
STEPS = 600
REACH = 10  # points, along a timeline


class Family(NamedTuple):
    """Bounds that hold at hidden times with some slack, but for one new bound in twenty."""

    name: str
    is_timeline: bool = True  # or else any two points may be related
    has_floats: bool = False
    disjuncts: int = 1
    each: int = 3  # first constraints for each point

    def clauses(self, n: int, seed: int) -> Iterator[Clause]:
        draw = random.Random(seed)
        times = [10 * i + draw.randrange(10) for i in range(n)]

        def bound(is_true: bool) -> Bound:
            x = draw.randrange(n)
            near = range(max(x - REACH, 0), min(x + REACH + 1, n)) if self.is_timeline else range(n)
            while (y := draw.choice(near)) == x:
                pass
            slack = draw.uniform(0, 30) if is_true else draw.uniform(-150, 0)
            return x, y, times[x] - times[y] + (slack if self.has_floats else int(slack))

        for count in range(sys.maxsize):
            is_true = count < self.each * n or draw.random() > 0.05
            clause = [bound(is_true), *(bound(False) for _ in range(self.disjuncts - 1))]
            yield draw.sample(clause, len(clause))


class Uniform(NamedTuple):
    """The usual random DTP, in which nothing is planted."""

    name: str
    each: float
    has_floats = False  # with floats, Z3 does not finish a hundred steps in minutes

    def clauses(self, n: int, seed: int) -> Iterator[Clause]:
        draw = random.Random(seed)
        while True:
            yield [(*draw.sample(range(n), 2), draw.randint(-100, 100)) for _ in range(2)]


class Ours:
    def __init__(self, n: int, first: list[Clause], has_floats: bool) -> None:
        plan = ts.DTP("real" if has_floats else "int")
        self.points = plan.points(*(f"p{i}" for i in range(n)))
        for clause in first:
            plan.add(self.formula(clause))
        self.solver = ts.Solver(plan)
        self.solver.solve()
        self.pop = self.solver.pop

    def formula(self, clause: Clause):
        return reduce(or_, (self.points[x] - self.points[y] <= b for x, y, b in clause))

    def step(self, clauses: list[Clause]) -> bool:
        self.solver.push()
        for clause in clauses:
            self.solver.add(self.formula(clause))
        return self.solver.solve().status == "consistent"


class Z3(Ours):
    """By default it has its own choice of theory. `theory` is its option `arith.solver`."""

    def __init__(self, n: int, first: list[Clause], has_floats: bool, theory: int = 0) -> None:
        self.points = [(z3.Real if has_floats else z3.Int)(f"p{i}") for i in range(n)]
        self.solver = z3.SimpleSolver() if theory else z3.Solver()
        if theory:
            self.solver.set("arith.solver", theory)
        self.solver.add(*map(self.formula, first))
        self.solver.push()  # or it would first use a solver that is not incremental
        self.solver.check()
        self.pop = self.solver.pop

    def step(self, clauses: list[Clause]) -> bool:
        self.solver.push()
        self.solver.add(*map(self.formula, clauses))
        return self.solver.check() == z3.sat


class Delta:
    def __init__(self, n: int, first: list[Clause], has_floats: bool) -> None:
        from unified_planning.model.delta_stn import DeltaSimpleTemporalNetwork

        self.stack = [DeltaSimpleTemporalNetwork()]
        self.number = Fraction if has_floats else int
        self.step(first)
        self.pop = self.stack.pop

    def step(self, clauses: list[Clause]) -> bool:
        self.stack.append(network := self.stack[-1].copy_stn())
        for ((x, y, bound),) in clauses:
            network.add(x, y, self.number(bound))
        return network.check_stn()


class Walk(NamedTuple):
    solver: Ours | Delta
    seconds: list[float]
    verdicts: list[bool]


def walk(kind: Callable[..., Ours | Delta], family, n: int, seed: int, steps=STEPS) -> Walk:
    source, draw = family.clauses(n, seed), random.Random(seed)
    first = [next(source) for _ in range(int(family.each * n))]
    done = Walk(kind(n, first, family.has_floats), [], [])
    for _ in range(steps):
        clauses, goes_back = [next(source) for _ in range(3)], draw.random() < 1 / 3
        start = time.perf_counter()
        holds = done.solver.step(clauses)
        if goes_back or not holds:
            done.solver.pop()
        done.seconds.append(time.perf_counter() - start)
        done.verdicts.append(holds)
    return done


def window_seconds(ours: Ours, family: Family) -> float:
    """The median, for differences of the kind that the constraints have."""
    source, points = family.clauses(len(ours.points), seed=-1), ours.points
    pairs = [next(source)[0][:2] for _ in range(200)]
    return median(timed(ours.solver.window, points[x] - points[y])[0] for x, y in pairs)


TIMELINE = Family("timeline")
SPARSE_Z3, DENSE_Z3 = (partial(Z3, theory=theory) for theory in (1, 3))


def simple(bench: Bench) -> None:
    """Plans with no disjunction."""
    families = TIMELINE, Family("any pairs", False), Family("timeline in floats", has_floats=True)
    for family in families:
        medians = {}
        for n in (50, 500, 5000, 50_000):
            runs = [walk(Ours, family, n, seed) for seed in bench.seeds(3)]
            step = medians[n] = median(each for run in runs for each in run.seconds)
            measured = f"{duration(step)} (mean {duration(mean(runs[0].seconds))})"
            if n == 50_000:
                times = step / medians[500]
                measured += f": {times:.2f} times that at 500"
                bench.report(f"{family.name}, {n:,}", measured, "2 times", times <= 2)
            else:
                beside_peers(bench, family, n, runs[0], step, measured)
            window = window_seconds(runs[0].solver, family)
            measured = f"{duration(window)}: {window / step:.1f} steps"
            bench.report(f"{family.name}, {n:,}, window", measured, "3 steps", window <= 3 * step)


def beside_peers(bench: Bench, family: Family, n: int, ours: Walk, step: float, words: str) -> None:
    peers = {"Z3": Z3, "with sparse difference logic": SPARSE_Z3, "Delta": Delta}
    if n == 5000:  # these take minutes to load such a plan
        del peers["Delta" if family.is_timeline else "Z3"]
    medians, steps = {}, STEPS if n < 5000 else STEPS // 6
    for name, peer in peers.items():
        with contextlib.suppress(ImportError):
            theirs = walk(peer, family, n, 0, steps)
            assert theirs.verdicts == ours.verdicts[:steps]
            medians[name] = median(theirs.seconds)
    words += "".join(f"; {name} {duration(seconds)}" for name, seconds in medians.items())
    is_met = step <= medians["Z3"] / 2 if "Z3" in medians else None
    bench.report(f"{family.name}, {n:,}", words, "0.5 of Z3", is_met)


def disjunctive(bench: Bench) -> None:
    """Plans of 200 points. Z3 gets its dense difference logic, without which it takes minutes."""
    for family in (
        Family("timeline, 2 disjuncts", disjuncts=2),
        Family("any pairs, 3 disjuncts", False, disjuncts=3, each=5),
        Uniform("random, from 3 for each point", 3),
    ):
        ours, theirs = [], []
        for seed in bench.seeds(3):
            runs = [walk(kind, family, 200, seed, 100) for kind in (Ours, DENSE_Z3)]
            assert runs[0].verdicts == runs[1].verdicts
            ours += runs[0].seconds
            theirs += runs[1].seconds
        measured = "; ".join(
            f"{name} {duration(average(ours))}, Z3 {duration(average(theirs))}"
            for name, average in (("median", median), ("mean", mean))
        )
        bench.report(family.name, measured, "Z3's median", median(ours) <= median(theirs))


def networks(bench: Bench) -> None:
    """Labels that were held back are added ten at a time."""
    n = 100_000
    for name, arrays in (
        ("long_timeline(100000, 16, 6.5)", network_families.long_timeline(n, 16, 6.5, 0)),
        ("overlap_map(100000, 20)", network_families.overlap_map(n, 20, 0)),
        ("S(100000, 8, 6.5)", ia.planted_network(n, 8, 6.5).to_arrays()),
    ):
        order = np.random.default_rng(0).permutation(len(arrays[0]))
        net = ts.Network.from_arrays(*(column[order[200:]] for column in arrays), intervals=n)
        held = list(zip(*(column[order[:200]].tolist() for column in arrays), strict=True))
        plain, solver, steps = timed(ts.solve, net)[0], ts.Solver(net), []
        first = timed(solver.solve)[0]
        for low in range(0, len(held), 10):
            start = time.perf_counter()
            for a, b, bits in held[low : low + 10]:
                solver.add(str(a), ia.relations_in(bits), str(b))
            assert solver.solve().status == "consistent"
            steps.append(time.perf_counter() - start)
        share = median(steps) / plain
        measured = f"{duration(median(steps))}: {share:.2%} of a plain solve's {duration(plain)}"
        bench.report(name, f"{measured}; the first took {duration(first)}", "2%", share <= 0.02)
        if not name.startswith("overlap"):  # there, some relations need the whole map mirrored
            asked = [timed(solver.relations, str(a), str(b))[0] for a, b, _ in held[:20]]
            measured = f"{duration(median(asked))} (mean {duration(mean(asked))})"
            is_met = median(asked) <= plain / 10
            bench.report(f"{name}, relations", measured, "0.1 of a solve", is_met)


_CYCLES = """
import sys, tempsearch as ts
plan = ts.DTP("int")
x, y = plan.points("x", "y")
plan.add((y - x <= 100) | (x >= 7))
solver = ts.Solver(plan)
first = solver.solve()
for i in range(int(sys.argv[1])):
    solver.push()
    z = solver.point(f"z{i}")
    solver.add((y - x >= i % 150) & ((z - y >= 3) | (z - x <= -3)), name=f"gap{i}")
    assert solver.solve().status == "consistent"
    solver.pop()
"""


def memory(bench: Bench) -> None:
    """Each cycle has a new point and a new name, and the first result is kept unread."""
    few, many = (in_fresh_process(_CYCLES, str(count))[1] for count in (10**4, 10**6))
    measured = f"{1000 * many:.0f} MB, and {1000 * few:.0f} after 10,000"
    bench.report("a million pushes and pops", measured, "level", many <= 1.03 * few)


if __name__ == "__main__":
    sys.exit(Bench(__doc__, [simple, disjunctive, networks, memory]).run())

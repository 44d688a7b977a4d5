"""`relax` where points want a time each, and must keep gaps that depend on their kinds."""

import itertools
import random

import pytest
from oracles import seeds
from plan_families import plan_from

import tempsearch as ts
from _tsbase.kernels.steps import finish
from dtp.loosening.dominance import with_twins_in_order
from dtp.loosening.joining import Joining
from dtp.loosening.search import Proving
from tempsearch.aims.relax import Relax
from tempsearch.kinds import instance_of
from tempsearch.local.search import local

NEAR_MISSES = [
    "p0 - p1 >= 2 @3",
    "p0 - p2 >= 9 or p2 - p0 >= 1 @hard",
    "p1 <= 4 or p1 >= 9 @hard",
    "p1 <= 2 or p1 >= 12 @5",
    "p0 <= 3 and p1 <= 3 @2",
    "p2 >= 9 and p2 <= 3 @4",
    "p3 - p0 >= 1 @hard",
]


def landings(seed, planes, spacing):
    draw = random.Random(seed)
    gaps = [[draw.randint(2, 7) for _ in range(2)] for _ in range(2)]
    kinds, lines = [draw.randrange(2) for _ in range(planes)], ["domain int"]
    for p, kind in enumerate(kinds):
        target = draw.randrange(spacing * planes)
        lines.append(f"{target - draw.choice([4, 4, 9])} <= p{p} <= {target + 40} @hard")
        lines += f"p{p} >= {target} @{1 + kind}", f"p{p} <= {target} @{draw.choice([2, 2, 2, 5])}"
    for p, q in itertools.combinations(range(planes), 2):
        after, before = gaps[kinds[p]][kinds[q]], gaps[kinds[q]][kinds[p]]
        lines.append(f"p{q} - p{p} >= {after} or p{p} - p{q} >= {before} @hard")
    return "\n".join(lines) + "\n"


def loosening_of(plan):
    aim = Relax(instance_of(plan), None, None)
    finish(aim.weigh())
    finish(aim.flatten())
    return aim._loosening_of(aim.instance.flat), aim.penalties.unit


def test_twins_in_order_and_joined_parts_keep_z3s_optimum():
    ordered = 0
    for seed in seeds(42):
        plan = plan_from(landings(seed, 5, 3) + NEAR_MISSES[seed % 7] * (seed % 2))
        best, (problem, unit) = ts.relax(plan, "z3"), loosening_of(plan)
        with_order = with_twins_in_order(problem, 0)
        ordered += len(with_order.clauses.x) > len(problem.clauses.x)
        found = finish(Proving(with_order, seed).to_the_end())
        assert found.cost * unit == best.cost
        joining = Joining(problem, seed)
        start = finish(local(problem.required(), seed).to_the_end()).solution()
        joining.suggest(start, problem.cost(start))
        assert finish(joining.to_the_end()).lower_bound * unit == best.cost
    assert ordered >= 25


@pytest.mark.parametrize("planes, spacing", [(12, 3), (40, 7)])
def test_small_cases_are_proved(planes, spacing):
    assert (
        ts.relax(plan_from(landings(1, planes, spacing)), time_limit=None, work_limit=10**8).status
        == "optimal"
    )


def test_a_large_case_soon_has_a_good_answer_and_a_bound():
    least = ts.relax(plan_from(landings(1, 150, 8)), time_limit=None, work_limit=40_000_000)
    assert 0 < least.lower_bound <= least.cost <= 370

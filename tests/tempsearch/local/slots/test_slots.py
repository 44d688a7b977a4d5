"""Timetables as tables of costs, against the clauses themselves and against brute force."""

import itertools

import numpy as np
from oracles import plan_of, seeds
from weighted_families import Timetable, exams, least_cost_of_lessons, lessons, lessons_as_plan

import tempsearch as ts
from _tsbase.kernels.steps import finish
from dtp.clauses.uses import NO_USES
from tempsearch.kinds import instance_of
from tempsearch.local.search import local
from tempsearch.local.slots.search import SlotSearch
from tempsearch.local.slots.tables import network_of
from tempsearch.local.slots.variables import variables_in


def flat_of(plan):
    instance = instance_of(plan)
    finish(instance.flatten(finish(instance.store.weights.penalties()), True, True))
    return instance.flat


def searched_alone(plan, work=2_000_000):
    flat = flat_of(plan)
    start = finish(local(flat.required(), 0).to_the_end()).solution()
    search = SlotSearch(flat, 0)
    search.suggest(start, flat.cost(start))
    while search.work < work and not search.finished:
        search.advance(100_000)
    return search


def test_tied_points_are_one_variable_with_just_the_values_that_fit():
    lines = "x = 0 or x = 5 or x = 9", "y = 2 or y = 3 or y = 7", "x - y = 2 or y - x = 2"
    plan = plan_of(
        *(f"{line} @hard" for line in (*lines, "1 <= z - y <= 2")), "z < 4", domain="int"
    )
    (variable,) = finish(variables_in(flat_of(plan), 0, NO_USES))
    assert variable.points == [1, 2, 3]
    pairs = [(0, 2), (5, 3), (5, 7), (9, 7)]
    assert sorted(variable.times.tolist()) == [[x, y, y + gap] for x, y in pairs for gap in (1, 2)]


def test_the_tables_cost_what_the_clauses_do(monkeypatch):
    monkeypatch.setattr("tempsearch.local.slots.tables._keep_one_harmless_value", lambda *_: None)
    wide = Timetable([list(range(0, 140, k)) for k in (2, 3, 5)], [], [(0, 1, 9, 1), (1, 2, 30, 4)])
    for seed, timetable in enumerate([wide, *(exams(8, seed, 6) for seed in seeds(5))]):
        flat, random = flat_of(timetable.plan()), np.random.default_rng(seed)
        variables = finish(variables_in(flat, 0, NO_USES))
        network = finish(network_of(flat, variables, np.zeros(flat.points, np.int64)))
        tables, sizes = network.tables, np.diff(network.tables.start)
        for values in random.integers(sizes, size=(20, len(sizes))):
            total = 2 * tables.own[tables.start[:-1] + values].sum()
            for v, value in enumerate(values):
                for other, table in tables.links[tables.first_link[v] : tables.first_link[v + 1]]:
                    total += tables.costs[table + value * sizes[other] + values[other]]
            unit = network.weights.min() // flat.penalty[flat.penalty > 0].min()
            assert total == 2 * unit * flat.cost(network.times.under(values))


def test_it_finds_the_least_cost_of_a_small_timetable():
    for seed in seeds(4):
        timetable = exams(3, seed, 12)
        choices = [
            [
                pair
                for pair in itertools.product(*timetable.slots[x : y + 1])
                if abs(np.diff(pair)) == gap
            ]
            for x, y, gap in timetable.ties
        ]
        least = min(timetable.cost(sum(each, ())) for each in itertools.product(*choices))
        unit = np.gcd.reduce([weight for *_, weight in timetable.wishes])
        assert searched_alone(timetable.plan()).standing.cost * unit == least


def test_ejection_chains_solve_an_assignment_exactly():
    for seed in seeds(4):
        wanted = lessons(25, seed)
        plan = lessons_as_plan(wanted)
        assert searched_alone(plan, 12_000_000).standing.cost == least_cost_of_lessons(wanted) > 0


def test_points_without_slots_and_wider_constraints_are_left_as_they_are():
    plan = exams(10, 0, 8).plan()
    plan.add("free - p0 >= 3", hard=True)
    plan.add("p2 - p4 >= 30 or p6 - p8 >= 30", weight=50)
    plain = searched_alone(plan, work=0).standing.cost
    assert searched_alone(plan).standing.cost < plain / 2
    assert (
        ts.optimize(plan, time_limit=None, work_limit=20_000_000).cost
        == ts.optimize(plan, "cp-sat", time_limit=60).cost
    )


def test_it_ends_at_once_if_points_have_many_times():
    plan = plan_of("0 <= x <= 5000 @hard", "0 <= y <= 5000 @hard", "x < y", "y < x", domain="int")
    assert searched_alone(plan).finished

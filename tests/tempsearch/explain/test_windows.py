import itertools

import pytest
import z3
from oracles import network_of, plan_of, random_jobs, satisfiable, seeds
from planning import Twin

import dtp
import tempsearch as ts


def confirm(twin, formulas, term, window):
    """Nothing lies beyond a window, and something lies at or just inside each of its ends."""
    near = z3.Q(1, 10**9) if twin.plan.domain == "real" else 0
    for sign, end in zip((-1, 1), window, strict=True):
        if end is None:
            assert satisfiable([*formulas, sign * term > 10**40])
        else:
            assert not satisfiable([*formulas, sign * term > sign * twin.term(end)])
            assert satisfiable([*formulas, sign * term >= sign * twin.term(end) - near])


@pytest.mark.parametrize("shape", [{"depth": 0}, {}, {"stretch": 10**25, "jitter": 1}])
def test_windows_agree_with_z3(shape):
    ends = []
    for seed in seeds(45):
        domain = ("int", "real")[seed % 2] if "jitter" in shape else None
        twin = Twin(seed, constraints=8, domain=domain, **shape)
        formulas = [formula(0) for formula in twin.formulas]
        if not satisfiable(formulas):
            with pytest.raises(ts.InputError, match="explain"):
                ts.windows(twin.plan)
            continue
        found, asked = ts.windows(twin.plan), [twin.quantity() for _ in range(3)]
        assert tuple(found) == twin.points
        terms = [*map(twin.sort, found), *(theirs for _, theirs, _ in asked)]
        windows = [*found.values(), *ts.windows(twin.plan, of=[ours for ours, _, _ in asked])]
        for term, window in zip(terms, windows, strict=True):
            confirm(twin, formulas, term, window)
            ends += window
    assert 0.1 < ends.count(None) / len(ends) < 0.9


def test_every_end_of_a_given_solutions_window_can_be_reached_with_what_it_keeps():
    for seed in seeds(45):
        twin = Twin(seed, constraints=10, domain=("int", "datetime")[seed % 2])
        best = ts.optimize(twin.plan)
        kept = [formula(0) for c, formula in twin.marked() if c not in best.violated]
        for name, (low, high) in (
            best.solution and ts.windows(twin.plan, given=best) or {}
        ).items():
            at = best.solution[name]
            assert (at if low is None else low) <= at <= (at if high is None else high)
            for end in {low, high} - {None}:
                assert satisfiable([*kept, twin.sort(name) == twin.term(end)])


def test_a_given_solution_keeps_its_disjuncts_and_drops_what_it_violates():
    plan = plan_of("0 <= x <= 10 and y = 1 or 20 <= x <= 30 and y <= 2", "x <= 25", "x >= 28")
    assert ts.windows(plan.without("c3")) == {"x": (0, 25), "y": (None, 2)}
    assert ts.windows(plan, given={"x": 22, "y": 1}) == {"x": (20, 25), "y": (None, 2)}
    assert ts.windows(plan, of=["x - y + 1", "y"], given={"x": 3, "y": 1}) == [(0, 10), (1, 1)]


def test_the_window_of_a_makespan_starts_at_its_optimum():
    plan = dtp.jobshop(random_jobs(1, 6, 5))
    assert ts.windows(plan, of=["makespan"]) == [(ts.optimize(plan).objective, None)]


def test_no_part_of_an_answer_is_given():
    with pytest.raises(TimeoutError):
        ts.windows(plan_of("x <= 1"), time_limit=0)
    with pytest.raises(ts.InputError, match="to_dtp"):
        ts.windows(network_of("a before b"))
    assert ts.windows(ts.DTP()) == {} and ts.windows(plan_of("x <= 1"), of=[]) == []


@pytest.mark.parametrize(
    "lines, of, expected",
    [
        (["0 < x < 1"], "x", (0, 1)),
        (["0 < x < 1", "0 <= y - x <= 3"], "y - x", (0, 3)),
        (["0 < x < 1", "y - x = 3"], "y", (3, 4)),
        (["0.5 < x < 1", "y = 2 or y - x = 2"], "y", (2, 3)),
    ],
)
def test_two_strict_bounds_one_step_apart_are_no_equality(lines, of, expected):
    plan = ts.DTP("real")
    for line in lines:
        plan.add(line)
    assert ts.windows(plan, of=[of]) == [expected]


@pytest.mark.parametrize("dropped", [(), ("t1.length",)])
@pytest.mark.parametrize("starts", [(4, 0, 9), (4, 3, 9), (0, 2, 4)])
def test_a_given_group_keeps_what_its_pairs_would(starts, dropped):
    def windows_with(say_apart):
        plan = ts.DTP("int")
        tasks = [plan.task(f"t{i}", 2) for i in range(3)]
        for task in tasks:
            plan.add(task.start.between(0, 12))
        plan.add(say_apart(tasks) | (tasks[2].start >= 8))
        given = {f"t{i}.start": at for i, at in enumerate(starts)}
        given |= {f"t{i}.end": at + 2 for i, at in enumerate(starts)}
        return ts.windows(plan.without(dropped), given=given)

    def by_pairs(tasks):
        pairs = itertools.combinations(tasks, 2)
        return dtp.all_of((a.end <= b.start) | (b.end <= a.start) for a, b in pairs)

    assert windows_with(dtp.no_overlap) == windows_with(by_pairs)


def test_writing_out_a_large_group_stops_at_the_limit(monkeypatch):
    plan = ts.DTP("int")
    plan.add(dtp.no_overlap(plan.task(f"t{i}", 2) for i in range(3000)))
    monkeypatch.setattr("dtp.clauses.compiler.to_cnf", lambda *_: pytest.fail("it went on"))
    with pytest.raises(TimeoutError):
        ts.windows(plan, time_limit=0.001)

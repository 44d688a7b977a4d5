"""A `Solver` gives the plain calls' answers, whatever has been added and taken back."""

import copy
import gc
import logging
import pickle
import random
import runpy
import signal
import tracemalloc
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import network_families
import pytest
import z3
from oracles import (
    broken,
    falsified,
    network_formulas,
    network_of,
    plan_of,
    relation,
    seeds,
    triples,
    twin_plan,
    verdict,
)
from sequences import STYLES, Sequence

import dtp
import ia
import tempsearch as ts
from tempsearch.answers.witness import Witness
from tempsearch.incremental import kept, networks, parameters, plans
from tempsearch.incremental.learner import Learner
from tempsearch.running.budget import Budget


@pytest.fixture(autouse=True)
def without_doubts(caplog):
    """Random labels for instants are often doubtful."""
    caplog.set_level(logging.ERROR, "tempsearch")


def tuned(monkeypatch, **numbers):
    for module in (kept, networks, plans):
        monkeypatch.setattr(module, "TUNED", parameters.REPAIR._replace(**numbers))


@pytest.mark.parametrize("is_hasty", [False, True])
@pytest.mark.parametrize("style", STYLES)
def test_long_sequences_agree_with_the_plain_calls(style, is_hasty, monkeypatch):
    if is_hasty:  # so that plain searches take over, and solutions are centred
        tuned(monkeypatch, first_effort=20, afresh_from=0, afresh_each=0, far_reaching=0)
    seen = set()
    for seed in seeds(2):
        sequence = Sequence(style, 2 * seed + is_hasty)
        for _ in range(130):
            sequence.step()
        seen |= set(sequence.finish())
    assert "consistent" in seen and len(seen) >= 3


@pytest.mark.parametrize("style", ["real", "resources", "network"])
def test_ctrl_c_at_any_step_leaves_it_usable(style, monkeypatch):
    draw, exhausted, is_armed = random.Random(0), Budget.exhausted, []

    def at_random(call):
        def interrupted(*arguments):
            if is_armed and draw.random() < 0.3:
                is_armed.clear()
                for _ in range(draw.randint(1, 2)):  # the second does not wait for a step to end
                    signal.raise_signal(signal.SIGINT)
            return call(*arguments)

        return interrupted

    monkeypatch.setattr(Budget, "exhausted", at_random(exhausted))
    monkeypatch.setattr(Witness, "move", at_random(Witness.move))
    sequence, stops = Sequence(style, 1), 0
    for _ in range(200):
        sequence.step()
        is_armed.append(True)
        try:
            stops += sequence.solver.solve().stopped == "interrupt"
            sequence.solver.implies(*sequence.constraint()(sequence.owner_of))
        except KeyboardInterrupt:
            stops += 1
        is_armed.clear()
    assert sequence.finish() and stops > 40


def test_ctrl_c_waits_for_the_end_of_an_add(monkeypatch):
    solver, watch = ts.Solver(plan_of("x - y >= 5")), Witness.watch
    solver.solve()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Witness, "watch", lambda *a: (signal.raise_signal(signal.SIGINT), watch(*a)))
        solver.add("x - y <= 4")
    assert len(solver.problem.constraints) == 2 and solver.solve().status == "inconsistent"


@pytest.mark.parametrize("seed", seeds(6))
def test_plans_agree_with_z3(seed):
    whole, formulas = twin_plan(seed, points=8, constraints=150)
    draw, solver = random.Random(seed), ts.Solver(whole.without(whole.constraints), seed)
    kept_formulas = []
    for constraint, formula in zip(whole.constraints, formulas, strict=True):
        solver.push()
        solver.add(constraint.text)
        kept_formulas.append(formula)
        result = solver.solve()
        assert result.status == verdict(kept_formulas)
        if result.solution and draw.random() < 0.2:
            assert falsified(solver.problem, kept_formulas, result.solution) == []
        if not result.solution or draw.random() < 0.2:
            solver.pop()
            kept_formulas.pop()


@pytest.mark.parametrize("seed", seeds(2))
def test_networks_agree_with_z3(seed):
    whole, solver, theirs = (
        ia.random_network(14, 12, seed=seed),
        ts.Solver(ts.Network()),
        z3.Solver(),
    )
    given, formulas = network_formulas(whole)
    theirs.add(given)
    refuted = 0
    for triple, formula in zip(triples(whole), formulas, strict=True):
        solver.push(), theirs.push()
        solver.add(*triple), theirs.add(formula)
        solution = solver.solve().solution
        assert (solution is not None) == (theirs.check() == z3.sat)
        if solution is None:
            solver.pop(), theirs.pop()
            refuted += 1
        else:
            assert broken(solver.problem, solution) == []
    assert refuted


def chain(n, most=None):
    plan = ts.DTP("int")
    points = plan.points(*(f"p{i}" for i in range(n)))
    for earlier, later in pairwise(points):
        plan.add((later - earlier).between(5, most))
    return plan, points


def changed(before, after):
    return {name for name in before.solution if before.solution[name] != after.solution[name]}


def test_only_what_must_move_does():
    plan, points = chain(300)
    solver = ts.Solver(plan)
    first = solver.solve()
    assert first.solution == ts.solve(plan).solution
    solver.add((points[9] - points[3] >= 20) | (points[0] >= 7))
    solver.add(solver.point("new") - points[100] >= 1)
    assert changed(first, solver.solve()) == set()
    solver.add((points[298] - points[297] >= 6) | (points[7] - points[5] >= 90))
    assert changed(first, solver.solve()) == {"p298", "p299"}


def test_a_new_label_changes_few_relations():
    arrays = network_families.long_timeline(600, 10, 6.5, 0)
    net = ts.Network.from_arrays(*arrays)
    solver, pairs = ts.Solver(net), [(a, b) for a, _, b in triples(net)]
    before = solver.solve().solution
    solver.add(pairs[0][0], set(ia.RELATIONS) - {relation(*map(before.get, pairs[0]))}, pairs[0][1])
    after = solver.solve().solution
    differ = [relation(before[a], before[b]) != relation(after[a], after[b]) for a, b in pairs]
    assert 1 <= sum(differ) < 100


def test_a_tight_plan_is_loosened_once_changes_keep_moving_it_all():
    plan, points = chain(1500, most=20)
    solver, moved = ts.Solver(plan), []
    result = solver.solve()
    for i in range(100, 400, 10):
        solver.add(points[i + 2] - points[i] >= 11)
        before, result = result, solver.solve()
        moved.append(len(changed(before, result)))
    assert min(moved[:5]) > 1000 and max(moved[-10:]) < 5
    assert ts.check(solver.problem, result.solution) == []


def test_a_large_network_is_refuted_near_the_new_label():
    net = ts.Network.from_arrays(*network_families.long_timeline(5000, 16, 6.5, 0))
    net.add("7", "before", "x"), net.add("x", "before|meets", "y")
    solver = ts.Solver(net)
    first = solver.solve()
    solver.add("y", "before", "7", name="wrong")
    result = solver.solve()
    assert result.status == "inconsistent" and result.stats["work"] < first.stats["work"] / 4
    texts = {each.text for each in solver.conflict()}
    assert texts == {"7 before x", "x before|meets y", "wrong: y before 7"}


def test_a_network_may_outgrow_its_first_room():
    solver = ts.Solver(network_of("a before b"))
    for i in range(700):
        solver.add(f"v{i}", "during|starts", "b"), solver.add(f"v{i}", "before", f"v{i + 1}")
        assert solver.solve().status == "consistent"
    assert broken(solver.problem, solver.solve().solution) == []


def test_what_was_learnt_is_kept(monkeypatch):
    made, start = [], Learner.__init__
    monkeypatch.setattr(Learner, "__init__", lambda *given: made.append(start(*given)))
    plan = ts.DTP("int")
    tasks = [plan.task(f"t{i}", 2) for i in range(6)]
    plan.add(dtp.no_overlap(tasks))
    plan.add(plan.boolean("short").implies(dtp.all_of(t.start.between(0, 9) for t in tasks)))
    solver, work = ts.Solver(plan), []
    solver.solve()
    for _ in range(2):
        solver.push()
        solver.add("short")
        result = solver.solve()
        assert result.status == "inconsistent"
        work.append(result.stats["work"])
        solver.pop()
    assert len(made) == 1 and work[1] < work[0] / 5


def test_memory_stays_level():
    plan = plan_of("y - x <= 100 or x >= 7", domain="int")
    (x, y), solver = plan.points("x", "y"), ts.Solver(plan)
    unread = solver.solve()

    def used_after(cycles):
        for i in cycles:
            solver.push()
            z = solver.point(f"z{i}")
            solver.add((y - x >= i % 150) & (z - y >= 3), name=f"gap{i}", weight=i)
            solver.add(y - x <= 200)
            assert solver.solve().status == "consistent"
            solver.pop()
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    used_after(range(300))
    tracemalloc.start()
    try:
        early, late = used_after(range(1000)), used_after(range(1000, 5000))
    finally:
        tracemalloc.stop()
    assert late - early < 100_000 and unread.solution == {"y": 0, "x": 0}


def test_a_fault_in_a_repair_is_caught(monkeypatch):
    solver = ts.Solver(network_of("a before b", "b before c"))
    solver.solve()
    monkeypatch.setattr("tempsearch.local.intervals.editable.EditableSearch.add", lambda *_: None)
    solver.add("c", "before", "a")
    with pytest.raises(RuntimeError, match="checker refutes"):
        solver.solve()


def test_misuse_leaves_it_as_it_was():
    plan = plan_of("gap: y - x >= 5")
    solver, x = ts.Solver(plan), plan.point("x")
    solver.push()
    z, task, flag = solver.point("z"), solver.task("t", 3), solver.boolean("flag")
    solver.pop()
    solver.point("other")
    before = solver.problem.to_dict()
    for misuse, words in [
        (solver.pop, "nothing to pop"),
        (lambda: solver.remove("c9"), "no constraint 'c9'"),
        (lambda: solver.add(z - x >= 1), "no 'z'"),
        (lambda: solver.add((x >= 1) | flag), "no 'flag'"),
        (lambda: solver.add(task.start >= 1), "no task 't'"),
        (lambda: solver.window(z), "no 'z'"),
        (lambda: solver.window("w"), "no point 'w'"),
        (lambda: solver.implies("w >= 1"), "no point 'w'"),
        (lambda: solver.relations("x", "w"), "no task 'w'"),
        (lambda: solver.add(plan.point("late") >= 1), "after the solver was made"),
        (lambda: solver.add(ts.DTP().point("x") >= 1), "another DTP"),
        (lambda: plan.add(solver.point("other") - x >= 1), "another DTP"),
        (lambda: solver.add("new >= 1", name="gap"), "already used"),
        (lambda: solver.add(x >= 1, weight=-1), "must be positive"),
        (lambda: solver.add(x + x + solver.point("other") >= 1), "outside difference logic"),
        (lambda: solver.task("long", -1), "above 0"),
        (lambda: solver.add_instant("now"), "needs a Network"),
        (lambda: ts.Solver(ts.Network()).window("a"), "needs a DTP"),
        (lambda: ts.Solver(ts.Network()).implies("a", "before", "b"), "no interval 'a'"),
        (lambda: solver.solve(time_limit=-1), "time limit"),
    ]:
        with pytest.raises(ts.InputError, match=words):
            misuse()
        assert solver.problem.to_dict() == before and solver.window("y - x") == (5, None)
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.copy(solver)


def test_limits_raise_where_part_of_an_answer_would_mislead():
    solver = ts.Solver(plan_of("x - y >= 5 or y - x >= 5"))
    for question in (solver.conflict, lambda **limit: solver.implies("x >= 0", **limit)):
        with pytest.raises(TimeoutError, match="work limit"):
            question(work_limit=0)
    assert solver.solve(time_limit=0).stopped == "time limit"
    solver.add("x = y")
    with pytest.raises(ts.InputError, match="no windows"):
        solver.window("x")
    assert solver.implies("x > x") and solver.relations("x", "y") == set()


def test_what_was_handed_out_stays_true():
    plan = plan_of("x >= 1")
    solver, x = ts.Solver(plan), plan.point("x")
    later = x >= 3
    solver.push()
    constraint = solver.add(solver.task("t", 2).start - x >= 4)
    result = solver.solve()
    solver.pop()
    solver.add(later), solver.add(solver.point("z") >= 9), solver.solve()
    assert constraint.text == "t.start - x >= 4" and repr(later) == "x >= 3"
    for each in (result, pickle.loads(pickle.dumps(result))):
        assert each.solution == {"x": 1, "t.start": 5, "t.end": 7} and each.tasks == {"t": (5, 7)}
        assert each.to_dict()["violated"] == [] and str(each).startswith("consistent")
    assert len(plan.constraints) == 1 and plan.add(later) and ts.solve(plan).solution == {"x": 3}


def test_the_first_date_brings_the_other_points_with_it():
    plan = ts.DTP("datetime")
    x, y = plan.points("x", "y")
    solver, noon = ts.Solver(plan), datetime(2027, 1, 4, 12)
    solver.add(y - x >= timedelta(hours=1))
    solver.solve()
    solver.add(y >= noon)
    assert solver.solve().solution == ts.solve(solver.problem).solution
    assert solver.window(y) == (noon, None)


def test_deep_and_shared_formulas():
    plan = ts.DTP("int")
    x, y = plan.points("x", "y")
    solver, deep = ts.Solver(plan), x >= 5
    solver.solve()
    for i in range(1500):
        deep = (deep & (y >= -i)) | (deep & (y <= -9999))
    solver.add(deep)
    assert solver.solve().solution["x"] >= 5 and solver.implies(x >= 5)


def test_scores_give_labels_until_they_are_removed():
    net = ts.Network()
    top, _ = net.add_scores("a", "b", {"before": 2, "meets": 1})
    solver = ts.Solver(net)
    solver.push()
    solver.remove(top)
    without = solver.solve()
    solver.pop()
    assert solver.solve().labels == {("a", "b"): "before"} and without.labels == {}


def test_the_example_planner_needs_two_vans(capsys):
    runpy.run_path(str(Path(__file__).parents[3] / "examples" / "planner.py"), run_name="__main__")
    printed = capsys.readouterr().out
    assert printed.count("van") == 2 and printed.count("start between") == 6

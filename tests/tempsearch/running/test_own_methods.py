import runpy
import signal
import sys
import time
from fractions import Fraction
from pathlib import Path

import pytest
from oracles import allens_example, least_cost, network_of, paper_plan, plan_of

import ia
import tempsearch as ts

EXAMPLES = runpy.run_path(str(Path(__file__).parents[3] / "examples" / "methods.py"))
NAMES = "breakout dlm saps paws min_conflicts annealing".split()
breakout = EXAMPLES["breakout"]


def giving(*items, claim=None):
    def mine(problem, seed):
        yield from items
        return claim

    return mine


def complete(*items, claim):
    return ts.Method("prover", giving(*items, claim=claim), complete=True)


@pytest.mark.parametrize("name", NAMES)
def test_each_example_solves_and_optimises(name):
    limits = {"time_limit": None, "work_limit": 3_000_000}
    for problem in (ia.planted_network(30, 10), paper_plan(1, 15, 45)[0]):
        result = ts.solve(problem, EXAMPLES[name], **limits)
        assert (result.status, result.method) == ("consistent", name) and result.stats["moves"]
    plan, formulas = paper_plan(0, 5, 40, max_weight=5)
    best = ts.optimize(plan, EXAMPLES[name], **limits)
    assert 0 < least_cost(plan, [], formulas) <= best.cost <= 2 * least_cost(plan, [], formulas)
    assert (best.status, best.stopped) == ("feasible", "work limit")


def test_the_best_is_kept_as_it_was_given_with_history_and_callbacks():
    plan, seen = plan_of("x >= 0 @hard", "x <= 1 @0.1", "x >= 2 @0.2", "x >= 9 @0.3"), []
    times = (-1, Fraction(1, 2), Fraction(29, 3), 5)
    result = ts.optimize(plan, giving(None, *({"x": x} for x in times)), on_improve=seen.append)
    assert (result.status, result.stopped, result.solution) == ("feasible", None, {"x": times[2]})
    costs = [Fraction(1, 2), Fraction(1, 10)]
    assert [step.cost for step in result.history] == [each.cost for each in seen] == costs
    assert ts.solve(plan, giving(*({"x": x} for x in times))).status == "unknown"
    assert ts.optimize(plan_of("x >= 1"), giving()).status == "unknown"


def test_an_objective_breaks_ties_and_is_not_improved_for_the_method():
    plan = plan_of("x <= 9", "y >= 0 @hard")
    plan.maximize("x - y + 1")
    items = [{"x": x, "y": Fraction(1, 3)} for x in (3, 20, 5, 4)]
    result = ts.optimize(plan, giving(*items))
    assert (result.status, result.objective, result.objective_bound) == (
        "feasible",
        Fraction(17, 3),
        None,
    )
    assert [step[1] for step in result.objective_history] == [Fraction(11, 3), Fraction(17, 3)]
    proved = ts.optimize(plan, complete(*items, claim="optimal"))
    assert (proved.status, proved.objective_bound) == ("optimal", Fraction(17, 3))


def test_a_function_gets_the_seed_and_its_options_and_may_return_a_result():
    def hybrid(problem, seed, inner="local"):
        calls.append((seed, inner))
        return ts.solve(problem, inner, seed=seed)

    calls, net = [], network_of("a b c")
    result = ts.solve(net, hybrid, seed=7, options={"inner": "nebel"}, workers=2)
    assert (result.status, result.method, calls) == ("consistent", "hybrid", [(7, "nebel")])
    with pytest.raises(ts.InputError, match="'hybrid' cannot be called.*'iner'"):
        ts.solve(net, hybrid, options={"iner": 1})
    for ask in (ts.relax, ts.conflicts):
        with pytest.raises(ts.InputError, match="'hybrid' does not offer"):
            ask(plan_of("x <= 1"), hybrid)


def test_a_work_limit_repeats():
    settings = {"time_limit": None, "work_limit": 200_000, "seed": 3}
    first, second = (ts.optimize(ia.random_network(40, 20), breakout, **settings) for _ in "12")
    assert (first.solution, first.stats) == (second.solution, second.stats)


def test_a_method_cannot_change_what_it_is_checked_against():
    def on_less(problem, seed):
        yield from breakout(problem.without("c2"), seed)

    def on_more(problem, seed):
        problem.add("a", "after", "b", weight=5)
        yield from breakout(problem, seed)

    net, limits = network_of("a before b", "b before a"), {"work_limit": 50_000}
    assert ts.solve(net, on_less, **limits).status == "unknown"
    assert ts.optimize(net, on_more, **limits).cost == 1 and len(net.constraints) == 2


def test_a_constraint_of_no_weight_is_required_by_solve():
    def unmoved(problem, seed):
        return ts.SearchState(problem, initial={"x": 0})

    assert ts.solve(plan := plan_of("x >= 1 @0"), unmoved).status == "unknown"
    assert ts.optimize(plan, unmoved).status == "optimal"


@pytest.mark.parametrize(
    "item, cause",
    [
        ({"a": (0, 1)}, "no value for 'c'"),
        ({}, "no value for 'a'"),
        ({"a": (0, 1), "z": (2, 3)}, "names 'z'"),
        ({"a": (1, 0), "c": (2, 3)}, "must start before"),
        ({"a": (0, float("nan")), "c": (2, 3)}, "end point"),
        ([0, 1], "must map names"),
        ("consistent", "must map names"),
        ("optimal", "complete=True"),
    ],
)
def test_what_is_malformed_is_an_error_that_names_the_method(item, cause):
    with pytest.raises(ts.InputError, match=f"method 'mine'.*{cause}"):
        ts.solve(network_of("a b c"), giving(item))


def test_claims():
    plan, one, two = plan_of("x <= 0", "x >= 1 @2"), {"x": 1}, {"x": 0}
    assert ts.solve(plan, complete(one, claim="inconsistent")).status == "inconsistent"
    result = ts.optimize(plan, complete(two, one, claim="optimal"))
    assert (result.status, result.cost, result.lower_bound, result.method) == (
        "optimal",
        1,
        1,
        "prover",
    )
    assert ts.solve(plan, complete(one, claim="optimal")).status == "unknown"
    for method, initial, cause in (
        (complete(one, claim="inconsistent"), None, "there is a solution"),
        (complete(claim="optimal"), None, "gave no solution"),
        (complete(two, claim="optimal"), one, "initial solution is better"),
    ):
        with pytest.raises(ts.InputError, match=f"'prover' claims.*{cause}"):
            ts.optimize(plan, method, initial=initial)
    for name, run in (("", breakout), ("a\nb", breakout), (None, breakout), ("mine", "tsat")):
        with pytest.raises(ts.InputError):
            ts.Method(name, run)


def stuck(problem, seed, first, then):
    try:
        yield ts.SearchState(problem, seed)
        first()
        while True:
            try:
                time.sleep(600)
            except Exception:
                pass
    finally:
        then()


def test_the_limit_and_ctrl_c_break_into_a_method_and_keep_its_best():
    for first, limit, why in (
        (lambda: None, 0.1, "time limit"),
        (lambda: signal.raise_signal(signal.SIGINT), None, "interrupt"),
    ):
        ended = []
        options = {"first": first, "then": lambda ended=ended: ended.append(True)}
        result = ts.optimize(allens_example(), stuck, time_limit=limit, options=options)
        assert (result.status, result.stopped, ended) == ("feasible", why, [True])
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_generator_is_closed_at_the_limit_and_its_errors_reach_the_caller():
    def idle(problem, seed):
        try:
            while True:
                yield
        finally:
            ended.append(True)

    ended = []
    assert ts.solve(allens_example(), idle, time_limit=0.05).stopped == "time limit" and ended
    with pytest.raises(ZeroDivisionError):
        ts.solve(allens_example(), lambda problem, seed: 1 / seed)


MODULE = """
import tempsearch as ts

def shifted(problem, seed, by=0, word="1", loud=False):
    assert word == "1" and isinstance(loud, bool)
    return {"x": by}

def failing(problem, seed):
    yield {}["missing"]

prover = ts.Method("mine", lambda problem, seed: "inconsistent", complete=True)
"""


def test_the_commands_import_a_method(cli, file, monkeypatch):
    monkeypatch.setattr("sys.path", sys.path[:])
    file("an_idea.py", MODULE), file("p.dtp", "x >= 1.5\n"), file("a_slip.py", "def f(:\n")
    options = "--option=by=2.5", "--option=word=1", "--option=loud=yes"
    status, out, _ = cli("solve", "p.dtp", "--method=an_idea.shifted", *options)
    assert status == 0 and "(an_idea.shifted," in out and "2.5" in out
    assert cli("solve", "p.dtp", "--method=an_idea.prover").status == 1
    for arguments, cause in (
        (["an_idea.failing"], "an_idea.py:9: method 'an_idea.failing' raised KeyError"),
        (["an_idea.shifted", "--option=by=far"], "by must be a number"),
        (["an_idea.shifted", "--option=bye=1"], "bye"),
        (["an_idea.absent"], "has no 'absent'"),
        (["an_idea.ts"], "must be a function"),
        (["an_idea.py"], "module.function"),
        (["no_idea.f"], "no module 'no_idea'"),
        (["a_slip.f"], "a_slip.py:1: importing 'a_slip' raised SyntaxError"),
    ):
        status, _, err = cli("optimize", "p.dtp", "--method", *arguments)
        assert status == 2 and cause in err and "Traceback" not in err
    methods = "--methods=an_idea.shifted:by=2,an_idea.shifted:by=1,an_idea.prover"
    status, out, _ = cli("compare", "p.dtp", methods)
    assert [line.split()[1] for line in out.splitlines()[1:4]] == ["1/1", "0/1", "1/1"]
    assert status == 1 and "an_idea.prover (seed 0) says there is none" in out
    with pytest.raises(ts.InputError, match="unknown method"):
        ts.solve(plan_of("x >= 0"), "an_idea.shifted")

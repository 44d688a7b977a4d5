"""SMT-LIB as Z3's Python interface, pySMT and cvc5 write it."""

import itertools
import random

import pytest
import z3
from oracles import seeds

import tempsearch as ts

INTS = "".join(f"(declare-const {name} Int)" for name in "abde")


def test_counts_agree_with_z3_on_every_assignment(file):
    flags = z3.Bools("p q r s")
    for seed in seeds(60):
        draw = random.Random(seed)
        parts = [
            draw.choice([flag, z3.Not(flag)]) for flag in draw.choices(flags, k=draw.randint(1, 5))
        ]
        weighted, bound = [(part, draw.randint(-3, 4)) for part in parts], draw.randint(-2, 5)
        formula = draw.choice(
            [z3.AtMost(*parts, abs(bound)), z3.AtLeast(*parts, abs(bound))]
            + [make(weighted, bound) for make in (z3.PbLe, z3.PbGe, z3.PbEq)]
        )
        declared = "".join(f"(declare-const {flag} Bool)" for flag in flags)
        plan = ts.read(file("x.smt2", f"{declared}(assert {formula.sexpr()})"))
        holding = 0
        for values in itertools.product([False, True], repeat=4):
            pairs = zip(flags, map(z3.BoolVal, values), strict=True)
            holds = z3.Solver().check(z3.substitute(formula, *pairs)) == z3.sat
            assert holds == (not ts.check(plan, dict(zip("pqrs", values, strict=True)))), formula
            holding += holds
        assert ts.solve(plan).status == ("consistent" if holding else "inconsistent")


@pytest.mark.parametrize(
    "commands",
    [
        "(assert or)",
        "(assert (and and (distinct a) (implies (> a 0) (< a 0))))",
        "(assert (and (>= (abs (- a b)) 3) (<= (- a b) 2) (<= (- b a) 2)))",
        "(assert (and (< (abs (- a 4)) 1) (>= (abs (abs a)) 4)))",
        "(assert (and (< (to_real (- a b)) 0.9) (> (to_real (- a b)) 0.1)))",
        "(assert (< a 0))(check-sat-assuming ((> a 0)))",
        "(assert (< a 0))(check-sat-assuming ())",
        "(assert (<= (+ a d) b))(assert (< (- b a) 4))(assert (= 4 d))",
        "(assert (and (= e (+ d 1)) (= (* 2 d) 8) (= (+ a d e) b) (= (- b a) 9)))",
        "(assert (= d 4 e))(assert (distinct (+ d e) 8))",
        "(assert (= d 4))(assert (= d 5))(assert (<= (+ a d) b))",
    ],
)
def test_verdicts_agree_with_z3(file, commands):
    script = INTS + commands + "(check-sat)" * ("check-sat" not in commands)
    context = z3.Context()
    said = z3.Z3_eval_smtlib2_string(context.ref(), script).strip()
    result = ts.solve(ts.read(file("x.smt2", script)))
    assert result.status == {"sat": "consistent", "unsat": "inconsistent"}[said]


def test_a_value_that_was_put_in_stays_part_of_the_story(cli, file):
    script = "(assert (<= (+ a d) b))(assert (< (- b a) 4))(assert (= d 4))(assert (> d 7))"
    path = file("x.smt2", INTS + script)
    assert set(ts.conflicts(ts.read(path))) == {
        frozenset(["c1", "c2", "c3"]),
        frozenset(["c3", "c4"]),
    }
    assert '"d": 4' in cli("optimize", path, "--all-soft", "--json").out


@pytest.mark.parametrize(
    "commands, cause",
    [
        ("(assert (<= (+ a d) b))\n(assert-soft (= d 4))", "outside difference logic"),
        ("(assert (<= (+ a d) b))\n(assert (or (= d 4) (= d 5)))", "outside difference logic"),
        ("(assert ((_ pble 1 2) (> a 0) (> b 0)))", "a weight for each"),
        ("(assert ((_ at-most a) (> a 0)))", "must be numbers"),
    ],
)
def test_refusals(file, commands, cause):
    with pytest.raises(ts.InputError, match=f"x.smt2:2: .*{cause}"):
        ts.read(file("x.smt2", f"{INTS}\n{commands}"))


def test_a_negative_weight_rewards_the_opposite(file, caplog):
    optimizer, a = z3.Optimize(), z3.Int("a")
    optimizer.add(a >= 0)
    for formula, weight in ((a < 5, -3), (a < 2, 1), (a < 9, 2)):
        handle = optimizer.add_soft(formula, weight)
    result = ts.optimize(ts.read(file("x.smt2", optimizer.sexpr())))
    assert optimizer.check() == z3.sat and result.cost == handle.value().as_long() + 3
    assert 5 <= result.solution["a"] < 9 and "negative weight" in caplog.text

"""Scripts that are difference logic only once their equalities, functions or `ite` are opened."""

import pickle
import random

import pytest
import z3

import tempsearch as ts

HEAD = "".join(f"(declare-const {v}{i} Int)" for i in (1, 2) for v in "sed") + "\n"
MAXIMUM = "(define-fun max ((x Int) (y Int)) Int (ite (> x y) x y))"


def assertions(rng):
    """Task 1's length is a name for a difference, and task 2's is fixed."""
    some = ["(= (+ s1 d1) e1)", f"(= d2 {rng.randint(1, 4)})", "(<= (+ s2 d2) e2)"]
    for _ in range(8):
        sign, number = rng.choice(["<=", ">=", "<", ">"]), rng.randint(0, 5)
        term = rng.choice(["d1", "d1", "(- e1 s1)", "(- e2 s2)", "(- e1 s2)", "s1", "(- s2 s1)"])
        bound = f"({sign} {term} {number})"
        some.append(rng.choice([bound, bound, f"(or {bound} (not (<= (+ s1 d1) s2)))"]))
    return {f"n{i}": each for i, each in enumerate(some)}


def script(named):
    return HEAD + "".join(f"(assert (! {body} :named {name}))\n" for name, body in named.items())


def holds(named, solution=()):
    solver = z3.Solver()
    solver.from_string(script(named))
    solver.add(*(z3.Int(name) == value for name, value in dict(solution).items()))
    return solver.check() == z3.sat


@pytest.mark.parametrize("seed", range(40))
def test_solutions_and_conflicts_are_those_of_the_script(file, seed):
    named = assertions(random.Random(seed))
    plan = pickle.loads(pickle.dumps(ts.read(file("x.smt2", script(named)))))
    result = ts.solve(plan)
    assert (result.status == "consistent") == holds(named, result.solution or ())
    for conflict in ts.conflicts(plan):
        part = {name: named[name] for name in conflict}
        assert not holds(part)
        if not any("(+ s1 d1) s2" in body for body in part.values()):  # beyond difference logic
            assert all(holds({k: v for k, v in part.items() if k != name}) for name in part)


def test_a_name_for_a_difference_survives_writing_and_can_be_the_objective(file, tmp_path):
    named = {"a": "(= (+ s1 d1 1) e1)", "b": "(>= e1 (+ s1 4))", "c": "(<= 0 s2)"}
    plan = ts.read(file("x.smt2", script(named) + "(minimize d1)"))
    for suffix in ("dtp", "json", "smt2"):
        ts.write(plan, tmp_path / f"again.{suffix}")
        assert ts.optimize(ts.read(tmp_path / f"again.{suffix}")).objective == 3
    assert "d1" not in plan.variables and ts.solve(plan.without("c")).status == "consistent"


@pytest.mark.parametrize(
    "equalities",
    ["(= (+ s1 d1) e1) (= (+ s2 d1) e2) (< s1 s2)", "(= (+ s1 d1 e2) e1)", "(= (+ s1 d1 0.5) e1)"],
)
def test_other_sums_are_still_refused(file, equalities):
    with pytest.raises(ts.InputError, match="x.smt2:2: .*outside difference logic"):
        ts.read(file("x.smt2", f"{HEAD}(assert (and {equalities}))"))


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize(
    "term",
    [
        "(max (+ s1 6) (max s2 (+ e1 1)))",
        "(- (max s1 s2) e1)",
        "(+ 2 (ite (<= s1 s2) s1 s2))",
        "(ite (< e1 4) (+ s1 3) s2)",
        "(max 0 (- s1 5))",
        "(let ((m (ite (< e1 4) s1 s2))) (max m m))",
    ],
)
def test_an_objective_that_ite_chooses(file, sense, term):
    bounds = "(<= 0 s1 9) (<= 2 s2 7) (<= 1 e1 8) (or (<= (+ s1 3) s2) (<= (+ s2 2) s1 e1))"
    text = f"{HEAD}{MAXIMUM}(assert (and {bounds}))({sense} {term})"
    optimizer = z3.Optimize()
    optimizer.from_string(text)
    assert optimizer.check() == z3.sat
    best = optimizer.model().eval(
        z3.parse_smt2_string(f"{HEAD}{MAXIMUM}(assert (= {term} e2))")[0].arg(0)
    )
    result = ts.optimize(ts.read(file("x.smt2", text)))
    assert (result.status, result.objective) == ("optimal", best.as_long())


def test_a_function_of_numbers_is_a_variable_for_each(file):
    text = """(declare-fun on (Int Int) Bool) (declare-fun at (Int) Real) (define-const k Int 2)
    (assert (and (on 1 k) (not (on 2 1)) (= (at (+ 1 1)) 1.5) (=> (on 1 2) (= (at 3) (at k)))))"""
    solution = {"on(1, 2)": True, "on(2, 1)": False, "at(2)": 1.5, "at(3)": 1.5}
    assert ts.solve(ts.read(file("x.smt2", text))).solution == solution


def test_a_quoted_number_and_a_bound_name_hide_nothing_else(file):
    text = """(declare-const |5| Int) (declare-const x Int) (declare-const y Int)
    (assert (and (= |5| 7) (= x 5) (let ((x |5|)) (= (- y x) 0))))"""
    assert ts.solve(ts.read(file("x.smt2", text))).solution == {"5": 7, "x": 5, "y": 7}

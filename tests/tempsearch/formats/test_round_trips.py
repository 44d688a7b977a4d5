import itertools
from fractions import Fraction

import pytest
import z3
from format_samples import DECLARATIONS, marks, z3_constraints
from oracles import AWKWARD, satisfiable, twin_plan

import tempsearch as ts


@pytest.mark.parametrize("suffix", [".dtp", ".smt2"])
def test_a_round_trip_keeps_the_meaning(tmp_path, suffix):
    for seed in range(60):
        plan, formulas = twin_plan(seed, depth=3, constraints=5)
        ts.write(plan, tmp_path / f"plan{suffix}")
        back = ts.read(tmp_path / f"plan{suffix}")
        assert (back.domain, back.variables, marks(back)) == (
            plan.domain,
            plan.variables,
            marks(plan),
        )
        ts.write(back, tmp_path / "again.smt2")
        pairs = zip(formulas, z3_constraints(tmp_path / "again.smt2"), strict=True)
        assert not satisfiable([z3.Or([ours != theirs for ours, theirs in pairs])])


@pytest.mark.parametrize("suffix", [".dtp", ".smt2"])
def test_a_round_trip_keeps_awkward_names_and_weights(tmp_path, suffix):
    plan = ts.DTP(name="two\nlines")
    for i, (first, second) in enumerate(itertools.pairwise(AWKWARD)):
        plan.add(
            plan.point(first) - plan.point(second) <= -1, name=first, weight=Fraction(i + 1, 6)
        )
    ts.write(plan, tmp_path / f"plan{suffix}")
    back = ts.read(tmp_path / f"plan{suffix}")
    assert (back.variables, marks(back)) == (plan.variables, marks(plan))
    assert ts.check(back, {name: i for i, name in enumerate(AWKWARD)}) == []
    if suffix == ".smt2":
        optimizer = z3.Optimize()
        optimizer.from_file(str(tmp_path / "plan.smt2"))
        assert optimizer.check() == z3.sat


@pytest.mark.parametrize("suffix", [".dtp", ".smt2"])
def test_deep_and_shared_formulas_do_not_blow_up(file, tmp_path, suffix):
    deep = "(or (< x y) (and (< y z) " * 5000 + "p" + "))" * 5000
    shared = "".join(
        f"(let ((v (or (and v (> x {-i})) (and (not v) (< x {-i}))))) " for i in range(99)
    )
    text = f"{DECLARATIONS}(assert {deep})(assert (let ((v q)) {shared} v{')' * 101}"
    ts.write(ts.read(file("deep.smt2", text)), tmp_path / f"back{suffix}")
    assert (tmp_path / f"back{suffix}").stat().st_size < 3 * len(text)
    plan = ts.read(tmp_path / f"back{suffix}")
    assert ts.check(plan, {"x": 1, "y": 0, "z": 1, "p": False, "q": True}) == ["c1"]
    assert ts.solve(plan).status == "consistent"

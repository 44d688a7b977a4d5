import pytest
from oracles import seeds, twin_plan, untidy_network

import tempsearch as ts


def test_the_others_keep_their_names_weights_and_meaning():
    for seed in seeds(20):
        for problem in (untidy_network(seed, weighted=True), twin_plan(seed)[0]):
            before, dropped = problem.to_dict(), problem.constraints[seed % 2 :: 3]
            rest, kept = (
                problem.without(*dropped),
                [c for c in problem.constraints if c not in dropped],
            )
            assert [(c, c.weight) for c in rest.constraints] == [(c, c.weight) for c in kept]
            assert problem.to_dict() == before
            if solution := ts.optimize(problem).solution:
                assert ts.check(rest, solution) == [
                    c for c in ts.check(problem, solution) if c in kept
                ]


def test_a_correction_can_be_dropped_whole_and_lines_are_kept(file):
    plan = ts.read(file("x.dtp", "x >= 3\n\nlate: x <= 1\nx <= 2\nx <= 9 # far\n"))
    for correction in ts.corrections(plan):
        assert ts.solve(plan.without(correction)).status == "consistent"
    rest = plan.without("late").without("c1")
    assert [(c, c.line, c.text) for c in rest.constraints] == [
        ("c3", 4, "x <= 2"),
        ("c4", 5, "x <= 9 # far"),
    ]
    assert rest.add("x >= 0") not in ("c3", "c4")


@pytest.mark.parametrize("name", ["c2", "c0", "c3", "other", 0])
def test_a_name_that_is_not_there_is_an_error(name):
    plan = ts.DTP()
    plan.add("x <= 1"), plan.add("x <= 2", name="second")
    with pytest.raises(ts.InputError, match="constraint"):
        plan.without(name)


def test_a_number_that_was_read_into_another_constraint_stays(file):
    text = "(declare-const a Int)(declare-const b Int)(declare-const d Int)"
    plan = ts.read(file("x.smt2", text + "(assert (> a 0))(assert (= d 4))(assert (<= (+ a d) b))"))
    with pytest.raises(ts.InputError, match="fixes a number"):
        plan.without("c2")
    rest = plan.without("c1")
    rest.add("b <= a", name="clash")
    assert next(ts.conflicts(rest)) == {"c2", "c3", "clash"}

import dtp
import tempsearch as ts


def test_the_random_model():
    plan = dtp.random_dtp(2, 2, 500, 1, max_weight=3, seed=4)
    disjuncts = [c.text.partition(" @")[0].split(" or ") for c in plan.constraints]
    assert all(first != second for first, second in disjuncts)
    assert {d for pair in disjuncts for d in pair} == {
        f"{pair} <= {bound}" for pair in ("x0 - x1", "x1 - x0") for bound in (-1, 0, 1)
    }
    assert {c.weight for c in plan.constraints} == {1, 2, 3}


def test_a_job_shop():
    plan = dtp.jobshop([[(0, 3), (1, 2)], [(1, 4), (0, 1)]], deadline=6)
    assert ts.check(plan, {"j0_0": 0, "j0_1": 4, "j1_0": 0, "j1_1": 4}) == []
    assert ts.check(plan, {"j0_0": 0, "j0_1": 3, "j1_0": 0, "j1_1": 6}) == [
        "j1_due",
        "m1_j0_1_j1_0",
    ]

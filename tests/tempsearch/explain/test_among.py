import pytest
from oracles import (
    conflicts_and_corrections,
    network_formulas,
    plan_of,
    seeds,
    twin_plan,
    untidy_network,
)

import tempsearch as ts
from tempsearch.explain.parameters import Listing

HARD_CONFLICT = "w1: b >= 3\nw2: b <= 1\nh1: a - c >= 10 or a - c >= 12 @hard\nh2: a - c <= 5 @hard"


def half_hard(problem):
    document = problem.to_dict()
    for item in document["constraints"][::2]:
        item.update(hard=True, weight=None)
    return type(problem).from_dict(document)


def expected(problem, given, formulas, among):
    conflicts, _ = conflicts_and_corrections(problem, given, formulas)
    hard = {c for c in problem.constraints if c.hard}
    if among == "hard":
        return {conflict for conflict in conflicts if conflict <= hard}
    rests = {conflict - hard for conflict in conflicts}
    return {rest for rest in rests if not any(other < rest for other in rests)}


@pytest.mark.parametrize("method", ["auto", "learning", "musilitis", "searching"])
@pytest.mark.parametrize("among", ["hard", "soft"])
def test_conflicts_among_agree_with_z3(among, method, monkeypatch):
    if method == "searching":  # what `auto` does with a large problem
        monkeypatch.setattr(
            "tempsearch.explain.subsets.LISTING", Listing(incremental_constraints=0)
        )
        method = "auto"
    sizes = set()
    for seed in seeds(20):
        plan, formulas = twin_plan(seed, points=2, constraints=7, depth=1)
        net = untidy_network(seed, intervals=3, weighted=True)
        cases = [(plan, [], formulas), (net, *network_formulas(net))]
        for problem, given, formulas in cases[: 1 if method == "musilitis" else 2]:
            problem = half_hard(problem) if among == "hard" else problem
            right, found = (
                expected(problem, given, formulas, among),
                ts.conflicts(problem, method, among=among),
            )
            assert sorted(map(sorted, found)) == sorted(map(sorted, right)), seed
            assert found.complete and found.status == ("inconsistent" if right else "consistent")
            sizes |= set(map(len, right))
    assert max(sizes) > 1


def test_optimize_points_to_the_hard_conflict(cli, file):
    path = file("x.dtp", HARD_CONFLICT)
    for command in (["optimize"], ["explain", "--among", "soft"], ["explain", "--corrections"]):
        outcome = cli(*command, path)
        assert outcome.status == 1 and "explain --among hard" in outcome.out
    outcome = cli("explain", path, "--among", "hard", "--all", "--json")
    assert outcome.out.splitlines()[0] == '{"conflict": ["h1", "h2"]}' and outcome.status == 1


def test_a_misspelt_value_is_refused():
    with pytest.raises(ts.InputError, match="did you mean 'hard'"):
        ts.conflicts(plan_of("x <= 1"), among="Hard")

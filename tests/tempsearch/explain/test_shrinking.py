import json

import pytest
from oracles import (
    network_formulas,
    network_of,
    paper_plan,
    plan_of,
    satisfiable,
    seeds,
    twin_plan,
    untidy_network,
)

import dtp
import tempsearch as ts
from tempsearch.explain import listing, shrinking
from tempsearch.explain.parameters import SHRINKING


def clashes(problem, given, formulas, members, among=None):
    pairs = zip(problem.constraints, formulas, strict=True)
    return not satisfiable(given + [f for c, f in pairs if c in members or (among and c.hard)])


def problems(count):
    for seed in seeds(count):
        net = untidy_network(seed, 6, 16, weighted=True)
        yield net, *network_formulas(net)
        for plan, formulas in (twin_plan(seed, 4, 20), paper_plan(seed, 6, 50)):
            yield plan, [], formulas


@pytest.mark.parametrize("among", [None, "soft"])
def test_conflicts_are_minimal_with_every_device_in_use(monkeypatch, among):
    eager = SHRINKING._replace(slow_work=0, first_rotation_one_in=1, most_one_in=2, short=1)
    for module in (listing, shrinking):
        monkeypatch.setattr(module, "SHRINKING" if module is listing else "TUNED", eager)
    rotated, rotate = [], shrinking.Shrinker._rotate

    def watched(*arguments):
        rotated.append(more := (yield from rotate(*arguments)))
        return more

    monkeypatch.setattr(shrinking.Shrinker, "_rotate", watched)
    for case in problems(8):
        conflict = next(ts.conflicts(case[0], among=among), None)
        assert (conflict is not None) == clashes(*case, case[0].constraints)
        if conflict is not None:
            assert clashes(*case, conflict, among)
            assert not any(clashes(*case, conflict - {each}, among) for each in conflict)
    assert sum(more.sum() for more in rotated) > 5


def test_a_limit_leaves_the_smallest_set_that_is_known_to_clash():
    plan, formulas = paper_plan(0, 14, 130)
    sizes = []
    for limit in [0, *(int(20_000 * 1.5**power) for power in range(14))]:
        found = ts.conflicts(plan, work_limit=limit)
        conflict = next(found, None)
        if members := conflict or found.partial:
            assert found.status == "inconsistent" and clashes(plan, [], formulas, members)
            assert (found.partial is None) == bool(conflict)
            sizes.append((len(members), bool(conflict)))
        else:
            assert (found.status, sizes) == ("unknown", [])
    assert sizes == sorted(sizes, key=lambda size: -size[0]) and sizes[-1][1]
    assert len({size for size, is_minimal in sizes if not is_minimal}) > 1


def test_the_command_marks_a_set_that_is_not_proved_minimal(cli):
    ts.write(dtp.random_dtp(2, 30, 240, seed=0), "plan.dtp")
    status, out, _ = cli("explain", "plan.dtp", "--work-limit", 1_500_000)
    assert status == 1 and out.startswith("not proved minimal: these ")
    assert out.endswith("the work limit ran out before a conflict was proved minimal\n")
    closing = json.loads(cli("explain", "plan.dtp", "--work-limit", 1_500_000, "--json").out)
    assert f"these {len(closing['partial'])} " in out and not closing["complete"]


@pytest.mark.parametrize("length", [30, 3000])
@pytest.mark.parametrize("place", [0, 17])
def test_a_short_conflict_is_preferred_to_a_long_one(length, place):
    ring = [(f"t{i}", f"t{(i + 1) % length}") for i in range(length)]
    pairs = ring[:place] + [("p", "q"), ("q", "t5"), ("t5", "p")] + ring[place:]
    for order in (pairs, pairs[::-1]):
        assert len(next(ts.conflicts(plan_of(*(f"{a} < {b}" for a, b in order))))) == 3
        assert len(next(ts.conflicts(network_of(*(f"{a} b|m {b}" for a, b in order))))) == 3

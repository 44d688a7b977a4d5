import itertools

import pytest
from oracles import (
    allens_example,
    placements,
    plan_of,
    relation,
    seeds,
    triples,
    untidy_network,
)

import tempsearch as ts


def test_possible_relations_agree_with_brute_force():
    layouts = [
        (p, {(i, j): relation(p[i], p[j]) for i in range(3) for j in range(3)})
        for p in placements(3)
    ]
    for seed in seeds(25):
        net = untidy_network(seed, intervals=3, constraints=3)
        at = {name: i for i, name in enumerate(net.intervals)}
        valid = [r for _, r in layouts if all(r[at[a], at[b]] in ok for a, ok, b in triples(net))]
        for a, b in itertools.combinations_with_replacement(net.intervals, 2):
            assert ts.possible_relations(net, a, b) == {r[at[a], at[b]] for r in valid}
    assert ts.possible_relations(allens_example(), "A", "B") == set()
    with pytest.raises(TimeoutError):
        ts.possible_relations(allens_example(), "A", "B", time_limit=0)
    with pytest.raises(ts.InputError, match="no interval 'Z'"):
        ts.possible_relations(allens_example(), "A", "Z")


def test_a_ring_with_an_impossible_member_is_not_taken_for_minimal():
    ring = [f"1 <= t{i} - t{(i + 1) % 30} <= 2" for i in range(29)]
    assert list(ts.conflicts(plan_of(*ring, "3 <= t29 - t0 <= 2"))) == [{"c30"}]

"""The fast move evaluation against trying every position."""

import collections
import itertools

import pytest
from interval_states import choose, random_state
from oracles import placements, relation, triples

import ia
from _tsbase.kernels.jit import kernel
from tempsearch.tsat.trees import comparison_tree, tree_holds


@kernel
def holds(tree, label, x, y):
    return tree_holds(tree, label, x, y)


def test_temporal_trees_decide_every_relation():
    labels = [0, 8191, *(1 << r for r in range(13)), *range(7, 8192, 97)]
    for (x, y), label in itertools.product(placements(2), labels):
        assert holds(comparison_tree(), label, x, y) == (relation(x, y) in ia.relations_in(label))


@pytest.mark.parametrize("each_pair", [1, 4])
def test_the_sweep_finds_the_same_best_positions_as_the_trees(each_pair):
    for seed in range(150):
        net, state, grid, choice = random_state(seed, 9, 2 + seed % 7, each_pair)
        for v in {int(a) for a, _, _ in triples(net)}:
            assert (
                choose(state, grid, choice, v, True)[:2]
                == choose(state, grid, choice, v, False)[:2]
            )


@pytest.mark.parametrize("seed", range(4))
def test_the_sweep_chooses_uniformly_among_them(seed):
    net, state, grid, choice = random_state(seed, n=5, d=2)
    v = int(triples(net)[0][0])
    count = choose(state, grid, choice, v, True)[1]
    by_trees, by_sweep = (
        collections.Counter(choose(state, grid, choice, v, way)[2:] for _ in range(100 * count))
        for way in (True, False)
    )
    assert by_trees.keys() == by_sweep.keys() and len(by_sweep) == count
    assert 55 < min(by_sweep.values()) <= max(by_sweep.values()) < 150

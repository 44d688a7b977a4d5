"""The fast move evaluation against trying every position."""

import collections
import itertools

import numba
import numpy as np
import pytest
from oracles import placements, relation, triples

import ia
from _tsbase.engine import finish
from ia._trees import comparison_tree, tree_holds
from tempsearch.local import ia_moves, ia_state, sorting, tsat_moves

pytestmark = pytest.mark.filterwarnings("ignore::numba.NumbaWarning")


@numba.njit
def holds(tree, label, x, y):
    return tree_holds(tree, label, x, y)


@numba.njit
def choose(state, grid, choice, v, exhaustive):
    tsat_moves.lift(state, choice, v)
    done = False
    while not done:  # in tiny steps, to exercise resuming
        if exhaustive:
            done = tsat_moves.choose_by_trees(state, choice, v, state.now.work + 5)
        else:
            done = tsat_moves.choose_by_sweep(state, grid, choice, v, state.now.work + 5)
    tsat_moves.put_down(state, choice, v)
    return choice.scan.cost, choice.scan.count, choice.scan.start, choice.scan.end


@numba.njit
def local_move(state, grid, v):
    before = ia_state.violated_weight(state, v)
    row, column = ia_moves.cheapest_position(state, grid, v, before, 2048)
    return ia_moves.move_to(state, grid, v, row, column)


@numba.njit
def sort(value, ordered, source, bucket):
    sorting.sort_values(value, len(value), ordered, source, bucket)


def random_state(seed, n, d):
    random = np.random.default_rng(seed)
    net = ia.random_network(n, d, random.uniform(2, 10), seed=seed)
    state = finish(ia_state.build_state(net._flat(np.zeros(len(net.constraints), np.int64)), seed))
    weights = random.integers(1, 5, len(state.arcs))
    state.arcs["weight"] = np.minimum(weights, weights[state.arcs["twin"]])
    ends = [sorted(random.choice(random.integers(3, 2 * n), 2, replace=False)) for _ in range(n)]
    finish(ia_state.place_all(state, np.ravel(ends)))
    grid = ia_moves.make_grid(2 * n, random.random(64))
    return net, state, grid, tsat_moves.make_choice(n)


def test_temporal_trees_decide_every_relation():
    labels = [0, 8191, *(1 << r for r in range(13)), *range(7, 8192, 97)]
    for (x, y), label in itertools.product(placements(2), labels):
        assert holds(comparison_tree(), label, x, y) == (relation(x, y) in ia.relations_in(label))


def test_the_sweep_finds_the_same_best_positions_as_the_trees():
    for seed in range(150):
        net, state, grid, choice = random_state(seed, n=9, d=2 + seed % 7)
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


def test_the_local_move_reaches_the_least_cost():
    for seed in range(150):
        net, state, grid, choice = random_state(seed, n=7, d=2 + seed % 4)
        v = int(triples(net)[0][0])
        start = state.point.copy()
        least = choose(state, grid, choice, v, True)[0] >> ia_moves.UNIT_BITS
        finish(ia_state.place_all(state, start))
        finish(ia_state.respace(state))
        assert local_move(state, grid, v) == least


@pytest.mark.parametrize("count", [1, 2, 17, 5000])
def test_sorting_copes_with_clusters_and_ties(count):
    random = np.random.default_rng(count)
    for value in (random.integers(-(2**61), 2**61, count), 2 ** random.integers(0, 61, count) // 3):
        ordered, source = np.zeros(count, np.int64), np.zeros(count, np.uint32)
        sort(value, ordered, source, np.zeros(2 * count + 2, np.int32))
        assert (ordered == np.sort(value)).all() and (value[source] == ordered).all()
        assert len(set(source)) == count

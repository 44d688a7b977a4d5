import itertools

import numpy as np
import pytest
from oracles import allens_example, broken, network_of, network_verdict, seeds, untidy_network

import ia
import tempsearch as ts
from ia.classes import splitting

SPLITS = ["ord-horn", "pointisable", "continuous", "basic"]


@pytest.mark.parametrize(
    "name, size", [("ord-horn", 868), ("pointisable", 188), ("continuous", 83)]
)
def test_the_classes_have_their_published_sizes(name, size):
    assert (splitting(name).hull == np.arange(8192)).sum() == size


def test_nebel_agrees_with_z3_for_every_class():
    verdicts = set()
    for seed in seeds(120):
        net = untidy_network(seed) if seed % 2 else ia.random_network(12, 9, 6.5, seed=seed)
        verdicts.add(expected := network_verdict(net))
        for split, original in itertools.product(SPLITS, (False, True)):
            result = ts.solve(net, "nebel", options={"split": split, "original": original})
            assert result.status == expected, (seed, split, original)
            assert result.solution is None or broken(net, result.solution) == []
    assert len(verdicts) == 2


@pytest.mark.parametrize("original", [False, True])
def test_end_points_come_out_of_tied_and_larger_networks(original):
    for seed in seeds(10):
        net = ia.planted_network(70, 6, 4, seed=seed, times=5 + seed % 10)
        assert broken(net, ts.solve(net, "nebel", options={"original": original}).solution) == []
    assert ts.solve(ts.Network(), "nebel", options={"original": original}).solution == {}


def test_the_original_tries_each_part_and_splits_pairs_that_were_not_given():
    def nodes(net, original):
        options = {"split": "basic", "original": original}
        return ts.solve(net, "nebel", options=options).stats["nodes"]

    net = network_of("a during c", "b overlaps c")  # this leaves a and b five relations
    assert (nodes(net, False), nodes(net, True)) == (0, 1)


def test_allens_example_needs_search():
    net = allens_example()
    closed = ia.path_consistency(net)
    assert all(closed.relations(a, b) for a, b in itertools.product(net.intervals, repeat=2))
    result = ts.solve(net, "nebel")
    assert result.status == "inconsistent" and result.stats["nodes"] > 0


def test_path_consistency_reaches_the_naive_fixed_point():
    for seed in seeds(25):
        net = untidy_network(seed)
        labels = {pair: net.relations(*pair) for pair in itertools.product(net.intervals, repeat=2)}
        before = None
        while labels != before:
            before = dict(labels)
            for a, b, c in itertools.product(net.intervals, repeat=3):
                labels[a, c] &= ia.compose(labels[a, b], labels[b, c])
        closed = ts.path_consistency(net)
        if all(labels.values()):
            assert {pair: closed.relations(*pair) for pair in labels} == labels
        else:
            assert closed.to_arrays()[2].tolist() == [0]


def test_path_consistency_infers():
    closed = ia.path_consistency(network_of("a before c", "d met-by c"))
    assert closed.relations("d", "a") == {"bi"}


def test_too_large_a_network_is_refused():
    net = ia.random_network(100_000, 1)
    for refused in (lambda: ts.solve(net, "nebel"), lambda: ia.path_consistency(net)):
        with pytest.raises(ts.InputError, match="at most 3,000 intervals.*'auto'"):
            refused()

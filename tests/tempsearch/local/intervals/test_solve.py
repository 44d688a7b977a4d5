import numpy as np
import pytest
from oracles import allens_example, broken, network_of, network_verdict, untidy_network

import ia
import tempsearch as ts

LOCAL = ["local", "tsat"]


def assert_solved(net, result):
    assert (result.status, result.cost, result.violated) == ("consistent", 0, [])
    assert set(result.solution) == set(net.intervals) and broken(net, result.solution) == []
    ranks = {rank for ends in result.solution.values() for rank in ends}
    assert ranks == set(range(len(ranks)))


@pytest.mark.parametrize("method", LOCAL)
def test_local_search_solves_just_what_z3_finds_consistent(method):
    verdicts = set()
    for seed in range(150):
        net = untidy_network(seed)
        result = ts.solve(net, method, seed=seed, work_limit=2_000_000)
        verdicts.add(network_verdict(net))
        if network_verdict(net) == "consistent":
            assert_solved(net, result)
        else:
            assert (result.status, result.solution, result.cost) == ("unknown", None, None)
    assert len(verdicts) == 2


@pytest.mark.parametrize("method", LOCAL)
def test_the_papers_hardest_set(method):
    for seed in range(3):
        net = ia.planted_network(80, 59.25, 9.5, seed=seed)
        assert_solved(net, ts.solve(net, method, seed=seed))


@pytest.mark.parametrize("method", LOCAL)
def test_local_search_gives_no_verdict_on_an_inconsistent_network(method):
    result = ts.solve(allens_example(), method, work_limit=3_000_000)
    assert (result.status, result.stopped) == ("unknown", "work limit")


@pytest.mark.parametrize("method", ["auto", *LOCAL])
def test_degenerate_networks(method):
    net = ts.Network()
    assert ts.solve(net, method).solution == {}
    net.add_interval("alone")
    assert ts.solve(net, method).solution == {"alone": (0, 1)}
    net = network_of("a eq|b a", "a b|m c", "c mi|d a")
    net.add_interval("alone")
    assert_solved(net, ts.solve(net, method))


@pytest.mark.parametrize("relation", ["before", "meets", "b|m", "during", "equals", "starts"])
def test_a_long_chain_needs_no_moves(relation):
    order = np.random.default_rng(0).permutation(3000)
    net = ts.Network.from_arrays(order[:-1], order[1:], np.full(2999, ia.label(relation)))
    result = ts.solve(net, "local")
    assert_solved(net, result)
    assert result.stats["moves"] == 0


def test_tied_end_points_take_few_moves():
    for seed in range(5):
        net = ia.planted_network(200, 20, 6.5, seed=seed, times=12)
        result = ts.solve(net, "local", seed=seed)
        assert_solved(net, result)
        assert result.stats["moves"] < 30_000


@pytest.mark.parametrize("method, leaves", [("local", 20_000), ("tsat", 300)])
def test_a_hub_with_many_neighbours(method, leaves):
    labels = np.random.default_rng(0).integers(1, 8192, leaves)
    net = ts.Network.from_arrays(np.zeros(leaves, int), np.arange(1, leaves + 1), labels)
    assert_solved(net, ts.solve(net, method))

import numpy as np
import pytest
from network_families import coarse_clock

import ia
import tempsearch as ts
from _tsbase.kernels.steps import finish
from _tsbase.model.problem import store_of
from tempsearch.local.intervals.ticks import on_ticks, ticks_for


def flat_of(net):
    store = store_of(net)
    return finish(store.flatten(finish(store.weights.penalties())))


def clock(ticks, degree=20, n=3000, **more):
    return ts.Network.from_arrays(*coarse_clock(n, degree, 6.5, 0, ticks, **more))


@pytest.mark.parametrize("method", ["auto", "local"])
@pytest.mark.parametrize("ticks, degree", [(3, 20), (8, 20), (12, 16), (16, 20)])
def test_a_coarse_clock_is_solved(ticks, degree, method):
    assert ts.solve(clock(ticks, degree), method, work_limit=2 * 10**8).status == "consistent"


def test_optimize_violates_no_more_than_the_wrong_labels():
    net = clock(10, wrong=0.01)
    assert ts.optimize(net, time_limit=None, work_limit=10**8).cost <= len(net.constraints) // 100


def test_the_labels_show_about_how_many_ticks_there_are():
    for ticks in (8, 12, 20):
        assert ticks <= ticks_for(flat_of(clock(ticks, n=10_000))) <= 1.5 * ticks


def test_no_clock_is_tried_on_untied_sparse_or_random_networks():
    others = ia.planted_network(3000, 20), clock(12, degree=8), ia.random_network(3000, 20)
    assert [ticks_for(flat_of(net)) for net in others] == [0, 0, 0]


@pytest.mark.parametrize("at_first", [7, 11])
def test_ticks_are_split_or_dropped_until_they_fit(at_first):
    flat = flat_of(clock(8, degree=24))
    ends = finish(on_ticks(flat, at_first, np.random.default_rng(0), np.inf))
    assert np.count_nonzero(np.bincount(ends) > 100) == 8 and flat.holding(ends).mean() > 0.998


def test_a_hub_and_heavy_weights_do_not_overflow_the_scores():
    first, second, labels = coarse_clock(2000, 20, 6.5, 0, 8)
    first[::10], weights = 0, 10 ** (np.arange(len(first)) % 9)
    flat = flat_of(ts.Network.from_arrays(first, second, labels, weights=weights))
    ends = finish(on_ticks(flat, 10, np.random.default_rng(0), 10**6))
    assert (ends[::2] < ends[1::2]).all()

import numpy as np
from documents import noisy_links

import ia
from _tsbase.kernels.steps import finish
from _tsbase.model.problem import store_of
from tempsearch.local.intervals.first_order import order_for_optimizing


def order_of(net):
    store = store_of(net)
    flat = finish(store.flatten(finish(store.weights.penalties())))
    return flat, finish(order_for_optimizing(flat, np.random.default_rng(0), np.inf))


def test_a_long_noisy_document_starts_with_no_folds():
    _, ends = order_of(noisy_links(0, 1000, 8))
    stretches = ends[::2].reshape(-1, 50).mean(axis=1)
    assert (np.diff(stretches) > 0).all() and (ends[::2] < ends[1::2]).all()


def test_hard_links_overrule_the_trend():
    net = noisy_links(0, 100, 8)
    net.add("e90", "before", "e10", hard=True)
    flat, ends = order_of(net)
    assert flat.holding(ends)[-1]


def test_wide_labels_give_no_order():
    assert order_of(ia.random_network(50, 10, 12.5))[1] is None

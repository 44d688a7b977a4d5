import numpy as np
from documents import noisy_links
from oracles import network_of, seeds

import tempsearch as ts
from _tsbase.kernels.steps import finish
from _tsbase.model.problem import store_of
from tempsearch.local.intervals.recombination import recombined


def flat_of(net):
    store = store_of(net)
    return finish(store.flatten(finish(store.weights.penalties())))


def test_a_mix_gains_what_it_says_and_keeps_the_hard_constraints():
    gains = 0
    for seed in seeds(5):
        net = noisy_links(seed, 300, 4, noise=0.3)
        net.add("e3", "before", "e40", hard=True)
        runs = [ts.optimize(net, "local", seed=s, work_limit=2_000_000) for s in range(2)]
        flat, (best, other) = flat_of(net), (np.ravel(list(r.solution.values())) for r in runs)
        if found := finish(recombined(flat, best, other)):
            assert flat.cost(found[0]) == flat.cost(best) - found[1] < flat.cost(best)
            gains += flat.cost(found[0]) < flat.cost(other)
    assert gains


def test_stretches_that_would_close_a_cycle_are_not_both_taken():
    """Each solution breaks one link of a ring, and no timeline has them all."""
    flat = flat_of(network_of("a before b", "b before c", "c before d", "d before a"))
    best, other = np.array([6, 7, 0, 1, 2, 3, 4, 5]), np.array([2, 3, 4, 5, 6, 7, 0, 1])
    assert flat.cost(best) == flat.cost(other) == 1
    assert finish(recombined(flat, best, other)) is None


def test_each_stretch_comes_from_the_solution_that_does_better_there():
    net = ts.Network()
    for a, b, weight in ("a", "b", 5), ("c", "d", 3):
        net.add(a, "before", b, weight=weight)
        net.add(b, "before", a, weight=1)
    net.add("b", "before", "c", hard=True)
    flat = flat_of(net)
    best, other = np.array([0, 1, 2, 3, 6, 7, 4, 5]), np.array([2, 3, 0, 1, 4, 5, 6, 7])
    values, gain = finish(recombined(flat, best, other))
    assert (flat.cost(best), flat.cost(other), flat.cost(values), gain) == (4, 6, 2, 2)

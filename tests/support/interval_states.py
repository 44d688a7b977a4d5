"""Random states of the searches over end points, and TSAT's choice of a position in one."""

import numpy as np

import ia
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.steps import finish
from _tsbase.model.problem import store_of
from _tsbase.model.weights import Penalties
from tempsearch.local.intervals import moves as ia_moves
from tempsearch.local.intervals import state as ia_state
from tempsearch.tsat import moves as tsat_moves


@kernel
def choose(state, grid, choice, v, exhaustive):
    tsat_moves.lift(state, choice, v)
    done = False
    while not done:  # in tiny steps, to exercise resuming
        if exhaustive:
            done = tsat_moves.choose_by_trees(state, choice, v, state.scalars.work + 5)
        else:
            done = tsat_moves.choose_by_sweep(state, grid, choice, v, state.scalars.work + 5)
    tsat_moves.put_down(state, choice, v)
    return choice.scan.cost, choice.scan.count, choice.scan.start, choice.scan.end


def random_state(seed, n, d, each_pair=1):
    """In the state, a pair has up to `each_pair` constraints in a row, and the first one more."""
    random = np.random.default_rng(seed)
    net = ia.random_network(n, d, random.uniform(2, 10), seed=seed)
    flat = finish(store_of(net).flatten(Penalties(np.zeros(len(net.constraints), np.int64))))
    if each_pair > 1:
        copies = random.integers(1, each_pair + 1, len(flat.label))
        flat = flat.select(np.append(np.repeat(np.arange(len(copies)), copies), 0))
        flat.label[:] = random.integers(1, 8191, len(flat.label))
    state = finish(ia_state.build_state(flat, seed))
    weights = random.integers(1, 5, len(state.arcs))
    state.arcs["weight"] = np.minimum(weights, weights[state.arcs["twin"]])
    ends = [sorted(random.choice(random.integers(3, 2 * n), 2, replace=False)) for _ in range(n)]
    finish(ia_state.place_all(state, np.ravel(ends)))
    grid = ia_moves.make_grid(2 * n + 4, random.random(64))
    return net, state, grid, tsat_moves.make_choice(n)

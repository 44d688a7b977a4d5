import pytest
from interval_states import choose, random_state
from oracles import triples

from _tsbase.kernels.jit import kernel
from _tsbase.kernels.steps import finish
from tempsearch.local.intervals import moves as ia_moves
from tempsearch.local.intervals import state as ia_state


@kernel
def local_move(state, grid, v):
    before = ia_state.violated_weight(state, v)
    row, column = ia_moves.cheapest_position(state, grid, v, before, 2048, 12)
    return ia_moves.move_to(state, grid, v, row, column)


@pytest.mark.parametrize("each_pair", [1, 4])
def test_the_local_move_reaches_the_least_cost(each_pair):
    for seed in range(150):
        net, state, grid, choice = random_state(seed, 7, 2 + seed % 4, each_pair)
        v = int(triples(net)[0][0])
        start = state.point.copy()
        least = choose(state, grid, choice, v, True)[0] >> ia_moves.UNIT_BITS
        finish(ia_state.place_all(state, start))
        finish(ia_state.respace(state))
        assert local_move(state, grid, v) == least

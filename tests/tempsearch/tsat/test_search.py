import pytest
from oracles import allens_example, broken

import ia
import tempsearch as ts


def assert_solved(net, result):
    assert (result.status, result.cost, result.violated) == ("consistent", 0, [])
    assert set(result.solution) == set(net.intervals) and broken(net, result.solution) == []
    ranks = {rank for ends in result.solution.values() for rank in ends}
    assert ranks == set(range(len(ranks)))


def test_tsats_limits_are_options():
    eager = {"max_flats": 0, "max_flat_weights": 1, "max_weights": 100}
    counts = [
        ts.solve(allens_example(), "tsat", work_limit=100_000, options=options).stats
        for options in (eager, {"max_flats": 10**9})
    ]
    assert counts[0]["restarts"] > 0 and counts[1]["restarts"] == counts[1]["raises"] == 0
    assert counts[1]["moves"] == pytest.approx(4 * counts[1]["sweeps"], abs=4)


def test_tsat_can_try_every_position():
    net = ia.planted_network(20, 12, 9.5)
    assert_solved(net, ts.solve(net, "tsat", options={"exhaustive": True}))

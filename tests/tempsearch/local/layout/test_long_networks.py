"""Networks with the structure of real ones. Every solution has passed the independent checker."""

import network_families as families
import numpy as np
import pytest
from oracles import seeds

import ia
import tempsearch as ts
from _tsbase.kernels.steps import finish
from ia.flat import FlatNetwork
from tempsearch.local.intervals import weighting
from tempsearch.local.intervals.engine import OrderingEngine
from tempsearch.local.layout.links import degrees_of
from tempsearch.local.layout.timeline import rough_times
from tempsearch.local.locality import is_long

N = 8000
SHAPES = {
    "line": lambda: families.long_timeline(N, 16, 6.5, 0),
    "far links": lambda: families.long_timeline(N, 16, 6.5, 0, far=0.1),
    "narrow reach": lambda: families.long_timeline(N, 16, 6.5, 0, reach=10),
    "wide reach": lambda: families.long_timeline(N, 16, 6.5, 0, reach=400),
    "overlaps": lambda: families.overlap_map(N, 20, 0),
    "days": lambda: families.daily_log(N, 16, 6.5, 0),
    "strands": lambda: families.strands(N, 16, 6.5, 0, count=3),
    "strands of overlaps": lambda: families.strands(N, 20, None, 0, count=3),
    "strands in step": lambda: families.strands(N, 16, 6.5, 0, count=3, across=0.02),
    "crossing": lambda: families.crossing(N, 16, 6.5, 0, count=3, crossings=2),
    "branching": lambda: families.branching(N, 16, 6.5, 0, count=4),
    "rings": lambda: families.branching(N, 16, 6.5, 0, count=3, rejoin=True),
    "hubs": lambda: families.with_hubs(N, 16, 6.5, 0, count=2, hubs=10),
}


def flat_of(first, second, labels):
    count = int(max(first.max(), second.max())) + 1
    ends = first.astype(np.int32), second.astype(np.int32)
    return FlatNetwork(count, *ends, labels.astype(np.uint16), np.zeros(len(first), np.int64))


def laid_out(flat, seed):
    return finish(rough_times(flat, finish(degrees_of(flat)), seed))


def seems_long(*arrays):
    flat = flat_of(*arrays)
    return finish(is_long(flat.pairs(), finish(degrees_of(flat))))


@pytest.mark.parametrize("method", ["auto", "local"])
@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_takes_a_few_moves_an_interval(shape, method):
    result = ts.solve(ts.Network.from_arrays(*SHAPES[shape]()), method, work_limit=8000 * N)
    assert result.status == "consistent" and result.stats["moves"] < 10 * N


def test_a_search_that_stalls_gets_a_new_layout(monkeypatch):
    impatient = weighting.TUNED._replace(stall_patience=1, stall_fall=0)
    monkeypatch.setattr(weighting, "TUNED", impatient)
    restarts, start_anew = [], OrderingEngine._start_anew

    def once(engine, state):
        restarts.append(engine)
        return start_anew(engine, state) if len(restarts) == 1 else iter(())

    monkeypatch.setattr(OrderingEngine, "_start_anew", once)
    net = ts.Network.from_arrays(*SHAPES["days"]())
    assert ts.solve(net, "local").status == "consistent" and restarts


def test_two_workers_lay_out_one_network():
    net = ts.Network.from_arrays(*families.with_hubs(40_000, 16, 6.5, 0, hubs=10))
    result = ts.solve(net, workers=2, work_limit=3 * 10**9)  # a flawed layout needs another
    assert result.status == "consistent"


@pytest.mark.parametrize("shape", ["far links", "overlaps", "days"])
def test_optimize_violates_no_more_than_the_wrong_labels(shape):
    first, second, labels = SHAPES[shape]()
    labels[::100] = families.ANY - labels[::100]
    result = ts.optimize(
        ts.Network.from_arrays(first, second, labels), time_limit=None, work_limit=10_000 * N
    )
    assert result.cost <= len(labels[::100])


def test_a_small_contradiction_with_no_forced_cycle_is_explained():
    net = ts.Network.from_arrays(*SHAPES["line"]())
    ring = net.intervals[:4]
    for k, name in enumerate(ring):  # four that overlap in a ring cannot be apart across it
        net.add(name, ia.relations_in(families.ANY - families.APART), ring[k - 1], name=f"meet {k}")
    for k in range(2):
        net.add(ring[k], "before|after", ring[k + 2], name=f"apart {k}")
    conflict = next(ts.conflicts(net, work_limit=20_000 * N))
    assert conflict == {"meet 0", "meet 1", "meet 2", "meet 3", "apart 0", "apart 1"}


def test_only_a_long_network_seems_so():
    for seed in seeds(3):
        assert seems_long(*families.long_timeline(1000, 16, 6.5, seed))
        assert seems_long(*families.with_hubs(N, 8, 6.5, seed))
        first, second, labels = ia.planted_network(N, 8 + 10 * (seed % 3), seed=seed).to_arrays()
        assert not seems_long(first, second, labels)
        assert not seems_long(*ia.planted_network(1000, 60, 9.5, seed=seed).to_arrays())
        assert not seems_long(
            np.append(first, second), np.append(second, first), np.tile(labels, 2)
        )


def test_time_runs_the_way_that_the_labels_say():
    first = np.repeat(np.arange(2000), 4)
    second = first + np.tile(np.arange(1, 5), 2000)
    for relation, sign in (("before", 1), ("after", -1)):
        labels = np.full(len(first), ia.label(f"{relation}|during|contains"))
        times = laid_out(flat_of(first, second, labels), 0)
        assert (sign * (times[20:] - times[:-20]) > 0).all()


def test_any_graph_gets_a_layout():
    """Loops, repeats, empty labels, lone intervals and hubs that only know each other."""
    for seed in seeds(40):
        random = np.random.default_rng(seed)
        n, m = random.integers(1, 60), random.integers(1, 400)
        first, second = (n * random.random((2, m)) ** random.choice([1, 4, 12])).astype(np.int64)
        flat = flat_of(first, second, random.integers(2**13, size=m))
        times = laid_out(flat._replace(penalty=random.integers(9, size=m) ** 12), seed)
        assert len(times) == flat.intervals and np.abs(times).max() < 2**50

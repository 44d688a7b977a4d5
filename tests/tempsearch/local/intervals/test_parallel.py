import numpy as np
import pytest
from oracles import seeds

import ia
import tempsearch as ts
from tempsearch.local.intervals import parallel
from tempsearch.local.parameters import SHARING
from tempsearch.running import workers as sizing


@pytest.fixture
def steps(monkeypatch):
    """Let four workers share even a small, dense network, and check the state after every step."""
    crowded = SHARING._replace(least_intervals=1, apart=0, least_dealt=1, longer_steps=1)
    monkeypatch.setattr(parallel, "SHARING", crowded)
    monkeypatch.setattr(sizing, "SHARING", crowded)
    monkeypatch.setattr(sizing, "cores", lambda: 4)
    step, taken = parallel.ParallelMoves._step, []

    def checked(self, *arguments):
        works = step(self, *arguments)
        taken.append(self.size)
        assert_invariant(self._state)
        return works

    monkeypatch.setattr(parallel.ParallelMoves, "_step", checked)
    return taken


def assert_invariant(state):
    scalars, arcs, spans = state.scalars, state.arcs, state.point.reshape(-1, 2).tolist()
    owner = np.repeat(np.arange(len(spans)), np.diff(state.start))
    pairs = zip(owner.tolist(), arcs["other"].tolist(), strict=True)
    bits = [ia.RELATIONS.index(ia.relation_between(spans[a], spans[b])) for a, b in pairs]
    broken = arcs["label"] >> np.array(bits) & 1 == 0
    assert (broken == arcs["broken"]).all() and (
        arcs["weight"] == arcs["weight"][arcs["twin"]]
    ).all()
    assert 2 * scalars["hard"] == (broken & ~arcs["soft"]).sum()
    assert 2 * scalars["soft"] == state.penalty[broken].sum()
    waiting = state.queue.take(scalars["head"] + np.arange(scalars["waiting"]), mode="wrap")
    assert (
        sorted(waiting) == list(np.flatnonzero(state.queued)) and state.queued[owner[broken]].all()
    )
    assert sorted(state.changed[: scalars["changed"]]) == list(np.flatnonzero(state.is_changed))
    assert not state.claims.any()


def test_workers_solve_one_network_together(steps):
    for seed in seeds(3):
        net = ia.planted_network(1500, 10, 6.5, seed=seed, times=(None, 30)[seed % 2])
        assert ts.solve(net, seed=seed, workers=4).status == "consistent"
    assert set(steps) == {4}


def test_they_optimise_together_around_hard_constraints_and_a_hub(steps):
    random = np.random.default_rng(0)
    first, second, labels = ia.random_network(300, 16, 5).to_arrays()
    net = ts.Network.from_arrays(first, second, labels, weights=random.integers(1, 5, len(first)))
    for v in range(300):
        net.add("hub", random.choice(ia.RELATIONS, 8).tolist(), str(v), hard=v % 50 == 0)
    alone, shared = (
        ts.optimize(net, "local", workers=n, time_limit=None, work_limit=20_000_000) for n in (1, 4)
    )
    assert shared.cost < 1.15 * alone.cost and len(steps) > 3


def test_no_interval_is_neglected_while_only_one_worker_gets_a_core(steps, monkeypatch):
    monkeypatch.setattr(parallel, "together", lambda calls: [call() for call in calls])
    net = ia.random_network(300, 16)
    alone, shared = (
        ts.optimize(net, "local", workers=n, time_limit=None, work_limit=10_000_000) for n in (1, 4)
    )
    assert shared.cost < 1.15 * alone.cost and len(steps) > 3


def test_there_are_no_more_workers_than_cores(monkeypatch):
    monkeypatch.setattr(sizing, "cores", lambda: 1)
    net = ia.random_network(60, 20)
    one, many = (ts.optimize(net, workers=n, work_limit=500_000) for n in (1, 64))
    assert (one.solution, one.stats) == (many.solution, many.stats)

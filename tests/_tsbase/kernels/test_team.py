import threading

import numpy as np
import pytest
from oracles import seeds

from _tsbase.kernels import graphs, steps, team
from _tsbase.kernels.ranks import by_sample_sort
from _tsbase.kernels.steps import finish


@pytest.fixture(params=[1, 3])
def small_steps(request, monkeypatch):
    """A team, and steps so small that every worker takes many."""
    for module in (graphs, steps, team):
        monkeypatch.setattr(module, "SLICE", 50)
    with team.teamwork(request.param):
        yield


def test_grouping_is_a_stable_sort(small_steps):
    keys = np.random.default_rng(0).integers(90, size=2000, dtype=np.int32)
    start, item = finish(graphs.group_by(keys, 100))
    assert (item == np.argsort(keys, kind="stable")).all()
    assert (np.diff(start) == np.bincount(keys, minlength=100)).all()


@pytest.mark.parametrize("spread", [1, 5, 2**60])
def test_ranks_keep_order_and_ties(small_steps, spread):
    values = np.random.default_rng(0).integers(-spread, spread, size=3000)
    assert (finish(by_sample_sort(values, 16)) == np.unique(values, return_inverse=True)[1]).all()


def test_components_are_what_reaches_each_other(small_steps):
    for seed in seeds(40):
        random = np.random.default_rng(seed)
        tail, head = random.integers(60, size=(2, random.integers(120)), dtype=np.int32)
        reach = np.eye(60, dtype=bool)
        reach[tail, head] = True
        for _ in range(6):
            reach = reach @ reach
        start, order = finish(graphs.group_by(tail, 60))
        of, total, nodes = finish(graphs.strong_components(start, head[order]))
        assert ((of[:, None] == of) == (reach & reach.T)).all() and (of[tail] >= of[head]).all()
        assert set(of) == set(range(total)) and sorted(nodes) == list(range(60))
        assert (np.diff(of[nodes]) <= 0).all()


def test_a_helpers_error_reaches_the_caller_and_no_thread_is_left():
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError), team.teamwork(2):
        team.together([int, lambda: 1 / 0])
    assert threading.active_count() == before and team.team_size() == 1

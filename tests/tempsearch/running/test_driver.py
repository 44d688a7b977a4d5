import signal

import pytest
from oracles import allens_example, broken, network_of, triples

import ia
import tempsearch as ts


@pytest.mark.parametrize("method", ["auto", "local", "tsat"])
def test_a_seed_repeats_and_the_problem_is_unchanged(method):
    net = ia.planted_network(60, 20, 9.5)
    before = triples(net)
    one, same, other = (ts.solve(net, method, seed=seed) for seed in (5, 5, -6))
    assert (one.solution, one.stats) == (same.solution, same.stats)
    assert one.solution != other.solution and triples(net) == before


@pytest.mark.parametrize("workers", [1, 3])
def test_limits_end_the_search(workers, many_cores):
    result = ts.solve(allens_example(), "local", time_limit=0.05, workers=workers)
    assert (result.status, result.stopped) == ("unknown", "time limit") and result.seconds >= 0.05
    result = ts.solve(allens_example(), "local", time_limit=None, work_limit=10**6, workers=workers)
    assert result.stopped == "work limit" and 10**6 <= result.stats["work"] < 1.01 * 10**6


def test_workers_find_a_solution():
    net = ia.planted_network(200, 40, 9.5)
    assert broken(net, ts.solve(net, workers=2).solution) == []


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_returns_the_best_so_far(workers):
    seen = []

    def interrupt(result):
        seen.append(result.cost)
        signal.raise_signal(signal.SIGINT)

    net = ia.random_network(60, 20)
    result = ts.optimize(net, "tsat", time_limit=None, on_improve=interrupt, workers=workers)
    assert (result.status, result.stopped) == ("feasible", "interrupt")
    assert [len(broken(net, result.solution))] == seen
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("method", ["local", "tsat"])
def test_initial_is_where_the_search_starts(method):
    net = ia.planted_network(100, 30, 9.5)
    cold = ts.solve(net, method)
    scaled = {name: (a / 4 - 9, b / 4 - 9) for name, (a, b) in cold.solution.items()}
    assert ts.solve(net, method, initial=scaled).solution == cold.solution
    net.add("late", "after", "7")
    warm = ts.solve(net, method, initial=cold, seed=3)
    assert broken(net, warm.solution) == [] and warm.stats["moves"] < cold.stats["moves"] / 2


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ({"method": "locl"}, "did you mean 'local'"),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"workers": 0}, "workers"),
        ({"seed": 1.5}, "seed"),
        ({"method": "tsat", "options": {"max_flat": 1}}, "did you mean 'max_flats'"),
        ({"method": "tsat", "options": {"max_flats": -1}}, "whole number"),
        ({"initial": {"x": (0, 1)}}, "'x'"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(ts.InputError, match=cause):
        ts.solve(network_of("a before c"), **arguments)


def test_progress_goes_to_standard_error(capsys):
    ts.solve(allens_example(), "local", time_limit=0.05, progress=True)
    out, err = capsys.readouterr()
    assert out == "" and "of 0.05 s" in err

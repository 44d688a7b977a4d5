import functools
import math
import os
import pickle
import re
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from oracles import network_of

import tempsearch as ts


def fixed(problem, seed, gap=1):
    return {"a": (0, 1), "c": (1 + gap, 9)}


def raising(problem, seed):
    yield None
    raise ValueError("a slip\nof mine")


def test_a_method_that_raises_hangs_or_dies_affects_no_other_run(tmp_path):
    def in_compiled_code(problem, seed):
        re.match("(a+)+b", "a" * 99) if seed else sum(range(10**18))

    misfits = [raising, ts.Method("sleeps", lambda *_: time.sleep(999)), in_compiled_code]
    misfits += [
        ts.Method("exits", lambda *_: sys.exit(3)),
        ts.Method("dies", lambda *_: os._exit(9)),
    ]
    settings = {"time_limit": 0.2, "jobs": 2, "output": tmp_path / "runs.csv"}
    found = ts.compare(network_of("a b c"), [*misfits, fixed, "nebel"], **settings)
    assert [(run.status, run.stopped and run.stopped.split("\n")[0]) for run in found.runs] == [
        ("crashed", "ValueError: a slip of mine"),
        ("unknown", "time limit"),
        ("unknown", "time limit"),
        ("crashed", "SystemExit: 3"),
        ("crashed", "its process ended with status 9"),
        ("consistent", None),
        ("consistent", None),
    ]
    for text in (found.runs[0].stopped, str(found), (tmp_path / "runs.csv").read_text()):
        assert "Traceback" in text and "in raising" in text and "own_engine" not in text
    again = ts.compare(network_of("a b c"), [fixed], **settings)
    assert again.runs[0].seconds == round(found.of(fixed)[0].seconds, 6)
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_on_an_executor_it_has_a_process_of_its_own():
    methods = [functools.partial(fixed, gap=0), ts.Method("dies", lambda *_: os._exit(9))]
    with ThreadPoolExecutor(2) as executor:
        found = ts.compare(network_of("a m c"), methods, executor=executor)
    assert [(run.method, run.status) for run in found.runs] == [
        ("fixed:gap=0", "consistent"),
        ("dies", "crashed"),
    ]


SCRIPT = """
import sys
if sys.argv[1] == "core":
    sys.modules["cloudpickle"] = None
import tempsearch as ts
GAP = 2
def mine(problem, seed):
    return {"a": (0, 1), "c": (GAP, 3)}
net = ts.Network()
net.add("a", "before", "c")
if sys.argv[1] == "core":
    print(ts.compare(net, [mine]).runs[0].status)
else:
    from distributed import LocalCluster
    place = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **place) as cluster:
        print(ts.compare(net, [mine], cluster=cluster.scheduler_address).runs[0].status)
"""


@pytest.mark.parametrize("where", ["core", "dask"])
def test_a_method_in_main_has_no_file_to_be_imported_from(where, tmp_path):
    command = [sys.executable, "-c", SCRIPT, where]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.stdout == "consistent\n", done.stderr


def test_what_cannot_be_compared_is_refused_before_any_run():
    lock, net = threading.Lock(), network_of("a b c")
    for methods, cause in (
        ([lambda *_: None, lambda *_: None], "`Method` gives a function another name"),
        ([lambda *_: lock], "cannot be sent"),
        ([lambda problem: None], "cannot be called"),
        ([3], "a name, a function or a Method"),
    ):
        with pytest.raises(ts.InputError, match=cause):
            ts.compare(net, methods)


def comparison(times, limit=100):
    """From the times of two methods on each instance, by seed. None is unsolved."""
    runs = [
        ts.Run(f"p{i}", method, seed, "consistent" if seconds else "unknown", seconds=seconds or 7)
        for i, pairs in enumerate(times)
        for seed, pair in enumerate(pairs)
        for method, seconds in zip("ab", pair, strict=True)
    ]
    return ts.Comparison(runs, ["a", "b"], "solve", limit, True)


def test_the_ratio_is_a_geometric_mean_over_instances():
    found = comparison([[(1, 2)], [(1, 4), (1, 16), (2, 16)]])
    assert found.ratio("b", "a") == pytest.approx((4, 2, 8))
    assert found.ratio("a", "b") == pytest.approx((1 / 4, 1 / 8, 1 / 2))
    assert found.ratio("a", "a") == (1, 1, 1) and str(found).endswith(" 4 (2 to 8)")
    assert comparison([[(1, 2), (1, 8)]]).ratio("b", "a") == pytest.approx((4, 2, 8))
    assert all(map(math.isnan, comparison([]).ratio("a", "b")))
    with pytest.raises(ts.InputError, match="unknown method"):
        found.ratio("a", "c")


def test_the_interval_is_near_the_normal_one():
    logs = [math.sin(i * i) for i in range(200)]
    mean = sum(logs) / 200
    error = math.sqrt(sum((each - mean) ** 2 for each in logs)) / 200
    found = comparison([[(1, math.exp(each))] for each in logs]).ratio("b", "a")
    wanted = mean, mean - 1.96 * error, mean + 1.96 * error
    assert list(map(math.log, found)) == pytest.approx(wanted, abs=0.2 * error)


@pytest.mark.parametrize(
    "pair, limit, text",
    [
        ((2, None), 100, ">=50 "),
        ((None, 2), 100, "<=0.02 "),
        ((None, None), 100, "?1 "),
        ((2, None), math.inf, ">=3.5 "),
    ],
)
def test_an_unsolved_run_makes_the_ratio_a_bound(pair, limit, text):
    assert f" {text}" in str(comparison([[pair]], limit)).splitlines()[2]

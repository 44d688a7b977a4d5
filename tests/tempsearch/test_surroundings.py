"""Crashes, damaged caches, other threads and other owners of Ctrl-C."""

import asyncio
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numba
import pytest

import ia
import tempsearch as ts
from tempsearch._budget import Budget


def test_a_crash_exits_with_70_and_costs_only_its_file(cli, file, monkeypatch):
    def crash(*_):
        raise ZeroDivisionError("on purpose")

    monkeypatch.setattr("tempsearch._instances.PlanInstance.flatten", crash)
    outcome = cli("solve", file("x.dtp", "x <= 1"), file("x.ia", "a before b"))
    assert outcome.status == 70 and "consistent" in outcome.out
    assert "internal error" in outcome.err and "on purpose" in outcome.err
    monkeypatch.setattr("tempsearch.cli.convert.write", crash)
    assert cli("convert", "x.ia", "x.csv").status == 70


def flipped(data):
    middle = len(data) // 2
    return (
        data[:middle] + bytes(byte ^ 255 for byte in data[middle : middle + 8]) + data[middle + 8 :]
    )


def test_a_damaged_cache_costs_one_compilation(tmp_path):
    program = (
        "import numpy as np; from _tsbase import graphs; start = np.zeros(4, np.int32)\n"
        "graphs._count_keys(0, 2, np.array([1, 1], np.int32), start)\n"
        "print(start[3], len(graphs._count_keys.stats.cache_misses))"
    )

    def sum_and_compilations():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", program], env=environment).split()

    assert sum_and_compilations() == [b"2", b"1"]
    for suffix, damage in (
        ("nbi", lambda _: b""),
        ("nbc", lambda data: data[:99]),
        ("nbc", flipped),
    ):
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        assert sum_and_compilations() == [b"2", b"1"]
    assert sum_and_compilations() == [b"2", b"0"]


def test_only_our_own_compilation_stops_our_clock():
    paused = []

    def compile_something():
        @numba.extending.intrinsic
        def look(_):
            paused.append(budget.stopwatch.paused)
            return numba.types.void(), lambda context, *_: context.get_dummy_value()

        numba.njit(lambda: look())()

    with Budget(None, None) as budget:
        other = threading.Thread(target=compile_something)
        other.start()
        other.join()
        assert set(paused) == {False}
        paused.clear()
        compile_something()
        assert set(paused) == {True}


def interrupted_search():
    def interrupt(_):
        signal.raise_signal(signal.SIGINT)

    return ts.optimize(ia.random_network(60, 20), "tsat", work_limit=10**8, on_improve=interrupt)


def test_ctrl_c_under_asyncio():
    async def main():
        result = interrupted_search()
        await asyncio.sleep(0)
        return result.stopped

    assert asyncio.run(main()) == "interrupt"


def test_ctrl_c_ends_a_comparison_under_asyncio(monkeypatch):
    monkeypatch.setattr(
        "tempsearch.comparing.runner.wait", lambda *_, **__: signal.raise_signal(signal.SIGINT)
    )

    async def main():
        return ts.compare([ia.random_network(5, 2)], ["nebel"]).complete

    assert asyncio.run(main()) is False


@pytest.mark.parametrize("ignored", [False, True])
def test_a_programs_own_choice_for_ctrl_c_is_respected(ignored):
    calls = []
    handler = signal.SIG_IGN if ignored else lambda *_: calls.append(1)
    signal.signal(signal.SIGINT, handler)
    assert (interrupted_search().stopped, calls) == (
        ("work limit", []) if ignored else ("interrupt", [1])
    )
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_path_object_in_sys_path(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, Path(".")])
    assert ts.compare([ia.planted_network(5, 2)], ["nebel"]).runs[0].status == "consistent"

"""Crashes, damaged caches, other threads and other owners of Ctrl-C."""

import asyncio
import signal

import pytest

import ia
import tempsearch as ts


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


@pytest.mark.parametrize("ignored", [False, True])
def test_a_programs_own_choice_for_ctrl_c_is_respected(ignored):
    calls = []
    handler = signal.SIG_IGN if ignored else lambda *_: calls.append(1)
    signal.signal(signal.SIGINT, handler)
    assert (interrupted_search().stopped, calls) == (
        ("work limit", []) if ignored else ("interrupt", [1])
    )
    assert signal.getsignal(signal.SIGINT) is handler

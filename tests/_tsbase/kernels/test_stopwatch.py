import threading

import numba

from tempsearch.running.budget import Budget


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

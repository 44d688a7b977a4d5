import threading

from _tsbase.kernels.stopwatch import off_the_clock
from tempsearch.running.budget import Budget


def test_only_a_searchs_own_threads_stop_its_clock():
    stands_still = []

    def pause():
        with off_the_clock():
            before = budget.seconds
            threading.Event().wait(0.002)
            stands_still.append(budget.seconds == before)

    with Budget(None, None) as budget:
        other = threading.Thread(target=pause)
        other.start()
        other.join()
        pause()
    assert stands_still == [False, True]

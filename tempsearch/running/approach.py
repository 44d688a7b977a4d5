"""How near a search for a solution has come: the fewest constraints violated, over time."""

from __future__ import annotations

from collections.abc import Iterable

from _tsbase.engines.engine import Engine
from _tsbase.kernels.stopwatch import off_the_clock
from tempsearch.aims.aim import Aim
from tempsearch.running.budget import Budget

_LOOK_WORK, _LOOK_WORK_EACH = 20_000, 10  # between two looks; and more for each constraint
_EARLY_WORK = 2  # or the work may have grown this many times, so that the start is seen too


class Approach:
    """This looks at the local searches between their steps, with the clock stopped.

    Attributes:
        steps: The seconds and the count, for each time that it fell.
    """

    def __init__(self) -> None:
        self.steps: list[tuple[float, int]] = []
        self._due_at = 0

    def look_at(self, engines: Iterable[Engine], aim: Aim, budget: Budget) -> None:
        if budget.work < self._due_at:
            return
        pause = _LOOK_WORK + _LOOK_WORK_EACH * aim.instance.store.count
        self._due_at = min(budget.work + pause, _EARLY_WORK * budget.work)
        with off_the_clock(interruptible=False):
            positions = (values for engine in engines for values in engine.positions())
            fewest = min(map(aim.count_violated, positions), default=None)
        if fewest:  # only a checked solution counts as 0
            self.note(budget.seconds, fewest)

    def note(self, seconds: float, count: int) -> None:
        if not self.steps or count < self.steps[-1][1]:
            self.steps.append((seconds, count))

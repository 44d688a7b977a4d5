"""What the engines for other solvers share."""

from __future__ import annotations

import math
from abc import ABC
from typing import Protocol

from _tsbase.errors import UnsuitableError
from dtp.model.store import PlanStore
from tempsearch.aims.aim import Aim
from tempsearch.answers.outside import OutsideEngine

POLL_SECONDS = 0.02  # between two looks at a solver that runs beside us
NO_LEAST_LOOSENING = (
    "with a strict bound over the reals there may be no least loosening, which a peer cannot "
    "express; use the domain int, or the method 'auto'"
)


def goal_of(aim: Aim) -> tuple[int, int] | None:
    """The x and y for which `x - y` is to be least, if the aim has an objective."""
    store = aim.instance.store
    if not (aim.subject.sense and isinstance(store, PlanStore) and store.objective):
        return None
    x, y = store.objective.quantity[:2]
    return (x, y) if aim.subject.sense == "minimize" else (y, x)


class Limits(Protocol):
    """The driver's budget."""

    time_limit: float
    work_limit: float

    @property
    def seconds(self) -> float: ...


class Peer(OutsideEngine, ABC):
    """Its time includes the encoding, as ours includes flattening. A counter says how much."""

    def __init__(self, aim: Aim, limits: Limits, seed: int) -> None:
        super().__init__(aim)
        if limits.work_limit < math.inf:
            raise self._refusal("counts no work that would repeat, so it takes only a time limit")
        self._limits, self._seed = limits, seed % 2**31
        self._counters: dict[str, int] = {}

    def counters(self) -> dict[str, int]:
        return self._counters

    def _note_encoded(self) -> None:
        self._counters.setdefault("encoding_microseconds", round(1e6 * self._limits.seconds))

    def _refusal(self, words: str) -> UnsuitableError:
        return UnsuitableError(f"method {self._aim.searches.name!r} {words}")

"""Asking again and again whether clauses have a solution with one more bound."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from typing import NamedTuple

from _tsbase.engines.engine import Engine, EngineFactory
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses

TURN = 100_000  # work between two looks at what other searches have found


class Bound(NamedTuple):
    """`x - y <= bound`, between two different points."""

    x: int
    y: int
    bound: int


class Prober(ABC):
    """A caller may drop `probe` between steps. Asked the same again, it goes on from there."""

    def load(self) -> Steps[None]:
        """This must come first."""
        yield 0

    @abstractmethod
    def follow(self, times: Array) -> Steps[None]:
        """Look near a solution from now on."""

    @abstractmethod
    def probe(self, bound: Bound) -> Steps[Array | None]:
        """A solution with the bound, or None if it is proved that there is none."""

    def require(self, bound: Bound) -> Steps[None]:
        """Take note that every later probe will imply a bound."""
        yield 0

    @abstractmethod
    def counters(self) -> dict[str, int]:
        """As for an engine."""


class FreshProber(Prober):
    """Gives each bound to a new engine. A solution may violate constraints up to a price."""

    def __init__(self, flat: Clauses, seed: int, build: EngineFactory, price: int = 0) -> None:
        self._flat, self._seed, self._build, self._price = flat, seed, build, price
        self._engines: dict[Bound, Engine] = {}  # of the two latest probes
        self._counts: Counter[str] = Counter()  # of the earlier ones
        self._times: Array | None = None

    def follow(self, times: Array) -> Steps[None]:
        self._times = times
        yield 0

    def probe(self, bound: Bound) -> Steps[Array | None]:
        engine = self._engines.pop(bound, None)
        if engine is None:
            self._seed += 1
            engine = self._build(self._flat.with_bound(*bound), self._seed)
            if self._times is not None:
                engine.suggest(self._times, None)
        for old in list(self._engines)[:-1]:
            self._counts.update(self._engines[old].counters())
            self._engines.pop(old).close()
        self._engines[bound] = engine
        yield len(self._flat.x) // 4
        while engine.cost is None or engine.cost > self._price:
            if engine.infeasible or engine.lower_bound > self._price:
                return None
            yield engine.advance(TURN) if not engine.finished else TURN
        return engine.solution()

    def counters(self) -> dict[str, int]:
        totals = self._counts.copy()
        for engine in self._engines.values():
            totals.update(engine.counters())
        return dict(totals)

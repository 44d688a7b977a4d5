"""The method `local`: weighting to satisfy, and annealing to optimise."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from _tsbase.arrays import Array
from _tsbase.engine import Engine
from _tsbase.mix import Mix
from ia._network import FlatNetwork
from tempsearch._compiling import load
from tempsearch.local.engine import LocalEngine

_POLISH_AFTER = 500  # work by annealing for each constraint, which is about its first cycle
_MOST_POLISHED = 200_000  # constraints; as clauses they take several times the memory


def local(flat: Any, seed: int) -> Engine:
    """The local search for either kind of problem."""
    return Optimizer(flat, seed) if flat.price.any() else _search_for(flat, "weighting")(flat, seed)


def _search_for(flat: Any, name: str) -> type[LocalEngine]:
    kind = "ia" if isinstance(flat, FlatNetwork) else "dtp"
    return getattr(load(f"tempsearch.local.{kind}_{name}"), name.title())


def _has_narrow_labels(flat: Any) -> bool:
    if not isinstance(flat, FlatNetwork) or len(flat.label) > _MOST_POLISHED:
        return False
    return bool(np.unpackbits(flat.label.view(np.uint8)).sum() <= 4 * len(flat.label))


class Optimizer(Mix):
    """Satisfies the hard constraints first, then shares the work among the searches.

    Weighting leads while it is closing in on cost 0, so a consistent problem is solved about as
    fast as by `solve`. Annealing leads once that stalls, unless weighting holds the best solution.
    """

    def __init__(self, flat: Any, seed: int) -> None:
        super().__init__(seed)
        self._flat = flat
        self._idealist: Engine | None = None  # takes every constraint as hard
        self._weigher: LocalEngine | None = None

    @property
    def clash(self) -> Array | None:
        """As for `LocalEngine`, though counted among the hard constraints alone."""
        return self._weigher.clash if self._weigher else None

    def heat(self) -> Array:
        """As for `LocalEngine`, once the search has begun."""
        assert self._weigher is not None
        return self._weigher.heat()

    def current(self) -> Array | None:
        """As for `LocalEngine`."""
        return self._weigher.current() if self._weigher else None

    def _absorb(self, member: Engine) -> None:
        if member is not self._idealist or member.cost == 0:
            super()._absorb(member)

    def _search(self) -> Iterator[int]:
        flat = self._flat
        weighting, annealing = _search_for(flat, "weighting"), _search_for(flat, "annealing")
        hard = flat.required()
        if self.cost is None and hard is not None:
            self._weigher = satisfier = self._enlist(weighting(hard, self._seed()))
            yield from self._exhaust(satisfier)
            self.infeasible = satisfier.infeasible
            if satisfier.cost is None:
                return
            self._adopt(satisfier.solution(), flat.cost(satisfier.solution()))
            yield len(flat.price)
        self._weigher = leader = weigher = self._enlist(weighting(flat, self._seed()))
        annealer = self._enlist(annealing(flat, self._seed()))
        if hard is not None:  # keeping hard constraints first would slow the race to cost 0
            ideal = flat._replace(price=np.zeros_like(flat.price))
            self._idealist = leader = self._enlist(weighting(ideal, self._seed()))

        size = len(flat.price)
        trend, to_polish, polisher = _Trend(leader, size), _has_narrow_labels(flat), None
        while not (weigher.finished or annealer.finished):
            shares: dict[Engine, float] = {leader: 0.0, weigher: 0.0, annealer: 1.0}
            shares[weigher] += 1 if self._holder is weigher else 0.02 if hard is None else 0.3
            shares[leader] += 20 if trend.closing_in() else 1 if trend.near() else 0.02
            if to_polish and annealer.work > _POLISH_AFTER * size:
                to_polish = False
                polisher = self._enlist(_search_for(flat, "polishing")(flat, self._seed()))
            if polisher:
                shares[polisher] = 5 if self._holder is polisher else 0.5
            yield self._turn(shares, most=50_000 + 20 * size)


class _Trend:
    """Follows the fewest constraints that a search has had violated."""

    def __init__(self, search: LocalEngine, size: int) -> None:
        self._search = search
        self._size = size
        self._mark = math.inf
        self._marked_at = 0

    def closing_in(self) -> bool:
        """Whether the count fell markedly in the last two thirds or so of the work."""
        distance, few = self._search.distance(), self._mark < self._size / 100
        if distance is None or distance < (0.8 if few else 0.5) * self._mark:
            self._mark = math.inf if distance is None else distance
            self._marked_at = self._search.work
        patience = 4 if few else 1.5
        return self._search.work <= patience * self._marked_at + 10 * self._size

    def near(self) -> bool:
        """Whether the search has come so near that it may yet satisfy everything."""
        return self._mark <= 3 + self._size / 2000

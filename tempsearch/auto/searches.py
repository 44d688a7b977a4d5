"""What a method lends to the questions that are made of many searches."""

from __future__ import annotations

from typing import NamedTuple

import numpy.typing as npt

from _tsbase.engines.engine import Engine, EngineFactory
from _tsbase.engines.flat import Flat
from dtp.clauses.flat import Clauses
from dtp.clauses.probing import FreshProber, Prober
from tempsearch.auto.long_bounds import engine_for


class Searches(NamedTuple):
    """The method's own engine, and whether it may search locally and learn clauses."""

    build: EngineFactory
    local: bool
    learning: bool
    theory: str = "auto"

    def local_prober(self, flat: Clauses, seed: int) -> Prober:
        """A prober that never proves anything, unless by shortest paths."""
        return FreshProber(flat, seed, _local)

    def complete_prober(self, flat: Clauses, seed: int, points: npt.ArrayLike) -> Prober:
        """A prober that ends with an answer, for hard clauses and bounds between some points."""
        from dtp.learning.probing import LearningProber

        if flat.has_long_bounds:
            return FreshProber(flat, seed, self.build)
        return LearningProber(flat, seed, points, self.theory)


def _local(flat: Flat, seed: int) -> Engine:
    from tempsearch.local.search import local

    return engine_for(flat, seed, local)

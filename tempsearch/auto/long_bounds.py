"""Giving an engine for int64 a problem whose bounds may be longer."""

from __future__ import annotations

from _tsbase.engines.engine import Engine, EngineFactory
from _tsbase.engines.flat import Flat
from dtp.clauses.flat import Clauses
from dtp.clauses.rounding import Rounding


def engine_for(flat: Flat, seed: int, build: EngineFactory) -> Engine:
    """The engine that `build` makes, working on rounded bounds if they are too long for it."""
    if flat.has_long_bounds:
        assert isinstance(flat, Clauses)
        return Rounding(flat, seed, build)
    return build(flat, seed)

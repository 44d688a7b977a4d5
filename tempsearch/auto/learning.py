"""The method `learning` for both kinds of problem. A network gets there through its end points."""

from __future__ import annotations

from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from dtp.learning.engine import Learning
from tempsearch.bounds.engine import PackingBound
from tempsearch.kinds import as_clauses


def learning(flat: Flat, seed: int, theory: str = "auto") -> Engine:
    """The clause-learning engine."""
    return Learning(lambda: as_clauses(flat), seed, theory, PackingBound(flat).conflicts)

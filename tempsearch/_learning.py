"""The method `learning` for both kinds of problem. A network gets there through its end points."""

from __future__ import annotations

from _tsbase.engine import Engine
from dtp._clauses import Clauses
from dtp._learning.engine import Learning
from ia._network import FlatNetwork
from tempsearch._translate import as_clauses


def learning(flat: FlatNetwork | Clauses, seed: int, theory: str = "auto") -> Engine:
    """The clause-learning engine."""
    return Learning(lambda: as_clauses(flat), seed, theory)

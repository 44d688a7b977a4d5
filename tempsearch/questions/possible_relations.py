"""`possible_relations`: how can two intervals stand to each other?"""

from __future__ import annotations

from _tsbase.errors import InputError
from ia import Network
from tempsearch.questions.solver import Solver


def possible_relations(
    net: Network, first: str, second: str, *, time_limit: float | None = None, seed: int = 0
) -> frozenset[str]:
    """Exactly those relations of `first` to `second` that occur in some solution.

    An inconsistent network gives the empty set. A part of the answer would mislead, so Ctrl-C
    raises `KeyboardInterrupt`, and running out of `time_limit` seconds raises `TimeoutError`.
    """
    if not isinstance(net, Network):
        raise InputError(f"possible_relations needs a Network, not {type(net).__name__}")
    return Solver(net, seed).relations(first, second, time_limit=time_limit)

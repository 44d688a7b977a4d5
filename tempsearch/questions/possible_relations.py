"""`possible_relations`: how can two intervals stand to each other?"""

from __future__ import annotations

from _tsbase.allen.instants import relation_of
from _tsbase.errors import InputError
from ia import Network
from tempsearch.questions.solve import solve
from tempsearch.running.budget import Budget


def possible_relations(
    net: Network, first: str, second: str, *, time_limit: float | None = None, seed: int = 0
) -> frozenset[str]:
    """Exactly those relations of `first` to `second` that occur in some solution.

    An inconsistent network gives the empty set. A part of the answer would mislead, so Ctrl-C
    raises `KeyboardInterrupt`, and running out of `time_limit` seconds raises `TimeoutError`.
    """
    if not isinstance(net, Network):
        raise InputError(f"possible_relations needs a Network, not {type(net).__name__}")
    untried, left = set(net.relations(first, second)), Budget(time_limit, None).time_limit
    found: set[str] = set()
    probe, solution = net.copy(), None
    while untried:
        probe.add(first, untried, second)
        result = solve(probe, time_limit=max(left, 0), seed=seed, initial=solution)
        left, solution = left - result.seconds, result.solution
        if result.stopped == "interrupt":
            raise KeyboardInterrupt
        if result.stopped:
            raise TimeoutError(f"the time limit ran out with {sorted(untried)} still undecided")
        if solution is None:
            break
        found.add(relation_of(solution[first], solution[second]))
        untried -= found
    return frozenset(found)

"""BT, BJ, FC and FC-BJ: Stergiou and Koubarakis, "Backtracking Algorithms for Disjunctions of
Temporal Constraints" (AAAI 1998).

A node is one attempt to instantiate a disjunct, and a check is one test of a disjunct against
the network. As in the paper, BJ and FC-BJ jump only from a disjunction whose disjuncts all failed.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import SLICE, Steps, in_slices
from dtp.clauses.flat import Clauses
from dtp.published.meta_engine import MetaEngine
from dtp.published.meta_search import find_inconsistent
from dtp.published.meta_state import AT_DEAD_ENDS, NO_BACKJUMPS

Bounds = dict[tuple[int, int], int]


class Backtracking(MetaEngine):
    """The options are described in the method table."""

    def __init__(
        self,
        flat: Clauses,
        seed: int,
        forward: bool,
        backjump: bool,
        mrv: bool,
        checks: str,
        drop_implied: bool,
        drop_subsumed: bool,
        drop_inconsistent: bool,
    ) -> None:
        jumps = AT_DEAD_ENDS if backjump else NO_BACKJUMPS
        super().__init__(
            flat, seed, forward=forward, backjump=jumps, mrv=mrv, directional=checks == "idpc"
        )
        self._rules = drop_implied, drop_subsumed, drop_inconsistent

    def _search(self) -> Iterator[int]:
        if not (yield from self._assert_units()):
            return
        yield from self._preprocess(*self._rules)
        self._restart(limit=1)
        if (yield from self._next()):
            yield from self._keep_solution()
        else:
            self.standing.infeasible = True

    def _preprocess(self, implied: bool, subsumed: bool, inconsistent: bool) -> Steps[None]:
        """The paper's three pruning rules; then the smallest domains come first."""
        flat = self._flat
        if implied:
            flat = flat.select(~(yield from _implied(flat, self._units)))
        if subsumed:
            flat = flat.select(~(yield from _subsumed(flat)))
        if inconsistent:
            ruled_out = np.zeros(len(flat.x), bool)
            each = flat.points**2 if self._options["directional"] else 1
            arguments = self._state, self._matrix, flat, ruled_out
            yield from in_slices(find_inconsistent, len(flat.x), *arguments, each=each)
            flat = flat.with_literals(~ruled_out)
        self._use_variables(flat.select(np.argsort(flat.lengths(), kind="stable")))
        self._spent()


def _implied(flat: Clauses, units: Clauses) -> Steps[Array]:
    """Rule 1: the disjunctions with a disjunct that one simple constraint subsumes."""
    tightest = np.full((flat.points, flat.points), np.iinfo(np.int64).max, np.int64)
    np.minimum.at(tightest, (units.x, units.y), units.bound)
    yield len(units.x)
    found = np.zeros(len(flat.owner), bool)
    found[flat.clause_of_literals()[tightest[flat.x, flat.y] <= flat.bound]] = True
    return found


def _subsumed(flat: Clauses) -> Steps[Array]:
    """Rule 2: the disjunctions that another implies, disjunct by disjunct."""
    loosest: list[Bounds] = [{} for _ in flat.owner]
    mentions: dict[tuple[int, int], list[int]] = {}
    columns = flat.clause_of_literals(), flat.x, flat.y, flat.bound
    for c, x, y, bound in zip(*(column.tolist() for column in columns), strict=True):
        loosest[c][x, y] = max(bound, loosest[c].get((x, y), bound))
        mentions.setdefault((x, y), []).append(c)
    found, work = np.zeros(len(loosest), bool), 0
    for c, stronger in enumerate(loosest):
        others = [] if found[c] else min((mentions[pair] for pair in stronger), key=len, default=[])
        for other in others:
            weaker = loosest[other]
            if other != c and all(weaker.get(pair, b - 1) >= b for pair, b in stronger.items()):
                found[other] = True
        if (work := work + 50 * len(others) + 50) > SLICE:
            yield work
            work = 0
    return found

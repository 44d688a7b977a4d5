"""Musilitis: Liffiton, Moffitt, Pollack and Sakallah, "Identifying Conflicts in Overconstrained
Temporal Problems" (IJCAI 2005).

It finds every minimal correction (CoMSS) first, and then every minimal conflict (MUS) as a
minimal hitting set of those.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from _tsbase.engines.enumerator import Enumerator
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.published.hitting_sets import all_hitting_sets, greedy_hitting_set
from dtp.published.meta_engine import MetaEngine
from dtp.published.meta_state import CONFLICT_DIRECTED, NO_LIMIT, with_dropped_set


class Musilitis(MetaEngine, Enumerator):
    """The options are described in the method table."""

    def __init__(
        self,
        flat: Clauses,
        seed: int,
        conflicts: bool,
        mode: str,
        subsumption: bool,
        semantic_branching: bool,
    ) -> None:
        super().__init__(
            flat._replace(penalty=np.minimum(flat.penalty, 1)),
            seed,
            forward=True,
            backjump=CONFLICT_DIRECTED,
            mrv=True,
            subsumption=subsumption,
            semantic=semantic_branching,
            weigh_failures=True,
        )
        self._conflicts = conflicts
        self._incremental = mode == "incremental"
        self._corrections: list[Sequence[int]] = []

    def counters(self) -> dict[str, int]:
        return super().counters() | {"corrections": len(self._corrections)}

    def _search(self) -> Iterator[int]:
        if not (yield from self._assert_units()):
            return
        yield from self._by_size() if self._incremental else self._in_one_search()
        self.standing.infeasible = not self._corrections
        if self._conflicts and self._corrections and self._corrections[0]:
            first = yield from greedy_hitting_set(self._corrections)
            self.found.append(first)
            yield 1
            for work, batch in all_hitting_sets(self._corrections):
                self.found += (s for s in batch if len(s) != len(first) or sorted(s) != first)
                yield work

    def _dropped(self) -> list[int]:
        """The constraints that the assignment gives up; no later one may give up all of them."""
        state = self._state
        self._known = with_dropped_set(state, self._known)
        return self._flat.owner[state.dropped[: state.scalars["dropped"]]].tolist()

    def _report(self, correction: Sequence[int]) -> None:
        self._corrections.append(correction)
        if not self._conflicts:
            self.found.append(correction)

    def _by_size(self) -> Steps[None]:
        """Smaller corrections block their supersets, so each is minimal as soon as it is found."""
        size = 0
        while size != NO_LIMIT:
            self._restart(size + 1)
            while (yield from self._next()):
                self._report(self._dropped())
                if size == 0:  # consistent, and every set contains the empty one
                    return
                yield 2000
            size = int(self._state.scalars["cheapest_cut"])

    def _in_one_search(self) -> Steps[None]:
        """Figure 2. A set may turn out to contain a later one, so none is sure until the end."""
        candidates = []
        self._restart(NO_LIMIT)
        while (yield from self._next()):
            candidates.append(self._dropped())
            yield 2000
        kept = np.empty_like(self._known.sets)
        for index in sorted(range(len(candidates)), key=lambda i: len(candidates[i])):
            bits, count = self._known.sets[index], len(self._corrections)
            if (kept[:count] & ~bits).any(axis=1).all():
                kept[count] = bits
                self._report(candidates[index])
            yield 500 + count * len(bits)

"""Set-up for the searches over the times of a DTP."""

from __future__ import annotations

import numpy as np

from _tsbase.kernels.arrays import Array, distinct
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.paths.shortest import bellman_ford, edges_of
from tempsearch.local.engine import LocalEngine
from tempsearch.local.parameters import PUSHES
from tempsearch.local.points.state import State, build_state, place_all


class TimesEngine(LocalEngine[Clauses, State]):
    """A local search whose variables are time points."""

    _COUNTERS: tuple[str, ...] = ("moves", "pushes")

    def difficulty(self) -> Array:
        flat = self._flat
        if not len(self._base):
            return np.zeros(flat.points, float)
        clauses = self._state.clauses
        rise = clauses["weight"] / self._base - 1 + (clauses["holding"] == 0)
        rise = np.repeat(rise, flat.lengths())
        return np.bincount(flat.x, rise, flat.points) + np.bincount(flat.y, rise, flat.points)

    def _violated(self) -> int:
        return int(self._state.scalars["hard"] + self._state.scalars["broken_soft"])

    def _values(self) -> Array:
        return self._state.time

    def _prepare(self) -> Steps[State | None]:
        """Set aside the constraints that can never hold. None if one of them is hard."""
        flat = self._flat
        empty = flat.lengths() == 0
        if empty.any():
            if not flat.clause_penalties()[empty].all():
                self._note_core(flat.owner[empty & (flat.clause_penalties() == 0)][:1])
                return None
            self._flat, self._unavoidable = flat.without_never_holding()
            self.standing.lower_bound = self._unavoidable
        self._state = yield from build_state(self._flat, self.new_seed())
        return self._state

    def _note_core(self, positions: Array) -> None:
        """Record a cycle of hard bounds.

        It is `local`'s verdict only if there are no disjunctions.
        """
        self.standing.core = distinct(positions)
        self.standing.infeasible = bool((self._flat.lengths() <= 1).all())

    def _first_times(self) -> Array:
        times = np.zeros(self._flat.points, np.int64)
        return times if self.suggested is None else times + (self.suggested - self.suggested[0])

    def _start(self, state: State, weights: Array) -> Steps[bool]:
        """Start where the clauses of one literal hold, or the hard ones. False if those clash."""
        flat = self._flat
        single = self._flat.lengths() == 1
        required = single & (flat.clause_penalties() == 0)
        attempts = [required]
        if self.suggested is None and (single != required).any():
            attempts.insert(0, single)
        for chosen in attempts:
            times = self._first_times()
            if not chosen.any():
                break
            units = flat.select(chosen)
            edges = yield from edges_of(flat.points, units.x, units.y, units.bound)
            cycle = yield from bellman_ford(edges, times)
            if cycle is None:
                break
        else:
            self._note_core(units.owner[cycle])
            return False
        # A push may have to drag along every point that simple constraints tie together.
        is_simple = np.repeat(single, flat.lengths())
        tied = distinct(np.append(flat.x[is_simple], flat.y[is_simple]))
        state.scalars["reach"] = PUSHES.least_work + 2 * np.diff(state.start)[tied].sum()
        state.scalars["tied"] = len(tied)
        state.clauses["weight"] = self._base = weights
        yield from place_all(state, flat, times)
        yield self._publish()
        return True

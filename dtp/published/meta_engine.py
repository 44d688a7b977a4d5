"""Set-up and stepping for the engines that are built on the backtracking of `meta_search`."""

from __future__ import annotations

from abc import ABC

import numpy as np

from _tsbase.engines.engine import Engine
from _tsbase.kernels.steps import Steps, finish
from _tsbase.limits import require_fit
from dtp.clauses.flat import Clauses
from dtp.clauses.matrix import FAR, MAX_LOGGED, make_matrix, with_room
from dtp.clauses.paths import edges_of, settle
from dtp.published.meta_search import assert_units, search
from dtp.published.meta_state import (
    FILTER,
    FOUND,
    MetaState,
    make_state,
    no_known_sets,
    restore_root,
)

MAX_POINTS = 1500
MAX_DIRECTIONAL_POINTS = 300  # one update takes cubic time, and cannot be interrupted
MAX_VARIABLES = 30_000  # each level has a bit for every other


class MetaEngine(Engine, ABC):
    """Hard clauses of one literal go straight into the network, and the rest are variables."""

    def __init__(self, flat: Clauses, seed: int, **switches: int) -> None:
        super().__init__(seed)
        self._points = flat.points
        flat = flat.one_clause_each()
        most = MAX_DIRECTIONAL_POINTS if switches.get("directional") else MAX_POINTS
        require_fit(flat.points - 1, most, "points (Booleans and hidden ones included)")
        simple = (flat.lengths() == 1) & (flat.clause_prices() == 0)
        self._units, self._flat = flat.select(simple), flat.select(~simple)
        require_fit(len(self._flat.owner), MAX_VARIABLES, "disjunctive or soft clauses")
        self._switches = switches
        self._matrix = make_matrix(flat.points)
        self._use_variables(self._flat)

    def counters(self) -> dict[str, int]:
        return {name: int(self._state.now[name]) for name in ("nodes", "checks", "backjumps")}

    def _use_variables(self, flat: Clauses) -> None:
        self._flat = flat
        self._state: MetaState = make_state(flat, self.new_seed(), **self._switches)
        self._known = no_known_sets(self._state)

    def _spent(self) -> int:
        work, self._matrix.now["work"] = int(self._matrix.now["work"]), 0
        return work

    def _assert_units(self) -> Steps[bool]:
        """False, with `infeasible` set, if they clash."""
        while self._state.now["cursor"] < len(self._units.x) and not self.standing.infeasible:
            self.standing.infeasible = not assert_units(
                self._state, self._matrix, self._units, self.allowance
            )
            yield self._spent()
        return not self.standing.infeasible

    def _restart(self, limit: int) -> None:
        """Begin a search for assignments that cost less than `limit`."""
        restore_root(self._state, self._matrix)
        now = self._state.now
        now["limit"], now["phase"] = limit, FILTER

    def _next(self) -> Steps[bool]:
        """Search on to the next assignment within the limit; False if there is none."""
        now = self._state.now
        while True:
            require_fit(int(self._matrix.now["logged"]), 4 * MAX_LOGGED, "distances to undo")
            self._matrix = with_room(self._matrix)
            search(self._state, self._matrix, self._flat, self._known, self.allowance)
            yield self._spent()
            if now["phase"] > FOUND or (now["phase"] == FOUND and now["cost"] < now["limit"]):
                return bool(now["phase"] == FOUND)

    def _keep_solution(self) -> Steps[None]:
        """Turn the assignment into times, and report its cost."""
        matrix, now = self._matrix, self._state.now
        n = int(matrix.now["points"])
        if self._switches.get("directional"):
            y, x = np.nonzero(matrix.distance.reshape(n, n) != FAR)
            x, y, times = x.astype(np.int32), y.astype(np.int32), np.zeros(n, np.int64)
            finish(settle(finish(edges_of(n, x, y, matrix.distance[y * n + x])), times))
        else:
            times = matrix.distance.reshape(n, n).min(axis=0)
        self.standing.offer(int(now["cost"]), times[: self._points])
        yield n * n // 16

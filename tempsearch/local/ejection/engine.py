"""The search by ejection as an engine."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.engines.engine import Engine
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.clauses.machines import structure_of
from dtp.clauses.merging import Merging
from dtp.clauses.shop import with_least_lengths
from tempsearch.local.cooling import Cooling
from tempsearch.local.ejection.moves import Chain, anneal, make_chain
from tempsearch.local.ejection.rivals import rivals_in
from tempsearch.local.ejection.roles import Roles, roles_in
from tempsearch.local.ejection.windows import Windows, windows_of
from tempsearch.local.engine import NO_COST
from tempsearch.local.parameters import EJECTION as TUNED
from tempsearch.local.points.state import State, build_state, place_all


class Ejection(Engine):
    """It must be given a solution. It ends at once if the plan is unsuited or too large."""

    def __init__(self, flat: Clauses, seed: int) -> None:
        super().__init__(seed)
        self._flat, self._moves = flat, 0
        self.is_on_trial = True  # until it has cooled once, its cost says little

    def counters(self) -> dict[str, int]:
        return {"moves": self._moves}

    def _search(self) -> Iterator[int]:
        flat, solution = self._flat, self.standing.solution()
        if merging := (yield from _merging_for(flat)):
            flat, solution = merging.applied_to(flat).without_constants(), solution[merging.kept]
            if flat.cost(solution) is None:
                return
        never = flat.never_holding()
        lost = int(flat.penalty[never].sum())
        flat = flat.select(~np.append(never, False)[flat.owner]) if lost else flat
        ready = (yield from self._set_up(flat, solution)) if flat.clause_penalties().any() else None
        if ready is None:
            return
        state, windows, chain = ready
        scalars, sweep = state.scalars, TUNED.sweep_each_point * flat.points
        cooling = Cooling(flat.penalty[flat.penalty > 0], TUNED.hot, TUNED.cold, sweep, False)
        best = (lambda: merging.spread(state.best)) if merging else state.best.copy
        while scalars["best"]:
            anneal(state, windows, chain, cooling.temperature, min(self.allowance, cooling.stage))
            self.standing.offer(int(scalars["best"]) + lost, best)
            work, scalars["work"], self._moves = int(scalars["work"]), 0, int(scalars["moves"])
            cooling.advance(work, self.work_left)
            self.is_on_trial = not cooling.cycles
            yield work

    def _set_up(self, flat: Clauses, solution: Array) -> Steps[tuple[State, Windows, Chain] | None]:
        roles = yield from roles_in(flat)
        windows = (yield from windows_of(roles, solution)) if _suits(roles) else None
        if windows is None or (rivals := (yield from rivals_in(windows, roles.exclusions))) is None:
            return None
        state = yield from build_state(roles.rest, self.new_seed())
        yield from place_all(state, roles.rest, windows.time)
        chain = make_chain(windows, rivals)
        state.scalars["soft"] += chain.scalars["wishes_cost"]
        state.scalars["best"] = NO_COST
        return state, windows, chain


def _suits(roles: Roles) -> bool:
    """Its moves are blind to the rest of the clauses, so those may not have most of the say."""
    wishes, rest = (
        int(part.penalty[np.unique(part.owner[part.owner >= 0])].sum())
        for part in (roles.wishes, roles.rest)
    )
    return len(roles.exclusions.point) > 0 and rest <= TUNED.most_other_weight * wishes


def _merging_for(flat: Clauses) -> Steps[Merging | None]:
    """A task whose length is a range gets its least, so that it is one point like the others."""
    first = flat.start[:-1][(flat.lengths() == 2) & (flat.clause_penalties() == 0)]
    yield len(first)
    if ((flat.x[first] == flat.y[first + 1]) & (flat.y[first] == flat.x[first + 1])).all():
        return None
    return with_least_lengths(flat.points, (yield from structure_of(flat)).disjunctions)

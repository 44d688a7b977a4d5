"""Ejection as a search for `relax`, where a soft bound costs the more the further it is missed."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.kernels.steps import with_work
from dtp.loosening.engine import LooseningEngine
from tempsearch.local.cooling import Cooling
from tempsearch.local.engine import NO_COST
from tempsearch.local.parameters import CHOICES
from tempsearch.local.parameters import EJECTION as TUNED
from tempsearch.local.scheduling.ejection.engine import set_up
from tempsearch.local.scheduling.ejection.moves import anneal


class EjectionLoosening(LooseningEngine):
    """It finds orders, for which a flow then finds the best times. It must be given a solution.

    It ends at once if no tasks compete, or if its costs might not fit into int64.
    """

    _moves = 0

    def counters(self) -> dict[str, int]:
        return super().counters() | {"moves": self._moves}

    def _search(self) -> Iterator[int]:
        flat = self._problem.clauses
        solution = self.standing.solution()
        is_soft = np.repeat(flat.clause_penalties() > 0, flat.lengths())
        if solution.dtype == object or self._problem.rigid[is_soft].any():
            return
        if (ready := (yield from set_up(flat, solution, self.new_seed(), by_amount=True))) is None:
            return
        roles, state, board, chain = ready
        scalars = state.scalars
        rows = board.windows.rows
        penalties = roles.rest.clause_penalties()
        longest = int(rows["high"].max() - rows["low"].min() + np.abs(roles.rest.bound).max())
        if 4 * longest * sum(penalties.tolist()) > NO_COST:
            return
        weights = penalties[penalties > 0] * float(chain.scalars["stride"])
        sweep = TUNED.sweep_each_point * len(state.time)
        cooling = Cooling(weights, TUNED.hot_by_amount, TUNED.cold_by_amount, sweep, False)
        offered = NO_COST
        evaluated = NO_COST
        wait = 0
        while scalars["best"]:
            anneal(state, board, chain, cooling.temperature, min(self.allowance, cooling.stage))
            work = int(scalars["work"])
            scalars["work"] = 0
            self._moves = int(scalars["moves"])
            cycles = cooling.cycles
            best = int(scalars["best"])
            cooling.advance(work, self.work_left)
            if best < offered:
                self._offer(roles.merging.spread(state.best))
                offered = best
                work += len(flat.x)
            yield work
            wait -= work
            if best < evaluated and (wait <= 0 or cooling.cycles > cycles):
                _, work = yield from with_work(
                    self._evaluate_near(roles.merging.spread(state.best))
                )
                evaluated = best
                wait = CHOICES.exact_one_in * work

"""The engine that a method offers for each aim. What only plans need is imported when needed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from _tsbase.kernels.stopwatch import off_the_clock
from dtp.clauses.flat import Clauses
from tempsearch.auto.searches import Searches

if TYPE_CHECKING:
    from dtp.loosening.problem import Loosening
    from dtp.paths.goal import Goal
    from tempsearch.kinds.network_in_plan import NetworkInPlan


class Engines(Searches):
    """Each aim goes through `stand_ins`, and the policies within it get the plain `Searches`."""

    def least_cost(self, flat: Flat, seed: int) -> Engine:
        is_usual = flat.is_written_out and not flat.has_long_bounds
        if is_usual or self.is_published or not isinstance(flat, Clauses):
            return super().least_cost(flat, seed)
        with off_the_clock():
            from tempsearch.auto import queries, stand_ins
        self.prepare_for(flat)
        return stand_ins.engine_for_query(queries.LeastCost(flat, Searches(*self)), seed)

    def least_cost_around(self, network: NetworkInPlan, seed: int) -> Engine:
        with off_the_clock():
            from tempsearch.auto import queries, stand_ins
        self.prepare_for(network.plan.flat)
        return stand_ins.network_first(queries.AroundNetwork(network, Searches(*self)), seed)

    def least_difference(self, flat: Clauses, goal: Goal, seed: int) -> Engine:
        with off_the_clock():
            from tempsearch.auto import queries, stand_ins
        return stand_ins.engine_for_query(
            queries.LeastDifference(flat, goal, Searches(*self)), seed
        )

    def least_loosening(self, problem: Loosening, seed: int) -> Engine:
        with off_the_clock():
            from tempsearch.auto import queries, stand_ins
        return stand_ins.engine_for_query(queries.LeastLoosening(problem, Searches(*self)), seed)

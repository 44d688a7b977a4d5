"""A flow with an edge for every literal, whose cost never passes the true one, and fits in int64.

Bounds are rounded up and penalties down where they are long, and the clauses of a constraint share
its penalty. Searches steer and prune by it; a choice that they end on is then evaluated exactly.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.model.exact import Exact
from dtp.clauses.compiler import longest_chain
from dtp.loosening.engine import shared_out
from dtp.loosening.flow import NO_CEILING, UNLIMITED, Flow, make_flow
from dtp.loosening.problem import Loosening
from dtp.loosening.simplex import fill

_LONGEST_CHAIN = 2**36
_MOST_COST = 2**60


class Estimate(NamedTuple):
    """Edge l of the flow is literal l, and one unit of its cost is worth `unit`."""

    flow: Flow
    unit: Fraction

    def ceiling(self, cost: Exact | float) -> int:
        """The least cost of the flow that rules out anything below a true cost."""
        return NO_CEILING if cost == math.inf else min(math.ceil(cost / self.unit), NO_CEILING)

    def start_with(self, literals: Array) -> Steps[bool]:
        """Take in some literals and no others; False if hard ones clash."""
        flow = self.flow
        flow.arcs["room"] = flow.time[:] = flow.scalars["lowest"] = 0
        if (yield from fill(flow, literals)) is not None:
            return False
        flow.scalars["cost"] = -flow.flows() @ flow.arcs["length"][flow.forward]
        return True


def estimate_for(problem: Loosening) -> Steps[Estimate]:
    """The flow, with no literal in yet."""
    flat = problem.clauses
    bounds, lengths = problem.bounds(np.arange(len(flat.x), dtype=np.int64)), flat.lengths()
    yield 5 * len(flat.x)
    if flat.has_long_bounds:
        chain = (int(np.abs(flat.bound).max(initial=0)) + 1) * flat.points
    else:
        chain = longest_chain(flat, _LONGEST_CHAIN)
    time_unit = max(-(-chain // _LONGEST_CHAIN), 1)
    rounded = np.where(problem.rigid, flat.bound, -(-flat.bound // time_unit)).astype(np.int64)

    yield 5 * len(flat.x)

    # Each clause counts as one bound. With no y, a disjunction cannot pass for an end of a range.
    clauses = bounds.select(flat.start[:-1])
    clauses = clauses._replace(
        y=np.where(lengths == 1, clauses.y, -1), penalty=flat.clause_penalties()
    )
    yield 5 * len(flat.x)
    capacity, fine = shared_out(clauses, clauses.sharers())
    total = sum(capacity.tolist()) * (chain // time_unit + flat.points)
    penalty_unit = max(-(-total // _MOST_COST), 1)
    capacity = np.where(bounds.penalty > 0, np.repeat(capacity // penalty_unit, lengths), UNLIMITED)
    yield 5 * len(flat.x)
    flow = yield from make_flow(flat.points, flat.x, flat.y, rounded, capacity)
    return Estimate(flow, Fraction(time_unit * penalty_unit, fine))

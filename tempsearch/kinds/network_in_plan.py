"""A plan that is mostly an interval network, for the searches that are made for networks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.allen.end_points import clauses_of
from _tsbase.allen.relations import UNIVERSAL
from _tsbase.allen.spellings import label
from _tsbase.kernels.arrays import Array, distinct, snapshot
from _tsbase.kernels.jit import expect_size
from _tsbase.kernels.ranks import ranks_of
from _tsbase.kernels.steps import Steps, finish
from _tsbase.model.weights import Penalties
from dtp.model.graph import TRUE
from dtp.model.store import PlanStore
from dtp.paths.simple_network import nearest_solution
from ia.flat import FlatNetwork
from ia.pair_costs import merged
from tempsearch.kinds.end_point_labels import (
    NO_LABEL,
    formulas_of,
    intervals_in,
    labels_of,
    with_instants,
)
from tempsearch.kinds.instance import Decoded, Solution, Timing
from tempsearch.kinds.network import as_intervals, without_free_ends
from tempsearch.kinds.plan import PlanInstance

_FEWEST_INTERVALS = 30  # with fewer, any search is quick
_SAMPLE = 200  # of bounds, or of labels
_LEAST_ORDINAL = 0.5  # of the bounds must be 0 or 1, for a plan to be looked at
_LEAST_LABELS = 0.5  # of its constraints must be labels, other than those that always hold
_MOST_APART = 0.75  # of those may keep two tasks apart; with more, it is left to be a shop
_APART = label("before|meets|met-by|after")


class NetworkInPlan(NamedTuple):
    """Every solution of the plan is one of `flat`, at no higher cost.

    Attributes:
        plan: It must have been flattened, unless the network `is_whole`.
        flat: The labels.
        ends: The plan's point for each end point. An instant's two are the same.
        positions: Of the constraints that are labels.
        is_whole: Whether the plan says nothing else.
    """

    plan: PlanInstance
    flat: FlatNetwork
    ends: Array
    positions: Array
    is_whole: bool

    def encode(self, solution: Solution) -> Array:
        timing = self.plan.timing_of_part(solution)
        return as_intervals(timing.times[self.ends])

    def decode(self, values: Array) -> Decoded:
        """The times are the ranks of the end points. The network must be whole."""
        return self.plan.decoded(Timing(self._times(values)))

    def timing_at(self, values: Array) -> Timing:
        return Timing(self._times(values))

    def values_for(self, times: Array) -> Array:
        """The end points for some times in the plan's clauses."""
        return as_intervals(self.plan.spread(times)[self.ends])

    def times_for(self, values: Array) -> Steps[Array]:
        """Find times for the plan's clauses that keep the labels that hold, and all that is hard.

        Other soft constraints are kept too, if all can be. If nothing fits, the times are only in
        the right order.
        """
        plan, clauses = self.plan, self.plan.compiled.clauses
        times = plan.with_hidden(self._times(values).astype(clauses.bound.dtype))
        is_kept = np.ones(len(clauses.penalty), bool)
        is_kept[self.positions] = clauses.holding(times)[self.positions]
        is_optional = clauses.penalty > 0
        is_optional[self.positions] = False
        attempts = [is_kept]
        if is_optional.any():
            attempts.append(is_kept & ~is_optional)
        yield 4 * len(clauses.x)
        for kept in attempts:
            fitted = yield from nearest_solution(clauses.with_only(kept), times)
            if fitted is not None:
                return plan.without_merged(fitted)
        return plan.without_merged(times)

    def _times(self, values: Array) -> Array:
        times = np.zeros(len(self.plan.store.variables) + 1, np.int64)
        is_instant = self.ends[::2] == self.ends[1::2]
        times[self.ends] = finish(ranks_of(without_free_ends(values, is_instant)))
        return times


def network_in(plan: PlanInstance, penalties: Penalties) -> Steps[NetworkInPlan | None]:
    """None unless the labels are most of a plan, and are more than paths alone would settle."""
    store = plan.store
    if len(store.variables) < 2 * _FEWEST_INTERVALS or not _is_mostly_ordinal(store):
        return None
    expect_size(len(store.variables) + len(store.graph.x))
    formulas, roots = formulas_of(store), snapshot(store.roots)
    roots[penalties.ignored] = TRUE
    yield len(formulas.x)
    ends = yield from intervals_in(store, formulas, roots[penalties.of == 0])
    if len(ends) < 2 * _FEWEST_INTERVALS:
        return None
    ends = with_instants(store, ends)
    pairs, labels = yield from labels_of(store, formulas, ends, roots)
    positions = np.flatnonzero((pairs != NO_LABEL) & (labels != UNIVERSAL))
    others = np.count_nonzero(pairs == NO_LABEL)
    is_whole = not (others or store.resources or store.makespan)
    sample = labels[positions[:: len(positions) // _SAMPLE + 1]]
    if not len(positions) or len(positions) < _LEAST_LABELS * (len(positions) + others):
        return None
    if not is_whole and (sample | _APART == _APART).mean() > _MOST_APART:
        return None
    if not (penalties.of.any() or _leave_choices(sample)):
        return None
    first, second = np.divmod(pairs[positions].clip(min=0), len(ends))
    columns = first.astype(np.int32), second.astype(np.int32), labels[positions]
    flat = FlatNetwork(len(ends) // 2, *columns, penalties.of[positions])
    if flat.penalty.any():
        flat = yield from merged(flat)
    return NetworkInPlan(plan, flat, ends, positions, is_whole)


def _is_mostly_ordinal(store: PlanStore) -> bool:
    bounds = store.graph.numerator
    sample = bounds[:: len(bounds) // _SAMPLE + 1]
    return sum(abs(bound) <= 1 for bound in sample) > _LEAST_ORDINAL * len(sample)


def _leave_choices(labels: Array) -> bool:
    clauses = clauses_of(distinct(labels)).values()
    return any(len(clause) > 1 for some in clauses for clause in some)

"""Bounds from the work that pools of resources must do within some time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, distinct
from _tsbase.kernels.graphs import connected_components
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.paths.simple_network import SimpleNetwork
from dtp.scheduling.bounds.pools import ResourcePool, pools_in
from dtp.scheduling.model import Model
from dtp.scheduling.options import ENDLESS, NO_LIMIT
from dtp.scheduling.structure import Modes, Project

_GRID = 64  # times at which the windows that are looked at may start, and as many for their ends
_WINDOWS = 8  # the fullest of a pool, which are looked at closely
_LEAST_FULL = 0.5  # of the capacity; counting in whole units can at most double the load
_PRECISION = 1.00001  # the factor within which the price of time is found
_CALL_WORK = 10_000  # for a round of calls to numpy


class _Crowding(NamedTuple):
    """Some activities pay this much more than their cheapest modes; infinitely if hard."""

    cost: float
    activities: Array


class _Needs(NamedTuple):
    """For each of some activities, what all of its cheapest modes need and allow."""

    amount: Array
    duration: Array
    first_start: Array
    first_end: Array
    last_start: Array
    last_end: Array


def least_by_energy(flat: Clauses, x: int, y: int, _solution: Array) -> Steps[int | None]:
    """A lower bound on `x - y`: the longest path with the shortest modes, or a pool's load."""
    project = yield from Model(flat).project()
    network = SimpleNetwork(*project.bounds, project.solution)
    activities = project.activities
    after_y, follows = yield from network.furthest(y, -1)
    before_x, precedes = yield from network.furthest(x, 1)
    heads = after_y[activities.entry]
    tails = -before_x[activities.exit] - activities.gap
    is_between = follows[activities.entry] & precedes[activities.exit]
    bounds = [int(after_y[x])] * bool(follows[x])
    for pool in pools_in(flat, project):
        for unit in pool.units_of_time():
            work = pool.least(pool.work(pool.duration, unit)) * is_between[pool.activities]
            tasks = pool.activities[work > 0]
            work = work[work > 0]
            for near, far in ((heads[tasks], tails[tasks]), (tails[tasks], heads[tasks])):
                order = np.argsort(-near, kind="stable")
                busy = -(-work[order].astype(object).cumsum(dtype=object) // pool.capacity) * unit
                bounds += sorted(near[order] + busy + np.minimum.accumulate(far[order]))[-1:]
            yield _CALL_WORK + 30 * len(pool.modes)
    return max(bounds, default=None)


def least_cost_by_energy(flat: Clauses, take: Callable[[int], bool]) -> Steps[None]:
    """The costs of crowdings add up if no activity is in two."""
    project = yield from Model(flat).project()
    found = list[_Crowding]()
    modes = project.modes
    is_cheapest = (np.diff(modes.activity, prepend=-1) != 0) & modes.is_complete[modes.activity]
    if take(unavoidable := int(modes.cost[is_cheapest].sum())):
        return
    for crowdings, work in _crowdings(flat, project):
        yield work
        if crowdings := [each for each in crowdings if each.cost < math.inf]:
            found = sorted(found + crowdings, key=lambda each: -each.cost)
            bound = unavoidable
            is_charged = np.zeros(len(modes.is_complete), bool)
            for cost, activities in found:
                if not is_charged[activities].any():
                    bound += int(cost)
                    is_charged[activities] = True
            yield _CALL_WORK * len(found) // 10
            if take(bound):
                return


def overload_by_energy(flat: Clauses) -> Steps[Array | None]:
    """Constraints that cannot hold together, of some that are all hard, if their load shows it."""
    project = yield from Model(flat).project()
    if project.impossible is not None:
        return (yield from _constraints_on(flat, project, project.impossible))
    for crowdings, work in _crowdings(flat, project):
        yield work
        if crowdings:
            return (yield from _constraints_on(flat, project, crowdings[0].activities))
    return None


def _constraints_on(flat: Clauses, project: Project, activities: Array) -> Steps[Array]:
    """All that are about some activities, and those that bounds tie to them."""
    activity = project.activities.of_point
    x, y = (activity[each].astype(np.int32) for each in project.bounds[:2])
    x, y = x[(x >= 0) & (y >= 0)], y[(x >= 0) & (y >= 0)]
    parts = (yield from connected_components(x, y, len(project.activities.entry))).of
    inside = np.append(np.isin(parts, parts[activities]), True)[activity]
    uses = flat.resources[inside[flat.resources["entry"]]]
    owners = np.append(flat.owner[flat.are_among(inside)], uses["owner"])
    return distinct(owners[owners >= 0]).astype(np.int64)


def _crowdings(flat: Clauses, project: Project) -> Iterator[tuple[list[_Crowding], int]]:
    """Yield the crowdings in each window that is looked at, with the work of finding them."""
    for pool in pools_in(flat, project) if (project.modes.latest < ENDLESS).any() else ():
        work = 3 * _CALL_WORK + 10 * len(pool.modes)
        needs = _needs_of(pool, project.modes)
        yield [], work
        for start, end in (*_busiest_moment(needs), *_fullest_windows(pool, project.modes, needs)):
            found = list(_crowdings_in(pool, project.modes, start, end))
            yield found, work * (1 + 3 * len(found))


def _needs_of(pool: ResourcePool, modes: Modes) -> _Needs:
    """Find the needs of the activities that must use a pool within some time."""
    cost, earliest, latest = _columns(pool, modes)
    is_dearer = _are_dearer(pool, cost)

    def least(by_mode: Array) -> Array:
        return pool.least(np.where(is_dearer, 2 * NO_LIMIT, by_mode))

    needs = _Needs(
        least(pool.amount),
        least(pool.duration),
        first_start=least(earliest),
        first_end=least(earliest + pool.duration),
        last_start=-least(-latest),
        last_end=-least(-latest - pool.duration),
    )
    kept = (needs.amount > 0) & (needs.first_start > -ENDLESS) & (needs.last_end < ENDLESS)
    return _Needs(*(column[kept] for column in needs))


def _columns(pool: ResourcePool, modes: Modes) -> tuple[Array, Array, Array]:
    return modes.cost[pool.modes], modes.earliest[pool.modes], modes.latest[pool.modes]


def _are_dearer(pool: ResourcePool, cost: Array) -> Array:
    return cost > pool.by_mode(pool.least(cost))


def _busiest_moment(needs: _Needs) -> list[tuple[int, int]]:
    """The one that most must cover however they lie, if any must."""
    covers = needs.last_start < needs.first_end
    moments = np.append(needs.first_end[covers], needs.last_start[covers])
    order = np.argsort(moments, kind="stable")
    held = needs.amount[covers]
    load = np.cumsum(np.append(-held, held)[order], dtype=np.int64)
    return [(at := int(moments[order[load.argmax()]]), at + 1)] if len(load) else []


def _fullest_windows(pool: ResourcePool, modes: Modes, needs: _Needs) -> list[tuple[int, int]]:
    """Find the windows that hold most work for their time. The tables have their ends negated."""
    if not len(needs.amount):
        return []
    step = len(needs.amount) // _GRID + 1
    opens = needs.first_start
    closes = -needs.last_end
    starts, ends = distinct(np.sort(opens)[::step]), distinct(np.sort(closes)[::step])
    work = np.zeros((len(starts), len(ends)), float)
    cells = starts.searchsorted(opens, "right") - 1, ends.searchsorted(closes, "right") - 1
    np.add.at(work, cells, needs.amount * needs.duration.astype(float))
    work = work[::-1, ::-1].cumsum(0, dtype=float).cumsum(1, dtype=float)[::-1, ::-1]

    cost, earliest, latest = _columns(pool, modes)
    is_cheapest = ~_are_dearer(pool, cost)
    lows, highs = _stretches(earliest[is_cheapest], (latest + pool.duration)[is_cheapest])

    def time_until(moments: Array) -> Array:
        return (np.clip(moments[:, None], lows, highs) - lows.clip(starts[0])).clip(0).sum(1)

    supply = pool.capacity * (time_until(-ends) - time_until(starts)[:, None]).clip(1).astype(float)
    fullness = (work / supply).ravel()
    best = np.argsort(-fullness, kind="stable")[:_WINDOWS]
    rows, columns = np.divmod(best[fullness[best] > _LEAST_FULL], len(ends))
    return list(zip(starts[rows].tolist(), (-ends[columns]).tolist(), strict=True))


def _stretches(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Find the starts and the ends of the stretches that some intervals cover between them."""
    starts, ends = np.sort(starts), np.sort(ends)
    gaps = starts[1:] > ends[:-1]
    return starts[np.append(True, gaps)], ends[np.append(gaps, True)]


def _crowdings_in(pool: ResourcePool, modes: Modes, start: int, end: int) -> Iterator[_Crowding]:
    """A task spends some of its time in a window however it lies, and none in a break."""
    cost, earliest, latest = _columns(pool, modes)
    spent = np.minimum(earliest + pool.duration - start, end - latest)
    spent = np.minimum(spent, pool.duration.clip(max=end - start)).clip(0) * (pool.amount > 0)
    if not (inside := spent > 0).any():
        return
    covered = (each[inside].clip(start, end) for each in (earliest, latest + pool.duration))
    lows, highs = _stretches(*covered)
    for unit in pool._replace(duration=spent, amount=pool.amount * inside).units_of_time():
        work = pool.work(spent, unit)
        supply = pool.capacity * int(((highs - lows) // unit).sum())
        activities = pool.activities[pool.least(-work) < 0]
        if pool.least(work).sum() > supply:
            yield _Crowding(math.inf, activities)
        elif (extra := _cost_of_making_room(pool, cost, work, supply)) > 0:
            yield _Crowding(extra, activities)


def _cost_of_making_room(pool: ResourcePool, cost: Array, work: Array, supply: int) -> int:
    """Lagrange's bound: each activity pays a price for its work, and the supply is refunded."""
    costs, works = cost.astype(float), work.astype(float)

    def is_too_low(price: float) -> bool:
        paid = costs + price * works
        is_chosen = paid == pool.by_mode(pool.least(paid))
        return bool(pool.least(np.where(is_chosen, works, np.inf)).sum() > supply)

    if not is_too_low(0):
        return 0
    low = 1 / (works.sum() + 1)
    high = float(cost.max()) + 1
    while high > _PRECISION * low:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if is_too_low(middle) else (low, middle)
    price = Fraction(high)
    paid = cost.astype(object) * price.denominator + work.astype(object) * price.numerator
    total = Fraction(pool.least(paid).sum(), price.denominator) - price * supply
    return math.ceil(total) - int(cost[pool.first].sum())

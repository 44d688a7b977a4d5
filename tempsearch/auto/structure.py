"""Which constraints touch which variables, for either kind of flat problem."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeGuard

import numpy as np

from _tsbase.arrays import Array
from _tsbase.engine import Steps
from _tsbase.graphs import group_by, strong_components
from dtp._clauses import Clauses
from ia._network import FlatNetwork

Flat = FlatNetwork | Clauses


class Part(NamedTuple):
    """Some of a problem's constraints, over only the variables that they use."""

    flat: Any
    positions: Array  # of its constraints in the whole
    values: Array  # where each of its values is in a solution of the whole


def values_in(flat: Flat) -> int:
    """The length of a solution: the number of time points or end points."""
    return 2 * flat.intervals if isinstance(flat, FlatNetwork) else flat.points


def has_long_bounds(flat: Flat) -> TypeGuard[Clauses]:
    """Whether the problem's numbers are too long for kernels."""
    return isinstance(flat, Clauses) and flat.has_long_bounds


def all_hard(flat: Flat) -> Any:
    """The same constraints, all required."""
    return flat._replace(price=np.zeros_like(flat.price))


def holding(flat: Flat, values: Array) -> Array:
    """Which constraints hold."""
    if isinstance(flat, FlatNetwork):
        return ~flat.violated(values)
    holds = np.ones(len(flat.price) + 1, bool)
    holds[flat.owner[flat.violated(values)]] = False
    return holds[:-1]


def part_of(flat: Flat, positions: Array) -> Part:
    """The constraints at some positions, which rise. A DTP keeps its hidden definitions."""
    if isinstance(flat, FlatNetwork):
        net = flat.select(positions)
        used, number = _compact(flat.intervals, net.first, net.second)
        net = net._replace(intervals=len(used), first=number[net.first], second=number[net.second])
        return Part(net, positions, (2 * used[:, None] + (0, 1)).ravel())
    renumbered = np.full(len(flat.price) + 1, -2, np.int32)
    renumbered[positions], renumbered[-1] = np.arange(len(positions)), -1
    plan = flat.select(renumbered[flat.owner] != -2)
    used, number = _compact(flat.points, plan.x, plan.y, np.zeros(1, np.int32))
    plan = plan._replace(points=len(used), x=number[plan.x], y=number[plan.y])
    plan = plan._replace(owner=renumbered[plan.owner], price=flat.price[positions])
    return Part(plan, positions, used)


def _compact(count: int, *mentions: Array) -> tuple[Array, Array]:
    used = np.zeros(count, bool)
    for column in mentions:
        used[column] = True
    return np.flatnonzero(used), np.cumsum(used, dtype=np.int32) - 1


def _links(flat: Flat) -> tuple[int, Array, Array]:
    """The number of variables, and pairs of them that one bound or label relates."""
    if isinstance(flat, FlatNetwork):
        return flat.intervals, flat.first, flat.second
    return flat.points, flat.x, flat.y


def _owners(flat: Flat) -> Array:
    """The constraint behind each link; a hidden definition's clause counts as a later one."""
    if isinstance(flat, FlatNetwork):
        return np.arange(len(flat.price), dtype=np.int32)
    spare = len(flat.price) + np.arange(len(flat.owner), dtype=np.int32)
    return np.repeat(np.where(flat.owner < 0, spare, flat.owner), flat.lengths())


def neighbourhood(flat: Flat, heat: Array, size: int) -> Steps[Array]:
    """The constraints among the `size` hottest variables, filled up with their neighbours."""
    count, first, second = _links(flat)
    hot = np.flatnonzero(heat)
    inside = np.zeros(count, bool)
    inside[hot[np.argsort(-heat[hot], kind="stable")[:size]]] = True
    yield count
    origin = int(isinstance(flat, Clauses))  # time zero is near everything, so it spreads nothing
    for _ in range(8):
        inside[:origin] = False
        room = size - int(inside.sum())
        if room <= 0:
            break
        edge = np.flatnonzero(inside[first] != inside[second])
        yield len(first)
        fresh = np.where(inside[first[edge]], second[edge], first[edge])
        inside[np.unique(fresh[: 4 * room])[:room]] = True
    inside[:origin] = True
    outside, owners = ~(inside[first] & inside[second]), _owners(flat)
    yield len(first)
    kept = np.ones(max(len(flat.price), owners.max(initial=0) + 1), bool)
    kept[owners[outside]] = False
    return np.flatnonzero(kept[: len(flat.price)])


def is_ring(flat: Flat) -> Steps[bool]:
    """Whether the constraints form one simple cycle, each able to hold alone and on one pair.

    Without any one of them a path is left, which always has a solution.
    """
    count, first, second = _links(flat)
    if isinstance(flat, FlatNetwork):
        simple = bool(flat.label.all())
    elif simple := _are_ranges(flat):
        leading = np.diff(flat.owner, prepend=-1) != 0
        first, second = first[leading], second[leading]
    degrees = np.bincount(np.concatenate((first, second)), minlength=count)
    if not simple or (first == second).any() or ((degrees != 0) & (degrees != 2)).any():
        return False
    return len(np.unique((yield from components(flat)))) == 1


def _are_ranges(flat: Clauses) -> bool:
    """Whether each constraint only confines one difference to a range that is not empty."""
    if (flat.lengths() != 1).any() or not np.array_equal(
        np.unique(flat.owner), np.arange(len(flat.price))
    ):
        return False
    starts = np.flatnonzero(np.diff(flat.owner, prepend=-1))
    x, y = flat.x[starts][flat.owner], flat.y[starts][flat.owner]
    along, against = (flat.x == x) & (flat.y == y), (flat.x == y) & (flat.y == x)
    upper, lower = (
        np.minimum.reduceat(np.where(way, flat.bound, 2**60), starts) for way in (along, against)
    )
    return bool((along | against).all() and (upper + lower >= 0).all())


def components(flat: Flat) -> Steps[Array]:
    """A label for each constraint. No minimal conflict has constraints with different labels.

    Time zero joins nothing: parts that share a single point can always be shifted to agree on it.
    """
    count, first, second = _links(flat)
    owners = np.tile(_owners(flat) + count, 2)
    variables = np.concatenate((first, second))
    joined = variables >= int(isinstance(flat, Clauses))
    tail = np.concatenate((owners[joined], variables[joined]))
    head = np.concatenate((variables[joined], owners[joined]))
    start, order = yield from group_by(tail, max(count + len(flat.price), tail.max(initial=0) + 1))
    labels = yield from strong_components(start, head[order])
    return labels.of[count : count + len(flat.price)]

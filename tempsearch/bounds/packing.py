"""Packing conflicts: each takes an amount from every member's penalty, and the total is a bound.

Every solution violates a member of each conflict, so that is true of any amounts that no penalty is
overdrawn by. The best are the answer to a linear programme, which is approached by coordinate
ascent on its augmented Lagrangian. Floats only steer: the bound is added up in whole numbers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, offsets, record, spans, with_length
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.steps import Steps, in_slices
from tempsearch.bounds.parameters import PACKING

_SCALARS = integers("conflicts filled work cursor")
_CONSTRAINT = np.dtype([(name, "f8") for name in ("load", "penalty", "give", "toll")])
_FINEST = 2**20  # parts into which a unit of penalty is divided


class Pool(NamedTuple):
    """Conflict k is the soft constraints `member[start[k] : start[k + 1]]`, with the hard ones.

    Invariant: a constraint's `load` is the total `amount` of its conflicts. Its `toll` is the dual
    value, which tends to the share of it that the cheapest fractional repair would violate.
    """

    scalars: Record
    start: Array
    member: Array
    amount: Array
    constraints: Array


def empty_pool(penalty: Array) -> Pool:
    """A pool with no room; see `with_room`."""
    constraints = np.zeros(len(penalty), _CONSTRAINT)
    constraints["penalty"] = penalty
    constraints["give"] = 1 / (PACKING.stiffness * np.maximum(penalty, 1))
    return Pool(
        record(_SCALARS),
        np.zeros(1, np.int32),
        np.zeros(0, np.int32),
        np.zeros(0, float),
        constraints,
    )


def with_room(pool: Pool, members: int) -> Pool:
    """The same pool, with room for some more members."""
    count, filled = int(pool.scalars["conflicts"]), int(pool.scalars["filled"])
    if filled + members < len(pool.member) and count + members < len(pool.amount):
        return pool
    amount = with_length(pool.amount, 2 * count + members + 1)
    member = with_length(pool.member, 2 * filled + members + 1)
    return pool._replace(
        start=with_length(pool.start, len(amount) + 1), member=member, amount=amount
    )


def with_singles(pool: Pool, positions: Array) -> Pool:
    """The pool with a conflict for each of some soft constraints that can never hold."""
    pool = with_room(pool, len(positions))
    count, filled = int(pool.scalars["conflicts"]), int(pool.scalars["filled"])
    pool.member[filled : filled + len(positions)] = positions
    pool.start[count : count + len(positions) + 1] = filled + np.arange(
        len(positions) + 1, dtype=np.int64
    )
    pool.scalars["conflicts"] = count + len(positions)
    pool.scalars["filled"] = filled + len(positions)
    return pool


@inline
def has_room(pool: Pool, members: int) -> bool:
    """Whether that many members fit, in any number of conflicts."""
    scalars = pool.scalars
    return scalars.filled + members < len(pool.member) and scalars.conflicts + members < len(
        pool.amount
    )


@inline
def add_member(pool: Pool, c: int) -> None:
    """Put a constraint in the conflict that is being listed, unless it is hard or there already."""
    if c < 0 or pool.constraints[c].penalty == 0:
        return
    for other in pool.member[pool.start[pool.scalars.conflicts] : pool.scalars.filled]:
        if other == c:
            return
    pool.member[pool.scalars.filled] = c
    pool.scalars.filled += 1


@inline
def end_conflict(pool: Pool) -> None:
    scalars = pool.scalars
    if scalars.filled > pool.start[scalars.conflicts]:
        pool.amount[scalars.conflicts] = 0
        scalars.conflicts += 1
        pool.start[scalars.conflicts] = scalars.filled


def drop_idle(pool: Pool) -> None:
    """Forget the conflicts that have no amount."""
    used = np.flatnonzero(pool.amount[: pool.scalars["conflicts"]])
    sizes = pool.start[used + 1] - pool.start[used]
    members = pool.member[spans(pool.start[used], sizes)]
    pool.member[: len(members)], pool.amount[: len(used)] = members, pool.amount[used]
    pool.start[: len(used) + 1] = offsets(sizes)
    pool.scalars["conflicts"], pool.scalars["filled"] = len(used), len(members)


def improve(pool: Pool) -> Steps[None]:
    """One pass over the amounts, and one over the tolls."""
    yield from in_slices(_ascend, int(pool.scalars["conflicts"]), pool, each=_mean_size(pool))
    yield from in_slices(_adjust_tolls, len(pool.constraints), pool, each=1)


def _mean_size(pool: Pool) -> int:
    return int(pool.scalars["filled"] // max(pool.scalars["conflicts"], 1)) + 1


@inline
def _toll(pool: Pool, c: int) -> float:
    constraint = pool.constraints[c]
    return max(constraint.toll + (constraint.load - constraint.penalty) * constraint.give, 0.0)


@kernel
def _ascend(low: int, high: int, pool: Pool) -> None:
    for k in range(low, high):
        members, gain, give = pool.member[pool.start[k] : pool.start[k + 1]], 1.0, 0.0
        for c in members:
            gain -= _toll(pool, c)
            give += pool.constraints[c].give
        change = max(gain / give, -pool.amount[k])
        if change != 0:
            pool.amount[k] += change
            for c in members:
                pool.constraints[c].load += change


@kernel
def _adjust_tolls(low: int, high: int, pool: Pool) -> None:
    for c in range(low, high):
        pool.constraints[c].toll = _toll(pool, c)


class Packed(NamedTuple):
    """Whole amounts that overdraw no penalty, in parts of which `scale` make a unit of penalty."""

    amounts: Array
    scale: int

    @property
    def bound(self) -> int:
        """Costs are whole, so it may be rounded up."""
        return -(-int(self.amounts.sum()) // self.scale)


def packed(pool: Pool, penalty: Array, whole: bool = False) -> Steps[Packed]:
    """The pool's amounts, cut down where they overdraw and then topped up where they can be."""
    scale = 1 if whole else min(_FINEST, 2**62 // max(int(penalty.sum()), 1))
    count, each = int(pool.scalars["conflicts"]), 2 * _mean_size(pool)
    left, amounts = penalty * scale, np.zeros(count, np.int64)
    yield len(penalty)
    yield from in_slices(_cut_down, count, pool, scale, left, amounts, each=each)
    lost = pool.amount[:count] * scale - amounts
    order = np.argsort(-lost, kind="stable") if whole else np.argsort(lost <= 0, kind="stable")
    yield from in_slices(_top_up, count, pool, order, left, amounts, each=each)
    return Packed(amounts, scale)


@kernel
def _cut_down(low: int, high: int, pool: Pool, scale: int, left: Array, amounts: Array) -> None:
    for k in range(low, high):
        overdrawn = 1.0
        for c in pool.member[pool.start[k] : pool.start[k + 1]]:
            overdrawn = max(overdrawn, pool.constraints[c].load / pool.constraints[c].penalty)
        _take(pool, k, int(min(pool.amount[k] / overdrawn * scale, 2.0**62)), left, amounts)


@kernel
def _top_up(low: int, high: int, pool: Pool, order: Array, left: Array, amounts: Array) -> None:
    for k in order[low:high]:
        _take(pool, k, 2**62, left, amounts)


@inline
def _take(pool: Pool, k: int, wanted: int, left: Array, amounts: Array) -> None:
    members = pool.member[pool.start[k] : pool.start[k + 1]]
    for c in members:
        wanted = min(wanted, left[c])
    amounts[k] += wanted
    for c in members:
        left[c] -= wanted

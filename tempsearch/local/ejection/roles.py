"""Sorting a plan's clauses by what the search does with them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses

FAR = 2**61  # in place of no limit


class Exclusions(NamedTuple):
    """`time[point] - time[other]` may not lie strictly between `low` and `high`.

    That says both that two tasks may not overlap and that one must follow another. Each is listed
    from both its points.
    """

    point: Array
    other: Array
    low: Array
    high: Array


class Roles(NamedTuple):
    """The clauses that are neither wishes nor exclusions are the `rest`, which is only evaluated.

    Attributes:
        origin: The point that stands for time zero, whatever it is called.
        wishes: The clauses, hard or soft, of constraints that compare one point with the origin.
    """

    origin: int
    wishes: Clauses
    exclusions: Exclusions
    rest: Clauses


def roles_in(flat: Clauses) -> Steps[Roles]:
    """No clause may be empty."""
    first, lengths = flat.start[:-1], flat.lengths()
    last, is_hard = first + lengths - 1, flat.clause_penalties() == 0
    is_mirrored = (lengths == 2) & (flat.x[first] == flat.y[last]) & (flat.y[first] == flat.x[last])
    is_soft = np.repeat(~is_hard, lengths)
    origin = int(np.bincount(np.append(flat.x[is_soft], flat.y[is_soft]), minlength=1).argmax())
    yield 2 * len(flat.x)
    is_wish = _are_wishes(flat, origin, is_hard)
    yield 2 * len(flat.x)
    excludes = is_hard & ~is_wish & (is_mirrored | (lengths == 1))
    x, y, upper = (column[first[excludes]] for column in (flat.x, flat.y, flat.bound))
    lower = np.where(is_mirrored, flat.bound[last], -FAR)[excludes]
    yield 2 * len(flat.x)
    both_ways = (x, y), (y, x), (upper, lower), (-lower, -upper)
    exclusions = Exclusions(*map(np.concatenate, both_ways))
    yield 2 * len(flat.x)
    return Roles(origin, flat.select(is_wish), exclusions, flat.select(~(is_wish | excludes)))


def _are_wishes(flat: Clauses, origin: int, is_hard: Array) -> Array:
    """A soft constraint is paid for once, so all its clauses must be about the same point."""
    point = np.where(flat.x == origin, flat.y, np.where(flat.y == origin, flat.x, -1))
    opens = flat.start[:-1][is_hard | (np.diff(flat.owner, prepend=-2) != 0)]
    lowest, highest = np.minimum.reduceat(point, opens), np.maximum.reduceat(point, opens)
    return ((lowest == highest) & (lowest >= 0))[opens.searchsorted(flat.start[:-1], "right") - 1]

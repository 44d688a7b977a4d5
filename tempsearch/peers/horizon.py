"""Finite ends for every time, which lose no verdict, no least cost and no best objective."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from dtp.clauses.flat import Clauses


class Horizon(NamedTuple):
    """If an objective can be less than `floor` between these ends, it has no bound."""

    low: int
    high: int
    floor: int = 0


def horizon_of(flat: Clauses, is_boolean: Array, goal: tuple[int, int] | None) -> Horizon:
    """Beyond the times that bounds name, any gap can shrink to the longest bound between points.

    That breaks no bound and widens none further. A goal `x - y` needs room to pass its floor, too.
    """
    is_timed = ~(is_boolean[flat.x] | is_boolean[flat.y])
    x, y, bound = flat.x[is_timed], flat.y[is_timed], flat.bound[is_timed]
    named = np.where(x, bound, -bound)[(x == 0) | (y == 0)]
    reach = flat.points * int(np.abs(bound[(x > 0) & (y > 0)]).max(initial=1))
    low, high = (int(named.min()) - reach, int(named.max()) + reach) if len(named) else (0, reach)
    if goal is None:
        return Horizon(low, high)
    room = high - low + 1
    return Horizon(low - room, high + room, (low if goal[0] else 0) - (high if goal[1] else 0))

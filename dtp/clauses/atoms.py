"""The Boolean abstraction of clauses: one variable for each distinct difference bound."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from dtp.clauses.flat import Clauses


class Atoms(NamedTuple):
    """Atom a says `x[a] - y[a] <= bound[a]`, with x < y, sorted by pair and then by bound.

    Literal 2 a asserts it. Literal 2 a + 1 denies it, which says `y - x <= -bound - 1`.
    """

    x: Array
    y: Array
    bound: Array

    def edges(self, literals: Array) -> tuple[Array, Array, Array]:
        """The x, y and bound that some literals assert."""
        a, denied = literals >> 1, literals & 1 == 1
        x, y = np.where(denied, self.y[a], self.x[a]), np.where(denied, self.x[a], self.y[a])
        return x, y, np.where(denied, -self.bound[a] - 1, self.bound[a])

    def chain(self, gap: int = 1) -> Array:
        """Rows of two literals, each a clause: an atom implies the one `gap` later on its pair."""
        same = np.flatnonzero((self.x[gap:] == self.x[:-gap]) & (self.y[gap:] == self.y[:-gap]))
        return np.stack((2 * same + 1, 2 * (same + gap)), axis=1)


def abstract(flat: Clauses) -> tuple[Atoms, Array]:
    """The atoms, and each literal of the clauses in their terms."""
    denied = flat.x > flat.y
    x, y = np.minimum(flat.x, flat.y), np.maximum(flat.x, flat.y)
    bound = np.where(denied, -flat.bound - 1, flat.bound)
    pair = x.astype(np.int64) * flat.points + y
    low, span = (int(bound.min()), int(np.ptp(bound)) + 1) if len(bound) else (0, 1)
    if span * flat.points**2 < 2**63:  # one key sorts several times faster than two
        order = np.argsort(pair * span + (bound - low))
    else:
        order = np.lexsort((bound, pair))
    pair, bound = pair[order], bound[order]
    is_new = np.ones(len(order), bool)
    is_new[1:] = (pair[1:] != pair[:-1]) | (bound[1:] != bound[:-1])
    literals = np.empty(len(order), np.int32)
    literals[order] = 2 * (np.cumsum(is_new) - 1)
    return Atoms(x[order[is_new]], y[order[is_new]], bound[is_new]), literals + denied

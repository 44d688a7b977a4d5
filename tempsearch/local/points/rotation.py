"""Model rotation by local search: which members of an inconsistent set are needed for that?

An assignment that violates just one constraint shows that the others can hold without it. From
there, weighting mends that one at the penalty of another, and so visits many such assignments.
Marques-Silva and Lynce (2011) did this for SAT, by flipping one variable.
"""

from __future__ import annotations

import numpy as np

from _tsbase.kernels.arrays import Array
from dtp.clauses.flat import Clauses
from tempsearch.local.points.weighting import Weighting


class Rotation(Weighting):
    """Every soft constraint must have the penalty 1, and no clause may be empty."""

    def __init__(self, flat: Clauses, seed: int) -> None:
        super().__init__(flat, seed)
        self._alone = np.zeros(len(flat.owner), bool)

    def needed(self) -> Array:
        """Return the constraints that have been the only one violated."""
        return self._flat.owner[self._alone]

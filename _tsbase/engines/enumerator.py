"""The contract for engines that list conflicts or corrections."""

from __future__ import annotations

from abc import ABC
from collections import deque
from collections.abc import Sequence

from _tsbase.engines.engine import Engine
from _tsbase.kernels.arrays import Array


class Enumerator(Engine, ABC):
    """Appends each set, as the positions of its constraints, to `found`; finishes after the last.

    Hard constraints always hold, and are in no set. `infeasible` means that they clash, and then
    nothing is listed. The only correction of a consistent problem is empty.

    Attributes:
        partial: Until there is a minimal conflict, the smallest set that is known to clash.
        held: A minimal conflict that is kept back while a shorter one is sought.
    """

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.found: deque[Sequence[int]] = deque()
        self.partial: Array | None = None
        self.held: Array | None = None

    def _has_output(self) -> bool:
        return bool(self.found)

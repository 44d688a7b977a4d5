"""Probes by assumption, so that each starts with all that the earlier ones have learnt."""

from __future__ import annotations

import numpy as np
import numpy.typing as npt

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.clauses.probing import TURN, Bound, Prober
from dtp.learning.encoding import Encoding
from dtp.learning.solver import COUNTERS

_OPEN_PROBES = 2


class LearningProber(Prober):
    """For hard clauses in int64, and bounds between some `points`."""

    def __init__(
        self, flat: Clauses, seed: int, points: npt.ArrayLike, theory: str = "auto"
    ) -> None:
        self._encoding, self._seed = Encoding(flat, theory, points), seed
        self._literals: dict[Bound, int] = {}  # of the latest probes
        self._loaded = False

    def load(self) -> Steps[None]:
        yield from self._encoding.load(np.random.default_rng(self._seed))
        self._encoding.solver.allowance, self._loaded = TURN, True

    def follow(self, times: Array) -> Steps[None]:
        yield from self._encoding.follow(times)
        self._encoding.solver.now["keep_phases"] = 1  # so that the search stays near the solution

    def probe(self, bound: Bound) -> Steps[Array | None]:
        encoding = self._encoding
        literal = self._literals[bound] = self._literal(bound)
        for old in list(self._literals)[:-_OPEN_PROBES]:
            yield from encoding.solver.add([[self._literals.pop(old) ^ 1]])
        if (yield from encoding.solver.solve(np.array([literal], np.int64))):
            return (yield from encoding.times())
        return None

    def require(self, bound: Bound) -> Steps[None]:
        implied = [old for old in self._literals if old[:2] == bound[:2] and old > bound]
        yield from self._encoding.solver.add([[self._literal(each)] for each in (*implied, bound)])

    def _literal(self, bound: Bound) -> int:
        """The literal of a bound, which is no longer among the open probes."""
        literal = self._literals.pop(bound, None)
        return self._encoding.new_bound(*bound) if literal is None else literal

    def counters(self) -> dict[str, int]:
        now = self._encoding.solver.now if self._loaded else dict.fromkeys(COUNTERS, 0)
        return {name: int(now[name]) for name in COUNTERS}

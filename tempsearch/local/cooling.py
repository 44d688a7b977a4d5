"""The temperature over time, for annealing that may be stopped at any moment."""

from __future__ import annotations

import math

import numpy as np

from _tsbase.kernels.arrays import Array
from tempsearch.local.parameters import COOLING


class Cooling:
    """Cycles from hot to cold, each longer than the last; the final one ends at the limit.

    Args:
        weights: The search weights of the soft constraints.
        hot: The highest temperature, as a share of their mean.
        cold: The lowest, as a share of their lower quartile.
        sweep: The work of moving every variable once.
        warm_start: Whether the first cycle starts cool, to keep what is good in a given solution.
    """

    def __init__(
        self, weights: Array, hot: float, cold: float, sweep: int, warm_start: bool
    ) -> None:
        sample = np.sort(weights[:: len(weights) // 10_000 + 1])
        self._hot = hot * float(sample.mean())
        self._cold = cold * float(sample[len(sample) // 4])
        self._sweep = sweep
        self._length = float(COOLING.first_sweeps * sweep)
        self._last, self._is_short, self.cycles = False, False, 0
        self._progress = COOLING.warm_start if warm_start else 0.0

    @property
    def temperature(self) -> float:
        quench = COOLING.quench if self._progress > COOLING.quench_from else 1
        cold = self._cold * (COOLING.short_cold if self._is_short else 1)
        return float(quench * self._hot * (cold / self._hot) ** self._progress)

    @property
    def stage(self) -> int:
        """The work to do at this temperature."""
        stages = COOLING.short_stages if self._is_short else COOLING.stages
        return max(int(self._length / stages), COOLING.least_stage)

    def advance(self, work: int, work_left: float, short: bool = False) -> None:
        """Cool by some work, out of what was left. If a new cycle begins, it may be `short`."""
        left = (1 - self._progress) * self._length
        if self._last or COOLING.usable * work_left < left:
            left = max(COOLING.usable * work_left, 1)
        self._progress += (1 - self._progress) * work / left
        if self._progress >= 1:
            self._progress, self._last, self.cycles = 0.0, False, self.cycles + 1
            self._is_short = short
            sweeps = COOLING.short_sweeps if short else COOLING.most_sweeps
            self._plan(work_left, sweeps * self._sweep)

    def _plan(self, work_left: float, longest: float) -> None:
        length = COOLING.least_growth * self._length
        if 0 < work_left < math.inf:
            steps = max(math.floor(math.log(work_left / length, COOLING.growth)), 0)
            length = work_left / COOLING.growth**steps
            self._last = steps == 0 and length < longest
        self._length = min(length, longest)

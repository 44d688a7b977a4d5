"""The temperature over time, for annealing that may be stopped at any moment."""

from __future__ import annotations

import math

import numpy as np

from _tsbase.arrays import Array

_FIRST = 12  # sweeps in the first cycle
LONGEST = 20_000  # on a small problem, many cycles of this length beat a longer one
_GROWTH = 8
_STAGES = 60  # temperatures in a cycle, at least


class Cooling:
    """Cycles from hot to cold, each longer than the last; the final one ends at the horizon.

    Args:
        weights: The search weights of the soft constraints.
        hot: The highest temperature, as a share of their mean.
        cold: The lowest, as a share of their lower quartile.
        sweep: The work of moving every variable once.
        gentle: Whether the first cycle starts cool, to keep what is good in a given solution.
        longest: The most sweeps in a cycle.
    """

    def __init__(
        self,
        weights: Array,
        hot: float,
        cold: float,
        sweep: int,
        gentle: bool,
        longest: int = LONGEST,
    ) -> None:
        sample = np.sort(weights[:: len(weights) // 10_000 + 1])
        self._hot = hot * float(sample.mean())
        self._cold = cold * float(sample[len(sample) // 4])
        self._sweep = sweep
        self._longest = longest * sweep
        self._length = float(_FIRST * sweep)
        self._last = False
        self._progress = 0.7 if gentle else 0.0

    @property
    def temperature(self) -> float:
        quench = 0.4 if self._progress > 0.96 else 1  # settle what the last warmth still stirs
        return float(quench * self._hot * (self._cold / self._hot) ** self._progress)

    @property
    def sweeps(self) -> float:
        """The length of this cycle."""
        return self._length / self._sweep

    @property
    def stage(self) -> int:
        """The work to do at this temperature."""
        return max(int(self._length / _STAGES), 5000)

    def advance(self, work: int, horizon: float) -> None:
        """Cool by some work, out of the `horizon` that was left."""
        left = (1 - self._progress) * self._length
        if self._last or 0.97 * horizon < left:
            left = max(0.97 * horizon, 1)
        self._progress += (1 - self._progress) * work / left
        if self._progress >= 1:
            self._progress, self._last = 0.0, False
            self._plan(horizon)

    def _plan(self, horizon: float) -> None:
        length = 3 * self._length
        if 0 < horizon < math.inf:
            steps = max(math.floor(math.log(horizon / length, _GROWTH)), 0)
            length = horizon / _GROWTH**steps
            self._last = steps == 0 and length < self._longest
        self._length = min(length, self._longest)

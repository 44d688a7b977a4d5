"""Plans under the two aims that only plans have: an objective, and the least loosening."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from _tsbase.engines.engine import NO_BOUND
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import finish
from _tsbase.model.exact import Exact, simplest
from dtp import DTP
from dtp.clauses.descent import Goal
from dtp.clauses.flat import Clauses
from dtp.clauses.simple_network import SimpleNetwork
from dtp.loosening.problem import Loosening
from tempsearch.kinds.instance import Decoded, Timing
from tempsearch.kinds.plan import PlanInstance


class ObjectiveInstance(PlanInstance):
    """Engines always minimise, so for them a maximised difference is the other way round.

    Attributes:
        sign: 1 to minimise, and -1 to maximise.
    """

    def __init__(self, problem: DTP) -> None:
        super().__init__(problem)
        assert self.store.objective
        self.sense, self.quantity = self.store.objective
        self.sign = 1 if self.sense == "minimize" else -1
        self._goal = Goal(*(self.quantity.x, self.quantity.y)[:: self.sign])

    @property
    def goal(self) -> Goal:
        """The objective over the points of `flat`."""
        return Goal(*self.place_of(np.array(self._goal, np.int64))[0].tolist())

    def value_at(self, objective: int, rounded: bool = False) -> Exact | None:
        """The plan's objective for a value of `goal`. As a bound, that must be `rounded`.

        A value between two multiples of a step is only what strict bounds have added.
        """
        if objective <= NO_BOUND:
            return None
        first, second = self.place_of(np.array(self._goal, np.int64))[1].tolist()
        scaled, (_, _, steps, *_) = objective + first - second, self.compiled
        value = Fraction(scaled // steps * steps if rounded else scaled, self.compiled.scale)
        return simplest(self.sign * value + self.quantity.constant)

    def _tidied(self, times: Array) -> Array:
        """As good as the disjuncts allow, and then as early."""
        flat, times = self.compiled.clauses, times - times[0]
        _, best, ray = finish(self._goal.least_in(SimpleNetwork.chosen_by(flat, times)))
        times = best if ray is None else times
        kept = flat.kept_by(times).with_bound(*self._goal, self._goal.value(times))
        return SimpleNetwork.chosen_by(kept, times).earliest(self._floor())

    def far_along(self, values: Array, ray: Array) -> Timing:
        """Times so far along a ray that no bound changes its truth beyond them."""
        times = self.spread(values).astype(object)
        moving = ray[self.place_of(np.arange(len(times), dtype=np.int64))[0]]
        top, _ = self.store.graph.bounds()
        reach = (
            2 * np.abs(times).max() + (int(np.abs(top).max(initial=0)) + 1) * self.compiled.scale
        )
        return self.timing(times + moving.astype(object) * (reach + 1))


class LooseningInstance(PlanInstance):
    """Here `flat` may have literals that compare a point with itself."""

    check_seconds = 3e-6
    _LOOSENS = True

    @property
    def loosening(self) -> Loosening:
        """What the engines take."""
        return self._loosening_of(self.flat)

    def widens_by_whole_steps(self) -> bool:
        """Whether some best solution does. Strict bounds and shared amounts can need less."""
        flat = self.compiled.clauses
        owners = flat.owner[flat.owner >= 0]
        shares = (np.bincount(owners[flat.price[owners] > 0]) > 1).any()
        return self.store.domain != "real" or (self.compiled.steps == 1 and not shares)

    def _loosening_of(self, flat: Clauses) -> Loosening:
        compiled = self.compiled
        later = np.maximum(compiled.clauses.x, compiled.clauses.y)
        rigid = (later >= self._named) | np.isin(later, self._booleans)
        whole = self.store.domain != "real"
        return Loosening(flat, rigid, whole, compiled.steps, len(compiled.strict_points))

    def decode(self, values: Array) -> Decoded:
        """The earliest times at which no bound is further from holding than it is."""
        flat, times, finer = self.compiled.clauses, self.spread(values), 1
        chosen = self._loosening_of(flat).nearest(times - times[0])
        x, y, bound = flat.x[chosen], flat.y[chosen], flat.bound[chosen]
        if times.dtype == object:
            finer = math.lcm(*(time.denominator for time in times))
            times = np.array([int(time * finer) for time in times], object)
            bound = bound.astype(object) * finer
        network = SimpleNetwork(x, y, np.maximum(bound, times[x] - times[y]), times)
        return self._decoded(network.earliest(self._floor()), finer)

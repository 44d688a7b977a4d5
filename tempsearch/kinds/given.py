"""Instances for outside methods, whose solutions are checked and handed on just as they came.

Nothing is flattened. A network's values are its end points. A plan's are exact times, after that of
time zero, with 0 or 1 for a Boolean.
"""

from __future__ import annotations

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.model.weights import Penalties
from dtp import DTP
from tempsearch.kinds.instance import Decoded, Instance, Solution, Timing
from tempsearch.kinds.network import NetworkInstance
from tempsearch.kinds.plan import PlanInstance, in_whole_steps


def as_given(instance: Instance) -> Instance:
    problem = instance.problem
    return _GivenPlan(problem) if isinstance(problem, DTP) else _GivenNetwork(problem)


class _GivenNetwork(NetworkInstance):
    is_as_given = True

    def flatten(self, penalties: Penalties, *_: bool, **__: bool) -> Steps[None]:
        yield from ()


class _GivenPlan(PlanInstance):
    is_as_given = True

    def flatten(self, penalties: Penalties, *_: bool, **__: bool) -> Steps[None]:
        yield from ()

    def place_of(self, points: Array) -> tuple[Array, Array]:
        return points, np.zeros_like(points)

    def encode(self, solution: Solution) -> Array:
        self._refuse_unknown_names(solution)
        return np.array(self._times(solution, complete=False), object)

    def decode(self, values: Array) -> Decoded:
        return self.decoded(self.timing_at(values))

    def timing_at(self, values: Array) -> Timing:
        return in_whole_steps(values.tolist()) if values.dtype == object else Timing(values)

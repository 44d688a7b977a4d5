"""Making a difference of two points small, by probing for ever smaller values."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from _tsbase.engines.engine import NO_BOUND, Engine
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.limits import MAX_BOUND
from dtp.clauses.flat import Clauses
from dtp.clauses.load import least_by_load
from dtp.clauses.probing import Bound, Prober
from dtp.clauses.simple_network import SimpleNetwork

_PATIENCE_EACH = 300  # work that a probe gets for each literal,
_PATIENCE_ONE_IN = 8  # or else this part of the work so far
_FIRST_RISE_ONE_IN = 8  # of the gap


class Goal(NamedTuple):
    """The aim that `x - y` be least."""

    x: int
    y: int

    def value(self, times: Array) -> int:
        return int(times[self.x] - times[self.y])

    def least_in(self, network: SimpleNetwork) -> Steps[tuple[int, Array, Array | None]]:
        """The least value, a solution that has it, and instead a ray if there is no least."""
        times, bounded = yield from network.furthest(self.x, 1)
        if bounded[self.y]:
            return self.value(times), times - times[0], None
        return NO_BOUND, times - times[0], ~bounded

    def lower_bound(self, flat: Clauses, solution: Array) -> Steps[int]:
        """What the hard bounds that leave no choice imply, and the loads of any machines."""
        required = SimpleNetwork.of(flat, flat.hard_units(), solution)
        by_path, _, _ = yield from self.least_in(required)
        by_load = yield from least_by_load(flat, self.x, self.y, solution)
        return by_path if by_load is None else max(by_path, by_load)


class Descent(Engine):
    """Here `cost` and `lower_bound` are of the goal. It must be given a solution to start from.

    Each solution is improved by shortest paths, as far as its choice of disjuncts allows. Steps
    downwards grow while they succeed. A `proving_share` of the work goes to raising the bound.
    """

    def __init__(self, flat: Clauses, goal: Goal, prober: Prober, proving_share: float = 0) -> None:
        super().__init__(0)
        self._flat, self._goal, self._prober = flat, goal, prober
        self._proving_share = proving_share
        self.lower_bound = NO_BOUND
        self._spent = 0

    def solution(self) -> Array:
        return self._best

    def counters(self) -> dict[str, int]:
        return self._prober.counters()

    def suggest(self, values: Array, cost: int | None) -> None:
        if cost is not None and (self.cost is None or cost < self.cost):
            self.cost, self._best = cost, values

    def _search(self) -> Iterator[int]:
        goal, prober = self._goal, self._prober
        yield from self._improve(self._best)
        yield from prober.load()
        fall, rise, followed, proving = 1, 0, None, 0
        while True:
            assert self.cost is not None
            if followed != self.cost:
                followed = self.cost
                yield from prober.require(Bound(*goal, followed - 1))
                yield from prober.follow(self._best)
                continue
            gap, before = self.cost - self.lower_bound, self._spent
            if self.lower_bound > NO_BOUND and proving < self._proving_share * self._spent:
                rise = max(min(rise or gap // _FIRST_RISE_ONE_IN, gap // 2), 1)
                answered = yield from self._probe(self.lower_bound + rise - 1)
                rise = 2 * rise if answered else (rise + 1) // 2
                proving += self._spent - before
                if not answered:
                    yield from prober.follow(self._best)
            else:
                fall = max(min(fall, gap // 2), 1)
                bound = self.lower_bound
                answered = yield from self._probe(self.cost - fall)
                gained = answered and self.lower_bound == bound
                fall = 2 * max(fall, followed - self.cost) if gained else (fall + 3) // 4

    def _probe(self, target: int) -> Steps[bool]:
        """Whether there was an answer before patience ran out, or another search did better."""
        if not self._flat.has_long_bounds:
            target = max(target, -MAX_BOUND - 1)  # only an unbounded choice gets so far
        patience = max(_PATIENCE_EACH * len(self._flat.x), self._spent // _PATIENCE_ONE_IN)
        steps, cost, until = self._prober.probe(Bound(*self._goal, target)), self.cost, patience
        while until > 0 and self.cost == cost:
            try:
                work = next(steps)
            except StopIteration as stop:
                if stop.value is None:
                    self.lower_bound = max(self.lower_bound, target + 1)
                    yield 1
                else:
                    yield from self._improve(stop.value)
                return True
            until, self._spent = until - work, self._spent + work
            yield work
        return False

    def _improve(self, times: Array) -> Steps[None]:
        network = SimpleNetwork.chosen_by(self._flat, times - times[0])
        yield 2 * len(self._flat.x)
        value, best, ray = yield from self._goal.least_in(network)
        if self.cost is None or value < self.cost:
            self.cost, self._best, self.ray = value, best, ray
        yield 1

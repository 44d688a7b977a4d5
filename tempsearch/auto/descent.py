"""Making a difference of two points small, by probing for ever smaller values."""

from __future__ import annotations

from collections.abc import Iterator

from _tsbase.engines.engine import Engine
from _tsbase.engines.standing import UNBOUNDED
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.limits import MAX_BOUND
from dtp.clauses.flat import Clauses
from dtp.paths.goal import Goal
from dtp.paths.simple_network import SimpleNetwork
from tempsearch.auto.assumptions import Assuming, Bound

_PATIENCE_EACH = 300  # work that a probe gets for each literal,
_PATIENCE_ONE_IN = 8  # or else this part of the work so far
_FIRST_RISE_ONE_IN = 8  # of the gap


class Descent(Engine):
    """Lowers the objective of its standing, which must be given a solution to start from.

    Each solution is improved by shortest paths, as far as its choice of disjuncts allows. Steps
    downwards grow while they succeed. A `proving_share` of the work goes to raising the bound.
    """

    def __init__(
        self, flat: Clauses, goal: Goal, solver: Assuming, proving_share: float = 0
    ) -> None:
        super().__init__(0)
        self._flat = flat
        self._goal = goal
        self._solver = solver
        self._proving_share = proving_share
        self._spent = 0

    def counters(self) -> dict[str, int]:
        return self._solver.counters()

    def _search(self) -> Iterator[int]:
        standing = self.standing
        solver = self._solver
        yield from self._improve(standing.solution())
        yield from solver.load()
        fall = 1
        rise = 0
        followed = None
        proving = 0
        while True:
            best = int(standing.objective)
            bound = standing.objective_bound
            before = self._spent
            gap = None if bound == UNBOUNDED else best - int(bound)
            if followed != best:
                followed = best
                yield from solver.require(Bound(*self._goal, best - 1))
                yield from solver.follow(standing.solution())
            elif gap is not None and proving < self._proving_share * self._spent:
                rise = max(min(rise or gap // _FIRST_RISE_ONE_IN, gap // 2), 1)
                answered = yield from self._probe(int(bound) + rise - 1)
                rise = 2 * rise if answered else (rise + 1) // 2
                proving += self._spent - before
                if not answered:
                    yield from solver.follow(standing.solution())
            else:
                fall = fall if gap is None else max(min(fall, gap // 2), 1)
                answered = yield from self._probe(best - fall)
                gained = answered and standing.objective_bound == bound
                fall = 2 * max(fall, best - int(standing.objective)) if gained else (fall + 3) // 4

    def _probe(self, target: int) -> Steps[bool]:
        """Whether there was an answer before patience ran out, or another search did better."""
        if not self._flat.has_long_bounds:
            target = max(target, -MAX_BOUND - 1)  # only an unbounded choice gets so far
        left = max(_PATIENCE_EACH * len(self._flat.x), self._spent // _PATIENCE_ONE_IN)
        steps = self._solver.probe(Bound(*self._goal, target))
        standing = self.standing
        best = standing.objective
        while left > 0 and standing.objective == best:
            try:
                work = next(steps)
            except StopIteration as stop:
                if stop.value is None:
                    standing.objective_bound = max(standing.objective_bound, target + 1)
                    yield 1
                else:
                    yield from self._improve(stop.value)
                return True
            left = left - work
            self._spent = self._spent + work
            yield work
        return False

    def _improve(self, times: Array) -> Steps[None]:
        network = SimpleNetwork.chosen_by(self._flat, times - times[0])
        yield 2 * len(self._flat.x)
        value, best, ray = yield from self._goal.least_in(network)
        if self.standing.offer(0, best, value):
            self.standing.ray = ray
        yield 1

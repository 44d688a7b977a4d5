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
    """This lowers the objective of its standing, which must be given a solution to start from.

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
        self._spent = self._spent_proving = 0
        self._fall = 1  # the next step down from the best
        self._rise = 0  # and up from the bound, once there has been one

    def counters(self) -> dict[str, int]:
        return self._solver.counters()

    def _search(self) -> Iterator[int]:
        standing = self.standing
        solver = self._solver
        yield from self._improve(standing.solution())
        yield from solver.load()
        followed = None  # the objective of the solution that the solver is near
        while True:
            if followed != standing.objective:
                followed = int(standing.objective)
                yield from solver.require(Bound(*self._goal, followed - 1))
                yield from solver.follow(standing.solution())
            elif self._is_proving_due():
                yield from self._probe_above_the_bound()
            else:
                yield from self._probe_below_the_best()

    def _is_proving_due(self) -> bool:
        has_bound = self.standing.objective_bound != UNBOUNDED
        return has_bound and self._spent_proving < self._proving_share * self._spent

    def _probe_above_the_bound(self) -> Steps[None]:
        """Try to raise the bound, by a step that doubles for as long as there are answers."""
        standing, spent = self.standing, self._spent
        bound = int(standing.objective_bound)
        gap = int(standing.objective) - bound
        rise = self._rise or gap // _FIRST_RISE_ONE_IN
        rise = max(min(rise, gap // 2), 1)
        is_answered = yield from self._probe(bound + rise - 1)
        self._rise = 2 * rise if is_answered else (rise + 1) // 2
        self._spent_proving += self._spent - spent
        if not is_answered:
            yield from self._solver.follow(standing.solution())

    def _probe_below_the_best(self) -> Steps[None]:
        """Try for a better solution, by a step that doubles for as long as there are such."""
        standing, fall = self.standing, self._fall
        best, bound = int(standing.objective), standing.objective_bound
        if bound != UNBOUNDED:
            fall = max(min(fall, (best - int(bound)) // 2), 1)
        is_answered = yield from self._probe(best - fall)
        if is_answered and standing.objective_bound == bound:
            self._fall = 2 * max(fall, best - int(standing.objective))
        else:
            self._fall = (fall + 3) // 4

    def _probe(self, target: int) -> Steps[bool]:
        """Ask for a solution that meets a target, and say whether there was an answer.

        There is none if patience runs out first, or if another search does better meanwhile.
        """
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
            left -= work
            self._spent += work
            yield work
        return False

    def _improve(self, times: Array) -> Steps[None]:
        network = SimpleNetwork.chosen_by(self._flat, times - times[0])
        yield 2 * len(self._flat.x)
        value, best, ray = yield from self._goal.least_in(network)
        if self.standing.offer(0, best, value):
            self.standing.ray = ray
        yield 1

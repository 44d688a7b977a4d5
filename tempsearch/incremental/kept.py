"""A search that follows a problem as it changes, and decides it again from its last solution.

The first solution comes from a plain search. After that a `Repair` gets rounds of growing effort,
and once a round is as costly as a plain search would be, one of those takes its turn too. So a
question never takes many times as long as it would from nothing.
"""

from __future__ import annotations

import contextlib
import itertools
import math

from _tsbase.errors import InputError
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.model.problem import store_of
from _tsbase.model.seeds import generator
from dtp.model.store import PlanStore
from ia.store import NetworkStore
from tempsearch.answers.result import Result, timing_of
from tempsearch.incremental.demands import Scale, UnscalableError, scale_for, with_strict_bounds
from tempsearch.incremental.networks import NetworkRepair
from tempsearch.incremental.parameters import REPAIR as TUNED
from tempsearch.incremental.plans import PlanRepair
from tempsearch.incremental.repair import Repair
from tempsearch.kinds import instance_of
from tempsearch.kinds.instance import AnyProblem, Timing
from tempsearch.running.budget import Budget
from tempsearch.running.driver import Settings, search


class KeptSearch:
    """Its owner changes the problem's store, and tells it of each change.

    Attributes:
        repair: It is built when a question needs it.
        lasting: The constraints before this position are unlikely ever to go.
        method: The name of what gave the last verdict.
        region: After a refutation in a network, any intervals that it is known to lie among.
    """

    def __init__(self, problem: AnyProblem, seed: int) -> None:
        self._problem = problem
        self._store = store_of(problem)
        self._seed = seed
        self._random = generator(seed)
        self.repair: Repair | None = None
        self._start: Timing | None = None  # for the next repair
        self._scale = Scale(1, 1)
        self._refuted = 0  # if positive, the first so many constraints cannot hold together
        self.lasting = self._store.count
        self.method = "auto"
        self.region: Array | None = None

    def resize(self) -> None:
        """Follow a change in the number of variables."""
        if self._refuted:
            self._doubt_refutation()
        if self.repair and not self.repair.resize():
            self.start_again()

    def put(self, position: int) -> None:
        """Follow the coming of a constraint."""
        if self._refuted:
            self._doubt_refutation()
        if self.repair and not self.repair.put(position):
            self.start_again()

    def drop(self, position: int) -> None:
        """Follow the going of a constraint, while the store still has it."""
        if self._refuted:
            self._doubt_refutation()
        if position < self._refuted:
            self._refuted = 0
        if self.repair:
            self.repair.drop(position)

    def start_again(self) -> None:
        """Give up all that is kept but the last solution."""
        if self.repair:
            self._start = self.repair.witness.timing() if self.repair.has_useful_times else None
        self.repair = None
        self._refuted = 0

    def decide(self, budget: Budget) -> Steps[bool]:
        """Say whether all the constraints can hold.

        If so, the repair's witness has a solution, which the caller must keep or take back.
        """
        if self._refuted:
            return False
        self.region = None
        found_by = None
        while self._start is None and self.repair is None:
            result = yield from self._search_afresh(budget, math.inf, None)
            if result.status == "inconsistent":
                return self._refute(result.method)
            self._start = timing_of(result)
            found_by = result.method
        repair = self.repair = self.repair or self._new_repair()
        for number in itertools.count():
            effort = TUNED.first_effort * TUNED.effort_growth**number
            verdict = yield from repair.mend(effort, self.lasting)
            if verdict:
                break
            repair.take_back()
            if verdict is False:
                self.region = repair.region
                return self._refute(repair.method)
            if effort >= TUNED.afresh_from + TUNED.afresh_each * self._store.count:
                start = repair.witness.timing() if number % 2 == 0 else None
                result = yield from self._search_afresh(
                    budget, TUNED.afresh_efforts * effort, start
                )
                if result.status == "inconsistent":
                    return self._refute(result.method)
                if timing := timing_of(result):
                    repair.adopt(timing)
                    found_by = result.method
        self.method = found_by or repair.method
        return True

    def _refute(self, method: str) -> bool:
        self._refuted = self._store.count
        self.method = method
        return False

    def _doubt_refutation(self) -> None:
        """One more task or use can move the makespan to where it is needed."""
        if isinstance(self._store, PlanStore) and self._store.makespan_at is not None:
            self._refuted = 0

    def _new_repair(self) -> Repair:
        store = self._store
        start = self._start
        assert start is not None
        if isinstance(store, NetworkStore):
            return NetworkRepair(store, start, self._random)
        assert isinstance(store, PlanStore)
        self._scale = scale_for(store, self._scale)
        if self._scale.steps == 1:
            with contextlib.suppress(UnscalableError):
                return PlanRepair(store, start, self._scale)
        self._scale = with_strict_bounds(store, self._scale)
        return PlanRepair(store, start, self._scale)

    def _search_afresh(self, budget: Budget, work: float, start: Timing | None) -> Steps[Result]:
        """Run a plain search within the budget. The first one has the user's own seed."""
        seed = int(self._random.integers(2**62)) if self.repair else self._seed
        work = min(work, budget.work_limit - budget.work)
        own = Budget(max(budget.time_limit - budget.seconds, 0), work)
        try:
            initial = start and instance_of(self._problem).decoded(start).solution()
            result = search("satisfy", self._problem, "auto", own, Settings(seed, initial=initial))
        except InputError:  # bounds that have gone may have left the times out of range
            if start is None:
                raise
            return (yield from self._search_afresh(budget, work, None))
        budget.interrupted |= own.interrupted
        if result.stopped:
            yield own.work
        else:
            budget.work += own.work  # a pause here could lose the answer to a limit
        return result

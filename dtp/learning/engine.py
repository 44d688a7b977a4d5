"""The method `learning`. Least cost is found from below, by cores (the OLL algorithm).

Each core, a set of assumptions that cannot all hold, raises the lower bound by its least penalty.
That penalty moves onto a new assumption: that no more than one member of the core fails. This is
from Morgado, Dodaro and Marques-Silva (2014), with stratification and hardening.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from _tsbase.engines.engine import Engine
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps, slices
from dtp.clauses.flat import Clauses
from dtp.learning.capacities import encoding_for
from dtp.learning.encoding import Encoding
from dtp.learning.solver import COUNTERS
from dtp.learning.totalizer import Totalizer
from dtp.scheduling.bounds.loads import overload_in

_SHRINK_CONFLICTS = 10  # for each attempt to drop a member of a core
_SHRINK_SIZE = 300  # a larger core is not worth the attempts
_CORES_AT_ONCE = 100  # that are relaxed in one step
_CORE_WORK = 1500  # to charge or relax one
_Core = tuple[list[int], int]  # its assumptions, and the penalty taken from each


class Conflicts(NamedTuple):
    """These are conflicts that were found without search.

    Attributes:
        bound: The lower bound that they prove.
        shares: The positions of each one's soft constraints, and what to take from their penalties.
    """

    bound: int
    shares: Iterable[tuple[Array, int]]


class Learning(Engine):
    """This finds a solution, and then raises a lower bound until that meets the best cost.

    `clauses` gives the problem in steps, so that translating it obeys the limits too.

    `conflicts` is given a solution, and gives the first cores.
    """

    def __init__(
        self,
        clauses: Callable[[], Steps[Clauses]],
        seed: int,
        theory: str = "auto",
        conflicts: Callable[[Array], Steps[Conflicts]] | None = None,
    ) -> None:
        super().__init__(seed)
        self._clauses = clauses
        self._theory = theory
        self._conflicts = conflicts
        self._charged = 0  # the bound that the cores prove
        self._encoding: Encoding | None = None
        self._cores = 0
        self._penalty: dict[int, int] = {}  # what is left on each assumption
        self._sums: dict[int, tuple[Totalizer, int]] = {}  # and the count that it bounds, if any

    def counters(self) -> dict[str, int]:
        own = self._encoding.solver.counters() if self._encoding else dict.fromkeys(COUNTERS, 0)
        return own | {"cores": self._cores}

    def _search(self) -> Iterator[int]:
        encoding = encoding_for((yield from self._clauses()), self._theory)
        if self.standing.cost is None:
            core = yield from overload_in(encoding.flat)
            if core is not None:
                self.standing.refute(None, core)
                return
        yield from encoding.load(self.random)
        self._encoding = encoding
        if self.suggested is not None:
            yield from encoding.follow(self.suggested)
        if self.standing.cost is None and not (yield from self._satisfy(encoding, [])):
            self.standing.infeasible = True
            return
        penalties = encoding.flat.penalty[encoding.soft]
        for part in slices(len(penalties), each=10):
            self._penalty.update(
                zip(encoding.selectors[part].tolist(), penalties[part].tolist(), strict=True)
            )
            yield 10 * len(penalties[part])
        yield from self._take_conflicts(encoding)
        yield from self._raise_bound(encoding)

    def _take_conflicts(self, encoding: Encoding) -> Steps[None]:
        if self._conflicts is None:
            return
        self.standing.lower_bound, shares = yield from self._conflicts(self.standing.solution())
        cores = []
        for positions, penalty in shares:
            core = encoding.selectors_of(positions).tolist()
            cores.append(self._charge(core, penalty))
            yield _CORE_WORK
        yield from self._relax(encoding, cores)

    def _solve(
        self, encoding: Encoding, assumed: list[int], conflicts: float
    ) -> Steps[bool | None]:
        steps = encoding.solve(np.array(assumed, np.uint32), conflicts)
        while True:
            encoding.solver.allowance = self.allowance
            try:
                yield next(steps)
            except StopIteration as stop:
                return stop.value

    def _satisfy(self, encoding: Encoding, assumed: list[int]) -> Steps[bool]:
        """Solve, and keep the solution if it is the best."""
        if not (yield from self._solve(encoding, assumed, np.inf)):
            return False
        times = yield from encoding.times()
        cost = encoding.flat.cost(times)
        assert cost is not None
        self.suggest(times, cost)
        yield len(encoding.flat.x)
        return True

    def _raise_bound(self, encoding: Encoding) -> Steps[None]:
        """Take the heaviest assumptions first, and put off relaxing cores while more turn up."""
        threshold = max(self._penalty.values(), default=0)
        pending = []
        while True:
            yield from self._harden(encoding)
            yield len(self._penalty) // 10
            assumed = [
                literal for literal, penalty in self._penalty.items() if penalty >= threshold
            ]
            yield len(self._penalty) // 10
            if not (yield from self._satisfy(encoding, assumed)):
                core = yield from self._shrink(encoding, encoding.solver.refuting.tolist())
                if not core:  # nothing beats the best solution
                    self.standing.lower_bound = self.standing.cost or 0
                    return
                pending.append(self._charge(core, min(map(self._penalty.__getitem__, core))))
                yield 20 * len(assumed)
            elif pending:
                yield from self._relax(encoding, pending)
                pending = []
            else:  # with every assumption in, the solution would have met the bound
                lighter = (each for each in self._penalty.values() if each < threshold)
                threshold = (max(lighter, default=1) + 1) // 2

    def _harden(self, encoding: Encoding) -> Steps[None]:
        """Require each assumption that a better solution could not afford to break."""
        gap = (self.standing.cost or 0) - self._charged
        required = [literal for literal, penalty in self._penalty.items() if penalty >= gap]
        if required:
            for literal in required:
                del self._penalty[literal]
            yield from encoding.solver.add([[literal] for literal in required])

    def _shrink(self, encoding: Encoding, core: list[int]) -> Steps[list[int]]:
        """Make a core smaller, if that comes cheaply. The cheapest members are tried first."""
        needed: list[int] = []
        core.sort(key=lambda literal: -self._penalty[literal])
        while core and len(core) + len(needed) > 1 and len(core) <= _SHRINK_SIZE:
            member = core.pop()
            if (yield from self._solve(encoding, needed + core, _SHRINK_CONFLICTS)) is False:
                refuting = set(encoding.solver.refuting.tolist())
                core = [literal for literal in core if literal in refuting]
            else:
                needed.append(member)
        return needed + core

    def _charge(self, core: list[int], penalty: int) -> _Core:
        for literal in core:
            self._penalty[literal] -= penalty
            if not self._penalty[literal]:
                del self._penalty[literal]
        self._charged += penalty
        self.standing.raise_bound(self._charged)
        self._cores += 1
        return core, penalty

    def _relax(self, encoding: Encoding, cores: list[_Core]) -> Steps[None]:
        solver = encoding.solver
        for low in range(0, len(cores), _CORES_AT_ONCE):
            first = int(solver.scalars["variables"])
            some = cores[low : low + _CORES_AT_ONCE]
            fresh = itertools.count(2 * first, 2)
            clauses = [clause for core in some for clause in self._allow_one(*core, fresh.__next__)]
            solver.new_variables(next(fresh) // 2 - first)
            yield from solver.add(clauses)
            yield _CORE_WORK * len(some)

    def _allow_one(
        self, core: list[int], penalty: int, fresh: Callable[[], int]
    ) -> list[list[int]]:
        """Return clauses that let one member fail for free, and each bounded count rise by one."""
        failures = [literal ^ 1 for literal in core]
        clauses = [failures]
        counts = [self._sums[literal] for literal in core if literal in self._sums]
        for total, most in [*counts, (Totalizer(failures), 0)]:
            if most + 1 < total.size:
                total.extend(most + 2, fresh, clauses)
                assumption = total.outputs[most + 1] ^ 1
                self._sums[assumption] = total, most + 1
                self._penalty[assumption] = self._penalty.get(assumption, 0) + penalty
        return clauses

"""Solving one problem again and again under assumptions: some of its constraints, or one bound."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, TypeVar

import numpy as np
import numpy.typing as npt

from _tsbase.engines.engine import Engine, EngineFactory
from _tsbase.engines.flat import Flat
from _tsbase.kernels.arrays import Array, distinct
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.learning.capacities import encoding_for
from dtp.learning.solver import COUNTERS
from dtp.scheduling.bounds.loads import overload_in
from dtp.scheduling.lazy_clauses import has_large_groups
from dtp.scheduling.model import Model
from tempsearch.answers import checker
from tempsearch.auto.rounding import engine_for
from tempsearch.kinds import as_clauses

_TURN = 100_000  # work between two looks at what other searches have found
_OPEN_PROBES = 2
_BEFORE_LOAD = 300  # conflicts, after which the load of a shop's machines is looked at
_CONFLICT_WORK = 2000  # about what one takes
_Flat = TypeVar("_Flat", bound=Flat)


class Bound(NamedTuple):
    """This says that `x - y <= bound`, of two different points."""

    x: int
    y: int
    bound: int


class Assuming(ABC):
    """Its hard constraints are always in force, and its soft ones are chosen by position."""

    def __init__(self, flat: Flat) -> None:
        self._flat = flat

    @abstractmethod
    def refute(self, chosen: Array) -> Steps[Array | None]:
        """Return some of the chosen constraints that cannot hold together, or None if all can."""

    @abstractmethod
    def solution(self) -> Steps[Array]:
        """Return the values that `refute` has just found in place of a refutation."""

    @abstractmethod
    def probe(self, bound: Bound) -> Steps[Array | None]:
        """Return a solution that keeps one more bound, or None if there is none.

        A caller may drop this between steps. Asked the same again, it goes on from there.
        """

    @abstractmethod
    def follow(self, values: Array) -> Steps[None]:
        """Look near a solution from now on."""

    @abstractmethod
    def counters(self) -> dict[str, int]:
        """Return what its searches have counted so far."""

    def load(self) -> Steps[None]:
        """Get ready for probes. This must come before the first."""
        yield 0

    def require(self, bound: Bound) -> Steps[None]:
        """Take note that every later probe will imply a bound."""
        yield 0

    def activity(self, chosen: Array) -> Array:
        """Return how much recent refutations have used each of some constraints, or zeros."""
        return np.zeros(len(chosen), float)

    def satisfied(self) -> Steps[Array]:
        """Return a mask of the constraints that the `solution` satisfies."""
        return self._flat.holding((yield from self.solution()))


def _with_hard(flat: _Flat, chosen: Array) -> tuple[Array, _Flat, Array]:
    """Join the hard constraints to some others.

    Return their positions and their `part`, all hard.
    """
    wanted = flat.penalty == 0
    wanted[chosen] = True
    positions = np.flatnonzero(wanted)
    part, places = flat.part(positions)
    return positions, part.all_hard(), places


class Incremental(Assuming):
    """This keeps one clause-learning solver, for bounds in int64. Probes may use some `points`."""

    def __init__(
        self,
        flat: Flat,
        random: np.random.Generator,
        theory: str = "auto",
        points: npt.ArrayLike = (),
        packer: EngineFactory | None = None,
    ) -> None:
        super().__init__(flat)
        self._packer = packer
        self._random = random
        self._theory = theory
        self._points = points
        self._is_loaded = False
        self._literals: dict[Bound, int] = {}  # of the latest probes

    @staticmethod
    def takes(flat: Flat) -> bool:
        return not (flat.has_long_bounds or has_large_groups(flat))

    def _encode(self) -> Steps[None]:
        clauses = yield from as_clauses(self._flat)
        self._encoding = encoding_for(clauses, self._theory, self._points)
        yield from self._encoding.load(self._random)
        self._solver = self._encoding.solver
        self._is_loaded = True

    def load(self) -> Steps[None]:
        yield from self._encode()
        self._solver.allowance = _TURN

    def refute(self, chosen: Array) -> Steps[Array | None]:
        if not self._is_loaded:
            yield from self._encode()
        assumed = self._encoding.selectors_of(chosen)
        has_load = isinstance(self._flat, Clauses) and Model(self._flat).has_tasks
        holds = yield from self._encoding.solve(assumed, _BEFORE_LOAD if has_load else np.inf)
        if holds is None:
            positions, part, places = _with_hard(self._encoding.flat, chosen)
            core = yield from overload_in(part)
            if core is not None:
                return np.intersect1d(positions[core], chosen)
            # Or it might go on trying to refute a constraint that is not chosen.
            self._solver.prefer(np.setdiff1d(self._encoding.selectors, assumed) ^ 1)
            holds = yield from self._solve_with_help(assumed, part, places)
        if holds:
            return None
        soft = self._encoding.soft
        selectors = self._encoding.selectors
        return np.sort(soft[np.searchsorted(selectors, self._solver.refuting)])

    def _solve_with_help(self, assumed: Array, part: Clauses, places: Array) -> Steps[bool]:
        """Take turns with any `packer`, since learning alone is slow to pack resources tightly."""
        packer = None
        conflicts = _BEFORE_LOAD
        if self._packer and not part.is_written_out:
            packer = self._packer(part, int(self._random.integers(2**62)))
        while packer and not packer.finished:
            due = packer.work + _CONFLICT_WORK * conflicts
            while packer.work < due and not packer.finished:
                yield packer.advance(_TURN)
            if packer.standing.cost is not None:
                values = np.zeros(self._flat.dimension, np.int64)
                values[places] = packer.standing.solution() - packer.standing.solution()[0]
                yield from self._encoding.follow(values)
            elif (holds := (yield from self._encoding.solve(assumed, conflicts))) is not None:
                return holds
            conflicts *= 2
        return bool((yield from self._encoding.solve(assumed)))

    def solution(self) -> Steps[Array]:
        return self._encoding.times()

    def activity(self, chosen: Array) -> Array:
        return -self._solver.core.order.key[self._encoding.selectors_of(chosen) >> 1]

    def follow(self, values: Array) -> Steps[None]:
        yield from self._encoding.follow(values)
        self._solver.scalars["keep_phases"] = 1  # so that the search stays near the solution

    def probe(self, bound: Bound) -> Steps[Array | None]:
        literal = self._literals[bound] = self._literal(bound)
        for old in list(self._literals)[:-_OPEN_PROBES]:
            yield from self._solver.add([[self._literals.pop(old) ^ 1]])
        if (yield from self._encoding.solve(np.array([literal], np.int64))):
            return (yield from self.solution())
        return None

    def require(self, bound: Bound) -> Steps[None]:
        implied = [old for old in self._literals if old[:2] == bound[:2] and old > bound]
        yield from self._solver.add([[self._literal(each)] for each in (*implied, bound)])

    def _literal(self, bound: Bound) -> int:
        """Return the literal of a bound, and take it off the list of open probes."""
        literal = self._literals.pop(bound, None)
        return self._encoding.new_bound(*bound) if literal is None else literal

    def counters(self) -> dict[str, int]:
        return self._solver.counters() if self._is_loaded else dict.fromkeys(COUNTERS, 0)


class Fresh(Assuming):
    """This builds a new engine for each question, which starts from the last solution, `values`.

    A probe's solution may violate soft constraints up to some cost.
    """

    def __init__(
        self, flat: Flat, seeds: Iterator[int], build: EngineFactory, cost: int = 0
    ) -> None:
        super().__init__(flat)
        self._seeds = seeds
        self._build = build
        self._cost = cost
        self._engines: dict[Bound, Engine] = {}  # of the latest probes
        self._counts: Counter[str] = Counter()  # of the earlier ones
        self.values: Array | None = None

    def _engine(self, flat: Flat, places: Array | slice) -> Engine:
        engine = engine_for(flat, next(self._seeds), self._build)
        if self.values is not None:
            engine.suggest(self.values[places], None)
        return engine

    def refute(self, chosen: Array) -> Steps[Array | None]:
        flat = self._flat
        positions, part, places = _with_hard(flat, chosen)
        engine = self._engine(part, places)
        yield len(flat.penalty)
        found = yield from engine.to_the_end()
        if found.infeasible:
            core = positions if found.core is None else positions[found.core]
            return distinct(core[flat.penalty[core] > 0])
        values = found.solution()
        if part.cost(values) is None:  # or a conflict would be called minimal on false evidence
            raise checker.refutation("a search among some of the constraints")
        # What the part leaves out may lie anywhere, so long as intervals start before they end.
        others = np.arange(flat.dimension, dtype=np.int64) if self.values is None else self.values
        self.values = others.astype(values.dtype)
        self.values[places] = values
        return None

    def solution(self) -> Steps[Array]:
        assert self.values is not None
        yield len(self._flat.penalty)
        return self.values

    def follow(self, values: Array) -> Steps[None]:
        self.values = values
        yield 0

    def probe(self, bound: Bound) -> Steps[Array | None]:
        flat = self._flat
        assert isinstance(flat, Clauses)
        engine = self._engines.pop(bound, None)
        if engine is None:
            engine = self._engine(flat.with_bound(*bound), slice(None))
        for old in list(self._engines)[: 1 - _OPEN_PROBES]:
            self._counts.update(self._engines[old].counters())
            self._engines.pop(old).close()
        self._engines[bound] = engine
        found = engine.standing
        yield len(flat.x) // 4
        while found.cost is None or found.cost > self._cost:
            if found.infeasible or found.lower_bound > self._cost:
                return None
            yield engine.advance(_TURN) if not engine.finished else _TURN
        return found.solution()

    def counters(self) -> dict[str, int]:
        totals = self._counts.copy()
        for engine in self._engines.values():
            totals.update(engine.counters())
        return dict(totals)

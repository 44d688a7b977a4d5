"""Deciding subsets of a problem's soft constraints."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod

import numpy as np

from _tsbase.engines.engine import EngineFactory
from _tsbase.engines.flat import Flat
from _tsbase.kernels.arrays import Array, distinct
from _tsbase.kernels.steps import SLICE, Steps
from dtp.learning.encoding import Encoding
from tempsearch.auto.learning import learning
from tempsearch.auto.long_bounds import engine_for
from tempsearch.auto.parameters import LISTING
from tempsearch.auto.schedule import Auto
from tempsearch.kinds import as_clauses


class SubsetSolver(ABC):
    """The hard constraints are always in force. Sets are arrays of positions."""

    def __init__(self, flat: Flat, random: np.random.Generator) -> None:
        self._flat, self._random = flat, random

    @abstractmethod
    def refute(self, chosen: Array) -> Steps[Array | None]:
        """Some of the chosen constraints that cannot hold together; None if all can."""

    @abstractmethod
    def solution(self) -> Steps[Array]:
        """Right after `refute` has failed: the values that it found."""

    def activity(self, chosen: Array) -> Array:
        """How much recent refutations have used some constraints, if that is known."""
        return np.zeros(len(chosen), float)

    def satisfied(self) -> Steps[Array]:
        """Which of all the constraints those satisfy."""
        return self._flat.holding((yield from self.solution()))


class IncrementalSolver(SubsetSolver):
    """One solver, with a switch for each constraint, that keeps what it learns."""

    def __init__(self, flat: Flat, random: np.random.Generator, theory: str = "auto") -> None:
        super().__init__(flat, random)
        self._theory = theory
        self._encoding: Encoding | None = None

    def refute(self, chosen: Array) -> Steps[Array | None]:
        if self._encoding is None:
            self._encoding = Encoding((yield from as_clauses(self._flat)), self._theory)
            yield from self._encoding.load(self._random)
        soft, switches = self._encoding.soft, self._encoding.switches
        if (yield from self._encoding.solver.solve(switches[np.searchsorted(soft, chosen)])):
            return None
        return np.sort(soft[np.searchsorted(switches, self._encoding.solver.refuting)])

    def solution(self) -> Steps[Array]:
        assert self._encoding is not None
        return self._encoding.times()

    def activity(self, chosen: Array) -> Array:
        assert self._encoding is not None
        switches = self._encoding.switches[np.searchsorted(self._encoding.soft, chosen)]
        return -self._encoding.solver.core.order.key[switches >> 1]


class FreshSolver(SubsetSolver):
    """A fresh engine for each question, starting from the last solution."""

    def __init__(self, flat: Flat, random: np.random.Generator, build: EngineFactory) -> None:
        super().__init__(flat, random)
        self._build = build
        self.values: Array | None = None

    def refute(self, chosen: Array) -> Steps[Array | None]:
        flat, wanted = self._flat, self._flat.price == 0
        wanted[chosen] = True
        positions = np.flatnonzero(wanted)
        part, places = flat.part(positions)
        engine = engine_for(part.all_hard(), int(self._random.integers(2**62)), self._build)
        if self.values is not None:
            engine.suggest(self.values[places], None)
        yield len(wanted)
        while not engine.finished:
            yield engine.advance(SLICE)
        engine.close()
        if engine.infeasible:
            core = positions if engine.core is None else positions[engine.core]
            return distinct(core[flat.price[core] > 0])
        # What the part leaves out may lie anywhere, so long as intervals start before they end.
        found = engine.solution()
        others = np.arange(flat.dimension, dtype=np.int64) if self.values is None else self.values
        self.values = others.astype(found.dtype)
        self.values[places] = found
        return None

    def solution(self) -> Steps[Array]:
        assert self.values is not None
        yield len(self._flat.price)
        return self.values


def solver_for(flat: Flat, random: np.random.Generator, theory: str | None = None) -> SubsetSolver:
    """The solver that suits a problem. It never searches locally if given learning's theory."""
    if flat.has_long_bounds:
        return FreshSolver(
            flat, random, functools.partial(learning, theory=theory) if theory else Auto
        )
    if theory or len(flat.price) <= LISTING.incremental_constraints:
        return IncrementalSolver(flat, random, theory or "auto")
    return FreshSolver(flat, random, Auto)

"""Deciding subsets of a problem's soft constraints, and shrinking one that clashes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from _tsbase.arrays import Array
from _tsbase.engine import SLICE, Engine, Steps
from dtp._learning.encoding import Encoding
from tempsearch._compiling import load
from tempsearch._translate import as_clauses
from tempsearch.auto.structure import (
    Flat,
    all_hard,
    has_long_bounds,
    holding,
    is_ring,
    part_of,
    values_in,
)

Build = Callable[[Flat, int], Engine]
_LONG = 20  # members from which a conflict is first tested for being a plain cycle


def engine_for(flat: Flat, seed: int, build: Build) -> Engine:
    """The engine that `build` makes, working on rounded bounds if they are too long for it."""
    if has_long_bounds(flat):
        return load("dtp._rounding").Rounding(flat, seed, build)
    return build(flat, seed)


class Judge(ABC):
    """The hard constraints are always in force. Sets are arrays of positions."""

    def __init__(self, flat: Flat, random: np.random.Generator) -> None:
        self._flat, self._random = flat, random

    @abstractmethod
    def refute(self, chosen: Array) -> Steps[Array | None]:
        """Some of the chosen constraints that cannot hold together; None if all can."""

    @abstractmethod
    def satisfied(self) -> Steps[Array]:
        """Right after `refute` has failed: which of all the constraints its solution satisfies."""


class IncrementalJudge(Judge):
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

    def satisfied(self) -> Steps[Array]:
        assert self._encoding is not None
        return holding(self._flat, (yield from self._encoding.times()))


class SearchingJudge(Judge):
    """A fresh engine for each question, starting from the last solution."""

    def __init__(self, flat: Flat, random: np.random.Generator, build: Build) -> None:
        super().__init__(flat, random)
        self._build = build
        self.values: Array | None = None

    def refute(self, chosen: Array) -> Steps[Array | None]:
        flat, wanted = self._flat, self._flat.price == 0
        wanted[chosen] = True
        part = part_of(flat, np.flatnonzero(wanted))
        engine = engine_for(all_hard(part.flat), int(self._random.integers(2**62)), self._build)
        if self.values is not None:
            engine.suggest(self.values[part.values], None)
        yield len(wanted)
        while not engine.finished:
            yield engine.advance(SLICE)
        engine.close()
        if engine.infeasible:
            used = getattr(engine, "clash", None)
            clash = part.positions if used is None else part.positions[used]
            return np.unique(clash[flat.price[clash] > 0])
        # What the part leaves out may lie anywhere, so long as intervals start before they end.
        found = engine.solution()
        others = np.arange(values_in(flat)) if self.values is None else self.values
        self.values = others.astype(found.dtype)
        self.values[part.values] = found
        return None

    def satisfied(self) -> Steps[Array]:
        assert self.values is not None
        yield len(self._flat.price)
        return holding(self._flat, self.values)


def shrink(flat: Flat, judge: Judge, clash: Array, random: np.random.Generator) -> Steps[Array]:
    """A minimal conflict within a set that clashes, by trying to do without each member."""
    hard = np.flatnonzero(flat.price == 0)
    if len(clash) > _LONG and not len(hard) and (yield from is_ring(part_of(flat, clash).flat)):
        return clash
    if isinstance(judge, IncrementalJudge) or has_long_bounds(flat):
        return (yield from _delete(judge, clash))
    while True:  # each refutation names what it used, and the next needs only that
        part = part_of(flat, np.union1d(clash, hard))
        judge = IncrementalJudge(part.flat, random)
        used = yield from judge.refute(np.flatnonzero(part.flat.price))
        assert used is not None
        if 2 * len(used) > len(clash):
            return part.positions[(yield from _delete(judge, used))]
        clash = part.positions[used]


def _delete(judge: Judge, open_members: Array) -> Steps[Array]:
    needed = open_members[:0]
    while len(open_members):
        member, open_members = open_members[-1:], open_members[:-1]
        used = yield from judge.refute(np.concatenate((open_members, needed)))
        if used is None:
            needed = np.concatenate((needed, member))
        else:
            open_members = open_members[np.isin(open_members, used)]
    return np.sort(needed)

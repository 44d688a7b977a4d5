"""Least cost, block by block: parts that share just one interval or point are independent."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from _tsbase.engines.engine import Engine, EngineFactory
from _tsbase.engines.flat import Flat
from _tsbase.engines.portfolio import Portfolio
from _tsbase.kernels.arrays import Array, distinct, offsets
from _tsbase.kernels.graphs import group_by
from _tsbase.kernels.steps import Steps
from tempsearch.auto.parameters import BLOCKS
from tempsearch.auto.parts import blocks
from tempsearch.kinds import realised


def bundles_of(flat: Flat, solution: Array) -> Steps[Array | None]:
    """For each constraint, the bundle of blocks to solve it in, or 0 if its block costs nothing.

    None if one bundle would be most of the problem. Small blocks share a bundle, as an engine
    takes longer to start than to solve one.
    """
    labels = yield from blocks(flat)
    sizes = np.bincount(labels)
    costly = distinct(labels[~flat.holding(solution)])
    costly = costly[np.argsort(sizes[costly], kind="stable")]
    yield 4 * len(labels)
    least = max(BLOCKS.least_bundle, len(labels) // BLOCKS.most_bundles)
    opens = np.diff(offsets(sizes[costly])[:-1] // least, prepend=-1) > 0
    bundle = np.zeros(len(sizes), np.int32)
    bundle[costly] = np.cumsum(opens | (sizes[costly] >= least), dtype=np.int64)
    largest = np.bincount(bundle[costly], sizes[costly]).max(initial=0)
    return bundle[labels] if 0 < largest <= BLOCKS.largest_share * len(labels) else None


@dataclass
class _Bundle:
    positions: Array
    pairs: Array  # their places in `Flat.pairs`
    cost: int
    bound: int = 0
    engine: Engine | None = None


class BlockSearch(Portfolio):
    """Gives each bundle a turn, the smallest first, and then longer turns to those still open.

    Solutions are joined by their outcomes: what holds of each pair of variables.
    """

    def __init__(
        self, flat: Flat, seed: int, bundles: Array, solution: Array, solve_part: EngineFactory
    ) -> None:
        super().__init__(seed)
        self._flat, self._labels, self._solve_part = flat, bundles, solve_part
        self._adopt(solution, flat.cost(solution))

    def suggest(self, values: Array, cost: int | None) -> None:
        self._adopt(values, cost)

    def _search(self) -> Iterator[int]:
        bundles, unjoined = (yield from self._bundles()), 0
        for turn in itertools.count():
            for bundle in bundles:
                each = BLOCKS.first_work_each * BLOCKS.growth**turn
                unjoined += yield from self._advance(bundle, each * len(bundle.positions))
                if unjoined > BLOCKS.join_work_each * len(self._labels) or bundle is bundles[-1]:
                    yield from self._join()
                    unjoined = 0
            if not (bundles := [bundle for bundle in bundles if bundle.bound < bundle.cost]):
                return

    def _bundles(self) -> Steps[list[_Bundle]]:
        flat, labels, solution = self._flat, self._labels, self.solution()
        self._outcomes, count = flat.outcomes(solution), int(labels.max()) + 1
        lost = flat.price * ~flat.holding(solution)
        self._total = int(lost.sum())  # what the outcomes cost
        yield 4 * len(self._outcomes)
        start, positions = yield from group_by(labels, count)
        pair_start, pairs = yield from group_by(labels[flat.pair_owners()], count)
        parts = np.split(positions, start[1:-1]), np.split(pairs, pair_start[1:-1])
        bundles = (_Bundle(at, own, int(lost[at].sum())) for at, own in zip(*parts, strict=True))
        return [bundle for bundle in bundles if bundle.cost]

    def _advance(self, bundle: _Bundle, budget: int) -> Steps[int]:
        part, places = self._flat.part(bundle.positions)
        if bundle.engine is None:
            bundle.engine = self._add_as_it_is(self._solve_part(part, self._seed()))
        engine, known = bundle.engine, self.solution()[places]
        engine.suggest(known, part.cost(known))
        yield BLOCKS.start_work + len(self._labels) // 4
        engine.work_left, before = budget, engine.work
        while not engine.finished and engine.work < before + budget:
            work = engine.advance(self._allowance)
            self.lower_bound += engine.lower_bound - bundle.bound
            bundle.bound, self.answerer = engine.lower_bound, engine.answerer or self.answerer
            yield work
        if engine.cost is not None and engine.cost < bundle.cost:
            self._outcomes[bundle.pairs] = part.outcomes(engine.solution())
            self._total, bundle.cost = self._total + engine.cost - bundle.cost, engine.cost
        if engine.finished:
            self._retire(engine)
            bundle.engine = None
        return BLOCKS.start_work + engine.work - before

    def _join(self) -> Steps[None]:
        if self.cost is not None and self._total < self.cost:
            values = yield from realised(self._flat, self._outcomes)
            self._adopt(values, self._flat.cost(values))
            yield 2 * len(self._outcomes)

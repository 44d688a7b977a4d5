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
    """Give each constraint the bundle of blocks to solve it in, or 0 if its block costs nothing.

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
    # One constraint can be a whole machine, so a bundle is measured by the pairs that it relates.
    pairs = np.bincount(bundle[labels[flat.pair_owners()]], minlength=1)
    largest = pairs[1:].max(initial=0)
    return bundle[labels] if 0 < largest <= BLOCKS.largest_share * pairs.sum() else None


@dataclass
class _Bundle:
    positions: Array
    pairs: Array  # their places in `Flat.pairs`
    cost: int
    bound: int = 0
    engine: Engine | None = None


def block_search(
    flat: Flat, seed: int, bundles: Array, solution: Array, solve_part: EngineFactory
) -> Engine:
    """Make an engine that tries each bundle, the smallest first, and then for ever longer."""
    portfolio = Portfolio(seed, lambda own: _Bundles(flat, bundles, solve_part, own).policy())
    portfolio.adopt(solution, flat.cost(solution))
    return portfolio


class _Bundles:
    """The bundles' solutions are joined by their outcomes: what holds of each pair of variables."""

    def __init__(
        self, flat: Flat, labels: Array, solve_part: EngineFactory, portfolio: Portfolio
    ) -> None:
        self._flat = flat
        self._labels = labels
        self._solve_part = solve_part
        self._portfolio = portfolio
        self._standing = portfolio.standing

    def policy(self) -> Iterator[int]:
        bundles = yield from self._costly()
        unjoined = 0
        for turn in itertools.count():
            for bundle in bundles:
                each = BLOCKS.first_work_each * BLOCKS.growth**turn
                unjoined += yield from self._advance(bundle, each * len(bundle.positions))
                if unjoined > BLOCKS.join_work_each * len(self._labels) or bundle is bundles[-1]:
                    yield from self._join()
                    unjoined = 0
            bundles = [bundle for bundle in bundles if bundle.bound < bundle.cost]
            if not bundles:
                return

    def _costly(self) -> Steps[list[_Bundle]]:
        flat = self._flat
        labels = self._labels
        solution = self._standing.solution()
        self._outcomes = flat.outcomes(solution)
        count = int(labels.max()) + 1
        lost = flat.penalty * ~flat.holding(solution)
        self._total = int(lost.sum())  # what the outcomes cost
        yield 4 * len(self._outcomes)
        start, positions = yield from group_by(labels, count)
        pair_start, pairs = yield from group_by(labels[flat.pair_owners()], count)
        parts = np.split(positions, start[1:-1]), np.split(pairs, pair_start[1:-1])
        bundles = (_Bundle(at, own, int(lost[at].sum())) for at, own in zip(*parts, strict=True))
        return [bundle for bundle in bundles if bundle.cost]

    def _advance(self, bundle: _Bundle, budget: int) -> Steps[int]:
        portfolio = self._portfolio
        standing = self._standing
        part, places = self._flat.part(bundle.positions)
        if bundle.engine is None:
            bundle.engine = self._solve_part(part, portfolio.new_seed())
        engine = bundle.engine
        portfolio.add(engine, problem="other")
        known = standing.solution()[places]
        engine.suggest(known, part.cost(known))
        yield BLOCKS.start_work + len(self._labels) // 4
        engine.work_left = budget
        before = engine.work
        found = engine.standing
        while not engine.finished and engine.work < before + budget:
            work = engine.advance(portfolio.allowance)
            standing.lower_bound += found.lower_bound - bundle.bound
            bundle.bound = found.lower_bound
            standing.method = found.method or standing.method
            yield work
        if found.cost is not None and (gain := bundle.cost - found.cost) > 0:
            self._outcomes[bundle.pairs] = part.outcomes(found.solution())
            self._total -= gain
            bundle.cost = found.cost
        if engine.finished:
            portfolio.retire(engine)
            bundle.engine = None
        return BLOCKS.start_work + engine.work - before

    def _join(self) -> Steps[None]:
        if self._standing.is_beaten_by(self._total):
            values = yield from realised(self._flat, self._outcomes)
            self._portfolio.adopt(values, self._flat.cost(values))
            yield 2 * len(self._outcomes)

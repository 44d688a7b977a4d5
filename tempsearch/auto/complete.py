"""The complete half of `auto`: clause learning, aimed where the local search is stuck."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import TypeGuard

from _tsbase.engines.engine import Engine, EngineFactory
from _tsbase.engines.flat import Flat
from _tsbase.engines.portfolio import Portfolio, Shares
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.limits import DENSE_POINTS
from dtp.clauses.flat import Clauses
from dtp.learning.engine import Learning
from dtp.published.maxilitis import Maxilitis
from dtp.scheduling.lazy_clauses import has_large_groups, with_lazy_clauses
from tempsearch.auto.blocks import block_search, bundles_of
from tempsearch.auto.parameters import BLOCKS, BRANCH_AND_BOUND, PARTS, PROVING
from tempsearch.auto.parts import neighbourhood
from tempsearch.auto.refutations import Overload
from tempsearch.bounds.engine import PackingBound
from tempsearch.kinds import as_clauses


def learning(
    flat: Flat, seed: int, theory: str = "auto", packing: PackingBound | None = None
) -> Engine:
    """Make the engine of the method `learning`. A network is encoded by its end points."""
    conflicts = (packing or PackingBound(flat)).conflicts

    def build(clauses: Flat, seed: int) -> Engine:
        return Learning(lambda: as_clauses(clauses), seed, theory, conflicts)

    def policy(portfolio: Portfolio) -> Iterator[int]:
        """Check the load too, which learning cannot see from only some of a group's pairs."""
        assert isinstance(flat, Clauses)
        load = portfolio.add(Overload(flat))
        pairs = portfolio.add(with_lazy_clauses(flat, seed, build))
        while not pairs.finished:
            yield portfolio.turn({load: 1.0, pairs: 1.0})

    return Portfolio(seed, policy) if has_large_groups(flat) else build(flat, seed)


def complete_search(
    flat: Flat,
    seed: int,
    local: Engine,
    solve_part: EngineFactory,
    packing: PackingBound | None = None,
) -> Engine:
    """Make an engine that tries growing neighbourhoods of the hardest variables, and then all.

    Blocks are split off first, where that helps, and go to engines from `solve_part`.
    What refutes a part refutes the whole, and a part's lower bound holds for the whole. That is of
    no use once `packing` has a bound from conflicts all over the problem.
    """
    return Portfolio(seed, functools.partial(_policy, flat, local, solve_part, packing))


def _policy(
    flat: Flat,
    local: Engine,
    solve_part: EngineFactory,
    packing: PackingBound | None,
    portfolio: Portfolio,
) -> Iterator[int]:
    # Every part would have all the definitions, so their hidden points count for little.
    is_few = flat.dimension <= DENSE_POINTS or flat.has_definitions
    small = is_few and len(flat.penalty) <= PARTS.whole_constraints
    size = PARTS.first_size
    yield from _optimize_by_blocks(flat, solve_part, portfolio)
    while not (small or (packing and packing.is_telling)):
        if size >= len(difficulty := local.difficulty()):
            break
        positions = yield from neighbourhood(flat, difficulty, size)
        yield from _wait_for(len(positions), local, portfolio)
        work = PARTS.work_each_constraint * len(positions) + PARTS.work_each_variable * size
        yield from _try_part(flat, positions, work, portfolio)
        size *= PARTS.growth
    yield from _wait_for(len(flat.penalty), local, portfolio)
    if (values := local.current()) is not None:
        portfolio.suggested = values
    whole = portfolio.add(learning(flat, portfolio.new_seed(), packing=packing), "learning")
    shares: Shares = {whole: 1.0}
    while not whole.finished:
        due = len(shares) == 1 and whole.work > BRANCH_AND_BOUND.after_work
        if due and _suits_branch_and_bound(flat):
            engine = portfolio.add(Maxilitis(flat, portfolio.new_seed()), "maxilitis")
            shares[engine] = BRANCH_AND_BOUND.share
        yield portfolio.turn(shares, most=PARTS.turn)


def _optimize_by_blocks(flat: Flat, solve_part: EngineFactory, portfolio: Portfolio) -> Steps[None]:
    """If the cost lies in independent parts, go on with those until it is proved least."""
    standing = portfolio.standing
    fits = BLOCKS.least_bundle < len(flat.penalty) <= PARTS.most_split
    is_plain = flat.is_written_out and not flat.has_definitions
    if not (standing.cost and fits and is_plain):
        return
    bundles = yield from bundles_of(flat, standing.solution())
    if bundles is not None:
        search = block_search(flat, portfolio.new_seed(), bundles, standing.solution(), solve_part)
        portfolio.add(search, "learning")
        while not search.finished:
            yield portfolio.turn({search: 1.0})


def _wait_for(constraints: int, local: Engine, portfolio: Portfolio) -> Steps[None]:
    """Put off an encoding that cannot be interrupted finely."""
    while constraints > PARTS.slow_constraints and local.work < PARTS.slow_patience * constraints:
        yield portfolio.allowance


def _try_part(flat: Flat, positions: Array, budget: int, portfolio: Portfolio) -> Steps[None]:
    engine = learning(flat.part(positions)[0], portfolio.new_seed())
    yield len(flat.penalty)
    while not engine.finished and engine.work < budget:
        work = engine.advance(portfolio.allowance)
        portfolio.standing.raise_bound(engine.standing.lower_bound)
        if engine.standing.infeasible:
            portfolio.standing.refute("learning", positions)
        yield work
    engine.close()


def _suits_branch_and_bound(flat: Flat) -> TypeGuard[Clauses]:
    """Say whether there are many weighted clauses on very few points, and so too many cores."""
    if not isinstance(flat, Clauses) or flat.points > PROVING.tiny_points:
        return False
    if not flat.is_written_out:
        return False
    most = min(len(flat.penalty), BRANCH_AND_BOUND.most_clauses)
    return bool(flat.penalty.max(initial=0) > 1) and len(flat.owner) <= most

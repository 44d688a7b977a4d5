"""`solve` and `optimize` under `auto`: local search first, then turns with the complete search."""

from __future__ import annotations

from collections.abc import Iterator

from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from _tsbase.engines.portfolio import Portfolio, Shares
from dtp.scheduling.model import WITH_RESOURCES, Shape, shape_of
from tempsearch.auto.complete import complete_search
from tempsearch.auto.parameters import CLOSURE, PARTS, PROVING, TURNS
from tempsearch.auto.refutations import cheap_refutation
from tempsearch.auto.searches import turn_length
from tempsearch.auto.shares import CompleteShare
from tempsearch.bounds.engine import PackingBound
from tempsearch.local.progress import Progress
from tempsearch.local.search import local


def auto(flat: Flat, seed: int) -> Engine:
    """Make the engine of the method `auto`.

    With several workers, the second leans to the complete search and the rest search locally.
    """

    def take(member: Engine) -> None:
        portfolio.take(member)
        if member.standing.core is not None:
            portfolio.standing.refute("paths", member.standing.core)

    portfolio = Portfolio(seed, lambda _: _policy(flat, portfolio, search))
    search = portfolio.add(local(flat, seed), "local", take=take)
    return portfolio


def _policy(flat: Flat, portfolio: Portfolio, search: Engine) -> Iterator[int]:
    standing = portfolio.standing
    add = portfolio.add
    refutation = cheap_refutation(flat)
    packing = PackingBound(flat)
    yield from _head_start(flat, portfolio, search, refutation, packing)
    complete = add(complete_search(flat, portfolio.new_seed(), search, auto, packing), "learning")
    sharing = CompleteShare(flat, portfolio, search, complete, packing)
    told = standing.cost
    for_zero: Engine | None = None  # with nothing soft, it can use the structure that `solve` would
    while True:
        if standing.cost != told and portfolio.finder is not complete:
            told = standing.cost
            solution = standing.solution()
            complete.suggest(solution, told)
            packing.suggest(solution, told)
        if shape_of(flat) is Shape.SHOP:  # so that it stops trying to meet every deadline
            search.standing.raise_bound(standing.lower_bound)
        share = TURNS.second_worker_share if portfolio.worker[1] > 1 else sharing.share()
        shares = {search: 1 - share, complete: share}
        if sharing.may_cost_nothing(for_zero.work if for_zero else 0):
            if for_zero is None:
                for_zero = complete_search(flat.all_hard(), portfolio.new_seed(), search, auto)
            # It is not told of the best solution, whose choices would lead it astray.
            shares[add(for_zero, "learning", "other")] = PROVING.for_zero
        if refutation:
            shares[add(refutation, "paths")] = CLOSURE.late_share
        if standing.cost:
            shares[add(packing, "packing")] = TURNS.packing_share
        yield portfolio.turn(shares, turn_length(portfolio))


def _head_start(
    flat: Flat, portfolio: Portfolio, search: Engine, refutation: Engine | None, packing: Engine
) -> Iterator[int]:
    """Run the local search, with the cheap proofs beside it after its first turn."""
    size = len(flat.pairs().first if shape_of(flat) in WITH_RESOURCES else flat.penalty)
    head_start = TURNS.head_start + TURNS.head_start_each[flat.kind] * size
    progress = Progress(search, len(flat.penalty))
    is_large = len(flat.penalty) > PARTS.whole_constraints
    while search.work < search.started_at + head_start or not portfolio.is_proving_worker:
        if search.finished:
            return
        if is_large and portfolio.standing.cost is None and portfolio.is_proving_worker:
            if progress.is_stuck_near():
                return  # it may hide a conflict, which the complete search finds part by part
        shares: Shares = {search: 1.0}
        if search.work > head_start / TURNS.head_start_turns:
            if refutation:
                shares[portfolio.add(refutation, "paths")] = CLOSURE.early_share
            if portfolio.standing.cost:
                shares[portfolio.add(packing, "packing")] = TURNS.packing_share
        yield portfolio.turn(shares, most=head_start // TURNS.head_start_turns)

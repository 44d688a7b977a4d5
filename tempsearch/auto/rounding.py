"""Exact answers for bounds that are too long for int64, from an engine that sees them rounded.

The bounds are rounded outwards, so the rounded problem has every solution of the exact one, and a
refutation or a lower bound carries over. The disjuncts that a rounded solution chooses are then
checked on the exact numbers. If some form a negative cycle, they are forbidden together and the
search goes on. Groups and resources then give way to their clauses, since a cycle must be one of
literals.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator

import numpy as np

from _tsbase.engines.engine import Engine, EngineFactory
from _tsbase.engines.flat import Flat
from _tsbase.engines.portfolio import Portfolio
from _tsbase.engines.relaxation import search_relaxation
from _tsbase.kernels.arrays import Array, offsets
from _tsbase.kernels.steps import Steps
from dtp.clauses.compiler import longest_chain, power_of_ten_from
from dtp.clauses.flat import Clauses
from dtp.paths.long import LONG_WORK, bellman_ford_long
from dtp.scheduling.lazy_clauses import with_lazy_clauses

ROOM = 2**52  # for a chain of rounded bounds, which is short enough for every search
Bound = tuple[int, int, int]  # x, y and the exact bound on x - y


class Rounding:
    """This has clauses in int64 with the literals of some exact ones, and converts times.

    Rounded outwards, they have every solution of the exact ones. Rounded inwards, they have none
    that only rounding allows, but for equalities, whose two bounds must still agree.

    Attributes:
        unit: The exact time to a multiple of which each bound is rounded.
        steps: How many of its own times that is.
        is_clipped: Whether some bound was so loose that it has been tightened.
    """

    def __init__(self, exact: Clauses, room: int = ROOM, is_inwards: bool = False) -> None:
        # No solution need span more than the negative bounds add up to.
        bound = np.minimum(exact.bound, -exact.bound[exact.bound < 0].sum())
        self.is_clipped = bool((bound != exact.bound).any())
        coarse = -(-(int(np.abs(bound).max(initial=0)) + 1) * exact.points // room)
        sizes = (np.abs(bound) // coarse).astype(np.int64)
        chain = longest_chain(exact._replace(bound=sizes)) * coarse
        self.steps = 1 if chain <= room or is_inwards else power_of_ten_from(exact.points)
        self.unit = power_of_ten_from(-(-chain * self.steps // room))
        above = -(-bound // self.unit)
        is_between = bound % self.unit != 0
        if is_inwards:
            is_between &= ~_are_tops_of_equalities(exact)
        # As in `compile_plan`, a bound that is rounded up is strict, and is lowered by one step.
        rounded = above * self.steps - is_between
        self.clauses = exact._replace(bound=rounded.astype(np.int64))

    def rounded_times(self, times: Array) -> Array:
        """Convert exact times.

        Rounding up keeps a true Boolean above 0, here and on the way back.
        """
        near = -((times[0] - times) * self.steps // self.unit)
        return np.clip(near, -ROOM, ROOM).astype(np.int64)

    def exact_times(self, values: Array) -> Array:
        return -((values[0] - values).astype(object) * self.unit // self.steps)


def _are_tops_of_equalities(flat: Clauses) -> Array:
    """A mask of the positive bounds whose opposite is in the clauses too."""
    bounds = list(zip(flat.x.tolist(), flat.y.tolist(), flat.bound.tolist(), strict=True))
    known = set(bounds)
    return np.array([bound > 0 and (y, x, -bound) in known for x, y, bound in bounds], bool)


class Relaxation:
    """This has rounded clauses with every solution of the exact ones, and forbids cycles in them.

    A rounded bound can hold where the exact one does not, so a cycle is not forbidden in their
    terms. Each of its bounds is replaced by a selector: a Boolean that implies the rounded bound.
    """

    def __init__(self, exact: Clauses) -> None:
        self._exact = exact
        self._rounding = Rounding(exact)
        self._selectors: dict[Bound, int] = {}
        self._cycles: list[list[int]] = []  # as selectors
        self.clauses = self._rounded = self._rounding.clauses

    def forbid(self, cycles: list[Array]) -> None:
        """Rule out each of some sets of literals."""
        exact = self._exact
        rounded = self._rounded
        selectors = self._selectors
        bounds = list(zip(exact.x.tolist(), exact.y.tolist(), exact.bound.tolist(), strict=True))
        for cycle in cycles:
            members = [selectors.setdefault(bounds[i], len(selectors)) for i in cycle]
            self._cycles.append([exact.points + member for member in members])
        selector = np.array([selectors.get(bound, -1) for bound in bounds], np.int32)
        examples = {selector[i]: i for i in np.flatnonzero(selector >= 0)}
        added = [[(point, 0, 0) for point in cycle] for cycle in self._cycles]
        added += [
            [(exact.points + member, 0, 0), (rounded.x[i], rounded.y[i], rounded.bound[i])]
            for member, i in examples.items()
        ]
        x, y, bound = np.array([literal for clause in added for literal in clause], np.int64).T
        kept = selector < 0
        self.clauses = Clauses(
            points=exact.points + len(selectors),
            start=offsets([*rounded.lengths(), *map(len, added)]).astype(np.int32),
            x=np.append(np.where(kept, rounded.x, 0), x).astype(np.int32),
            y=np.append(np.where(kept, rounded.y, exact.points + selector), y).astype(np.int32),
            bound=np.append(np.where(kept, rounded.bound, -1), bound),
            owner=np.append(rounded.owner, np.full(len(added), -1, np.int32)),
            penalty=rounded.penalty,
        )

    def rounded_times(self, times: Array) -> Array:
        """Return values for `clauses` that are near some exact times."""
        selected = [times[x] - times[y] <= bound for x, y, bound in self._selectors]
        return np.append(self._rounding.rounded_times(times), np.array(selected, np.int64))

    def exact_times(self, values: Array) -> Array:
        """Return exact times that are near some values for `clauses`."""
        return self._rounding.exact_times(values[: self._exact.points])

    def chosen_literals(self, values: Array) -> Array:
        """Return the literal with most slack in each clause of the constraints that hold."""
        flat = self.clauses
        count = len(self._exact.x)
        best = self._exact.best_literals(flat.slack(values)[:count])
        clause = self._exact.clause_of_literals()
        return best[~np.isin(flat.owner[clause[best]], flat.owner[flat.violated(values)])]


def engine_for(flat: Flat, seed: int, build: EngineFactory) -> Engine:
    """Build an engine, which works on rounded bounds if they are too long for it.

    Its solutions are then object arrays.
    """
    if isinstance(flat, Clauses) and flat.has_long_bounds:
        return Portfolio(seed, functools.partial(_policy, flat, build))
    return build(flat, seed)


def _policy(flat: Clauses, build: EngineFactory, portfolio: Portfolio) -> Iterator[int]:
    """Search until a solution has negative cycles in the exact numbers; forbid those, and again."""
    relaxation = Relaxation(flat)
    standing = portfolio.standing
    exact_work = 4 * LONG_WORK * len(flat.x)
    cycles: list[Array] = []

    def carries_over(values: Array) -> Steps[bool]:
        cycles[:] = yield from _make_exact(flat, relaxation, values, portfolio)
        # A group whose tasks have no lengths can be broken with no cycle.
        return not (cycles or standing.is_beaten_by(relaxation.clauses.cost(values)))

    while True:
        yield exact_work
        engine = build(relaxation.clauses, portfolio.new_seed())
        start = portfolio.suggested if standing.cost is None else standing.solution()
        if start is not None:
            engine.suggest(relaxation.rounded_times(start), None)
        if not (yield from search_relaxation(portfolio, engine, carries_over, exact_work)):
            return
        if not flat.is_written_out:
            break
        relaxation.forbid(cycles)
    exact = functools.partial(engine_for, build=build)
    written = portfolio.add(with_lazy_clauses(flat, portfolio.new_seed(), exact))
    while not written.finished:
        yield portfolio.turn({written: 1.0})


def _make_exact(
    flat: Clauses, relaxation: Relaxation, values: Array, portfolio: Portfolio
) -> Steps[list[Array]]:
    """Keep all that can be kept of a rounded solution, and return the cycles in the way."""
    whole = flat
    chosen = relaxation.chosen_literals(values)
    if not whole.is_written_out:
        holds = relaxation.clauses.holding(values)
        flat = whole._replace(uses=whole.uses[holds[whole.uses["owner"]]]).in_order_of(values)
        chosen = np.append(chosen, np.arange(len(whole.x), len(flat.x), dtype=np.int64))
    clause = flat.clause_of_literals()
    penalty = flat.clause_penalties()[clause]
    forced = flat.lengths()[clause] == 1
    forced[len(whole.x) :] = False
    times = relaxation.exact_times(values)
    cycles = list[Array]()
    while True:
        found = yield from bellman_ford_long(
            flat.x[chosen], flat.y[chosen], flat.bound[chosen], times
        )
        if found is None:
            portfolio.suggest(times, whole.cost(times))
            return cycles
        cycle = chosen[found]
        owners = flat.owner[clause[cycle]]
        if forced[cycle].all() and not penalty[cycle].any():
            portfolio.standing.refute("paths", np.unique(owners[owners >= 0]))
            return []
        cycles.append(cycle)
        cheapest = np.lexsort((penalty[cycle], forced[cycle], penalty[cycle] == 0))[0]
        chosen = chosen[chosen != cycle[cheapest]]

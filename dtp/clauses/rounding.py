"""Exact answers for bounds that are too long for int64, from an engine that sees them rounded.

The bounds are rounded outwards, so the rounded problem has every solution of the exact one, and a
refutation or a lower bound carries over. The disjuncts that a rounded solution chooses are then
settled on the exact numbers. If some form a negative cycle, they are forbidden together and the
search goes on.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from _tsbase.engines.engine import EngineFactory
from _tsbase.engines.portfolio import Portfolio
from _tsbase.kernels.arrays import Array, offsets
from _tsbase.kernels.steps import Steps
from _tsbase.limits import MAX_BOUND
from dtp.clauses.compiler import longest_chain, power_of_ten_from
from dtp.clauses.flat import Clauses
from dtp.clauses.long_paths import LONG_WORK, settle_long

_ROOM = MAX_BOUND // 4  # for a chain of rounded bounds, which leaves some for selectors
Bound = tuple[int, int, int]  # x, y and the exact bound on x - y


class Relaxation:
    """Rounded clauses that have every solution of the exact ones, less the forbidden cycles.

    A rounded bound can hold where the exact one does not, so a cycle is not forbidden in their
    terms. Each of its bounds is replaced by a selector: a Boolean that implies the rounded bound.
    """

    def __init__(self, exact: Clauses) -> None:
        self._exact = exact
        # No solution need span more than the negative bounds add up to.
        bound = np.minimum(exact.bound, -exact.bound[exact.bound < 0].sum())
        coarse = -(-(int(np.abs(bound).max(initial=0)) + 1) * exact.points // _ROOM)
        sizes = (np.abs(bound) // coarse).astype(np.int64)
        chain = longest_chain(exact._replace(bound=sizes)) * coarse
        # As in `compile_plan`, a bound that is rounded up is strict, and is lowered by one step.
        self._steps = 1 if chain <= _ROOM else power_of_ten_from(exact.points)
        self._unit = power_of_ten_from(-(-chain * self._steps // _ROOM))
        rounded = -(-bound // self._unit) * self._steps - (bound % self._unit != 0)
        self._rounded = exact._replace(bound=rounded.astype(np.int64))
        self._selectors: dict[Bound, int] = {}
        self._cycles: list[list[int]] = []  # as selectors
        self.clauses = self._rounded

    def forbid(self, cycles: list[Array]) -> None:
        """Rule out each of some sets of literals."""
        exact, rounded, selectors = self._exact, self._rounded, self._selectors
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
            price=rounded.price,
        )

    def rounded_times(self, times: Array) -> Array:
        """Values for `clauses` near some exact times."""
        near = np.clip((times - times[0]) * self._steps // self._unit, -_ROOM, _ROOM)
        selected = [times[x] - times[y] <= bound for x, y, bound in self._selectors]
        return np.append(near.astype(np.int64), np.array(selected, np.int64))

    def exact_times(self, values: Array) -> Array:
        """Exact times near some values for `clauses`."""
        return values[: self._exact.points].astype(object) * self._unit // self._steps

    def chosen_literals(self, values: Array) -> Array:
        """For each clause of a constraint that the values satisfy, its literal with most slack."""
        flat, count = self.clauses, len(self._exact.x)
        best = self._exact.best_literals(flat.slack(values)[:count])
        clause = self._exact.clause_of_literals()
        return best[~np.isin(flat.owner[clause[best]], flat.owner[flat.violated(values)])]


class Rounding(Portfolio):
    """Runs an engine for int64 on clauses with long bounds. Its solutions are object arrays."""

    def __init__(self, flat: Clauses, seed: int, build: EngineFactory) -> None:
        super().__init__(seed)
        self._flat, self._build = flat, build
        self._worker = 0, 1
        self._settling_work = 4 * LONG_WORK * len(flat.x)

    def set_worker(self, worker: int, workers: int) -> None:
        self._worker = worker, workers

    def suggest(self, values: Array, cost: int | None) -> None:
        self._suggested = values
        self._adopt(values, cost)

    def _search(self) -> Iterator[int]:
        relaxation = Relaxation(self._flat)
        yield self._settling_work
        while cycles := (yield from self._search_rounded(relaxation)):
            relaxation.forbid(cycles)
            yield self._settling_work

    def _search_rounded(self, relaxation: Relaxation) -> Steps[list[Array]]:
        """Search until a solution has negative cycles in the exact numbers, and return those."""
        engine = self._build(relaxation.clauses, self._seed())
        engine.set_worker(*self._worker)
        self._add_as_it_is(engine)
        if (start := self._suggested if self.cost is None else self.solution()) is not None:
            engine.suggest(relaxation.rounded_times(start), None)
        cycles: list[Array] = []
        settled_at = -self._settling_work
        while not (engine.finished or cycles):
            engine.work_left = self.work_left
            work = engine.advance(self._allowance)
            self.lower_bound = max(self.lower_bound, engine.lower_bound)
            self.infeasible, self.core = engine.infeasible, engine.core
            self.answerer = engine.answerer
            better = engine.cost is not None and (self.cost is None or engine.cost < self.cost)
            if better and (engine.finished or engine.work >= settled_at + self._settling_work):
                cycles = yield from self._settle(relaxation, engine.solution())
                settled_at = engine.work
            yield work
        self._retire(engine)
        return cycles

    def _settle(self, relaxation: Relaxation, values: Array) -> Steps[list[Array]]:
        """Keep all that can be kept of a rounded solution, and return the cycles in the way."""
        flat, chosen = self._flat, relaxation.chosen_literals(values)
        clause = flat.clause_of_literals()
        price, forced = flat.clause_prices()[clause], flat.lengths()[clause] == 1
        times, cycles = relaxation.exact_times(values), []
        while True:
            found = yield from settle_long(
                flat.x[chosen], flat.y[chosen], flat.bound[chosen], times
            )
            if found is None:
                break
            cycle = chosen[found]
            owners = flat.owner[clause[cycle]]
            if forced[cycle].all() and not price[cycle].any():
                self.infeasible, self.answerer = True, "paths"
                self.core = np.unique(owners[owners >= 0])
                return []
            cycles.append(cycle)
            cheapest = np.lexsort((price[cycle], forced[cycle], price[cycle] == 0))[0]
            chosen = chosen[chosen != cycle[cheapest]]
        self._suggested = times
        self._adopt(times, flat.cost(times))
        return cycles

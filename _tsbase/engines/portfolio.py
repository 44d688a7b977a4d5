"""Several engines taking turns, as one engine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import TypeVar

from _tsbase.engines.engine import Engine
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps

_Member = TypeVar("_Member", bound=Engine)


class Portfolio(Engine):
    """Its best solution and bound are the best of its members'. `_search` sets the turns."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._members: dict[Engine, str | None] = {}  # each with its method's name
        self._excess_work: dict[Engine, float] = {}
        self._best_engine: Engine | None = None
        self._best: Array | None = None  # the best solution, when no member holds it
        self._suggested: Array | None = None
        self._retired_counters: Counter[str] = Counter()

    def solution(self) -> Array:
        values = self._best_engine.solution() if self._best_engine else self._best
        assert values is not None
        return values

    def counters(self) -> dict[str, int]:
        totals = dict(self._retired_counters)
        for member in self._members:
            for name, count in member.counters().items():
                totals[name] = totals.get(name, 0) + count
        return totals

    def suggest(self, values: Array, cost: int | None) -> None:
        self._suggested = values
        for member in self._members:
            member.suggest(values, cost)
        self._adopt(values, cost)

    def close(self) -> None:
        super().close()
        for member in self._members:
            member.close()

    def _adopt(self, values: Array, cost: int | None) -> None:
        """Take a solution that no member reports, if it is the best."""
        if cost is not None and (self.cost is None or cost < self.cost):
            self.cost, self._best, self._best_engine = cost, values, None

    def _add_member(self, member: _Member, name: str | None = None) -> _Member:
        """Add a member, which starts from the best solution or the suggestion, if any."""
        self._add_as_it_is(member, name)
        if self.cost is not None:
            member.suggest(self.solution(), self.cost)
        elif self._suggested is not None:
            member.suggest(self._suggested, None)
        return member

    def _add_as_it_is(self, member: _Member, name: str | None = None) -> _Member:
        """Add a member whose problem differs, so that the best solution is not one of its own."""
        self._members[member], self._excess_work[member] = name, 0.0
        return member

    def _retire(self, member: Engine) -> None:
        """Drop a member that does not hold the best solution, and keep only its counts."""
        self._retired_counters.update(member.counters())
        member.close()
        del self._members[member], self._excess_work[member]

    def _turn(self, shares: Mapping[Engine, float], most: int | None = None) -> int:
        """Advance the member that is furthest behind its share of the work; return the work."""
        live = {member: share for member, share in shares.items() if not member.finished}
        total = sum(live.values())
        member = min(live, key=lambda each: (self._excess_work[each], -live[each]))
        member.work_left = self.work_left * live[member] / total
        work = member.advance(min(self._allowance, most or self._allowance))
        for other, share in live.items():
            self._excess_work[other] += work * ((other is member) - share / total)
        self._collect_from(member)
        return work

    def _collect_from(self, member: Engine) -> None:
        better = member.cost is not None and (self.cost is None or member.cost < self.cost)
        if better:
            self.cost, self._best_engine = member.cost, member
        if better or member.infeasible:
            self.answerer = member.answerer or self._members[member]
        if self.cost is not None and self.lower_bound < self.cost <= member.lower_bound:
            self.answerer = member.answerer or self._members[member]  # it has closed the gap
        self.lower_bound = max(self.lower_bound, member.lower_bound)
        self.infeasible |= member.infeasible

    def _exhaust(self, member: Engine) -> Steps[None]:
        """Run a member to its end without taking its results, as it solves another problem."""
        while not member.finished:
            yield member.advance(self._allowance)

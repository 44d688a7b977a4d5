"""Several engines taking turns, as one engine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, TypeVar, final

from _tsbase.engines.engine import Engine
from _tsbase.kernels.arrays import Array

_Engine = TypeVar("_Engine", bound=Engine)
Shares = dict[Engine, float]  # of the work
# A member's problem: the portfolio's own, that with every constraint hard, or some other.
Problem = Literal["same", "all hard", "other"]


@dataclass
class _Member:
    method: str | None
    problem: Problem
    take: Callable[[Engine], object]
    back: Callable[[Array], Array] | None
    excess_work: float = 0


@final
class Portfolio(Engine):
    """Its standing is the best of its members'.

    Args:
        seed: For the policy, and through it for the members.
        policy: A generator function that adds members and gives them turns.
        objective: What suggested values come to, if the standing has an objective.

    Attributes:
        finder: The member that found the best solution, if one did.
        lead: The local search whose position, difficulty and core it gives as its own.
        nearest: The member whose distance it gives, if that is not the lead.
    """

    def __init__(
        self,
        seed: int,
        policy: Callable[[Portfolio], Iterator[int]],
        objective: Callable[[Array], int] = lambda _: 0,
    ) -> None:
        super().__init__(seed)
        self._policy, self._objective = policy, objective
        self._members: dict[Engine, _Member] = {}
        self._retired_counters: Counter[str] = Counter()
        self.finder: Engine | None = None
        self.lead: Engine | None = None
        self.nearest: Engine | None = None

    def _search(self) -> Iterator[int]:
        return self._policy(self)

    def add(
        self,
        member: _Engine,
        method: str | None = None,
        problem: Problem = "same",
        take: Callable[[Engine], object] | None = None,
        back: Callable[[Array], Array] | None = None,
    ) -> _Engine:
        """Add an engine if it is new. `take` follows each of its turns, in place of the usual.

        If it has some other problem, `back` may turn its positions into the portfolio's.
        """
        if member not in self._members:
            usual = self.take if problem == "same" else self._take_if_free
            self._members[member] = _Member(method, problem, take or usual, back)
            if self.standing.cost is not None and problem != "other":
                self._tell(member, self.standing.solution(), self.standing.cost)
            elif self.suggested is not None:
                self._tell(member, self.suggested, None)
        return member

    def retire(self, member: Engine) -> None:
        """Drop a member, and keep only its counts."""
        self._retired_counters.update(member.counters())
        member.close()
        del self._members[member]

    def turn(self, shares: Mapping[Engine, float], most: int | None = None) -> int:
        """Advance the member that is furthest behind its share of the work; return the work."""
        live = {member: share for member, share in shares.items() if not member.finished}
        total = sum(live.values())
        member = min(live, key=lambda each: (self._members[each].excess_work, -live[each]))
        member.work_left = self.work_left * live[member] / total
        work = member.advance(min(self.allowance, most or self.allowance))
        for other, share in live.items():
            self._members[other].excess_work += work * ((other is member) - share / total)
        self._members[member].take(member)
        return work

    def take(self, member: Engine) -> None:
        """Take in what a member knows."""
        if self.standing.take(member.standing, self._members[member].method):
            self.finder = member

    def _take_if_free(self, member: Engine) -> None:
        """With every constraint hard, a member has nothing to tell but a solution of cost 0."""
        if member.standing.cost == 0:
            self.take(member)

    def adopt(self, values: Array, cost: int | None) -> None:
        """Take a solution that no member reports, if it is the best."""
        if self.standing.offer(cost, values, self._objective(values)):
            self.finder = None

    def suggest(self, values: Array, cost: int | None) -> None:
        self.suggested = values
        for member in self._members:
            self._tell(member, values, cost)
        self.adopt(values, cost)

    def _tell(self, member: Engine, values: Array, cost: int | None) -> None:
        if (problem := self._members[member].problem) != "other":
            member.suggest(values, cost if problem == "same" else None)

    def advance(self, work: int) -> int:
        used = super().advance(work)
        if self.lead:
            self.standing.core = self.lead.standing.core
        return used

    def counters(self) -> dict[str, int]:
        totals = self._retired_counters.copy()
        for member in self._members:
            totals.update(member.counters())
        return dict(totals)

    def close(self) -> None:
        super().close()
        for member in self._members:
            member.close()

    def current(self) -> Array | None:
        return self.lead.current() if self.lead else None

    def positions(self) -> Iterator[Array]:
        for engine, member in self._members.items():
            if member.back:
                yield from map(member.back, engine.positions())
            elif member.problem != "other":
                yield from engine.positions()

    def distance(self) -> int | None:
        member = self.nearest or self.lead
        return member.distance() if member else None

    def difficulty(self) -> Array:
        return self.lead.difficulty() if self.lead else super().difficulty()

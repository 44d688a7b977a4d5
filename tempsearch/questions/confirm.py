"""Deciding again, by a complete method, the claims of a result that its solution does not show."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from _tsbase.errors import InputError, UnsuitableError
from _tsbase.model.exact import Exact, short_text
from _tsbase.model.problem import store_of
from dtp import DTP
from dtp.model.store import PlanStore
from tempsearch.answers.result import Result
from tempsearch.kinds import instance_of
from tempsearch.kinds.instance import AnyProblem
from tempsearch.kinds.values import number_of, text_of
from tempsearch.questions.explain import conflicts
from tempsearch.questions.solve import optimize, relax, solve
from tempsearch.running.methods import find_method, row_of
from tempsearch.running.own import AnyMethod

_CONFLICT_SHARE = 0.5  # of the time, for finding a small conflict


class Claims(NamedTuple):
    """What a result says of all solutions.

    Attributes:
        clashing: "all" or "hard", if it says that those constraints cannot hold together.
        least_cost: No solution costs less.
        is_loosened: Whether costs are those of `relax`.
        cost: That of its own solution, if it has one.
        objective_bound: No solution of least cost does better.
        is_unbounded: Whether the objective has no bound.
    """

    clashing: str | None = None
    least_cost: Exact = 0
    is_loosened: bool = False
    cost: Exact | None = None
    objective_bound: Exact | None = None
    is_unbounded: bool = False

    def in_words(self) -> list[str]:
        if self.clashing:
            return [f"the {'hard ' * (self.clashing == 'hard')}constraints cannot all hold"]
        words = []
        if self.least_cost > 0:
            words.append(f"no solution costs less than {short_text(self.least_cost)}")
        if self.objective_bound is not None:
            words.append("the objective can be no better than its bound")
        if self.is_unbounded:
            words.append("the objective has no bound")
        return words


class Verdict(NamedTuple):
    """Whether some claims are true, or None if that is not known; and any words on why."""

    is_true: bool | None
    words: str = ""


class Confirmer:
    """All its searches together keep to about one time limit."""

    def __init__(self, method: AnyMethod, options: Mapping[str, object], time_limit: float) -> None:
        self._method, self._options, self._row = method, options, row_of(method)
        self._seconds_left = time_limit
        if not self._row.is_complete:
            raise InputError(f"method {self._row.name!r} is not complete, so it confirms nothing")

    def verdict(self, problem: AnyProblem, claims: Claims) -> Verdict:
        try:
            if claims.clashing:
                return self._of_inconsistency(problem, claims.clashing)
            task, kind = "relax" if claims.is_loosened else "optimize", instance_of(problem).kind
            takes_objectives = self._row.is_outside or self._row.uses
            is_aimed = claims.objective_bound is not None or claims.is_unbounded
            if task in self._row.tasks and kind in self._row.kinds:
                if takes_objectives or not is_aimed:
                    return self._by_optimizing(problem, claims)
            return self._by_solving(problem, claims)
        except UnsuitableError as error:
            return Verdict(None, error.cause)

    def _of_inconsistency(self, problem: AnyProblem, clashing: str) -> Verdict:
        """A conflict of ours keeps the other solver's problem small, and need not be trusted."""
        instance, among = instance_of(problem), "hard" if clashing == "hard" else None
        search = conflicts(problem, time_limit=_CONFLICT_SHARE * self._seconds_left, among=among)
        conflict = next(search, None) or search.partial
        self._note(search.seconds, search.stopped)
        if conflict and not _has_droppable_makespan(problem):
            positions = np.array(sorted(each.position for each in conflict), np.int64)
            if self._solve(instance.only(positions)).status == "inconsistent":
                return Verdict(True, f"from {len(positions):,} of them")
        if among:
            problem = instance.only(np.flatnonzero(instance.store.weights.hard()))
        if search.status == "consistent":  # a solution that the checker passes needs no other
            if solve(problem, time_limit=max(self._seconds_left, 0)).status == "consistent":
                return Verdict(False, "there is a solution")
        found = self._solve(problem)
        if found.status == "consistent":
            return Verdict(False, "there is a solution")
        return Verdict(True) if found.status == "inconsistent" else _stopped(found)

    def _by_optimizing(self, problem: AnyProblem, claims: Claims) -> Verdict:
        if isinstance(problem, DTP) and claims.objective_bound is None and not claims.is_unbounded:
            problem = problem.copy()
            store_of(problem).set_objective(None)
        found = self._run(relax if claims.is_loosened else optimize, problem)
        if found.cost is not None and found.cost < claims.least_cost:
            return Verdict(False, f"there is a solution of cost {short_text(found.cost)}")
        if found.lower_bound is not None and found.lower_bound < claims.least_cost:
            return _stopped(found)
        if claims.objective_bound is None and not claims.is_unbounded:
            return Verdict(True)
        if found.cost is None or found.cost > max(claims.least_cost, found.lower_bound or 0):
            return _stopped(found)
        return _on_objective(_store_of_plan(problem), found, claims)

    def _by_solving(self, problem: AnyProblem, claims: Claims) -> Verdict:
        """For a method that only decides: ask it for a solution that is better than is claimed."""
        if claims.is_loosened or claims.is_unbounded:
            return Verdict(None, f"method {self._row.name!r} cannot be asked that")
        if claims.least_cost > 0:
            found = self._solve(_cheaper_than(problem, claims.least_cost, is_strict=True))
            if found.status == "consistent":
                return Verdict(False, "there is a cheaper solution")
            if found.status != "inconsistent":
                return _stopped(found)
        if claims.objective_bound is None:
            return Verdict(True)
        if claims.cost is None:
            return Verdict(None, "without a solution, the least cost is not known")
        plan = _cheaper_than(problem, claims.cost, is_strict=False)
        _require_better(store_of(plan), _store_of_plan(problem), claims.objective_bound)
        found = self._solve(plan)
        if found.status == "consistent" and claims.cost == claims.least_cost:
            return Verdict(False, "there is a solution with a better objective")
        return Verdict(True) if found.status == "inconsistent" else _stopped(found)

    def _solve(self, problem: AnyProblem) -> Result:
        """A method that only optimises decides the same problem with every constraint hard."""
        instance = instance_of(problem)
        if instance.kind not in self._row.kinds:
            if isinstance(problem, DTP):
                raise UnsuitableError(f"that needs a plan, which {self._row.name!r} does not take")
            problem = instance.as_plan()
        if "solve" in self._row.tasks:
            return self._run(solve, problem)
        find_method(self._method, instance_of(problem).kind, "optimize")
        store = store_of(problem := problem.copy())
        store.harden()
        if isinstance(store, PlanStore):
            store.set_objective(None)
        found = self._run(optimize, problem)
        found.status = "consistent" if found.cost == 0 else found.status
        return found

    def _run(self, question: Callable[..., Result], problem: AnyProblem) -> Result:
        limit = max(self._seconds_left, 0)
        found = question(problem, self._method, time_limit=limit, options=self._options)
        self._note(found.seconds, found.stopped)
        return found

    def _note(self, seconds: float, stopped: str | None) -> None:
        self._seconds_left -= seconds
        if stopped == "interrupt":
            raise KeyboardInterrupt


def _stopped(found: Result) -> Verdict:
    return Verdict(None, f"stopped by the {found.stopped}" if found.stopped else "it has no proof")


def _store_of_plan(problem: AnyProblem) -> PlanStore:
    assert isinstance(problem, DTP)
    return store_of(problem)


def _has_droppable_makespan(problem: AnyProblem) -> bool:
    """Then a part can clash though the whole does not, as a task with no uses is never dropped."""
    return isinstance(problem, DTP) and bool(store_of(problem).makespan and store_of(problem).uses)


def _on_objective(store: PlanStore, found: Result, claims: Claims) -> Verdict:
    """Compare the claims on an objective with a result of least cost."""
    assert store.objective and found.objective is not None
    if claims.objective_bound is None:
        if found.objective_bound is not None:
            return Verdict(False, f"its bound is {text_of(found.objective_bound)}")
        return Verdict(True) if found.status == "unbounded" else _stopped(found)
    sign = 1 if store.objective.sense == "minimize" else -1
    claimed = sign * claims.objective_bound
    if found.status == "unbounded" or sign * number_of(found.objective, store.calendar) < claimed:
        return Verdict(False, "there is a solution with a better objective")
    if found.objective_bound is None:
        return _stopped(found)
    is_proved = sign * number_of(found.objective_bound, store.calendar) >= claimed
    return Verdict(True) if is_proved else _stopped(found)


def _cheaper_than(problem: AnyProblem, cost: Exact, is_strict: bool) -> DTP:
    """A plan whose solutions are those of less than some cost; or of no more, if not strict.

    A chain of new points adds up the cost: each soft constraint holds, or makes its link longer.
    """
    store = store_of(plan := instance_of(problem).as_plan().copy())
    soft = np.flatnonzero(~store.weights.hard()).tolist()
    if not store.resources.keys().isdisjoint(soft):
        raise UnsuitableError("a soft resource cannot be put to a method that only decides")
    graph, weights = store.graph, [store.weights[position] or 0 for position in soft]
    scale = math.lcm(cost.denominator, *(weight.denominator for weight in weights))
    first = last = _new_point(store)
    for position, weight in zip(soft, weights, strict=True):
        before, last = last, _new_point(store)
        is_paid = graph.relate(last, before, ">=", int(weight * scale))
        store.roots[position] = graph.either(store.roots[position], is_paid)
        store.append(graph.relate(last, before, ">=", 0), None, True, None)
    store.append(graph.relate(last, first, "<=", int(cost * scale) - is_strict), None, True, None)
    return plan


def _new_point(store: PlanStore) -> int:
    name = f"cost {len(store.variables)}"
    while store.is_taken(name):
        name += "_"
    return store.variables.add(name) + 1


def _require_better(store: PlanStore, original: PlanStore, bound: Exact) -> None:
    assert original.objective
    sense, (x, y, constant, _) = original.objective
    better = store.graph.relate(x, y, "<" if sense == "minimize" else ">", bound - constant)
    store.append(better, None, True, None)

"""Results that cost little to make, and that stay true while their solver moves on."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import dense_ranks
from _tsbase.model.documents import Plain
from _tsbase.model.problem import store_of
from _tsbase.model.store import Store
from dtp.model.dates import Calendar
from dtp.model.store import PlanStore
from ia.store import NetworkStore
from tempsearch.aims.aim import Subject
from tempsearch.aims.satisfy import Satisfy
from tempsearch.answers import checker
from tempsearch.answers.report import Legend
from tempsearch.answers.result import Findings, Result, Step, result_from
from tempsearch.answers.witness import Witness
from tempsearch.kinds import instance_of
from tempsearch.kinds.instance import AnyProblem
from tempsearch.kinds.plan import numbers_at, plan_solution
from tempsearch.running.budget import Budget


class Declarations(NamedTuple):
    """The names in a store, as a chain of what was added to the earlier ones. It never changes."""

    earlier: Declarations | None = None
    variables: tuple[str, ...] = ()
    booleans: tuple[int, ...] = ()
    tasks: tuple[str, ...] = ()
    totals: tuple[int, int] = (0, 0)  # of the variables and of the tasks

    def updated(self, store: Store) -> Declarations:
        """These and whatever a store has gained since."""
        all_tasks = store.tasks if isinstance(store, PlanStore) else {}
        totals = len(store.variables), len(all_tasks)
        if totals == self.totals:
            return self
        variables = tuple(store.variables.all()[self.totals[0] :])
        tasks = tuple(itertools.islice(reversed(all_tasks), totals[1] - self.totals[1]))[::-1]
        booleans: tuple[int, ...] = ()
        if isinstance(store, PlanStore):
            points = range(self.totals[0] + 1, totals[0] + 1)
            booleans = tuple(filter(store.graph.booleans.__contains__, points))
        return Declarations(self, variables, booleans, tasks, totals)

    def chain(self) -> Iterator[Declarations]:
        """Every link, from the first on."""
        links = [self]
        while links[-1].earlier is not None:
            links.append(links[-1].earlier)
        return reversed(links)


def result_of(
    problem: AnyProblem,
    declared: Declarations,
    witness: Witness | None,
    method: str,
    budget: Budget,
    stopped: str | None,
) -> Result:
    """Return the result with a witness's solution.

    With none, it is a refutation unless it was stopped.
    """
    store = store_of(problem)
    calendar = store.calendar if isinstance(store, PlanStore) else None
    day = store.working_day if isinstance(store, PlanStore) else 0
    findings = Findings(functools.partial(_legend, store.notes, declared, day))
    status = "unknown" if stopped else "inconsistent"
    seconds = budget.seconds
    if witness:
        findings = _with_solution(findings, problem, declared, witness)
        status = "consistent"
    return result_from(
        findings,
        store,
        calendar,
        status=status,
        cost=0 if witness else None,
        lower_bound=None if status == "inconsistent" else 0,
        method=method,
        seconds=seconds,
        stats={"work": budget.work},
        history=[Step(seconds, 0, 0)] if witness else [],
        stopped=stopped,
    )


def _legend(notes: dict[str, str], declared: Declarations, day: int) -> Legend:
    tasks = tuple(task for link in declared.chain() for task in link.tasks)
    return Legend(notes, tasks, {}, {}, Satisfy, Subject(day=day))


def _with_solution(
    findings: Findings, problem: AnyProblem, declared: Declarations, witness: Witness
) -> Findings:
    store = store_of(problem)
    if isinstance(store, NetworkStore) and not store.scored:
        solution = functools.partial(_of_network, declared, witness.snapshot())
        return Findings(findings.legend, solution)
    if isinstance(store, PlanStore) and not store.capacities:
        if not (store.calendar and store.calendar.hours):
            parts = declared, witness.snapshot(), witness.scale, store.calendar
            return Findings(findings.legend, functools.partial(_of_plan, *parts))
    # Uses, working hours and scores are read from the constraints, which will not stay.
    instance = instance_of(problem)
    timing, make_solution = instance.decoded(witness.timing())
    if len(checker.violated(store, timing)):
        raise checker.refutation("a Solver")
    labels = instance.labels(timing)()
    return Findings(findings.legend, make_solution().copy, labels.copy, instance.uses(timing))


def _names(declared: Declarations) -> list[str]:
    return [name for link in declared.chain() for name in link.variables]


def _of_network(declared: Declarations, snapshot: Callable[[], list[int]]) -> Plain:
    ends = dense_ranks(np.array(snapshot(), np.int64))
    pairs = zip(ends[::2].tolist(), ends[1::2].tolist(), strict=True)
    return dict(zip(_names(declared), pairs, strict=True))


def _of_plan(
    declared: Declarations, snapshot: Callable[[], list[int]], scale: int, calendar: Calendar | None
) -> Plain:
    times = snapshot()
    booleans = [point for link in declared.chain() for point in link.booleans]
    measures = list(map(calendar.date, times)) if calendar else numbers_at(times, scale)
    return plan_solution(_names(declared), booleans, times, measures)

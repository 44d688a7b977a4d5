"""`tempsearch check`: is a saved result true of a problem?"""

from __future__ import annotations

import argparse

import numpy as np

from _tsbase.messages import printable
from _tsbase.model.documents import Document
from _tsbase.model.exact import exact, short_text
from _tsbase.model.problem import store_of
from dtp.model.store import PlanStore
from ia.scores import label_rows
from tempsearch.aims import AIMS
from tempsearch.aims.aim import Audit
from tempsearch.aims.least_cost import TOLERANCE
from tempsearch.answers.report import quoted, tally
from tempsearch.cli.common import (
    INCONSISTENT,
    SOLVED,
    UNKNOWN,
    Commands,
    add_command,
    add_reading,
    add_time_limit,
    load,
)
from tempsearch.cli.own_methods import method_named
from tempsearch.cli.results import Saved, saved_results
from tempsearch.kinds import instance_of
from tempsearch.kinds.instance import AnyProblem, Solution
from tempsearch.kinds.values import number_in
from tempsearch.questions.check import check
from tempsearch.questions.confirm import Claims, Confirmer, Verdict


def register(commands: Commands) -> None:
    parser = add_command(commands, "check", "check a solution against a problem", run)
    parser.epilog = (
        "Exit status: 0 if nothing is violated, or only the soft constraints that an `optimize` "
        "or `relax` result reports, and any objective is as reported; 1 otherwise, or if --confirm "
        "finds a claim false; 3 if that is undecided, or without it if there is no solution."
    )
    parser.add_argument("file", metavar="FILE", help="the problem")
    parser.add_argument("result", metavar="RESULT.json", help="what --json printed for it")
    parser.add_argument("--all-soft", action="store_true", help="as it was given to `optimize`")
    parser.add_argument(
        "--confirm",
        metavar="METHOD",
        help="decide `inconsistent`, `optimal` or a bound again, by z3, yices, cp-sat or another "
        "complete method",
    )
    add_time_limit(parser, 60)
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    problems = load(arguments.file, arguments)
    highest, results = 0, saved_results(arguments.result, len(problems), arguments.file)
    for problem, saved in zip(problems, results, strict=True):
        if arguments.all_soft:
            store_of(problem).soften()
        with saved.located():
            status, lines = _verdict(problem, saved.solution, saved.claims)
            claims = Claims() if status == INCONSISTENT else _claims_in(saved, problem)
        if arguments.confirm:
            confirmer = Confirmer(*method_named(arguments.confirm, {}), arguments.time_limit)
        if (said := ", and ".join(claims.in_words())) and arguments.confirm:
            status, line = _confirmed(confirmer.verdict(problem, claims), said, arguments.confirm)
            lines = [line] if saved.solution is None else [line, *lines]
        elif said:
            lines.append(f"not checked: that {said}; --confirm METHOD decides that again")
        print(f"{printable(str(problem.name))}: " * (len(problems) > 1) + "\n".join(lines))
        highest = max(highest, status)
    return highest


def _claims_in(saved: Saved, problem: AnyProblem) -> Claims:
    """What a result says of all solutions. One from before "among" was stored is from `solve`."""
    said, store = saved.claims, store_of(problem)
    is_loosened = "loosened" in said
    if said.get("status") == "inconsistent":
        is_of_hard = said.get("among") == "hard" or is_loosened or "objective" in said
        return Claims("hard" if is_of_hard else "all")
    cost, least = (
        None if said.get(key) is None else exact(said[key], key) for key in ("cost", "lower_bound")
    )
    is_optimal = said.get("status") == "optimal"
    if cost is not None and said.get("status") in ("optimal", "unbounded"):
        if least is None or least < cost * (1 - TOLERANCE):  # which rounded weights may leave
            least = cost
    claims = Claims(None, least or 0, is_loosened, cost)
    if not isinstance(store, PlanStore) or not store.objective or is_loosened:
        return claims
    bound = said.get("objective" if is_optimal else "objective_bound")
    if bound is not None:
        bound = number_in(bound, "the bound", store.calendar, store.objective.quantity.is_date)
    return claims._replace(objective_bound=bound, is_unbounded=said.get("status") == "unbounded")


def _confirmed(verdict: Verdict, said: str, method: str) -> tuple[int, str]:
    why, method = f" ({verdict.words})" * bool(verdict.words), printable(method)
    if verdict.is_true is None:
        return UNKNOWN, f"undecided by {method}: whether {said}{why}"
    if verdict.is_true:
        return SOLVED, f"confirmed by {method}: {said}{why}"
    return INCONSISTENT, f"invalid: it is false that {said}{why}"


def _verdict(
    problem: AnyProblem, solution: Solution | None, claims: Document
) -> tuple[int, list[str]]:
    if solution is None:
        return UNKNOWN, ["nothing to check: the result holds no solution"]
    violated, instance = check(problem, solution), instance_of(problem)
    positions = np.array([constraint.position for constraint in violated], np.int64)
    timing, reported = instance.timing_of(solution), claims.get("violated", violated)
    cost, remarks = instance.store.weights.total(positions), instance.clashes(positions, timing)
    audit = Audit(instance, solution, claims, violated, cost, remarks)
    audit.as_reported = isinstance(reported, list) and set(map(str, reported)) == set(violated)
    for aim in AIMS.values():
        aim.audit(audit)
    lower_bound = exact(claims.get("lower_bound") or 0, "the lower bound")
    if claims.get("status") == "inconsistent":
        audit.refutation = "the result has a solution, and says that there is none"
    elif lower_bound > audit.cost and audit.as_reported:
        audit.refutation = "the solution costs less than the result's own lower bound"
    if audit.refutation:
        return INCONSISTENT, [f"invalid: {audit.refutation}"]
    as_reported = (
        audit.as_reported and exact(claims.get("cost", audit.cost), "the cost") == audit.cost
    )
    if "labels" in claims:
        as_reported &= claims["labels"] == label_rows(instance.labels(timing)())
    by_task, dropped, _ = instance.uses(timing) or ({}, [], ())
    for key, value in (("uses", by_task), ("dropped", dropped)):
        as_reported &= claims.get(key, value) == value
    if not violated and as_reported:
        return SOLVED, [f"valid: every constraint holds{audit.words}"]
    listed, found = tally(violated, instance.relabelled(positions), audit.loosened)
    hard, lines = sum(each.hard for each in violated), quoted(listed, audit.remarks)
    found += f", {hard} of them hard" if hard else f", at cost {short_text(audit.cost)}"
    if as_reported and not hard and claims.get("status") in ("optimal", "feasible", "unbounded"):
        return SOLVED, [f"valid: {found}, as reported{audit.words}", *lines]
    found += "" if as_reported else ", which is not what the result reports"
    return INCONSISTENT, [f"invalid: {found}", *lines]

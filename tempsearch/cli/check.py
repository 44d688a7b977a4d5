"""`tempsearch check`: is a saved result true of a problem?"""

from __future__ import annotations

import argparse

import numpy as np

from _tsbase.errors import InputError
from _tsbase.model.exact import exact, short_text
from _tsbase.model.problem import store_of
from tempsearch.answers.report import quoted
from tempsearch.answers.wording import counted, printable
from tempsearch.cli.common import (
    INCONSISTENT,
    SOLVED,
    UNKNOWN,
    Commands,
    add_command,
    add_reading,
    load,
)
from tempsearch.formats.files import read_bytes, shown_path
from tempsearch.formats.json_text import documents
from tempsearch.formats.text import decode
from tempsearch.kinds.instance import AnyProblem
from tempsearch.questions.check import check


def register(commands: Commands) -> None:
    parser = add_command(commands, "check", "check a solution against a problem", run)
    parser.epilog = (
        "Exit status: 0 if nothing is violated, or only the soft constraints that an `optimize` "
        "result reports; 1 otherwise; 3 if the result holds no solution."
    )
    parser.add_argument("file", metavar="FILE", help="the problem")
    parser.add_argument("result", metavar="RESULT.json", help="what --json printed for it")
    parser.add_argument("--all-soft", action="store_true", help="as it was given to `optimize`")
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    problems = load(arguments.file, arguments)
    place, line, highest = shown_path(arguments.result), None, 0
    try:
        results = list(documents(decode(read_bytes(arguments.result))))
        if len(results) != len(problems):
            raise InputError(
                f"it holds {counted(len(results), 'result')}, "
                f"for {counted(len(problems), 'problem')} in {shown_path(arguments.file)}"
            )
        for problem, (line, _, result) in zip(problems, results, strict=True):  # noqa: B007
            if arguments.all_soft:
                store_of(problem).soften()
            status, lines = _verdict(problem, result)
            print(f"{printable(str(problem.name))}: " * (len(problems) > 1) + "\n".join(lines))
            highest = max(highest, status)
    except InputError as error:
        raise error.at(place, line) from None
    return highest


def _verdict(problem: AnyProblem, result: object) -> tuple[int, list[str]]:
    if not isinstance(result, dict):
        raise InputError("expected a JSON object, as --json prints")
    whole = "solution" in result and isinstance(result["solution"], dict | None)
    solution, claims = (result["solution"], result) if whole else (result, {})
    if solution is None:
        return UNKNOWN, ["nothing to check: the result holds no solution"]
    violated = check(problem, solution)
    cost = store_of(problem).weights.total(np.array([c.position for c in violated], np.int64))
    hard = sum(constraint.hard for constraint in violated)
    reported = claims.get("violated", violated)
    as_reported = isinstance(reported, list) and set(map(str, reported)) == set(violated)
    as_reported = as_reported and exact(claims.get("cost", cost), "the cost") == cost
    if not violated and as_reported:
        return SOLVED, ["valid: every constraint holds"]
    found = f"{counted(len(violated), 'constraint')} violated"
    found += f", {hard} of them hard" if hard else f", at cost {short_text(cost)}"
    if as_reported and not hard and claims.get("status") in ("optimal", "feasible"):
        return SOLVED, [f"valid: {found}, as reported", *quoted(violated)]
    found += "" if as_reported else ", which is not what the result reports"
    return INCONSISTENT, [f"invalid: {found}", *quoted(violated)]

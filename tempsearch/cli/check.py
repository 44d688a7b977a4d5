"""`tempsearch check`."""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

from _tsbase.errors import InputError
from _tsbase.exact import exact, short_text
from tempsearch._report import counted, printable, quoted
from tempsearch._solving import check
from tempsearch.cli._common import (
    INCONSISTENT,
    SOLVED,
    UNKNOWN,
    Commands,
    add_command,
    add_reading,
    load,
)
from tempsearch.formats._files import read_bytes, shown_path
from tempsearch.formats._text import decode
from tempsearch.formats.json_text import documents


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
                problem._soften()
            status, lines = _judge(problem, result)
            print(f"{printable(problem.name)}: " * (len(problems) > 1) + "\n".join(lines))
            highest = max(highest, status)
    except InputError as error:
        raise error.at(place, line) from None
    return highest


def _judge(problem: Any, result: Any) -> tuple[int, list[str]]:
    if not isinstance(result, dict):
        raise InputError("expected a JSON object, as --json prints")
    whole = "solution" in result and isinstance(result["solution"], dict | None)
    solution, claims = (result["solution"], result) if whole else (result, {})
    if solution is None:
        return UNKNOWN, ["nothing to check: the result holds no solution"]
    violated = check(problem, solution)
    cost = problem._weights.total(np.array([c.position for c in violated], np.int64))
    hard = sum(constraint.hard for constraint in violated)
    reported = claims.get("violated", violated)
    honest = isinstance(reported, list) and set(map(str, reported)) == set(violated)
    honest = honest and exact(claims.get("cost", cost), "the cost") == cost
    if not violated and honest:
        return SOLVED, ["valid: every constraint holds"]
    found = f"{counted(len(violated), 'constraint')} violated"
    found += f", {hard} of them hard" if hard else f", at cost {short_text(cost)}"
    if honest and not hard and claims.get("status") in ("optimal", "feasible"):
        return SOLVED, [f"valid: {found}, as reported", *quoted(violated)]
    found += "" if honest else ", which is not what the result reports"
    return INCONSISTENT, [f"invalid: {found}", *quoted(violated)]

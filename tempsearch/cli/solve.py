"""`tempsearch solve` and `tempsearch optimize`."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from typing import Any

from _tsbase.errors import InputError
from tempsearch._report import describe, printable
from tempsearch._result import Result
from tempsearch._solving import optimize, solve
from tempsearch.cli._common import (
    BAD_INPUT,
    INTERRUPTED,
    Commands,
    add_command,
    add_reading,
    add_searching,
    complain,
    exit_status,
    load,
    search_settings,
)
from tempsearch.formats._files import shown_path

_ROWS = 30


def register(commands: Commands) -> None:
    parser = add_command(commands, "solve", "find times that satisfy every constraint", run)
    parser.set_defaults(search=solve, all_soft=False)
    _add_arguments(parser, time_limit=60)
    parser = add_command(commands, "optimize", "violate as little weight as possible", run)
    parser.set_defaults(search=optimize)
    _add_arguments(parser, time_limit=10)
    parser.add_argument("--all-soft", action="store_true", help="give hard constraints weight 1")


def _add_arguments(parser: argparse.ArgumentParser, time_limit: float) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a problem file; - is stdin")
    add_searching(parser, time_limit)
    parser.add_argument("--workers", type=int, default=1, metavar="N", help="threads (default: 1)")
    parser.add_argument("--full", action="store_true", help="do not cut long lists short")
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    highest = 0
    for path in arguments.files:
        try:
            for status in _solve_file(path, arguments):
                highest = max(highest, status)
                if status == INTERRUPTED:
                    return status
        except (InputError, OSError) as error:  # one bad file does not cost the others' answers
            if isinstance(error, OSError) and error.filename is None:
                raise
            complain(error.at(shown_path(path)) if isinstance(error, InputError) else error)
            highest = max(highest, BAD_INPUT)
    return highest


def _solve_file(path: str, arguments: argparse.Namespace) -> Iterator[int]:
    problems = load(path, arguments)
    for problem in problems:
        if arguments.all_soft:
            problem._weights.soften()
        result = arguments.search(
            problem, workers=arguments.workers, progress=None, **search_settings(arguments)
        )
        if arguments.json:
            print(json.dumps({"name": problem.name} | result.to_dict()), flush=True)
        else:
            _print(problem, result, arguments, titled=len(problems) + len(arguments.files) > 2)
        yield exit_status(result.status, result.stopped)


def _print(problem: Any, result: Result, arguments: argparse.Namespace, titled: bool) -> None:
    text = describe(result, None if arguments.full else _ROWS, "--full or --json prints all")
    print(f"{printable(problem.name)}: {text}" if titled else text, flush=True)

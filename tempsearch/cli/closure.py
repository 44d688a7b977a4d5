"""`tempsearch closure` and `tempsearch reduce`, which write a network for each that they read."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from _tsbase.errors import InconsistentError
from _tsbase.messages import printable
from ia import Network
from tempsearch.cli.common import (
    INCONSISTENT,
    SOLVED,
    UNKNOWN,
    Commands,
    add_command,
    add_reading,
    add_time_limit,
    each_problem,
)
from tempsearch.cli.outputs import require_writable
from tempsearch.formats import format_to_write, write
from tempsearch.kinds.instance import AnyProblem
from tempsearch.questions.closure import closure, reduction


def register(commands: Commands) -> None:
    parser = add_command(commands, "closure", "write all that follows from a network", run)
    parser.set_defaults(question=closure)
    parser.add_argument(
        "--definite", action="store_true", help="only the pairs that are left with one relation"
    )
    _add_arguments(parser)
    parser = add_command(commands, "reduce", "write a network without what is redundant", run)
    parser.set_defaults(question=reduction)
    _add_arguments(parser)


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a network, or a corpus; - is stdin")
    add("-o", "--output", default="-", metavar="PATH", help="where to write (default: stdout)")
    add("--to", metavar="FORMAT", help="by default the suffix decides; else ia, or csv for several")
    add_time_limit(parser, time_limit=60)
    add("--seed", type=int, default=0, metavar="N", help="(default: 0)")
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    output, chosen = arguments.output, None
    if output != "-":
        require_writable(output, arguments.files)
    if arguments.to or Path(output).suffix:
        chosen = format_to_write(arguments.to, output, ["ia"])
    arguments.answers, arguments.several = [], False
    status = each_problem(arguments, _answer)
    if arguments.answers:
        write(arguments.answers, output, chosen or ("csv" if arguments.several else "ia"))
    return status


def _answer(problem: AnyProblem, arguments: argparse.Namespace, several: bool) -> int:
    """A network that has no answer is named and left out, so that it costs no other theirs."""
    arguments.several |= several
    names = {"time_limit", "seed", "definite"}.intersection(vars(arguments))
    try:
        answer: Network = arguments.question(problem, **{n: getattr(arguments, n) for n in names})
    except (InconsistentError, TimeoutError) as error:
        words = f"{problem.name} is left out: " * several + str(error)
        print(f"tempsearch: {printable(words)}", file=sys.stderr)
        return UNKNOWN if isinstance(error, TimeoutError) else INCONSISTENT
    arguments.answers.append(answer)
    return SOLVED

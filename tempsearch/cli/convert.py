"""`tempsearch convert`: a problem in another format."""

from __future__ import annotations

import argparse
import os

from _tsbase.model.problem import store_of
from tempsearch.cli.common import SOLVED, Commands, add_command, add_reading, load
from tempsearch.cli.outputs import require_writable
from tempsearch.formats import write


def register(commands: Commands) -> None:
    parser = add_command(commands, "convert", "write a problem in another format", run)
    parser.add_argument("source", metavar="IN", help="the file to read; - is stdin")
    parser.add_argument("target", metavar="OUT", help="the file to write; - is stdout")
    parser.add_argument("--to", metavar="FORMAT", help="by default OUT's suffix decides")
    parser.add_argument(
        "--all-hard", action="store_true", help="make every constraint hard, as `solve` takes it"
    )
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    source, target = arguments.source, arguments.target
    if "-" not in (source, target) and os.path.abspath(source) != os.path.abspath(target):
        require_writable(target, [source])
    problems = load(source, arguments)
    for problem in problems if arguments.all_hard else ():
        store_of(problem).harden()
    write(problems, target, arguments.to)
    return SOLVED

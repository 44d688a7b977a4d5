"""`tempsearch convert`: a problem in another format."""

from __future__ import annotations

import argparse
import os

from _tsbase.messages import reading
from tempsearch.cli.common import SOLVED, Commands, add_command, add_reading, load
from tempsearch.cli.outputs import require_writable
from tempsearch.formats import harden, require_whole, write
from tempsearch.formats.catalogue import format_named
from tempsearch.formats.files import shown_path


def register(commands: Commands) -> None:
    parser = add_command(commands, "convert", "write a problem in another format", run)
    parser.add_argument("source", metavar="IN", help="the file to read; - is stdin")
    parser.add_argument("target", metavar="OUT", help="the file to write; - is stdout")
    parser.add_argument("--to", metavar="FORMAT", help="by default OUT's suffix decides")
    parser.add_argument(
        "--all-hard",
        action="store_true",
        help="make every constraint hard, as `solve` takes it; SMT-LIB then gets no objective",
    )
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    source, target = arguments.source, arguments.target
    if "-" not in (source, target) and os.path.abspath(source) != os.path.abspath(target):
        require_writable(target, [source])
    problems = load(source, arguments)
    if arguments.all_hard:
        harden(problems, format_named(arguments.to, target))
    with reading(shown_path(source)):
        require_whole(problems)
    write(problems, target, arguments.to)
    return SOLVED

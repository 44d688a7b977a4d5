"""The `tempsearch` command. Read this file first, and then `common`.

There is a module for each subcommand, of which `solve` is the plainest.
"""

from __future__ import annotations

import argparse
import gc
import os
import sys
from collections.abc import Sequence

from _tsbase.messages import in_command
from tempsearch import __version__
from tempsearch.cli import (
    check,
    closure,
    compare,
    compile,
    convert,
    explain,
    generate,
    methods,
    slack,
    solve,
    windows,
)
from tempsearch.cli.common import BAD_INPUT, INTERRUPTED, USER_ERRORS, complain, report_crash

_COMMANDS = (
    solve,
    explain,
    windows,
    slack,
    closure,
    check,
    generate,
    convert,
    compare,
    methods,
    compile,
)
_CLOSED_PIPE = 141  # what a shell reports for a process that SIGPIPE ended
_NO_COMMAND = "tempsearch: error: give one of these commands"
_EPILOG = (
    "Exit status: 0 a solution, 1 inconsistent, 2 bad input or usage, 3 unknown, "
    "70 a fault in tempsearch, 130 interrupted. Over several problems it is the highest."
)


def build_parser() -> argparse.ArgumentParser:
    """The parser for every subcommand."""
    parser = argparse.ArgumentParser(
        prog="tempsearch",
        description="Reason about time: interval networks and disjunctive temporal problems.",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action="version", version=f"tempsearch {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if hasattr(sys.stdout, "reconfigure"):
        # Output that is piped is a file for our readers; a terminal shows what it can.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        try:
            parser, words = build_parser(), sys.argv[1:] if argv is None else argv
            if not words:
                parser.exit(BAD_INPUT, f"{parser.format_help()}\n{_NO_COMMAND}\n")
            arguments = parser.parse_args(_joined(words))
            with in_command():
                return int(arguments.run(arguments))
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        return _CLOSED_PIPE
    except KeyboardInterrupt:
        return INTERRUPTED
    except USER_ERRORS as error:
        complain(error)
        if isinstance(error, OSError) and error.filename is None:  # standard output is full
            _discard_output()
        return BAD_INPUT
    except Exception as error:  # Python would exit with 1, which is an answer
        return report_crash(error)


def _joined(words: Sequence[str]) -> list[str]:
    """argparse would take the value in `--columns -,source,relation,target` for a flag."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--columns"] and word.startswith("-,"):
            word = f"{joined.pop()}={word}"
        joined.append(word)
    return joined


def run_process() -> int:
    """`main`, for a process that ends with it."""
    # numba makes very many long-lived objects, and searching them for cycles would take a good
    # part of a short run, during the imports and again at exit.
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()
    return status


def _discard_output() -> None:
    """Keep Python from failing again when it flushes at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

"""`tempsearch methods`: the method table, for users."""

from __future__ import annotations

import argparse

from tempsearch.cli.common import SOLVED, Commands, add_command
from tempsearch.kinds import KIND_NAMES
from tempsearch.running.methods import METHODS


def register(commands: Commands) -> None:
    add_command(commands, "methods", "list the methods and their options", run)


def run(_: argparse.Namespace) -> int:
    for method in METHODS.values():
        kinds = " and ".join(KIND_NAMES[kind] for kind in method.kinds)
        print(f"{method.name:<12}{method.summary}")
        print(f"{'':<12}{', '.join(method.tasks)} for {kinds}")
        for name, option in method.options.items():
            choices = f" ({', '.join(option.choices)})" if option.choices else ""
            print(
                f"{'':<14}--option {name}={str(option.default).lower()}: {option.summary}{choices}"
            )
    return SOLVED

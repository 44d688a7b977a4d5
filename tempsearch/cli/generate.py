"""`tempsearch generate`."""

from __future__ import annotations

import argparse
from typing import Any

import ia
from tempsearch.cli._common import SOLVED, Commands, add_command
from tempsearch.formats import write


def register(commands: Commands) -> None:
    parser = add_command(commands, "generate", "make a problem", run)
    kinds = parser.add_subparsers(title="kinds", metavar="KIND", required=True)

    network = _add_kind(kinds, "ia", "a random interval network, A(n, d, s) or S(n, d, s)", _ia)
    network.add_argument("-n", "--intervals", type=int, required=True, metavar="N")
    network.add_argument(
        "-d", "--degree", type=float, required=True, metavar="D", help="constraints an interval"
    )
    network.add_argument(
        "-s", "--label-size", type=float, default=6.5, metavar="S", help="(default: 6.5)"
    )
    network.add_argument("--planted", action="store_true", help="S(n, d, s), which is consistent")
    network.add_argument("--times", type=int, metavar="T", help="plant it on T distinct times")
    network.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")


def _add_kind(kinds: Commands, name: str, summary: str, make: Any) -> argparse.ArgumentParser:
    parser = add_command(kinds, name, summary, run)
    parser.set_defaults(make=make)
    parser.add_argument("-o", "--output", default="-", metavar="PATH", help="(default: stdout)")
    parser.add_argument("--format", help="by default the output's suffix decides")
    return parser


def _ia(arguments: argparse.Namespace) -> ia.Network:
    sizes = arguments.intervals, arguments.degree, arguments.label_size
    if arguments.planted or arguments.times is not None:
        return ia.planted_network(*sizes, seed=arguments.seed, times=arguments.times)
    return ia.random_network(*sizes, seed=arguments.seed)


def run(arguments: argparse.Namespace) -> int:
    write(arguments.make(arguments), arguments.output, arguments.format)
    return SOLVED

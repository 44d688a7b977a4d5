"""`tempsearch generate`: random networks, random DTPs and job shops."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path

import dtp
import ia
from tempsearch.cli.common import SOLVED, Commands, add_command
from tempsearch.formats import write
from tempsearch.formats.jobshop import read_jobs
from tempsearch.kinds.instance import AnyProblem


def register(commands: Commands) -> None:
    add_kinds(add_command(commands, "generate", "make a problem", run))


def add_kinds(parser: argparse.ArgumentParser) -> None:
    """The subcommands, each of which sets `make(arguments)`."""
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

    plan = _add_kind(kinds, "dtp", "a random DTP, <k, n, m, L>", _dtp)
    plan.add_argument("-k", "--disjuncts", type=int, default=2, metavar="K", help="(default: 2)")
    plan.add_argument("-n", "--points", type=int, required=True, metavar="N")
    plan.add_argument("-m", "--constraints", type=int, required=True, metavar="M")
    plan.add_argument(
        "-L", "--max-bound", type=int, default=100, metavar="L", help="(default: 100)"
    )
    plan.add_argument("-w", "--max-weight", type=int, default=1, metavar="W", help="(default: 1)")
    plan.add_argument("--domain", choices=("int", "real"), default="int", help="(default: int)")

    for seeded in (network, plan):
        seeded.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")

    shop = _add_kind(kinds, "jobshop", "a job shop in JSPLIB's format, as a DTP", _jobshop)
    shop.add_argument("file", metavar="FILE")
    shop.add_argument(
        "--deadline",
        type=int,
        metavar="D",
        help="for every job; without one, the makespan is minimised",
    )


def _add_kind(
    kinds: Commands, name: str, summary: str, make: Callable[[argparse.Namespace], AnyProblem]
) -> argparse.ArgumentParser:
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


def _dtp(arguments: argparse.Namespace) -> dtp.DTP:
    sizes = arguments.disjuncts, arguments.points, arguments.constraints, arguments.max_bound
    return dtp.random_dtp(
        *sizes, max_weight=arguments.max_weight, domain=arguments.domain, seed=arguments.seed
    )


def _jobshop(arguments: argparse.Namespace) -> dtp.DTP:
    plan = dtp.jobshop(read_jobs(arguments.file), arguments.deadline)
    due = "" if arguments.deadline is None else f" by {arguments.deadline}"
    plan.name = Path(arguments.file).stem + due
    return plan


def run(arguments: argparse.Namespace) -> int:
    write(arguments.make(arguments), arguments.output, arguments.format)
    return SOLVED

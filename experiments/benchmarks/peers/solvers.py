"""Z3, Yices and GQR as programs, and the encoding that they get. Needs the `peers` extra."""

from __future__ import annotations

import functools
import itertools
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
import threading
from pathlib import Path
from typing import Any, NamedTuple

from harness import timed

import ia
import tempsearch as ts

SMT_PROGRAMS = {"Z3": "z3", "Yices": "yices-smt2"}


class Run(NamedTuple):
    seconds: float  # the limit, if it ran out
    status: str


@functools.cache
def end_point_orders() -> dict[str, list[tuple[int, str, int]]]:
    """For each relation, the fewest comparisons (x's end, operator, y's end) that define it."""
    intervals = list(itertools.combinations(range(4), 2))
    pairs = list(itertools.product(intervals, repeat=2))

    def order(x: tuple[int, int], y: tuple[int, int]) -> list[tuple[int, str, int]]:
        return [(i, "=><"[(x[i] > y[j]) - (x[i] < y[j])], j) for i in (0, 1) for j in (0, 1)]

    orders = {ia.relation_between(x, y): order(x, y) for x, y in pairs}
    return {
        relation: next(
            list(part)
            for size in range(1, 5)
            for part in itertools.combinations(whole, size)
            if sum(set(part) <= set(other) for other in orders.values()) == 1
        )
        for relation, whole in orders.items()
    }


def as_smtlib(problem: ts.Network | ts.DTP, soft: bool = False) -> str:
    """A script without `check-sat`. Unless `soft`, every constraint is asserted."""
    if isinstance(problem, ts.Network):
        return _network_as_smtlib(problem, soft)
    with tempfile.TemporaryDirectory() as folder:
        ts.write(problem, Path(folder, "plan.smt2"))
        text = Path(folder, "plan.smt2").read_text().replace("(check-sat)", "")
    return text if soft else re.sub(r"-soft| :weight [\d.]+", "", text)


def _network_as_smtlib(net: ts.Network, soft: bool) -> str:
    """QF_IDL over end points, with a clause that forbids each relation that a label lacks."""
    lines = ["(set-logic QF_IDL)"]
    for v in range(len(net.intervals)):
        lines += [f"(declare-fun p{v}_{end} () Int)" for end in (0, 1)]
        lines.append(f"(assert (< (- p{v}_0 p{v}_1) 0))")
    for x, y, bits in zip(*(column.tolist() for column in net.to_arrays()), strict=True):
        clauses = []
        for relation in sorted(set(ia.RELATIONS) - ia.relations_in(bits)):
            literals = []
            for i, operator, j in end_point_orders()[relation]:
                negations = {"<": [">="], ">": ["<="], "=": ["<", ">"]}[operator]
                literals += [f"({sign} (- p{x}_{i} p{y}_{j}) 0)" for sign in negations]
            clauses.append(f"(or {' '.join(literals)})" if literals[1:] else literals[0])
        lines.append(f"(assert{'-soft' * soft} (and true true {' '.join(clauses)}))")
    return "\n".join(lines) + "\n"


def _program(name: str) -> str:
    folders = os.pathsep.join((sysconfig.get_path("scripts"), os.environ.get("PATH", "")))
    return shutil.which(name, path=folders) or sys.exit(f'no {name}: run pip install ".[peers]"')


def _run(command: list[str], limit: float) -> tuple[float, str | None]:
    """The time and output of a program; no output if it had to be stopped."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        alarm = threading.Timer(limit, process.kill)  # a wait with a timeout would poll
        alarm.start()
        seconds, (output, _) = timed(process.communicate)
        alarm.cancel()
    return seconds, None if process.returncode == -signal.SIGKILL else output


def run_smt(peer: str, declarations: str, limit: float) -> Run:
    """Time `check-sat` alone: the time to start and to read the file is taken off."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.smt2")
        command = [_program(SMT_PROGRAMS[peer]), str(path)]
        path.write_text(declarations)
        reading = min(_run(command, 60)[0] for _ in range(2))
        path.write_text(declarations + "(check-sat)\n")
        seconds, output = _run(command, limit + reading)
    if output is None:
        return Run(limit, "unknown")
    status = {"sat": "consistent", "unsat": "inconsistent"}[output.strip()]
    return Run(max(seconds - reading, 1e-4), status)


def run_both(problems: list[Any], limit: float) -> dict[str, list[Run]]:
    """Z3's and Yices's runs on each problem."""
    return {peer: [run_smt(peer, as_smtlib(p), limit) for p in problems] for peer in SMT_PROGRAMS}


def run_gqr(program: str, net: ts.Network, limit: float) -> Run:
    """GQR's backtracking over ORD-Horn, by its own account of the time."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.csp")
        ts.write(net, path)
        _, output = _run([program, "c", "-C", "allen", "-c", "horn", str(path)], limit)
    if output is None:
        return Run(limit, "unknown")
    verdict = re.search(r"^#.*: ([01])\s*$", output, re.MULTILINE)  # after the network's name
    seconds = re.search(r"CSPs processing time: (\S+) seconds", output)
    if not (verdict and seconds):
        sys.exit(f"no verdict from GQR; does GQR_DATA_DIR name its data folder?\n{output}")
    return Run(max(float(seconds[1]), 1e-4), ("inconsistent", "consistent")[int(verdict[1])])

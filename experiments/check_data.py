"""Check the answers for a folder of public files against its expected.json.

The folder has the subfolders gqr, smtlib, timeml and jobshop. Under each of those keys,
expected.json maps a file's name to its verdicts, its verdict, its `links` and `least_dropped`, or
its `optimal_makespan`.
"""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dtp
import tempsearch as ts

Check = tuple[str, object, object]  # what was asked, the answer, and the right answer
LIMIT = 120
LARGEST_PROOF = 100  # operations in a job shop whose optimum is proved; larger ones get 15% slack


def status(problem: Any, method: str = "auto") -> str:
    return ts.solve(problem, method, time_limit=LIMIT).status


def gqr(path: Path, verdicts: list[str]) -> Iterator[Check]:
    nets = ts.read_all(path)
    for method in ("auto", "learning", "nebel"):
        yield method, [status(net, method) for net in nets], verdicts
    for method in ("local", "tsat"):
        runs = [
            ts.solve(net, method, time_limit=LIMIT if verdict == "consistent" else 0.05).status
            for net, verdict in zip(nets, verdicts, strict=True)
        ]
        yield method, runs, [verdict.replace("inconsistent", "unknown") for verdict in verdicts]


def smtlib(path: Path, verdict: str) -> Iterator[Check]:
    try:
        plan = ts.read(path)
    except ts.InputError as error:
        yield f"refusal ({error})", "bignum" in path.name and "2**58" in str(error), True
        return
    for method in ("auto", "learning"):
        yield method, status(plan, method), verdict


def timeml(path: Path, facts: dict[str, int]) -> Iterator[Check]:
    net, least = ts.read(path), facts["least_dropped"]
    yield "links", len(net.constraints), facts["links"]
    yield "solve", status(net), "inconsistent" if least else "consistent"
    result = ts.optimize(net, time_limit=LIMIT)
    yield "optimize", (result.status, result.cost), ("optimal", least)
    yield "has a conflict", next(ts.conflicts(net), None) is not None, least > 0


def jobshop(path: Path, facts: dict[str, int]) -> Iterator[Check]:
    jobs, best = ts.read_jobs(path), facts["optimal_makespan"]
    if sum(map(len, jobs)) > LARGEST_PROOF:
        yield "with slack", status(dtp.jobshop(jobs, best * 115 // 100)), "consistent"
        return
    yield "at the optimum", status(dtp.jobshop(jobs, best)), "consistent"
    yield "one below", status(dtp.jobshop(jobs, best - 1)), "inconsistent"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    checkers = {checker.__name__: checker for checker in (gqr, smtlib, timeml, jobshop)}
    passed = failed = 0
    for kind, files in json.loads((folder / "expected.json").read_text()).items():
        for name, expected in files.items():
            for question, answer, right in checkers[kind](folder / kind / name, expected):
                passed, failed = passed + (answer == right), failed + (answer != right)
                if answer != right:
                    print(f"{kind}/{name}, {question}: {answer}, but expected {right}")
    print(f"data: {passed} passed, {failed} failed")
    return int(failed > 0 or passed == 0)


if __name__ == "__main__":
    sys.exit(main())

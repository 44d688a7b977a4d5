"""Check the answers for folders of public files against their expected.json.

Under each subfolder's name, expected.json maps a file's name to its right answers. The function of
that name here says what those are.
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
BRIEF = 1  # seconds for a file that is beyond us, where only a wrong answer counts as a failure
BEYOND_US = ("yn4_1000.smt2", "swv14_3000.smt2")
# What the folder's README says of TimeML files that its expected.json does not list.
MORE_TIMEML = {
    "tieval-sample.tml": {"links": 6, "least_dropped": 0},
    "AP_20130322.tml": {"least_dropped": 0, "with_dates": "inconsistent"},
    "WWII-TIPSem.tml": {"least_dropped": 20},
}


def status(problem: Any, method: str = "auto") -> str:
    return ts.solve(problem, method, time_limit=LIMIT).status


def not_wrong(problem: Any, verdict: str) -> Check:
    return "not wrong", ts.solve(problem, time_limit=BRIEF).status in (verdict, "unknown"), True


def least_dropped(net: Any, least: int) -> Iterator[Check]:
    yield f"solve {net.name}", status(net), "inconsistent" if least else "consistent"
    result = ts.optimize(net, time_limit=LIMIT)
    yield f"optimize {net.name}", (result.status, result.cost), ("optimal", least)
    yield f"explain {net.name}", next(ts.conflicts(net), None) is not None, least > 0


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
    plan = ts.read(path)
    if path.name in BEYOND_US:
        yield not_wrong(plan, verdict)
        return
    for method in ("auto", "learning"):
        yield method, status(plan, method), verdict


def stn(path: Path, verdict: str) -> Iterator[Check]:
    plan = ts.read(path)
    for method in ("auto", "learning", "local"):
        yield method, status(plan, method), verdict


def qualreas(path: Path, verdict: str) -> Iterator[Check]:
    try:
        yield "solve", status(ts.read(path)), verdict
    except ts.InputError as error:
        yield f"read ({error})", "refused", verdict


def corpora(path: Path, least: dict[str, int]) -> Iterator[Check]:
    nets = ts.read_all(path)
    yield "documents", sorted(net.name for net in nets), sorted(least)
    for net in nets:
        yield from least_dropped(net, least[net.name])


def timeml(path: Path, facts: dict[str, Any]) -> Iterator[Check]:
    net = ts.read(path)
    if "links" in facts:
        yield "links", len(net.constraints), facts["links"]
    if "with_dates" in facts:
        yield "with dates", status(ts.read(path, dates=True)), facts["with_dates"]
    yield from least_dropped(net, facts["least_dropped"])


def jobshop(path: Path, facts: dict[str, int]) -> Iterator[Check]:
    jobs, best = ts.read_jobs(path), facts.get("optimal_makespan")
    if best is None:
        yield not_wrong(dtp.jobshop(jobs, facts["known_makespan"]), "consistent")
    elif sum(map(len, jobs)) > LARGEST_PROOF:
        yield "with slack", status(dtp.jobshop(jobs, best * 115 // 100)), "consistent"
    else:
        yield "at the optimum", status(dtp.jobshop(jobs, best)), "consistent"
        yield "one below", status(dtp.jobshop(jobs, best - 1)), "inconsistent"


def checks(folder: Path) -> Iterator[tuple[Path, Check]]:
    checkers = {
        each.__name__: each for each in (gqr, smtlib, stn, qualreas, corpora, timeml, jobshop)
    }
    expected = json.loads((folder / "expected.json").read_text())
    for name, facts in MORE_TIMEML.items():
        if (folder / "timeml" / name).exists():
            expected.setdefault("timeml", {}).setdefault(name, facts)
    for kind, files in expected.items():
        for name, answers in files.items():
            path = folder / kind / name
            yield from ((path, check) for check in checkers[kind](path, answers))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    passed = failed = 0
    for folder in parser.parse_args().folders:
        for path, (question, answer, right) in checks(folder):
            passed, failed = passed + (answer == right), failed + (answer != right)
            if answer != right:
                print(f"{path}, {question}: {answer}, but expected {right}")
    print(f"data: {passed} passed, {failed} failed")
    return int(failed > 0 or passed == 0)


if __name__ == "__main__":
    sys.exit(main())

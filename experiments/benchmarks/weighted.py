"""Max-DTP on public problems with slots, ties and uneven weights, by the default method.

The sections on public files need `--files FOLDER`, with the folders `celar` and `ordering` in it.
"""

from __future__ import annotations

import itertools
import statistics
import sys
from pathlib import Path

from harness import Bench
from weighted_families import (
    Timetable,
    exams,
    least_cost_of_lessons,
    lessons,
    lessons_as_plan,
    ordering_as_network,
    ordering_as_plan,
    read_celar,
    read_ordering,
)

import tempsearch as ts

SECONDS = 10
BEST_KNOWN = {
    "scen06": 3389,
    "graph11": 3080,
    "N-be75eec_150": 662_953,
    "N-t59b11xx_250": 2_790_590,
}


def median_cost(bench: Bench, problem: ts.Network | ts.DTP, seconds: float) -> int:
    ts.optimize(problem, time_limit=0.5)  # so that its kernels are loaded
    runs = (ts.optimize(problem, time_limit=seconds, seed=seed) for seed in bench.seeds(5))
    return statistics.median_low(result.cost for result in runs)


def by_toulbar2(timetable: Timetable, seed: int = 0) -> float:
    """Its variable neighbourhood search, on a table of costs for each constraint."""
    try:
        import pytoulbar2
    except ImportError:
        sys.exit("this needs toulbar2: pip install pytoulbar2")
    top = sum(weight for *_, weight in timetable.wishes) + 1
    model, slots = pytoulbar2.CFN(top, vns=0, seed=seed + 1), timetable.slots
    for point, own in enumerate(slots):
        model.AddVariable(f"p{point}", range(len(own)))
    for x, y, gap in timetable.ties:
        pairs = itertools.product(slots[x], slots[y])
        model.AddFunction([x, y], [top * (abs(a - b) != gap) for a, b in pairs])
    for x, y, gap, weight in timetable.wishes:
        pairs = itertools.product(slots[x], slots[y])
        model.AddFunction([x, y], [weight * (abs(a - b) <= gap) for a, b in pairs])
    if not (found := model.Solve(timeLimit=SECONDS)):
        return float("inf")
    return timetable.cost([own[value] for own, value in zip(slots, found[0], strict=True)])


def beside_peers(bench: Bench, case: str, timetable: Timetable) -> None:
    plan = timetable.plan()
    ours, theirs = median_cost(bench, plan, SECONDS), by_toulbar2(timetable)
    cp_sat = ts.optimize(plan, "cp-sat", time_limit=SECONDS, options={"workers": 2}).cost
    measured = f"{ours:,}; toulbar2 {theirs:,}; CP-SAT {cp_sat}"
    bench.report(case, measured, "1.1 times toulbar2", ours <= 1.1 * theirs)


def files_in(bench: Bench, folder: str) -> list[Path]:
    return sorted((bench.arguments.files / folder).iterdir()) if bench.arguments.files else []


def celar(bench: Bench) -> None:
    for path in files_in(bench, "celar"):
        beside_peers(bench, path.stem, read_celar(path))


def timetables(bench: Bench) -> None:
    beside_peers(bench, "exams(200)", exams(200, 0))


def assignments(bench: Bench) -> None:
    seeds, hits = bench.seeds(10), 0
    ts.optimize(lessons_as_plan(lessons(40, 0)), time_limit=0.5)  # so that its kernels are loaded
    for seed in seeds:
        wanted = lessons(40, seed)
        result = ts.optimize(lessons_as_plan(wanted), time_limit=1, seed=seed)
        hits += result.cost == least_cost_of_lessons(wanted)
    bench.report("lessons(40), 1 s", f"{hits} of {len(seeds)} least", "all", hits == len(seeds))


def more_time(bench: Bench) -> None:
    """Whether the large files still gain after 5 s."""
    plans = {path: read_celar(path).plan() for path in files_in(bench, "celar")}
    for path in files_in(bench, "ordering"):
        plans[path] = ordering_as_plan(read_ordering(path))
    for path, plan in plans.items():
        if "SUB" not in path.stem:
            short, long = (median_cost(bench, plan, seconds) for seconds in (5, 30))
            is_met = long < short or long <= BEST_KNOWN.get(path.stem, 0)
            bench.report(path.stem, f"{short:,} in 5 s, {long:,} in 30 s", "less", is_met)


def ordering(bench: Bench) -> None:
    for path in files_in(bench, "ordering"):
        for said in (ordering_as_plan, ordering_as_network):
            lost = median_cost(bench, said(read_ordering(path)), 5) / BEST_KNOWN[path.name] - 1
            case = f"{path.name}, {said.__name__.removeprefix('ordering_').replace('_', ' a ')}"
            bench.report(case, f"{lost:+.2%}", "+0.5%", lost <= 0.005)


if __name__ == "__main__":
    bench = Bench(__doc__, [celar, timetables, assignments, ordering, more_time])
    bench.parser.add_argument("--files", type=Path, metavar="FOLDER")
    sys.exit(bench.run())

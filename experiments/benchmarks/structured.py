"""Plans with the structure of real ones, beside CP-SAT, Z3 and Yices."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from statistics import fmean, median

from families import random_jobs, shop_of_tasks
from harness import Bench, duration, timed
from peers.methods import CP_SAT, SMT, answers
from scripts import diamonds, guarded_tour, one_machine, script_of

import dtp
import tempsearch as ts

KNOWN_MAKESPANS = {"ta01": 1231, "ta21": 1644, "ta41": 2018, "ta51": 2760, "ta71": 5464}
LIMIT = 10


def public_file(bench: Bench, pattern: str) -> Path:
    found = (path for folder in bench.arguments.files for path in Path(folder).rglob(pattern))
    return next(found, None) or bench.parser.error(f"give --files a folder that has {pattern}")


def read_script(text: str) -> ts.DTP:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plan.smt2").write_text(text)
        return ts.read(Path(folder, "plan.smt2"))


def job_shops(bench: Bench) -> None:
    """Mean makespans after 10 s, from the shop's tasks and from its clauses in SMT-LIB."""
    excess, ahead = {"tasks": [], "SMT-LIB": []}, True
    for name, known in KNOWN_MAKESPANS.items():
        jobs, seeds = ts.read_jobs(public_file(bench, name)), bench.seeds(3)
        plans, cells = (shop_of_tasks(jobs), read_script(script_of(dtp.jobshop(jobs)))), []
        theirs = fmean(run.value for run in answers(CP_SAT, plans[:1], LIMIT, "optimize", seeds))
        for form, plan in zip(excess, plans, strict=True):
            ours = fmean(ts.optimize(plan, time_limit=LIMIT, seed=seed).objective for seed in seeds)
            excess[form].append(ours / known - 1)
            ahead &= ours <= theirs
            cells.append(f"as {form} {ours:,.0f}")
        bench.report(f"{name}, known {known:,}", f"{', '.join(cells)}; CP-SAT {theirs:,.0f}")
    means = {form: fmean(each) for form, each in excess.items()}
    measured = ", ".join(f"as {form} {mean:.1%}" for form, mean in means.items())
    met = ahead and max(means.values()) <= 0.02
    bench.report("Mean above the known", measured, "2%; none behind CP-SAT", met)


def other_shops(bench: Bench) -> None:
    kinds = {"Open shops, 20 by 20": (20, True, None)}
    kinds |= {f"15 by 15, waits up to {wait}": (15, False, wait) for wait in (10, 50, 200)}
    for name, (size, *shape) in kinds.items():
        plans = [shop_of_tasks(random_jobs(size, size, seed), *shape) for seed in bench.seeds(5)]
        pairs = [
            (ts.optimize(plan, time_limit=LIMIT).objective, answer.value)
            for plan, answer in zip(plans, answers(CP_SAT, plans, LIMIT, "optimize"), strict=True)
        ]
        ours, theirs = map(fmean, zip(*pairs, strict=True))
        behind = sum(a > b for a, b in pairs)
        measured = f"{ours:,.0f}, CP-SAT {theirs:,.0f}; behind on {behind} of {len(pairs)}"
        bench.report(name, measured, "no worse", ours <= theirs)


def solved(plans: list[ts.DTP], search=ts.solve) -> list[float]:
    """The time for each plan, with its own seed; infinite unless every constraint holds."""
    runs = [timed(search, plan, time_limit=LIMIT, seed=seed) for seed, plan in enumerate(plans)]
    return [seconds if result.cost == 0 else float("inf") for seconds, result in runs]


def report_consistent(bench: Bench, name: str, plans: list[ts.DTP], limit: float) -> float:
    """Every plan must be solved within a limit, and optimised in 3 times as long in all."""
    solved(plans[:1])  # which loads the kernels
    times, optimizing = solved(plans), solved(plans, ts.optimize)
    ratio = sum(optimizing) / sum(times)
    measured = (
        f"{duration(median(times))}, at most {duration(max(times))}; `optimize` {ratio:.1f} times"
    )
    bench.report(name, measured, f"{limit:g} s; 3 times", max(times) <= limit and ratio <= 3)
    return median(times)


def deadlines(bench: Bench) -> None:
    for name in ("yn4_1000", "swv14_3000"):
        plan = ts.read(public_file(bench, f"{name}.smt2"))
        report_consistent(bench, name, [plan for _ in bench.seeds(5)], LIMIT)
    plan = dtp.jobshop(ts.read_jobs(public_file(bench, "la16")), 945)
    report_consistent(bench, "la16 by 945", [plan for _ in bench.seeds()], LIMIT)


def machines(bench: Bench) -> None:
    times = []
    for tasks, limit, seeds in ((900, 0.2, 10), (9000, 3, 3)):
        plans = [read_script(one_machine(tasks, seed)) for seed in bench.seeds(seeds)]
        times.append(report_consistent(bench, f"One machine, {tasks:,} tasks", plans, limit))
    ratio = times[1] / times[0]
    bench.report("Ten times the tasks", f"{ratio:.1f} times", "15 times", ratio <= 15)


def guards(bench: Bench) -> None:
    scripts = [guarded_tour(200, seed).splitlines() for seed in bench.seeds()]
    for first, is_later in {
        "choices": "(assert (=>",
        "bounds": ("(assert (or", "(assert (not"),
    }.items():
        texts = (sorted(lines, key=lambda line: line.startswith(is_later)) for lines in scripts)
        plans = [read_script("\n".join(lines)) for lines in texts]
        report_consistent(bench, f"Guarded tour of 200, {first} first", plans, 0.2)


def refutations(bench: Bench) -> None:
    texts = {"16 diamonds": diamonds(16)}
    for name in ("qlock-4-10-9", "fischer6-mutex-10"):
        text = public_file(bench, f"{name}*.smt2").read_text()
        texts[name] = text.replace("(check-sat)", "").replace("(exit)", "")
    for name, text in texts.items():
        plan, seeds = read_script(text), bench.seeds(5)
        runs = [timed(ts.solve, plan, seed=seed) for seed in seeds]
        ours, right = (
            median(seconds for seconds, _ in runs),
            {r.status for _, r in runs} == {"inconsistent"},
        )
        peers = {
            peer: median(run.seconds for run in answers(method, [plan], 60, seeds=seeds))
            for peer, method in SMT.items()
        }
        ratio = ours / min(peers.values())
        theirs = ", ".join(f"{peer} {duration(seconds)}" for peer, seconds in peers.items())
        bench.report(
            name,
            f"{duration(ours)}; {theirs}: {ratio:.2g} times",
            "1.5 times",
            right and ratio <= 1.5,
        )


def documents(bench: Bench) -> None:
    net = ts.read(public_file(bench, "WWII-TIPSem.tml"))
    ours, alone = (
        median(timed(ts.optimize, net, method, seed=seed)[0] for seed in bench.seeds(5))
        for method in ("auto", "learning")
    )
    measured = f"`auto` {duration(ours)}, `learning` {duration(alone)}: {ours / alone:.1f} times"
    bench.report("Optimising WWII-TIPSem.tml", measured, "2.5 times", ours <= 2.5 * alone)


if __name__ == "__main__":
    sections = [job_shops, other_shops, deadlines, machines, guards, refutations, documents]
    bench = Bench(__doc__, sections)
    bench.parser.add_argument(
        "--files", action="append", default=[], metavar="FOLDER", help="with the public instances"
    )
    sys.exit(bench.run())

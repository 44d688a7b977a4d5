"""Plans in which tasks compete for time, beside CP-SAT with both cores.

The targets for `telescope` and `meetings` are the costs that a search made for just those families
reaches on one seed, in 3 to 5 s and in 30 s.
"""

from __future__ import annotations

import sys
from pathlib import Path

import plan_families as families
from harness import Bench, duration, in_fresh_process
from peers.methods import CP_SAT, answers
from peers.optional import with_optional_intervals

import tempsearch as ts

LIMIT = 5
SEED = 1  # the one for which the targets are known
LANDINGS = {1: 700, 5: 3100, 8: 1950, 9: 5611.70, 11: 12418.32, 13: 37268.12}  # the best known
SMALL_LANDINGS = (1, 5, 8)
_ONE_QUEUE = """
import sys, time
sys.path.insert(0, sys.argv[1])
import plan_families, tempsearch as ts
question, size, slack = getattr(ts, sys.argv[2]), int(sys.argv[3]), int(sys.argv[4])
question(plan_families.queue(500, 0, slack))
plan, start = plan_families.queue(size, 0, slack), time.perf_counter()
answer = question(plan, time_limit=120)
assert getattr(answer, "status", "consistent") == "consistent"
print(time.perf_counter() - start)
"""


def costs(bench: Bench, family: str, targets: dict[int, tuple[int, int]]) -> None:
    for size, (target, aim) in targets.items():
        requests = getattr(families, family)(size, SEED)
        best = ts.optimize(requests.plan(), time_limit=LIMIT)
        theirs = with_optional_intervals(requests, LIMIT)
        measured = f"{best.cost:,}, bound {best.lower_bound:,}; "
        measured += f"CP-SAT {theirs.cost:,}, bound {theirs.bound:,}"
        met = best.cost <= target
        bench.report(f"`{family}({size})`", measured, f"{target:,}, and then {aim:,}", met)
    larger = getattr(families, family)(10 * size, SEED)
    more = ts.optimize(larger.plan(), time_limit=2 * LIMIT)
    ratio = more.cost / larger.total_weight() / (best.cost / requests.total_weight())
    measured = f"{more.cost:,}, bound {more.lower_bound:,}: {ratio:.2f} times the share"
    bench.report(f"`{family}({10 * size})`, {2 * LIMIT} s", measured, "1.25", ratio <= 1.25)


def telescope(bench: Bench) -> None:
    costs(bench, "telescope", {50: (64, 61), 200: (292, 281), 1000: (1454, 1381)})


def meetings(bench: Bench) -> None:
    costs(bench, "meetings", {80: (43, 38), 400: (169, 157), 2000: (855, 775)})


def late_orders(bench: Bench) -> None:
    for jobs in (15, 20, 30, 50, 100):
        shops = [families.late_orders(jobs, 10, seed) for seed in bench.seeds(3)]
        ours = [ts.optimize(each.plan(), time_limit=LIMIT).cost for each in shops]
        theirs = [with_optional_intervals(each, LIMIT).cost for each in shops]
        met = all(a <= b for a, b in zip(ours, theirs, strict=True))
        bench.report(f"`late_orders({jobs}, 10)`", f"{ours}; CP-SAT {theirs}", "no worse", met)


def mixed(bench: Bench) -> None:
    """Here CP-SAT has intervals too, but a task that is not wanted must go somewhere."""
    for twist in families.TWISTS:
        plan = families.twisted_telescope(400, SEED, twist)
        best = ts.optimize(plan, time_limit=LIMIT)
        (theirs,) = answers(CP_SAT, [plan], LIMIT, "optimize")
        measured = f"{best.cost:,}, bound {best.lower_bound:,}; CP-SAT {theirs.value:,.0f}"
        bench.report(f"`telescope(400)` {twist}", measured, "no worse", best.cost <= theirs.value)


def growth(bench: Bench) -> None:
    for question, slack in (("solve", 0), ("solve", 60), ("windows", 0)):
        folder = str(Path(__file__).parent)
        ((small,), least), ((large,), most) = (
            in_fresh_process(_ONE_QUEUE, folder, question, str(size), str(slack))
            for size in (10**4, 10**5)
        )
        name = f"`{question}`, one group with {'narrow windows' if slack else 'one deadline'}"
        measured = f"{duration(small)} and {duration(large)}; {least:.2f} and {most:.2f} GB"
        bench.report(f"{name}, 10⁴ and 10⁵ tasks", measured, "15 times", large <= 15 * small)


def landings(bench: Bench) -> None:
    if not bench.arguments.landings:
        bench.parser.error("this section needs --landings")
    for number, known in LANDINGS.items():
        plan = families.landings(Path(bench.arguments.landings, f"airland{number}.txt"))
        best, (theirs,) = ts.relax(plan, time_limit=LIMIT), answers(CP_SAT, [plan], LIMIT, "relax")
        is_proved, bound = best.status == "optimal", float(best.lower_bound)
        proof = f"proved in {duration(best.seconds)}" if is_proved else f"bound {bound:,.0f}"
        above, their_above = best.cost / known - 1, theirs.value / known - 1
        measured = f"{above:.1%} above, {proof}; CP-SAT {their_above:.0%}"
        met = above <= 0.02 and (is_proved if number in SMALL_LANDINGS else bound > 0)
        bench.report(f"`relax`, airland{number}", measured, "2%", met)


if __name__ == "__main__":
    bench = Bench(__doc__, [telescope, meetings, late_orders, mixed, growth, landings])
    bench.parser.add_argument(
        "--landings", metavar="FOLDER", help="with OR-Library's airland files"
    )
    sys.exit(bench.run())

"""Plans with more requests than there is time for.

The targets are the costs that a search made for just these families reaches in 3 to 5 s.
"""

from __future__ import annotations

import sys

import plan_families as families
from harness import Bench

import tempsearch as ts

LIMIT = 5
SEED = 1  # the one for which the targets are known


def costs(bench: Bench, family: str, targets: dict[int, int]) -> None:
    for size, target in targets.items():
        plan = getattr(families, family)(size, SEED).plan()
        best = ts.optimize(plan, time_limit=LIMIT)
        measured = f"{best.cost:,}, with the bound {best.lower_bound:,}"
        bench.report(f"`{family}({size})`, {LIMIT} s", measured, f"{target:,}", best.cost <= target)


def telescope(bench: Bench) -> None:
    costs(bench, "telescope", {50: 64, 200: 292, 1000: 1454})


def meetings(bench: Bench) -> None:
    costs(bench, "meetings", {80: 43, 400: 169, 2000: 855})


if __name__ == "__main__":
    sys.exit(Bench(__doc__, [telescope, meetings]).run())

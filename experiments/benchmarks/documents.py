"""Networks from text: closure and reduction, lower bounds, long documents, and the best labels."""

from __future__ import annotations

import logging
import math
import sys
from pathlib import Path
from statistics import median

import numpy as np
from families import noisy_bounds
from harness import Bench, duration, timed
from links import classifier_scores, noisy_document, scored_chain
from peers.labelling import Labelling, cpsat_labels, highs_labels

import ia
import tempsearch as ts

SCORED = {  # events, window and pairs
    "all pairs of 38 events": (38, 38, 703),
    "120 events, each with the next 6": (120, 6, 699),
    "700 pairs of 100 events, up to 20 apart": (100, 20, 700),
}


def closures(bench: Bench) -> None:
    if not bench.arguments.timeml:
        bench.parser.error("this section needs --timeml")
    logging.getLogger("tempsearch").setLevel(logging.ERROR)
    nets = [ts.read(path) for path in sorted(Path(bench.arguments.timeml).glob("*.tml"))]
    nets = [net for net in nets if ts.solve(net).status == "consistent"]
    for question in (ts.closure, ts.reduction):
        question(nets[0])  # loads its kernels
        worst = max(timed(question, net, seed=s)[0] for net in nets for s in bench.seeds(5))
        case = f"`{question.__name__}`, the slowest of {len(nets)} consistent TimeML documents"
        bench.report(case, duration(worst), "0.2 s", worst <= 0.2)
    for n, size in ((1000, 1), (50, 6.5)):
        nets = [ia.planted_network(n, 8, size, seed=seed) for seed in bench.seeds(5)]
        times = [median(timed(ask, net)[0] for net in nets) for ask in (ts.closure, ts.reduction)]
        bench.report(
            f"`closure` and `reduction`, S({n}, 8, {size})", " and ".join(map(duration, times))
        )


def bounds(bench: Bench) -> None:
    for events, window, target in ((300, 12, 0.9), (60, 60, 0.95)):
        nets = [noisy_document(events, window, seed)[0] for seed in bench.seeds(5)]
        results = [ts.optimize(net, time_limit=5) for net in nets]
        least = min(result.lower_bound / result.cost for result in results)
        proved = sum(result.status == "optimal" for result in results)
        measured = f"bound at least {least:.3f} of the cost; {proved} of {len(nets)} proved"
        case = f"{events} events, window {window}, 5 s"
        bench.report(case, measured, str(target), least >= target)


def long_documents(bench: Bench) -> None:
    documents = [noisy_document(5000, 12, seed) for seed in bench.seeds(5)]
    results = [(ts.optimize(net, time_limit=5), wrong) for net, wrong in documents]
    cost = max(result.cost / wrong for result, wrong in results)
    bound = min(result.lower_bound / result.cost for result, _ in results)
    measured = (
        f"cost at most {cost:.3f} of the wrong links' weight; bound at least {bound:.3f} of it"
    )
    bench.report(
        "5,000 events, window 12, 5 s", measured, "0.92; 0.8", cost <= 0.92 and bound >= 0.8
    )


def noisy_plans(bench: Bench) -> None:
    shares = []
    for seed in bench.seeds(5):
        rows = noisy_bounds(1000, 8000, 10, 20, seed)
        plan = ts.DTP.from_arrays(*rows.T[:3], weights=rows[:, 3], domain="int")
        result = ts.optimize(plan, time_limit=2)
        shares.append(result.lower_bound / result.cost)
    case = "8,000 noisy bounds on 1,000 points, 2 s"
    bench.report(case, f"bound at least {min(shares):.3f} of the cost")


def blocks(bench: Bench) -> None:
    """Forty random networks in a row, each sharing one interval with the next."""
    runs = []
    for seed in bench.seeds(5):
        parts = [ia.random_network(9, 8, 4, seed=40 * seed + k) for k in range(40)]
        first, second, labels = np.stack([part.to_arrays() for part in parts], axis=1)
        shift = 8 * np.arange(40)[:, None]
        whole = ts.Network.from_arrays(*map(np.ravel, (first + shift, second + shift, labels)))
        apart = sum(timed(ts.optimize, part)[0] for part in parts)
        runs.append((timed(ts.optimize, whole, time_limit=30)[0], apart))
    together, apart = map(median, zip(*runs, strict=True))
    measured = f"{duration(together)}; one by one {duration(apart)}"
    bench.report("Proving 40 parts that share single intervals", measured)


def chains(bench: Bench) -> None:
    ts.optimize(scored_chain(300, 1000)[0])  # loads its kernels
    nets = [scored_chain(300, seed) for seed in bench.seeds(5)]
    runs = [(*timed(ts.optimize, net), least) for net, least in nets]
    right = all((result.status, result.cost) == ("optimal", least) for _, result, least in runs)
    worst = max(seconds for seconds, _, _ in runs)
    case = "Proving a chain of 300 pairs with five weighted rows each"
    bench.report(case, f"at most {duration(worst)}", "0.1 s", right and worst <= 0.1)


def in_words(runs: list[Labelling]) -> str:
    cost, answers = median(run.cost for run in runs), [r for r in runs if r.cost < math.inf]
    counts = {
        "proved": sum(run.proved for run in runs),
        "with no answer": len(runs) - len(answers),
        "not a timeline": sum(not run.is_timeline for run in answers),
    }
    remarks = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
    return (f"{cost:,}" if cost < math.inf else "none") + f" ({remarks})" * bool(remarks)


def labels(bench: Bench) -> None:
    """Ours in 1 s, and the peers in 10 s. Labels that no timeline has do not count as an answer."""
    for case, sizes in SCORED.items():
        tables = [classifier_scores(*sizes, seed) for seed in bench.seeds(5)]
        ours = []
        for table in tables:
            net = ts.Network()
            for (i, j), scores in table.items():
                net.add_scores(f"e{i}", f"e{j}", scores)
            ours.append(ts.optimize(net, time_limit=1))
        proved = sum(result.status == "optimal" for result in ours)
        words, behind = [f"{median(result.cost for result in ours):,} ({proved} proved)"], set()
        for name, peer in {"HiGHS": highs_labels, "CP-SAT": cpsat_labels}.items():
            runs = [peer(table, 10) for table in tables]
            behind |= {k for k, r in enumerate(runs) if r.is_timeline and r.cost < ours[k].cost}
            words.append(f"{name} {in_words(runs)}")
        measured = f"{'; '.join(words)}; behind on {len(behind)} of {len(tables)}"
        bench.report(f"Five labels on {case}", measured, "no worse", not behind)


if __name__ == "__main__":
    sections = [closures, bounds, long_documents, noisy_plans, blocks, chains, labels]
    bench = Bench(__doc__, sections)
    bench.parser.add_argument("--timeml", metavar="FOLDER", help="with TimeML documents")
    sys.exit(bench.run())

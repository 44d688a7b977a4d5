"""Our own map: over size and degree of A(n, d, 6.5), whether local or complete search wins.

A cell names the method with the better PAR-2, and then how many instances `local`, `learning` and
`nebel` solved. Local search cannot solve an inconsistent instance.
"""

from study import Study

import ia

DEGREES = (6, 8, 9, 10, 11, 14, 20)
METHODS = ("local", "learning", "nebel")

if __name__ == "__main__":
    study = Study(__doc__, " | ".join(["n", *(f"d = {d}" for d in DEGREES)]))
    sizes, count, limit = study.pick(((30, 100), 3, 0.2), ((30, 100, 300, 1000, 10_000), 4, 0.5))
    for n in sizes:
        cells = []
        for d in DEGREES:
            nets = [ia.random_network(n, d, seed=seed) for seed in range(count)]
            summary = study.compare(f"map-{n}-{d}", nets, METHODS, time_limit=limit).summary()
            best = min(METHODS, key=lambda method: summary[method]["par2"])  # noqa: B023
            solved = "/".join(str(summary[method]["solved"]) for method in METHODS)
            cells.append(f"`{best}` {solved}" if summary[best]["solved"] else "none")
        study.row(f"{n:,}", *cells)
    print(f"\nOf {count} instances, with {limit} s each.")

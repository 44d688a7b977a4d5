"""TSAT#: plain, with IS2, with model reduction and with both; weights to 100.

The paper's optimisers are separate programs, which start afresh after each check. So the verdicts
are on ours when it does that too, and the last rows show what happens when it does not.
"""

from study import Estimate, Study, milliseconds, near, speed_up, verdict

import dtp

VARIANTS = {
    "IS2": "is2=true:reduction=false",
    "reduction": "is2=false:reduction=true",
    "both": "is2=true:reduction=true",
}
PLAIN = "is2=false:reduction=false"
GAIN_AT_FIVE = {"IS2": 3, "reduction": 3, "both": 10}  # over plain
AT_TEN = {"IS2": ("limited", 0, 2), "reduction": ("dramatic", 3, float("inf"))}  # as a range
SETTINGS = {"afresh": "incremental=false", "incremental": "incremental=true"}


def beside_the_paper(n: int, name: str, ours: Estimate) -> tuple[str, str]:
    if n == 5:
        return f"about {GAIN_AT_FIVE[name]} times", near(ours, GAIN_AT_FIVE[name])
    return (AT_TEN[name][0], verdict(ours, *AT_TEN[name][1:])) if name in AT_TEN else ("", "")


if __name__ == "__main__":
    study = Study(__doc__)
    count, limit = study.pick((3, 0.2), (80, 10))
    for words, setting in SETTINGS.items():
        for n, m in ((5, 40), (10, 60)):
            plans = [dtp.random_dtp(2, n, m, max_weight=100, seed=seed) for seed in range(count)]
            methods = [f"tsat-sharp:{setting}:{each}" for each in (PLAIN, *VARIANTS.values())]
            found = study.compare(f"{n}-{words}", plans, methods, time_limit=limit)
            plain, case = found.of(methods[0]), f"n = {n}, m = {m}, {words}"
            solved = f"{sum(run.solved for run in plain)} of {count} in {limit} s"
            study.row(f"{case}: median time, plain", f"{milliseconds(plain)}; {solved}", "", "")
            for name, method in zip(VARIANTS, methods[1:], strict=True):
                ours, checks = (speed_up(plain, found.of(method), by) for by in ("", "iterations"))
                cells = beside_the_paper(n, name, ours) if words == "afresh" else ("", "")
                study.row(
                    f"{case}: gain from {name}", f"{ours}; in checks {checks.value:.2g}", *cells
                )

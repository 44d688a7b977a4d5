"""TSAT#: plain, with IS2, with model reduction and with both, by back end; weights to 100."""

from study import Study, milliseconds, speed_up, versus

import dtp

VARIANTS = {
    "plain": "is2=false:reduction=false",
    "IS2": "reduction=false",
    "reduction": "is2=false",
    "both": "is2=true",
}
PAPER_GAIN = {"IS2": 3, "reduction": 3, "both": 10}  # over plain, at n = 5
AT_TEN = {"IS2": "limited", "reduction": "dramatic", "both": ""}

if __name__ == "__main__":
    study = Study(__doc__)
    count, limit = study.pick((3, 0.5), (10, 3))
    for n, m in ((5, 40), (10, 60)):
        plans = [dtp.random_dtp(2, n, m, max_weight=100, seed=seed) for seed in range(count)]
        for backend in ("maxsat", "pb"):
            methods = {
                name: f"tsat-sharp:backend={backend}:{options}"
                for name, options in VARIANTS.items()
            }
            found = study.compare(
                f"tsat-sharp-{n}-{backend}", plans, methods.values(), time_limit=limit
            )
            plain = found.of(methods["plain"])
            for name, method in methods.items():
                runs, case = found.of(method), f"n = {n}, m = {m}, {backend}, {name}"
                ours = (
                    f"{milliseconds(runs)}; {sum(r.solved for r in runs)} of {count} in {limit} s"
                )
                if name == "plain":
                    study.row(case, ours, "", "")
                    continue
                gain = speed_up(plain, runs)
                if n == 5:
                    paper = (
                        f"about {PAPER_GAIN[name]} times",
                        versus(gain, PAPER_GAIN[name], rough=True),
                    )
                else:
                    large = gain.value > 3
                    agrees = "agrees" if large == (name == "reduction") else "differs"
                    paper = AT_TEN[name], agrees if AT_TEN[name] else ""
                study.row(case, f"{ours}; {gain} faster", *paper)

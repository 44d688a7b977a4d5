import pytest

import dtp
import tempsearch as ts

BACKTRACKERS = ["bt", "bj", "fc", "fc-bj"]


def test_limits_cut_the_baselines_short():
    plan = dtp.random_dtp(2, 50, 310)
    runs = [ts.solve(plan, method, work_limit=300_000) for method in BACKTRACKERS]
    runs += [
        ts.optimize(plan, method, work_limit=300_000) for method in ("maxilitis", "tsat-sharp")
    ]
    assert {run.stopped for run in runs} == {"work limit"}
    assert [run.status for run in runs] == ["unknown"] * 4 + ["feasible"] * 2
    stream = ts.conflicts(plan, "musilitis", work_limit=300_000)
    assert (list(stream), stream.complete, stream.stopped) == ([], False, "work limit")


@pytest.mark.parametrize(
    "search, method",
    [
        (ts.solve, "fc"),
        (ts.optimize, "maxilitis"),
        (ts.optimize, "tsat-sharp"),
        (ts.conflicts, "musilitis"),
    ],
)
def test_too_large_a_problem_is_refused(search, method):
    with pytest.raises(ts.InputError, match="at most .*'auto'"):
        search(dtp.random_dtp(2, 100_000, 100_000), method)

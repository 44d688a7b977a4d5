import json
import pickle
from datetime import UTC, date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from oracles import plan_of

import tempsearch as ts

EVE, BERLIN = datetime(2026, 12, 24, 9), ZoneInfo("Europe/Berlin")


def end_of(start, length):
    plan = ts.DTP("datetime")
    task = plan.task("a", length)
    plan.add(task.start == start)
    return ts.solve(plan).solution["a.end"]


@pytest.mark.parametrize(
    "start",
    [EVE, pd.Timestamp(EVE), np.datetime64(EVE, "ns"), np.datetime64(EVE, "h"), "2026-12-24 09:00"],
)
@pytest.mark.parametrize(
    "length",
    [timedelta(minutes=90), pd.Timedelta("90min"), np.timedelta64(90, "m"), "PT1H30M", "1.5h"]
    + ["1h30min", "1h 30m", "90 minutes", "5400s"],
)
def test_ways_to_give_a_date_and_a_duration(start, length):
    end = end_of(start, length)
    assert (type(end), end) == (datetime, datetime(2026, 12, 24, 10, 30))


def test_a_constant_may_stand_on_either_side():
    plan = ts.DTP("datetime")
    x = plan.point("x")
    plan.add((pd.Timestamp(EVE) <= x) & (np.datetime64(EVE) + np.timedelta64(1, "h") >= x))
    plan.add(timedelta(minutes=5) + x - date(2026, 12, 24) <= timedelta(hours=10))
    plan.minimize(EVE - x)
    assert ts.optimize(plan).objective == timedelta(minutes=-55)


@pytest.mark.parametrize(
    "start, length, end",
    [
        (date(2028, 2, 28), "2d", datetime(2028, 3, 1)),
        (date(1900, 2, 28), "2d", datetime(1900, 3, 2)),
        (datetime(1969, 12, 31, 23, 59, 59), "2s", datetime(1970, 1, 1, 0, 0, 1)),
        (np.datetime64("0044-03"), "P2W", datetime(44, 3, 15)),
    ],
)
def test_leap_days_and_early_years(start, length, end):
    assert end_of(start, length) == end


def test_a_change_of_daylight_saving_time():
    start = datetime(2026, 3, 29, 1, tzinfo=BERLIN)
    assert end_of(start, "2h").isoformat() == "2026-03-29T04:00:00+02:00"
    for fold, text in enumerate(("2026-10-25T02:00:00+01:00", "2026-10-25T03:00:00+01:00")):
        start = datetime(2026, 10, 25, 2, 30, tzinfo=BERLIN, fold=fold)
        assert end_of(start, "30min").isoformat() == text


def test_times_with_zones_compare_as_instants(tmp_path):
    plan = plan_of("x >= 2026-12-24T09:00+05:30", "x <= 2026-12-24T03:30Z", domain="datetime")
    for suffix in ("dtp", "json", "smt2"):
        ts.write(plan, tmp_path / f"x.{suffix}")
        (found,) = ts.solve(ts.read(tmp_path / f"x.{suffix}")).solution.values()
        assert found == EVE.replace(tzinfo=timezone(timedelta(minutes=330)))
    assert not ts.check(plan, {"x": datetime(2026, 12, 24, 3, 30, tzinfo=UTC)})
    with pytest.raises(ts.InputError, match="no time zone"):
        ts.check(plan, {"x": EVE})


@pytest.mark.parametrize(
    "line, cause",
    [
        ("x >= 2026-12-24T09:00Z", "a time zone, unlike"),
        ("x - y <= 5", "needs a unit"),
        ("x - y <= 1mo", "no fixed length"),
        ("x - y <= P1Y", "no fixed length"),
        ("x - y <= 5m", "minutes or months"),
        ("x - y <= 0.5s", "whole seconds"),
        ("x <= 2026-12-24T09:00:00.5", "whole seconds"),
        ("x <= 2027-02-29", "not a valid date"),
        ("x <= 5min", "a date with a duration"),
        ("x - y <= 2026-12-24", "a date with a duration"),
        ("x <= 24.12.2026", "ISO 8601"),
        ("x <= 2026-12-24 9:30", "clock time"),
        ("n: x <= 9:30", "ISO 8601"),
        ("task a 2026-12-24", "must be a duration"),
        ("task a 45", "needs a unit"),
        ("minimize -x", "one point"),
    ],
)
def test_what_could_mean_two_things_is_refused(file, line, cause):
    with pytest.raises(ts.InputError, match=f"x.dtp:2: .*{cause}"):
        ts.read(file("x.dtp", f"x >= 2026-01-01\n{line}\n"))


@pytest.mark.parametrize(
    "value",
    [5, np.timedelta64(1, "M"), np.timedelta64(5), np.timedelta64("NaT"), pd.NaT, pd.Timedelta(1)]
    + [timedelta(microseconds=1), pd.DateOffset(months=1), False],
)
def test_a_duration_with_no_exact_length_is_refused(value):
    plan = ts.DTP("datetime")
    with pytest.raises(ts.InputError):
        plan.add(plan.point("x") - plan.point("y") <= value)


@pytest.mark.parametrize(
    "text",
    ["x - y >= PT45M", "task a 45min", "x - y >= 0\nx >= 2026-12-24", "x <= y\ndomain datetime"],
)
def test_a_file_with_dates_needs_no_domain(file, text):
    assert ts.read(file("x.dtp", text)).domain == ts.read(file("plan", text)).domain == "datetime"


def test_json_with_dates_needs_no_domain_and_many_bare_numbers_are_refused(file):
    document = {"version": 2, "kind": "dtp", "constraints": [{"formula": "x >= 2026-12-24"}]}
    assert ts.DTP.from_dict(document).domain == "datetime"
    with pytest.raises(ts.InputError, match="x.dtp:2: .*needs a unit"):
        ts.read(file("x.dtp", "domain datetime\n" + "x - y <= 5\n" * 20))


def test_a_point_with_no_bound_starts_with_the_plan_and_not_in_1970():
    plan = plan_of("x >= 1850-06-01", "y <= 2026-12-24", "z - y >= 1d", domain="datetime")
    first, second = datetime(1850, 6, 1), datetime(1850, 6, 2)
    assert ts.solve(plan).solution == {"x": first, "y": first, "z": second}


def test_a_time_beyond_the_calendar_is_an_error():
    with pytest.raises(ts.InputError, match="years 1 to 9999"):
        end_of(date(9999, 12, 31), "2d")


def test_results_are_iso_8601_in_files_and_dates_in_pickles(tmp_path):
    plan = plan_of("x >= 2026-12-24T09:00", "y - x >= 1d2h", domain="datetime")
    plan.boolean("p"), plan.minimize("y - x")
    best = ts.optimize(plan)
    ts.write(best, tmp_path / "x.csv")
    assert "x,2026-12-24T09:00:00\n" in (tmp_path / "x.csv").read_text()
    saved = json.loads(json.dumps(best.to_dict()))
    assert (saved["objective"], ts.check(plan, saved["solution"])) == ("P1DT2H", [])
    back = pickle.loads(pickle.dumps(best))
    assert (str(back), back.objective, back.to_dict()) == (str(best), best.objective, saved)


def test_arrays_of_durations():
    plan = ts.DTP.from_arrays([0, 1], [1, 0], np.array([90, -30], "m8[m]"), domain="datetime")
    assert ts.windows(plan, of=["x0 - x1"]) == [(timedelta(minutes=30), timedelta(minutes=90))]
    with pytest.raises(ts.InputError, match="needs a unit"):
        ts.DTP.from_arrays([0], [1], [5], domain="datetime")


@pytest.mark.parametrize("last", ["9999-12-31", "9999-12-31T23:59:59-08:00", "9999-12-31T23:59Z"])
def test_the_last_date_as_no_deadline(file, tmp_path, last):
    plan = ts.read(file("x.dtp", f"x <= {last} @hard\n2d <= y - x <= 3d\nminimize y - x\n"))
    for search in (ts.solve, ts.optimize, ts.relax):
        assert ts.check(plan, search(plan)) == []
    ts.write(plan, tmp_path / "again.dtp")
    latest = {
        name: window[1] for name, window in ts.windows(ts.read(tmp_path / "again.dtp")).items()
    }
    assert latest == {"x": datetime.fromisoformat(last), "y": None}


@pytest.mark.parametrize("date", ["-216-08-02", "0000-01-01", "216 BC"])
def test_dates_before_the_first_year(date):
    with pytest.raises(ts.InputError, match="before the year 1.*whole years"):
        ts.DTP("datetime").add(f"x >= {date}")

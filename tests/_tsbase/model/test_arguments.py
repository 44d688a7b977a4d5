"""Nothing that numpy, pandas or an enum brings is silently turned into something else."""

import datetime
import enum
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from oracles import plan_of

import dtp
import tempsearch as ts

Word = enum.Enum("Word", {"A": "a", "INT": "int", "LOCAL": "local", "HALF": "0.5"}, type=str)


def test_a_member_of_a_string_enum_is_its_value(tmp_path):
    net = ts.Network(Word.A)
    net.add(Word.A, "before", "b", name=Word.A, weight=Word.HALF)
    net.add("b", "before", "a")
    assert (net.intervals, net.constraints[0].weight) == (("a", "b"), Fraction(1, 2))
    assert next(ts.conflicts(net)) == {"a", "c2"} and f"{net.name}" == "a"
    plan = ts.DTP(Word.INT)
    plan.add(plan.point(Word.A) >= 1)
    ts.write(plan, tmp_path / "x.dtp")
    assert ts.solve(ts.read(tmp_path / "x.dtp"), Word.LOCAL).solution == {"a": 1}


@pytest.mark.parametrize(
    "bounds, texts",
    [
        ([[2**53 + 1, 0.5]], [2**53 + 1, 0.5]),
        ([[2**63 + 1, -1]], [2**63 + 1, -1]),
        ([[np.float32(0.1), 0.25]], [0.1, 0.25]),
        ([[Fraction(1, 3), "2"]], ["1/3", 2]),
        (pd.DataFrame({"whole": [2**53 + 1], "float": [0.5]}), [2**53 + 1, 0.5]),
    ],
)
def test_mixed_bounds_do_not_pass_through_floats(bounds, texts):
    plan = ts.DTP.from_arrays([[0, 0]], [[1, 1]], bounds)
    assert plan.constraints[0].text == " or ".join(f"x0 - x1 <= {text}" for text in texts)


def test_mixed_weights_do_not_pass_through_floats():
    gappy = pd.Series([2**53 + 1, None], dtype="Int64")
    for weights in ([2**53 + 1, 0.5], gappy):
        net = ts.Network.from_arrays([0, 1], [1, 0], [1, 1], weights=weights, hard=[0, 1])
        assert [c.weight for c in net.constraints] == [2**53 + 1, None]


@pytest.mark.parametrize(
    "arguments",
    [
        {"hard": ["no", "yes"]},
        {"hard": [np.nan, 1]},
        {"hard": [2, 0]},
        {"hard": "False"},
        {"hard": pd.Series([True, None], dtype="boolean")},
        {"weights": [True, 2]},
        {"weights": np.array([1, 2], "timedelta64[ns]")},
        {"weights": np.ma.array([1, 2], mask=[0, 1])},
        {"first": [True, 0]},
        {"first": np.ma.array([0, 1], mask=[0, 1])},
        {"first": [[0], [1, 2]]},
        {"intervals": np.timedelta64(2, "s")},
    ],
)
def test_arrays_that_would_change_are_refused(arguments):
    with pytest.raises(ts.InputError):
        ts.Network.from_arrays(**{"first": [0, 1], "second": [1, 0], "labels": [1, 1]} | arguments)


@pytest.mark.parametrize("hard", ["no", np.nan, pd.NA, 2])
def test_hard_is_true_or_false(hard):
    with pytest.raises(ts.InputError, match="True or False"):
        ts.Network().add("a", "before", "b", hard=hard)


@pytest.mark.parametrize(
    "value",
    [
        np.timedelta64(90, "ns"),
        np.datetime64("2026-12-24", "ns"),
        pd.Timedelta(minutes=5),
        pd.Timestamp("2026-12-24"),
        datetime.timedelta(1),
        datetime.date(2026, 12, 24),
    ],
)
def test_dates_and_durations_are_not_numbers(value):
    plan = plan_of("x >= 0")
    for use in (
        lambda: plan.point("x") >= value,
        lambda: plan.add("x <= 1", weight=value),
        lambda: ts.DTP.from_arrays([0, 1], [1, 0], [value, 1]),
        lambda: ts.DTP.from_arrays([0], [1], np.array([value])),
        lambda: ts.check(plan, {"x": value}),
        lambda: ts.solve(plan, time_limit=value),
        lambda: ts.solve(plan, seed=value),
        lambda: dtp.jobshop([[(0, value)]], 5),
    ):
        with pytest.raises(ts.InputError):
            use()


def test_an_infinite_end_of_a_range_is_no_bound():
    plan = ts.DTP()
    x = plan.point("x")
    ranges = x.between(5, np.inf), x.between(-np.inf, 7), x.between(-np.inf, np.inf)
    assert [plan.add(each).text for each in ranges] == ["x >= 5", "x <= 7", "true"]
    with pytest.raises(ts.InputError, match="infinite"):
        x.between(np.inf, 5)

"""Formulas that are read, but with a warning."""

import pytest

import tempsearch as ts


@pytest.mark.parametrize(
    "bound, computed",
    [
        ("12-24", "subtraction, which gives -12"),
        ("1203-1204", "subtraction, which gives -1"),
        ("-1479\u20131478", "subtraction, which gives -2957"),
        ("2026/27", "division, which gives 2026/27"),
        ("480/79", "division"),
        ("12/24", "division, which gives 0.5"),
    ],
)
def test_numbers_that_look_like_dates_or_years(file, caplog, bound, computed):
    ts.read(file("x.dtp", f"y >= 0\nx - y <= {bound}\n"))
    ts.DTP().add(f"x <= {bound}")
    assert [computed in text for text in caplog.messages] == [True, True]
    assert "x.dtp:2: " in caplog.messages[0]


@pytest.mark.parametrize("bound", ["12 - 24", "7/2", "1000/3", "90/60", "1e-3", "y-5", "-3"])
def test_plain_arithmetic_is_not_doubted(caplog, bound):
    ts.DTP().add(f"x <= {bound}")
    assert caplog.text == ""


@pytest.mark.parametrize(
    "point, meant",
    [
        ("design.finish", "design.end?"),
        ("design.Start", "design.start?"),
        ("design.lenght", "design.length?"),
        ("desing.end", "design.end?"),
        ("Design.duration", "design.length?"),
        ("design.review", "design.start or design.end or"),
    ],
)
def test_a_point_that_looks_like_a_tasks_own(file, caplog, point, meant):
    ts.read(file("x.dtp", f"task design 5\n{point} >= 3\n"))
    items = [{"task": "design"}, {"formula": f"{point} >= 3"}]
    ts.DTP.from_dict({"version": 2, "kind": "dtp", "constraints": items})
    plan = ts.DTP()
    plan.task("design")
    plan.add(f"{point} >= 3")
    assert [f"did you mean {meant}" in text for text in caplog.messages] == [True] * 3
    assert "x.dtp:2: " in caplog.messages[0]


def test_points_that_are_meant_are_not_doubted(file, caplog):
    lines = "task1.end >= 0", "task task1", "task task2", "point task2.due", "task2.due >= 3"
    ts.read(file("x.dtp", "\n".join((*lines, "task3.start < task3.end", "lunch.start > 0"))))
    assert caplog.text == ""

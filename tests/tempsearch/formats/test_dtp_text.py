import itertools

import pytest
from format_samples import marks

import tempsearch as ts

HANDOVER = """\
# handover.dtp
domain int
handover: x - y <= 5 or z - y < -2 @2
10 <= x - z <= 20 or (x - y = 3 and y != z) @hard
y >= 0
"""


def test_reading_dtp(file):
    plan = ts.read(file("handover.dtp", HANDOVER))
    assert (plan.domain, marks(plan)) == ("int", [("handover", 2), ("c2", None), ("c3", 1)])
    for x, y, z in itertools.product(range(-2, 22, 3), (-2, 1, 4), (-2, 1, 4)):
        holds = x - y <= 5 or z - y < -2, 10 <= x - z <= 20 or (x - y == 3 and y != z), y >= 0
        expected = [c for c, true in zip(plan.constraints, holds, strict=True) if not true]
        assert ts.check(plan, {"x": x, "y": y, "z": z}) == expected


@pytest.mark.parametrize(
    "line",
    ["x-y<=-2.5", "x \u2212 y ≤ \u22122,5", "(x - y) <= -5/2", "y >= x + 25e-1", "NOT x > y - 2.5"]
    + ["-2.5 >= x - y AND true", "false | !(y - x < 2.5)", "let a = x - y <= -2.5\na"],
)
def test_ways_to_write_a_bound(file, line):
    plan = ts.read(file("x.dtp", line))
    assert [len(ts.check(plan, {"x": 0, "y": y})) for y in (2.4, 2.5)] == [1, 0]


@pytest.mark.parametrize(
    "line, cause",
    [
        ("x + y <= 3", "outside difference logic"),
        ("2 * x <= 3", "no products"),
        ("x <= ", "stops short"),
        ("(x <= 3", "not closed"),
        ("x <= 3)", r"no `\(`"),
        ("x - y", "comparison"),
        ("x <= 3 y <= 2", "before 'y'"),
        ("x <= NaN", "NaN"),
        ("x - inf <= 3", "infinite"),
        ("x <= 1e999999999", "limit"),
        ("x <= 1/0", "zero"),
        ("x <= 3 @-2", "positive"),
        ("domain real", "already int"),
        ("domain rael", "did you mean 'real'"),
        ("bool a", "time point"),
    ],
)
def test_a_bad_dtp_line_is_located(file, line, cause):
    with pytest.raises(ts.InputError, match=f"bad.dtp:3: .*{cause}"):
        ts.read(file("bad.dtp", f"domain int\na >= 0\n{line}\n"))


@pytest.mark.parametrize(
    "date",
    """2026-12-24 2026-1-5 2026–12–24 2026-12-24T09:00 3/15/2026 2026/12/24 24.12.2026 24-12-2026
    12-24-26 2026-12 03/15 12-05 24-Dec-2026 Dec-24 24-dec 2026-W52 2026-Q4 9:30 09:30:15""".split()
    + ["2026 - 06 - 01"],
)
def test_a_date_is_never_arithmetic(file, date):
    for line in (f"x >= {date}", f"n: {date} <= x - y or y <= 1 @2"):
        with pytest.raises(ts.InputError, match="x.dtp:2: .*clock time"):
            ts.read(file("x.dtp", f"domain real\n{line}"))


@pytest.mark.parametrize(
    "text, same",
    [
        ("x <= 100-20-5", "x <= 75"),
        ("x <= 2026 - 12 - 24", "x <= 1990"),
        ("x <= 12-24", "x <= -12"),
        ("x <= 1e-05", "x <= 0.00001"),
        ("point dec\nx <= dec-24", "x - dec <= -24"),
        ("may - x2026-12-24 <= 0", "may - x2026 <= 36"),
        ("5 <= x <= inf", "x >= 5"),
        ("-inf < x - y <= 2", "x - y <= 2"),
    ],
)
def test_what_only_resembles_a_date_or_has_an_open_end(file, text, same):
    assert ts.read(file("x.dtp", text)).to_dict()["constraints"] == [{"formula": same}]

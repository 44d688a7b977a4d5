import json

import pytest
from oracles import (
    liffitons_example,
)

import tempsearch as ts


def test_explain_shows_the_users_lines_and_the_chain(cli):
    status, out, _ = cli(
        "explain", "-", stdin="b-a >= 2.5  # travel\nc >= 0\nc - b >= 1\n3 >= c - a"
    )
    assert status == 1
    assert out.splitlines()[:6] == [
        "conflict 1: these 3 cannot hold together",
        "  line 1: b-a >= 2.5  # travel",
        "  line 3: c - b >= 1",
        "  line 4: 3 >= c - a",
        "  the chain: a - b <= -2.5, b - c <= -1, c - a <= 3",
        "  adds up to 0 <= -0.5, so it misses by 0.5",
    ]
    assert "only because a bound is strict" in cli("explain", "-", stdin="x < 0\nx >= 0").out
    out = cli("explain", "-", stdin="a before c\nc meets a").out
    assert "end(a) < start(c) < end(c) <= start(a) < end(a)" in out
    assert "tempsearch explain" in cli("solve", "-", stdin="a before c\nc meets a").out


@pytest.mark.parametrize("method", ["auto", "musilitis"])
def test_explain_as_json(cli, method):
    ts.write(liffitons_example(), "plan.dtp")

    def lines(*flags):
        return list(
            map(
                json.loads,
                cli("explain", "plan.dtp", "--json", "--method", method, *flags).out.splitlines(),
            )
        )

    assert lines()[1:] == [{"status": "inconsistent", "complete": False}]
    *found, last = lines("--all")
    assert sorted(each["conflict"] for each in found) == [["C1", "C2"], ["C1", "C3", "C4"]]
    assert last == {"status": "inconsistent", "complete": True}
    assert [set(each) for each in lines("--corrections", "--limit=2")[:-1]] == [{"correction"}] * 2
    assert lines("--work-limit=0") == [{"status": "unknown", "complete": False}]
    for flags in ([], ["--corrections"]):
        outcome = cli("explain", "-", "--method", method, *flags, stdin="x <= 1")
        assert outcome[:2] == (0, "consistent: there is no conflict\n")

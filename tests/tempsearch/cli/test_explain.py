import json
import re
from pathlib import Path

import pytest
from oracles import (
    liffitons_example,
)

import dtp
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


@pytest.mark.parametrize(
    "named, machine, job",
    [
        (True, "  named m0...: 10 constraints", "  named j4...: 4 constraints"),
        (False, "  choices among j0_1, j1_1, j2_1, j3_1, j4_1: 10", "  on j4_0, j4_1, j4_2: 4"),
    ],
)
def test_a_long_conflict_is_shown_by_machine_and_job(cli, file, named, machine, job):
    ts.write(dtp.jobshop([[(1 + j, 1), (0, 10), (6 + j, 1)] for j in range(5)], 51), "shop.dtp")
    text = Path("shop.dtp").read_text()
    path = file("plan.dtp", text if named else re.sub(r"(?m)^\w+: ", "", text))
    out, full = cli("explain", path).out, cli("explain", path, "--full").out
    assert out.splitlines()[1].startswith(machine) and job in out and "--full shows" in out
    assert "these 30 cannot" in out and (out.count("line "), full.count("line ")) == (12, 30)


def test_a_plain_cycle_is_listed_whole(cli):
    out = cli("explain", "-", stdin="\n".join(f"t{i} < t{(i + 1) % 25}" for i in range(25))).out
    assert out.count("\n  line ") == 25


TASKS = "task a 2\ntask b 3\na.start >= 0\n"


@pytest.mark.parametrize(
    "name, text, hinted",
    [
        ("x.ia", "x after y\na before b\na meets c\nc starts b\n", True),
        ("x.ia", "a before b\nb before a\n", False),
        ("x.dtp", f"{TASKS}b.end <= 5\nb after a or b.start > 9\n", True),
        ("x.dtp", f"domain int\n{TASKS}b.end <= 5\na before b\n", True),
        ("x.dtp", f"{TASKS}b.end <= 4\na before b\n", False),
    ],
)
def test_a_conflict_that_only_the_gap_of_before_causes(cli, file, name, text, hinted):
    outcome = cli("explain", file(name, text))
    assert outcome.status == 1 and ("need a gap" in outcome.out) == hinted


@pytest.mark.parametrize(
    "due, hinted",
    [("2027-03-05 >= x", True), ("x = 2027-03-05", True), ("x <= 2027-03-05 08:00", False)],
)
def test_a_conflict_with_a_date_that_has_no_time(cli, file, due, hinted):
    outcome = cli("explain", file("x.dtp", f"y >= 2027-03-05\nx - y >= 9h\n{due}\n"))
    assert outcome.status == 1 and ("midnight" in outcome.out) == hinted

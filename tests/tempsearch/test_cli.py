import json
import subprocess
import sys
from pathlib import Path

import pytest

CYCLE = "a before c\nc before d\nd before a\n"


def test_solve_prints_the_verdict_then_the_timeline(cli):
    status, out, _ = cli("solve", "-", stdin="lunch after talk\n")
    assert status == 0
    assert [line.split()[0] for line in out.splitlines()] == ["consistent", "talk", "lunch"]


def test_a_long_timeline_is_cut_short(cli):
    cli("generate", "ia", "-n", 100, "-d", 4, "--planted", "--output", "big.csp")
    assert "70 more; --full" in cli("solve", "big.csp").out
    assert len(cli("solve", "big.csp", "--full").out.splitlines()) == 101


def test_json_and_check(cli, file):
    file("day.ia", "n: a before c\n")
    result = json.loads(cli("solve", "day.ia", "--json").out)
    keys = "name status solution cost lower_bound violated method seconds stats stopped"
    assert set(result) == set(keys.split())
    assert result["solution"] == {"a": [0, 1], "c": [2, 3]}
    assert cli("check", "day.ia", file("good.json", json.dumps(result, indent=1))).status == 0
    result["solution"]["a"] = [0, 2]
    status, out, _ = cli("check", "day.ia", file("bad.json", json.dumps(result)))
    assert status == 1 and "line 1: n: a before c" in out
    assert cli("check", "day.ia", file("none.json", '{"solution": null}')).status == 3
    assert "broken.json:2: not JSON" in cli("check", "day.ia", file("broken.json", "{\n]")).err


def test_the_highest_status_wins_and_a_bad_file_loses_nothing(cli, file):
    file("good.ia", "a b c")
    file("bad.ia", "a b c\na nonsense c")
    file("cycle.ia", CYCLE)
    status, out, err = cli("solve", "bad.ia", "absent.ia", "good.ia")
    assert status == 2 and out.startswith("good: consistent")
    assert "bad.ia:2: unknown relation" in err and "absent.ia: No such file" in err
    assert cli("solve", "cycle.ia", "good.ia", "--method=local", "--work-limit=9999").status == 3


def test_convert_and_guess_from_content(cli, file):
    csp = cli("generate", "ia", "-n", 9, "-d", 2, "--planted", "--format", "csp").out
    assert cli("solve", "-", stdin=csp).status == 0
    assert cli("convert", "-", "net.ia", stdin=csp).status == 0
    assert cli("convert", "net.ia", "-", "--to", "csp").out.split("\n")[1:] == csp.split("\n")[1:]
    before = Path("net.ia").read_text()
    status, _, err = cli("convert", file("two.csp", csp * 2), "net.ia")
    assert status == 2 and "holds one problem" in err and Path("net.ia").read_text() == before


@pytest.mark.parametrize(
    "arguments",
    [[], ["solve"], ["solve", "-", "--time-limit=soon"], ["solve", "-", "--option=x"]]
    + [["solve", "-", "--method=nope"], ["solve", "-", "--format=doc"], ["solve", "."]]
    + [["generate", "ia", "-n", "3", "-d", "9"], ["convert", "-", "out.doc"]],
)
def test_bad_usage(cli, arguments):
    status, out, err = cli(*arguments, stdin="a b c")
    assert (status, out) == (2, "") and "error:" in err


def test_methods_lists_options(cli):
    assert "--option max_flats=4" in cli("methods").out


def test_names_cannot_act_on_the_terminal(cli):
    assert "\x1b" not in cli("solve", "-", stdin='"\\u001b[2J" before x').out


@pytest.mark.parametrize("command", ["--help", "methods"])
def test_help_does_not_import_numba(command):
    arguments = [sys.executable, "-X", "importtime", "-m", "tempsearch", command]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert "solve" in done.stdout and "tempsearch.cli" in done.stderr
    assert "numba" not in done.stderr

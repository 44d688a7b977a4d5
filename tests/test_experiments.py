import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ia
import tempsearch as ts

EXPERIMENTS = Path(__file__).parent.parent / "experiments"


STUDIES = sorted({path.name for path in EXPERIMENTS.glob("papers/*.py")} - {"study.py"})


# Together they take minutes, so only a thorough run has them all.
@pytest.mark.parametrize("script", STUDIES if "TEMPSEARCH_THOROUGH" in os.environ else ["tsat.py"])
def test_the_quick_mode_prints_a_table(script):
    done = subprocess.run(
        [sys.executable, EXPERIMENTS / "papers" / script], capture_output=True, text=True
    )
    rows = [line for line in done.stdout.splitlines() if line.startswith("|")]
    assert done.returncode == 0, done.stderr
    assert len(rows) >= 4 and len({row.count("|") for row in rows}) == 1


@pytest.mark.parametrize("script", STUDIES)
def test_every_study_starts(script):
    command = [sys.executable, EXPERIMENTS / "papers" / script, "--help"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.startswith("usage:"), done.stderr


@pytest.mark.parametrize(
    "script",
    sorted(
        {path.name for path in EXPERIMENTS.glob("benchmarks/*.py")}
        - {path.name for path in EXPERIMENTS.glob("benchmarks/*families.py")}
        - {"harness.py", "links.py", "scripts.py"}
    ),
)
def test_every_benchmark_starts(script):
    command = [sys.executable, EXPERIMENTS / "benchmarks" / script, "--help"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.startswith("usage:"), done.stderr


def test_the_differential_run_passes_and_would_notice_a_wrong_answer(monkeypatch):
    monkeypatch.syspath_prepend(EXPERIMENTS / "benchmarks")
    run_case = importlib.import_module("differential").run_case
    outcomes = [run_case(number) for number in range(200, 400)]
    assert {outcome for _, outcome in outcomes} == {"agrees"} and len(set(outcomes)) >= 15

    def blind_to_one(question):
        return lambda problem, *more, **settings: question(problem.without("k0"), *more, **settings)

    for name in "solve optimize relax windows conflicts corrections closure reduction".split():
        monkeypatch.setattr(ts, name, blind_to_one(getattr(ts, name)))
    unnoticed = {"optimize", "corrections", "reduction", "objective", "relax"}
    for check, outcome in map(run_case, range(201, 800)):
        if "Assert" in outcome and not (unnoticed := unnoticed - {check}):
            break
    assert not unnoticed


def test_damaged_samples_are_read_or_refused_and_a_crash_would_be_noticed(monkeypatch):
    monkeypatch.syspath_prepend(EXPERIMENTS / "benchmarks")
    run_case = importlib.import_module("fuzzing").run_case
    assert {run_case(number)[0] for number in range(1500)} == {"read", "refused"}
    monkeypatch.setattr(ts, "read_all", lambda *_, **__: [][0])
    assert "IndexError" in run_case(0)[0]


@pytest.mark.parametrize(
    "low, high, expected",
    [
        (0.5, 1.62, "inconclusive"),
        (0.5, 1.4, "differs: ours is lower"),
        (1, 50, "inconclusive"),
        (2, 5, "agrees"),
        (7, 9, "differs: ours is higher"),
    ],
)
def test_only_a_narrow_interval_can_agree_with_a_paper(monkeypatch, low, high, expected):
    monkeypatch.syspath_prepend(EXPERIMENTS / "papers")
    study = importlib.import_module("study")
    assert study.near(study.Estimate(low, low, high), 3) == expected
    for flags, word in (([1] * 17 + [0] * 33, "inconclusive"), ([1] * 60 + [0] * 440, "agrees")):
        assert study.same_share(study.share(flags), 12, 50) == word


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for GQR is a shell script")
@pytest.mark.parametrize("digit, status", [(1, "consistent"), (0, "inconsistent")])
def test_gqr_is_called_and_read_as_it_expects(monkeypatch, file, digit, status):
    monkeypatch.syspath_prepend(EXPERIMENTS / "benchmarks")
    script = f"""#!/bin/sh
        [ "$1 $2 $3 $4 $5" = "c -C allen -c horn" ] && [ -s "$6" ] || exit
        printf '#a: b: {digit}\\nCSPs processing time: 0.002 seconds\\n'"""
    (program := file("gqr", script)).chmod(0o700)
    run_gqr = importlib.import_module("peers.gqr").run_gqr
    assert run_gqr(str(program), ia.random_network(5, 2), 10)[:2] == (0.002, status)


def test_check_data_tells_right_answers_from_wrong(tmp_path):
    (tmp_path / "gqr").mkdir()
    (tmp_path / "gqr" / "one.csp").write_text("1\n0 1 ( < )\n.\n")
    for verdict, status in (("consistent", 0), ("inconsistent", 1)):
        (tmp_path / "expected.json").write_text(f'{{"gqr": {{"one.csp": ["{verdict}"]}}}}')
        command = [sys.executable, EXPERIMENTS / "check_data.py", tmp_path]
        assert subprocess.run(command, capture_output=True).returncode == status


def test_experiments_use_only_the_public_interface():
    text = "".join(path.read_text(encoding="utf-8") for path in EXPERIMENTS.rglob("*.py"))
    ours = re.findall(r"(?:from|import) ((?:ia|dtp|tempsearch|_tsbase)\b[\w.]*)", text)
    assert set(ours) == {"ia", "dtp", "tempsearch"}


def test_two_papers_can_keep_their_rows_in_one_folder(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(EXPERIMENTS / "papers")
    for script, degree in (("one.py", 2), ("other.py", 3)):
        monkeypatch.setattr(sys, "argv", [script, "--output", str(tmp_path)])
        study = importlib.import_module("study").Study(None)
        study.compare("verdicts", {"net": ia.planted_network(5, degree)}, ["nebel"])
    assert len(list(tmp_path.glob("*.csv"))) == 2

"""Small files that are easy to misread or to refuse, with their right results."""

import json
from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path

import pytest

import tempsearch as ts

CASES = Path(__file__).parent / "cases"
ORDINARY = """float-bound.dtp vague.csv precedes.csv eid-header.csv check-sat-assuming.smt2 abs.smt2
model-add.smt2 empty-and.smt2 at-most.smt2 fixed-duration.smt2 named-reused.smt2
far-date.dtp smt-duration.smt2 qualreas-points.json point-during-task.dtp""".split()


def answers(cli, command, arguments, key):
    name, *flags = arguments.split()
    printed = cli(command, CASES / name, "--json", *flags).out
    return [json.loads(line)[key] for line in printed.splitlines()]


@pytest.mark.parametrize(
    "arguments, verdicts",
    [
        *((name, ["consistent"]) for name in ORDINARY),
        ("two-documents.csv --by doc", ["consistent"] * 2),
        ("two-documents.csv --by none", ["inconsistent"]),
        ("two-documents.xml", ["consistent"] * 2),
        ("several-queries.smt2", ["consistent", "consistent", "inconsistent"]),
        ("event-and-instance.tml", ["inconsistent"]),
        ("during.csv --labels timeml", ["consistent"]),
        ("during.tml --labels timeml", ["consistent"]),
        ("capital-converse.ia --labels capitals", ["consistent"]),
        ("capital-set.ia --labels capitals", ["consistent"]),
        *((name, ["inconsistent"]) for name in "i2b2.xml anafora.xml cat.xml pairs.csv".split()),
        ("report-id.csv --by report_id", ["consistent"] * 2),
        ("dated.tml", ["consistent"]),
        ("dated.tml --dates", ["inconsistent"]),
        ("dates.dtp", ["inconsistent"]),
        ("float-tight.dtp", ["inconsistent"]),
        ("overlap.csv --labels OVERLAP=o|oi|d|di,a=after", ["consistent"]),
        ("ends-on.csv --labels ends-on=f|fi|eq", ["consistent"]),
        ("cat-begun-on.xml", ["consistent"]),
        ("stages-preceded-by.csv --labels obo", ["consistent"]),
    ],
)
def test_verdicts(cli, caplog, arguments, verdicts):
    assert answers(cli, "solve", arguments, "status") == verdicts
    assert [text for text in caplog.messages if "--" in text] == []


@pytest.mark.parametrize(
    "arguments, cost, violated",
    [
        ("stale-note.smt2", 7, ["c1"]),
        ("confidence.tml --confidence", "1/20", ["l1"]),
        ("softmax.csv", "12345678901234567/10000000000000000000", ["c2"]),
        ("zero-probability.csv", 0, ["c2"]),
    ],
)
def test_optima(cli, arguments, cost, violated):
    found = [answers(cli, "optimize", arguments, key) for key in ("status", "cost", "violated")]
    assert found == [["optimal"], [cost], [violated]]


@pytest.mark.parametrize(
    "name, line, cause",
    [
        ("two-documents.csv", 3, "--by doc"),
        ("report-id.csv", 3, "--by report_id"),
        ("sum-objective.smt2", 4, "`relax` minimises sums"),
        ("zero-length.dtp", 2, "use two points"),
        ("bce.dtp", 3, "the year 1"),
        ("phrase.csv", 2, "b|m|o|di|fi"),
        ("stray-quote.csv", 2, "quotation mark"),
        ("stray-quote.tsv", 2, "quotation mark"),
        ("overlap.csv", 2, "'OVERLAP'; say what it means with --labels"),
        ("stages-preceded-by.csv", 3, "give --labels obo"),
        ("ends-on.csv", 2, "'ENDS-ON'; say what it means with --labels"),
    ],
)
def test_refusals(cli, name, line, cause):
    outcome = cli("solve", CASES / name)
    assert outcome.status == 2 and f"{name}:{line}: " in outcome.err and cause in outcome.err


@pytest.mark.parametrize(
    "name, status, words",
    [
        ("during.csv", 1, "--labels timeml"),
        ("capital-converse.ia", 1, "--labels capitals"),
        ("capital-set.ia", 1, "--labels capitals"),
        (
            "yearspan.dtp",
            1,
            "yearspan.dtp:4: '-1479/78' is read as a division, which gives -493/26",
        ),
        ("wrong-end.dtp", 0, "did you mean design.end?"),
        ("wrong-length.dtp", 0, "did you mean design.length?"),
        ("float-ids.csv", 0, "'2.0' and '2'"),
    ],
)
def test_warnings(cli, caplog, name, status, words):
    assert cli("solve", CASES / name).status == status and words in caplog.text


@pytest.mark.parametrize("name", ["smt-indexed.smt2", "max-objective.smt2"])
def test_objectives(cli, name):
    assert [answers(cli, "optimize", name, key) for key in ("status", "objective")] == [
        ["optimal"],
        [9],
    ]


def test_a_conflict_has_no_premise_that_it_does_not_need():
    assert list(ts.conflicts(ts.read(CASES / "premise.smt2"))) == [{"first", "second"}]


def test_a_bare_date_is_explained(cli):
    assert "2027-03-05 is the midnight at the start" in cli("explain", CASES / "due-date.dtp").out


def test_reserved_words_are_escaped(cli):
    script = cli("convert", CASES / "reserved.dtp", "-", "--to", "smt2").out
    assert "(declare-fun %_STRING () Real)" in script
    assert "STRING" in json.loads(cli("solve", "-", "--json", stdin=script).out)["solution"]


def test_a_light_weight_with_many_digits_beside_a_heavy_one():
    result = ts.optimize(ts.read(CASES / "wide-weights.ia"))
    light = Fraction("0.10225471935947679")
    assert (result.status, result.cost, result.lower_bound) == ("optimal", light, light)
    assert {step.cost for step in result.history} <= {None, 10**9, light}


@pytest.mark.parametrize(
    "objective, least",
    [
        ("x + 1h", datetime(2027, 3, 5, 10)),
        ("x", datetime(2027, 3, 5, 9)),
        ("x - 2027-03-05T08:00", timedelta(hours=1)),
        ("x - 1970-01-01T00:00", datetime(2027, 3, 5, 9) - datetime(1970, 1, 1)),
    ],
)
def test_an_objective_stays_a_date_or_a_duration_in_smtlib(file, tmp_path, objective, least):
    plan = ts.read(file("plan.dtp", f"x >= 2027-03-05T09:00 @hard\nminimize {objective}\n"))
    ts.write(plan, tmp_path / "plan.smt2")
    assert ts.optimize(ts.read(tmp_path / "plan.smt2")).objective == least


def test_the_makespan_needs_no_point_of_its_own(cli):
    assert answers(cli, "optimize", "makespan.dtp", "objective") == ["2027-03-05T11:00:01"]


def test_a_large_group_changes_no_conflict(file):
    text = (CASES / "explain-crash.dtp").read_text()
    alone = "".join(line for line in text.splitlines(True) if "pad" not in line)
    expected = set(ts.conflicts(ts.read(file("alone.dtp", alone))))
    assert len(expected) == 4
    assert set(ts.conflicts(ts.read(CASES / "explain-crash.dtp"))) == expected


def test_the_id_of_the_soft_constraints_may_be_minimised(cli):
    assert answers(cli, "optimize", "minimize-group-id.smt2", "cost") == [2]


def test_a_second_objective_is_refused_only_where_it_matters(cli):
    assert answers(cli, "solve", "two-objectives.smt2", "status") == ["consistent"]
    path = CASES / "two-objectives.smt2"
    for command, *rest in (["optimize"], ["slack"], ["convert", "a.json"], ["convert", "a.dtp"]):
        outcome = cli(command, path, *rest)
        assert outcome.status == 2 and "two-objectives.smt2:5: " in outcome.err
        assert "optimize the first alone" in outcome.err
    plan = ts.read(path).copy()
    with pytest.raises(ts.InputError, match="second objective"):
        ts.optimize(plan)
    plan.maximize("b - a")
    assert ts.optimize(plan).objective == 12


@pytest.mark.parametrize("name", ["objective.dtp", "two-objectives.smt2"])
def test_a_script_for_any_solver_has_no_objective(cli, name):
    script = cli("convert", CASES / name, "-", "--to", "smt2", "--all-hard").out
    assert "(check-sat)" in script and "imize" not in script and "assert-soft" not in script


def test_other_formats_keep_the_objective_when_all_is_made_hard(cli):
    assert (
        "minimize x" in cli("convert", CASES / "objective.dtp", "-", "--to=dtp", "--all-hard").out
    )

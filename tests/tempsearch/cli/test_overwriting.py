"""No command writes over a file that it reads."""

import os

import pytest

TABLE = "source,relation,target\na,before,b\n"
SCORES = "source,target,before,after\na,b,0.9,0.1\n"


def assert_refused(outcome, *inputs):
    assert outcome.status == 2 and "would be overwritten" in outcome.err and not outcome.out
    assert all(path.read_text() == TABLE for path in inputs)


@pytest.mark.parametrize("command", ["solve", "optimize"])
def test_numbered_outputs_spare_the_inputs(cli, file, command):
    days = file("day-1.csv", TABLE), file("day-2.csv", TABLE)
    assert_refused(cli(command, *days, "--output", "day.csv"), *days)


@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize(
    "name, words",
    [
        ("out-2.csv", "solve in.csv in.csv -o out.csv"),
        ("out-1.svg", "explain in.csv in.csv --plot out.svg"),
        ("out.csv", "convert in.csv out.csv"),
        ("out.csv", "closure in.csv -o out.csv"),
        ("out.csv", "compare in.csv --methods local -o out.csv"),
        ("out.svg", "compare in.csv --methods local --plot out.svg"),
    ],
)
def test_a_link_is_no_other_file(cli, file, link, name, words):
    link(source := file("in.csv", TABLE), name)
    assert_refused(cli(*words.split()), source)


def test_one_file_of_several_problems_is_numbered_too(cli, file):
    source = file("day-2.csv", "doc,source,relation,target\nx,a,before,b\ny,a,after,b\n")
    outcome = cli("solve", source, "--by", "doc", "-o", "day.csv")
    assert outcome.status == 2 and "day-2.csv" in outcome.err and "doc," in source.read_text()


def test_names_that_only_look_alike_are_written(cli, file, tmp_path):
    days = [file(f"day-{number}.csv", TABLE) for number in (1, 5, 6)]
    assert cli("solve", days[0], "-o", "day.csv").status == 0
    assert cli("solve", *days[1:], "-o", "day.csv").status == 0
    assert "start" in (tmp_path / "day-2.csv").read_text() and days[1].read_text() == TABLE
    assert cli("convert", "day-5.csv", "./day-5.csv").status == 0


def test_chosen_labels_go_into_one_table_so_nothing_is_numbered(cli, file):
    days = file("day-1.csv", SCORES), file("day-2.csv", SCORES)
    assert cli("optimize", *days, "--scores", "-o", "day.csv").status == 0
    assert [day.read_text() for day in days] == [SCORES, SCORES]

from fractions import Fraction

import pandas as pd
import pytest

import tempsearch as ts

ROWS = """source,target,label,score
a,b,BEFORE,0.9
b,c,BEFORE,0.7
a,b,AFTER,0.1
b,c,AFTER,0.3
c,a,BEFORE,0.6
c,a,AFTER,0.4
"""
COLUMNS = "source,target,BEFORE,AFTER\na,b,0.9,0.1\nb,c,0.7,0.3\nc,a,0.6,0.4\n"
LABELS = {("a", "b"): "BEFORE", ("b", "c"): "BEFORE", ("c", "a"): "AFTER"}


@pytest.mark.parametrize(
    "text, options",
    [
        (ROWS, {}),
        (COLUMNS, {}),
        (ROWS.replace(",", ";").replace(".", ","), {}),
        (ROWS.replace("0.", "").replace("\n", "0%\n").replace("score0%", "score"), {}),
        (COLUMNS.replace("BEFORE", "p_BEFORE").replace("AFTER", "AFTER prob"), {}),
        (COLUMNS.partition("\n")[2], {"columns": "source,target,BEFORE,AFTER"}),
        (COLUMNS.replace("\n", ",\n").replace("AFTER,", "AFTER,during"), {}),
    ],
)
def test_rows_and_columns_say_the_same(file, text, options):
    result = ts.optimize(ts.read(file("scores.csv", text), scores=True, **options))
    assert (result.labels, result.cost) == (LABELS, Fraction(1, 5))


@pytest.mark.parametrize("text", [ROWS, COLUMNS])
def test_a_data_frame_reads_as_its_file_does(file, text):
    net = ts.read_table(pd.read_csv(file("scores.csv", text)), scores=True)
    assert ts.optimize(net).labels == LABELS


def test_a_hard_row_overrules_the_scores(file):
    result = ts.optimize(ts.read(file("s.csv", ROWS + "c,a,before,hard\n"), scores=True))
    assert (result.labels["b", "c"], result.cost) == ("AFTER", Fraction(2, 5))


def test_a_vague_label_holds_when_nothing_else_can(file):
    text = "source,target,b,a,v\nx,y,-0.1,-9,-3\ny,z,-0.1,-9,-3\nz,x,-0.1,-9,-2\n"
    result = ts.optimize(ts.read(file("s.csv", text), scores=True, labels="tbdense"))
    assert list(result.labels.values()) == ["b", "b", "v"]


@pytest.mark.parametrize(
    "text, line, cause",
    [
        (ROWS + "a,b,AFTER,0.2\n", 8, "already have a score for 'AFTER' on line 4"),
        (ROWS + "a,d,AFTER,\n", 8, "no score"),
        (ROWS + "a,d,AFTER,-inf\n", 8, "must be finite"),
        (ROWS + "a,d,AFTER,high\n", 8, "high"),
        (ROWS.replace("score", "cost"), 1, "either relation and score"),
        (COLUMNS.replace("\n", ",0.5\n").replace("R,0.5", "R,OVERLAP"), 2, "labels="),
        (COLUMNS.replace("AFTER", "p_BEFORE"), 1, "two columns have scores"),
    ],
)
def test_bad_scores_are_located(file, text, line, cause):
    with pytest.raises(ts.InputError, match=cause) as caught:
        ts.read(file("scores.csv", text), scores=True)
    assert caught.value.line == line

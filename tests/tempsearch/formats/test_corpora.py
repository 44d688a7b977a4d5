"""Many documents in one table, tables without headers, and tables in memory."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from oracles import plan_of, triples

import ia
import tempsearch as ts

DENSE = "one\te1\tt0\ti\none\te1\te2\ts\ntwo\te1\tt0\ta\none\te2\te3\tv\n"

MATRES = "one\tsaid\tand\t1\t5\tBEFORE\ntwo\tran\tfell\t1\t5\tEQUAL\n"


def by_name(nets):
    return {net.name: triples(net) for net in nets}


@pytest.mark.parametrize("suffix", [".txt", ".tsv", ""])
def test_corpora_are_recognised(file, caplog, suffix):
    nets = ts.read_all(file(f"x{suffix}", DENSE))
    assert by_name(nets) == {
        "one": [("e1", {"di"}, "t0"), ("e1", {"eq"}, "e2"), ("e2", set(ia.RELATIONS), "e3")],
        "two": [("e1", {"bi"}, "t0")],
    }
    assert (nets[1].constraints[0].line, nets[1].constraints[0].text) == (3, "two\te1\tt0\ta")
    nets = ts.read_all(file(f"x{suffix}", MATRES))
    assert by_name(nets)["two"] == [("1", {"s", "si", "eq"}, "5")]
    assert "1 (ran)" in str(ts.solve(nets[1])) and caplog.text == ""


def test_a_corpus_can_be_merged_and_a_bad_label_is_located(file):
    assert len(ts.read(file("x.txt", DENSE), by="none").constraints) == 4
    with pytest.raises(ts.InputError, match="x.txt:5: unknown relation 'm'"):
        ts.read_all(file("x.txt", DENSE + "two\te1\te2\tm\n"))
    with pytest.raises(ts.InputError, match="`columns`"):
        ts.read_all(file("x.tsv", "x\tbefore\ty\ta\ny\tmeets\tz\tb\n"))


@pytest.mark.parametrize("column", ["doc", "Document ID", "file_name", "article"])
def test_documents_that_share_a_name_need_by(file, column):
    path = file("x.csv", f"{column},source,target,relation\nA,e1,e2,b\nB,e3,e4,b\n,e1,e4,b\n")
    with pytest.raises(ts.InputError, match="x.csv:4: .*'e1'.*by="):
        ts.read_all(path)
    with pytest.raises(ts.InputError, match="x.csv:4: the row has no document"):
        ts.read_all(path, by=column.upper())
    assert len(ts.read(path, by="none").constraints) == 3


def test_by_takes_any_column(file):
    path = file("x.csv", "id,source,target,relation,doc\n7,a,b,m,A\n8,c,d,m,B\n")
    assert ts.read(path).constraints == ["7", "8"]  # these documents share no name
    assert [net.name for net in ts.read_all(path, by="id")] == ["7", "8"]
    with pytest.raises(ts.InputError, match="x.csv:1: .*'dok'; did you mean 'doc'"):
        ts.read(path, by="dok")


def test_columns_name_the_cells(cli, file):
    path = file("x.txt", "1;A;a;b;before;0,5\n2;B;a;b;after;2\n")
    nets = ts.read_all(path, columns="-,doc,from,to,label,weight")
    assert by_name(nets) == {"A": [("a", {"b"}, "b")], "B": [("a", {"bi"}, "b")]}
    outcome = cli("optimize", path, "--columns", "-,-,source,target,relation,weight")
    assert outcome.out.startswith("optimal: cost 0.5")
    headed = file("y.csv", "one,two,label\na,b,meets\n")
    assert triples(ts.read(headed, columns=["target", "source", "relation"])) == [("b", {"m"}, "a")]
    for columns, cause in (("source,target", "lacks relation"), ("source,taget,rel", "'target'")):
        with pytest.raises(ts.InputError, match=cause):
            ts.read(path, columns=columns)


def test_an_option_for_another_format_is_pointed_out(file, caplog):
    ts.read(file("x.ia", "a before b"), dates=True)
    assert "`dates` does not apply" in caplog.text


def test_a_quoted_cell_may_have_lines_that_are_not_rows(file, tmp_path):
    text = 'source,relation,target,remark\na,b,c,"first, second, third\nfourth, fifth, sixth"\n'
    assert len(ts.read(file("x.csv", text)).constraints) == 1
    net = ts.Network()
    net.add("a", "before", "b\nc,before,d")
    ts.write(net, tmp_path / "own.csv")
    assert triples(ts.read(tmp_path / "own.csv")) == triples(net)


def test_frames_and_dicts_follow_the_rules_for_csv(file):
    path = file(
        "x.csv", "From,Rel,To,score,hard,id\n1,b or m,2,0.1,,n\n2,VAGUE,3,,True,\n4,interval,,,,\n"
    )
    frame = pd.read_csv(path)
    narrow = frame.astype({"score": np.float32})
    for rows in (
        frame,
        narrow,
        frame.convert_dtypes(),
        frame.set_index("From"),
        frame.to_dict("records"),
    ):
        assert ts.read_table(rows).to_dict() | {"name": "x"} == ts.read(path).to_dict()


def test_a_table_in_memory_with_documents():
    rows = [{"doc": doc, "from": "a", "to": "b", "label": ["X"]} for doc in (1, 2)]
    assert [net.name for net in ts.read_table(rows, by="doc", labels={"X": "m"})] == ["1", "2"]
    with pytest.raises(ts.InputError, match=r"rows\[1\]: .*by='doc'"):
        ts.read_table(rows, labels={"X": "m"})
    unnamed = pd.DataFrame([["a", "b", "meets"]])
    assert triples(ts.read_table(unnamed, columns="source,target,relation")) == [("a", {"m"}, "b")]


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"source": np.nan}, "no source"),
        ({"source": 2.0**60}, "lost digits"),
        ({"weight": True}, "text or a number"),
        ({"weight": pd.Timedelta(1)}, "text or a number"),
        ({"hard": 2}, "yes or no"),
    ],
)
def test_a_bad_value_in_memory_is_located(change, cause):
    with pytest.raises(ts.InputError, match=rf"rows\[0\]: .*{cause}"):
        ts.read_table([{"source": "a", "relation": "b", "target": "c"} | change])


def test_results_as_rows():
    result = ts.solve(ts.read_table([{"source": "a", "relation": "after", "target": "c"}]))
    assert pd.DataFrame(result.to_rows()).to_dict("list") == {
        "name": ["c", "a"],
        "start": [0, 2],
        "end": [1, 3],
    }
    assert ts.solve(plan_of("x = 1/3")).to_rows() == [{"name": "x", "time": Fraction(1, 3)}]
    assert ts.solve(plan_of("x < x")).to_rows() == []


def test_documents_that_look_alike_are_pointed_out(file, caplog):
    assert len(ts.read_all(file("x.txt", DENSE + "ONE\te1\te2\tb\n"))) == 3
    assert "'one' and 'ONE' are read as two documents" in caplog.text

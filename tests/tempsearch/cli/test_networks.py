import json

import pytest
from oracles import triples

import tempsearch as ts

CHAIN = "one: a before b @2\ntwo: b before c\nboth: a before c @5\nc overlaps|meets d\n"
CORPUS = """doc,source,relation,target
x,e1,before,e2
x,e2,before,e3
bad,e1,before,e2
bad,e2,before,e1
=y,e1,after,e2
"""
SCORES = """doc,source,target,before,after
x,e1,e2,0.9,0.1
x,e2,e3,0.7,0.3
x,e3,e1,0.6,0.4
y,e1,e2,0.2,0.8
"""


def test_closure_and_reduce_print_a_network(cli):
    assert cli("reduce", "-", stdin=CHAIN).out.splitlines()[1:] == [
        "one: a before b @2",
        "two: b before c",
        "c4: c meets|overlaps d",
    ]
    assert len(cli("closure", "-", stdin=CHAIN).out.splitlines()[1:]) == 6
    assert len(cli("closure", "-", "--definite", stdin=CHAIN).out.splitlines()[1:]) == 5


@pytest.mark.parametrize("suffix", ["ia", "csv", "tsv", "json"])
def test_they_write_any_format_for_networks(cli, file, tmp_path, suffix):
    path = file("chain.ia", CHAIN)
    assert cli("closure", path, "-o", f"out.{suffix}").status == 0
    assert triples(ts.read(tmp_path / f"out.{suffix}")) == triples(ts.closure(ts.read(path)))


def test_documents_stay_apart_and_a_bad_one_costs_no_other(cli, file):
    status, out, err = cli("closure", file("corpus.csv", CORPUS), "--by", "doc")
    assert status == 1 and "bad is left out" in err and "explain" in err and "\n=" not in out
    closed = ts.read_all(file("closed.csv", out), by="doc")
    assert {net.name: len(net.constraints) for net in closed} == {"x": 3, "=y": 1}


def test_what_cannot_be_done_is_refused(cli, file):
    path = file("chain.ia", CHAIN)
    assert "would be overwritten" in cli("reduce", path, "-o", path).err
    assert cli("closure", path, "--time-limit", 0).status == 3
    assert cli("closure", file("plan.dtp", "x - y <= 1\n")).status == 2
    assert "holds one problem" in cli("reduce", path, path, "--to", "ia").err


def test_chosen_labels_are_written_as_one_table_that_is_consistent(cli, file, tmp_path):
    reading = "--scores", "--by", "doc"
    assert cli("optimize", file("s.csv", SCORES), *reading, "--output", "best.csv").status == 0
    assert (tmp_path / "best.csv").read_text().splitlines() == [
        "doc,source,relation,target",
        "x,e1,before,e2",
        "x,e2,before,e3",
        "x,e3,after,e1",
        "y,e1,after,e2",
    ]
    assert cli("solve", "best.csv", "--by", "doc").status == 0


def test_check_verifies_the_labels(cli, file):
    path = file("s.csv", SCORES.rpartition("y,")[0])
    result = json.loads(cli("optimize", path, "--scores", "--json").out)
    assert cli("check", path, file("r.json", json.dumps(result)), "--scores").status == 0
    result["labels"][0]["relation"] = "after"
    assert cli("check", path, file("r.json", json.dumps(result)), "--scores").status == 1

import csv
from fractions import Fraction

import pytest
from oracles import network_of, plan_of, triples, untidy_network

import tempsearch as ts

EXPECTED = [("café", {"b", "m"}, "talk", Fraction(1, 2), "n1"), ("talk", {"d"}, "day", 2, "c2")]


def described(net):
    pairs = zip(triples(net), net.constraints, strict=True)
    return [(*triple, constraint.weight, constraint.name) for triple, constraint in pairs]


@pytest.mark.parametrize(
    "text",
    [
        "source,relation,target,weight,name\ncafé,before|meets,talk,0.5,n1\ntalk,during,day,2,\n",
        'ID,To,From,Rel,Confidence (%)\nn1,talk,café,"b, m",50%\n,day,talk,d,200%',
        "Event 1\tRel\tEvent 2\tScore\tName\ncafé\tb m\ttalk\t.5\tn1\ntalk\tIS_INCLUDED\tday\t2\n",
        "sep=;\nSOURCE;RELATION;TARGET;WEIGHT;NAME\ncafé;b, m;talk;0,5;n1\ntalk;d;day;2,000\n",
        "My day,,\n\n,source , relation,target,weight,name,\n,,,\n, café ,b or m, talk,1/2,n1,,\n"
        ",source,relation,target,weight,name\n,talk,DURING,day,2\n\n",
    ],
)
def test_tables_as_people_save_them(file, text):
    assert described(ts.read(file("day.csv", text))) == EXPECTED
    assert described(ts.read(file("day", text), "tsv")) == EXPECTED


def test_a_table_without_a_header_or_a_suffix(file):
    assert triples(ts.read(file("x.csv", "a,b,c\nc,<,d\n"))) == [
        ("a", {"b"}, "c"),
        ("c", {"b"}, "d"),
    ]
    assert triples(ts.read(file("x", "from;relation;to\na;m;c\n"))) == [("a", {"m"}, "c")]


def test_hard_marks_and_unused_columns(file, caplog):
    text = "source,relation,target,weight,hard,remark\na,b,c,hard\na,b,c,,yes,why\na,b,c,3,no"
    assert [c.weight for c in ts.read(file("x.csv", text)).constraints] == [None, None, 3]
    assert "not used: 'remark'" in caplog.text


@pytest.mark.parametrize(
    "rows, line, cause",
    [
        ("a,befor,c", 2, "did you mean 'before'"),
        ("a,b,c,1\n\n,b,c", 4, "no source"),
        ("a,,c", 2, "no relation"),
        ("a,b,c,0,5", 2, "5 cells"),
        ('a,b,c,"1,000"', 2, "ambiguous"),
        ('a,b,c,1.000\na,b,c,"0,5"', 2, "ambiguous"),
        ("a,b,c,-1", 2, "positive"),
        ("a,b,c,high", 2, "finite number"),
        ('a,b,"c\nd,b,e\n', 2, "not closed"),
    ],
)
def test_a_bad_row_is_located(file, rows, line, cause):
    with pytest.raises(ts.InputError, match=f"bad.csv:{line}: .*{cause}"):
        ts.read(file("bad.csv", f"source,relation,target,weight\n{rows}"))


@pytest.mark.parametrize(
    "text, cause",
    [
        ("source,relation,other\nx,q,y", "no header has the column target"),
        ("source,relation,target,target\n", "two columns"),
        ("a,before,c\nsource,relation,target\n", "above the header"),
        ("", "no header"),
    ],
)
def test_a_bad_header(file, text, cause):
    with pytest.raises(ts.InputError, match=f"bad.csv:1: .*{cause}"):
        ts.read(file("bad.csv", text))


FORMULAS = ["=1+1", "+x", "-x", "@x", "\tx", " =x", "'=x", "a;=x", 'say "x"', "a,b", "two\nlines"]


@pytest.mark.parametrize("suffix, delimiter", [(".csv", ","), (".tsv", "\t")])
def test_a_round_trip_keeps_formulas_as_text(tmp_path, suffix, delimiter):
    net = untidy_network(3, weighted=True)
    for name in FORMULAS:
        net.add(name, "eq", "i0", name=name)
    net.add_interval("alone")
    ts.write(net, tmp_path / f"net{suffix}")
    back = ts.read(tmp_path / f"net{suffix}")
    assert described(back) == described(net) and set(back.intervals) == set(net.intervals)
    ts.write(ts.optimize(net, work_limit=10**5), tmp_path / f"solution{suffix}")
    for name in ("net", "solution"):
        with open(tmp_path / f"{name}{suffix}", newline="", encoding="utf-8") as table:
            cells = [cell for row in csv.reader(table, delimiter=delimiter) for cell in row]
        assert "'=1+1" in cells and not any(cell.lstrip(" ")[:1] in set("=+-@\t") for cell in cells)


def test_a_name_that_a_table_would_change_is_refused(tmp_path):
    net = ts.Network()
    net.add("a ", "b", "a")
    with pytest.raises(ts.InputError, match="would not read back"):
        ts.write(net, tmp_path / "net.csv")
    assert list(tmp_path.iterdir()) == []


def test_solutions_as_tables(cli, file, tmp_path):
    ts.write(ts.solve(plan_of("x = 2.5", "y = -3", "z = -1/3")), tmp_path / "times.csv")
    assert (tmp_path / "times.csv").read_text() == "name,time\ny,-3\nz,'-1/3\nx,2.5\n"
    ts.write(network_of("c after a"), tmp_path / "net.csv")
    assert cli("solve", "net.csv", "net.csv", "--output", "out.csv").status == 0
    assert (tmp_path / "out-2.csv").read_text() == "name,start,end\na,0,1\nc,2,3\n"
    assert "input file" in cli("solve", "net.csv", "--output", "net.csv").err


def test_names_that_look_alike_and_an_empty_table_are_pointed_out(file, caplog):
    assert len(ts.read(file("x.csv", "from,rel,to\nLunch,b,talk\ntalk,b,lunch.")).intervals) == 3
    assert "x.csv: 'Lunch' and 'lunch.' are read as two" in caplog.text
    ts.read(file("y.csv", "from,rel,to\n"))
    assert "y.csv: the file holds no constraints" in caplog.text


@pytest.mark.parametrize(
    "header, relations",
    [
        ("Older,Younger", {"b"}),
        ("later_id,earlier_id", {"bi"}),
        ("above,below", {"bi"}),
        ("predecessor,successor", {"b", "m"}),
    ],
)
def test_a_header_of_two_columns_gives_the_relation(file, header, relations):
    rows = "".join(f"u{i},u{i + 1}\n" for i in range(100))
    net = ts.read(file("x.csv", f"Site report, 2020\n{header}\n{rows}"))
    assert len(net.constraints) == 100
    assert net.relations("u0", "u1") == net.relations("u99", "u100") == relations
    row = dict(zip(header.split(","), "pq", strict=True))
    assert ts.read_table([row]).relations("p", "q") == relations


def test_a_type_beside_such_a_header_is_not_ignored(file):
    with pytest.raises(ts.InputError, match="no header has"):
        ts.read(file("x.csv", "predecessor,successor,type\n1,2,SS\n"))


@pytest.mark.parametrize("header", ["hadm_id", "Study No.", "trialID", "patient", "subject_id"])
def test_any_id_of_documents_keeps_them_apart(file, header):
    path = file("x.csv", f"{header},source,relation,target\nA,e1,before,e2\nB,e2,before,e1\n")
    with pytest.raises(ts.InputError, match=f"x.csv:3: .*by='{header}'"):
        ts.read(path)
    assert len(ts.read_all(path, by=header)) == 2


@pytest.mark.parametrize(
    "header, rows", [("row_id", 2), ("annotator_id", 2), ("valid", 2), ("fact_id", 20)]
)
def test_other_ids_do_not(file, header, rows):
    lines = "".join(f"{i},e{i},before,e{i + 1}\n" for i in range(rows))
    net = ts.read(file("x.csv", f"{header},source,relation,target\n{lines}"))
    assert len(net.constraints) == rows


@pytest.mark.parametrize("one, other", [("2", "2.0"), ("007", "7"), ("10,0", "10")])
def test_two_spellings_of_a_number_are_pointed_out(file, caplog, one, other):
    ts.read(file("x.csv", "source;relation;target\n1;before;10\n1.1;before;100\n"))
    assert caplog.text == ""
    ts.read(file("x.csv", f"source;relation;target\n{one};before;{other}\n"))
    assert f"'{one}' and '{other}'" in caplog.text


def test_a_mark_for_a_missing_name_is_pointed_out(file, caplog):
    ts.read(file("x.csv", "older,younger\n1,NA\nNA,1\n"))
    assert "'NA' is read as one interval" in caplog.text

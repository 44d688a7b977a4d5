import random
from pathlib import Path

import pytest
from oracles import triples

import tempsearch as ts

FLOOD = Path(__file__).parents[3] / "examples" / "flood.tml"


def document(links, head=""):
    times = '<TIMEX3 tid="t1">May</TIMEX3><TIMEX3 tid="t2">June</TIMEX3>'
    return f"{head}<TimeML>{times}\n{links}</TimeML>"


def link(kind, lid="l1"):
    return f'<TLINK lid="{lid}" relType="{kind}" timeID="t1" relatedToTime="t2"/>'


def test_links_are_named_and_shown_with_their_words(cli):
    net = ts.read(FLOOD)
    assert net.constraints == [f"l{i}" for i in range(1, 7)]
    assert triples(net)[0] == ("ei1", {"d"}, "t1")
    assert (net.constraints[0].line, net.constraints[0].text) == (
        14,
        'l1: ei1 "rose" IS_INCLUDED t1 "Monday"',
    )
    assert list(ts.conflicts(net)) == [{"l1", "l2", "l3", "l4", "l5"}]
    out = cli("optimize", FLOOD, FLOOD).out
    assert out.count("flood: optimal: cost 1") == 2 and "ei3 (inspected)" in out


def test_every_relation_type(file):
    kinds = "BEFORE AFTER IBEFORE IAFTER INCLUDES IS_INCLUDED BEGINS BEGUN_BY ENDS ENDED_BY"
    kinds += " SIMULTANEOUS identity DURING DURING_INV"
    slink = '<SLINK lid="s" relType="MODAL"/><ALINK lid="a" relType="INITIATES"/>'
    path = file("x.tml", document(slink + "".join(link(kind, kind) for kind in kinds.split())))
    for during, last in (("equals", " eq eq"), ("during", " d di")):
        found = [relation for _, (relation,), _ in triples(ts.read(path, during=during))]
        assert found == ("b bi m mi di d s si f fi eq eq" + last).split()


@pytest.mark.parametrize(
    "text, line, cause",
    [
        (document(link("BEFOR")), 2, "did you mean 'before'"),
        (document(link("BEFORE") + "\n" + link("AFTER")), 3, "already used on line 2"),
        (document('<TLINK relType="BEFORE" timeID="t1"/>'), 2, "relatedToTime"),
        ("\n\n" + document("<TLINK>"), 4, "not well-formed"),
        ("<html/>", 1, "no TimeML"),
        (document("&a;", '<!DOCTYPE TimeML [<!ENTITY a "aaaa">]>'), 1, "never expanded"),
        (
            document("&a;", '<!DOCTYPE TimeML [<!ENTITY a SYSTEM "other.txt">]>'),
            1,
            "never expanded",
        ),
        (document("&a;", '<!DOCTYPE TimeML SYSTEM "other.dtd">'), 2, "never expanded"),
    ],
)
def test_a_bad_document_is_located(file, text, line, cause):
    with pytest.raises(ts.InputError, match=f"bad.tml:{line}: .*{cause}"):
        ts.read(file("bad.tml", text))


def test_a_declared_encoding_is_obeyed(file):
    text = document(link("BEFORE"), '<?xml version="1.0" encoding="iso-8859-2"?>')
    net = ts.read(file("x.tml", text.replace("May", "květen").encode("iso-8859-2")))
    assert "květen" in net.constraints[0].text


def test_documents_in_one_file_stay_apart(file):
    one, two = (document(link(kind) + f"<DOCID>{kind}</DOCID>") for kind in ("BEFORE", "AFTER"))
    declared = '<?xml version="1.0"?>'
    wrapped = f"<doc>{one}</doc>\n<doc>{two}</doc>"
    for text in (
        f"<all>{wrapped}</all>",
        f"{declared}{one}\n{declared}{two}",
        wrapped.replace("TimeML", "p"),
    ):
        nets = ts.read_all(file("x.xml", text))
        assert [(net.name, triples(net)[0][1]) for net in nets] == [
            ("BEFORE", {"b"}),
            ("AFTER", {"bi"}),
        ]
        assert nets[1].constraints[0].line == 4


def test_an_event_with_several_instances_is_pointed_out(file, caplog):
    marks = '<EVENT eid="e1">ran</EVENT><MAKEINSTANCE eiid="a" eid="e1"/>'
    links = '<TLINK relType="BEFORE" from="a" to="t1"/><TLINK relType="AFTER" from="e1" to="t1"/>'
    assert ts.read(file("x.tml", document(marks + links))).intervals == ("a", "t1")
    assert caplog.text == ""
    ts.read(file("x.tml", document(marks + '<MAKEINSTANCE eiid="b" eid="e1"/>' + links)))
    assert "'e1' has 2 instances" in caplog.text


@pytest.mark.parametrize(
    "first, second, relations",
    [
        ("2020-02-28", "2020-03-01", "b"),
        ("2021-02-28", "2021-03-01", "b m"),
        ("2013-W12", "2013-03-22", "di"),
        ("2013-W01", "2013", "o"),
        ("2013-Q4", "2013-12", "di fi"),
        ("2013-H2", "2013-06-30T23:59", "bi mi"),
        ("199", "1995", "di"),
        ("20130322", "2013-03-22", "eq"),
        ("2013-03-22TMO", "2013-03-22", "s d f eq"),
        ('2012-12" mod="START', "2013-02", "b"),
        ('2012" mod="END', "2012-12", None),
        ('2012" mod="BEFORE', "2020", None),
        ('2012" type="SET', "2020", None),
        ("2013-02-30", "2020", None),
        ("2013-Q5", "2020", None),
        ("2013-03-22T09:00-05:00", "2020", None),
        ("XXXX-WI", "2020", None),
        ("PRESENT_REF", "2020", None),
    ],
)
def test_dates(file, first, second, relations):
    text = f'<TimeML><TIMEX3 tid="a" value="{first}"/><TIMEX3 tid="b" value="{second}"/></TimeML>'
    net = ts.read(file("x.tml", text), dates=True)
    assert triples(net) == ([("a", set(relations.split()), "b")] if relations else [])
    assert all(constraint.hard for constraint in net.constraints)


def test_confidence(file, caplog):
    def rated(lid, value, more=""):
        return f'<CONFIDENCE tagType="TLINK" tagID="{lid}" confidenceValue="{value}" {more}/>'

    links = "".join(link("BEFORE", lid) for lid in "abc")
    marks = rated("a", 0.5, 'attributeName="relType"') + rated("a", 0.9) + rated("b", 0)
    net = ts.read(file("x.tml", document(links + marks)), confidence=True)
    assert [c.weight for c in net.constraints] == [0.5, 0, 1] and "1 of 3 links" in caplog.text
    for bad, cause in (
        (rated("z", 1), "no TLINK"),
        (rated("a", "high"), "number"),
        (rated("b", 1), "one"),
    ):
        with pytest.raises(ts.InputError, match=f"x.tml:2: .*{cause}"):
            ts.read(file("x.tml", document(links + marks + bad)), confidence=True)


def dated(rng, count, years):
    tags = []
    for i in range(count):
        year, month, day = 2000 + rng.randrange(years), rng.randint(1, 2), rng.choice([1, 2, 28])
        days = [f"{year}-{month:02}-{day:02}{part}" for part in ("", "TMO", "T00", "T23:59")]
        value = rng.choice([*days, *days, f"{year}", f"{year}-{month:02}", f"{year}-W0{month}"])
        modifier = rng.choice(["", "", "START"])
        tags.append(f'<TIMEX3 tid="t{i}" value="{value}" mod="{modifier}"/>')
    return f"<TimeML>{''.join(tags)}</TimeML>"


@pytest.mark.parametrize("seed", range(20))
def test_the_dates_of_a_long_document_say_as_much_as_every_pair(file, monkeypatch, seed):
    path = file("x.tml", dated(random.Random(seed), 24, 1 + seed % 3))
    every = ts.read(path, dates=True)
    monkeypatch.setattr("tempsearch.formats.timeml.dates._FEW_TIMES", 0)
    some = ts.read(path, dates=True)
    assert set(some.constraints) < set(every.constraints)
    closed = ts.closure(some)
    assert all(closed.relations(a, b) <= label for a, label, b in triples(every))


def test_dates_give_a_few_constraints_for_each_time(file):
    net = ts.read(file("x.tml", dated(random.Random(0), 3000, 300)), dates=True)
    assert len(net.constraints) < 4 * 3000

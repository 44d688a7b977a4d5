from pathlib import Path

import pytest
from oracles import triples

import tempsearch as ts

FLOOD = Path(__file__).parents[2] / "examples" / "flood.tml"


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

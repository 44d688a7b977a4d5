"""The spellings of relations, and what is said about those that are unknown or ambiguous."""

import pytest
from oracles import triples

import ia
import tempsearch as ts


def meaning(file, cell, **options):
    net = ts.read(file("x.tsv", f"source\trelation\ttarget\nx\t{cell}\ty\n"), **options)
    return " ".join(name for name in ia.RELATIONS if name in triples(net)[0][1])


@pytest.mark.parametrize(
    "cells, relations",
    [
        ("precedes,intervalBefore,time:intervalBefore,is before", "b"),
        ("preceded-by,Preceded By,precededBy,follows,intervalAfter", "bi"),
        ("IAFTER,http://www.w3.org/2006/time#intervalMetBy,is_met_by", "mi"),
        ("INCLUDES,DURING_INV,intervalContains", "di"),
        ("IS_INCLUDED,is included,contained by,DURING", "d"),
        ("BEGUN_BY,begun by,intervalStartedBy", "si"),
        ("SIMULTANEOUS,IDENTITY,equal,intervalEquals", "eq"),
        ("intervalIn,BEGINS or IS_INCLUDED/ENDS,s d f,s|or|d/f or", "s d f"),
        ("intervalDisjoint,precedes preceded by", "b bi"),
        ("VAGUE,NONE,UNKNOWN", " ".join(ia.RELATIONS)),
    ],
)
def test_synonyms(file, cells, relations):
    assert {meaning(file, cell) for cell in cells.split(",")} == {relations}


@pytest.mark.parametrize(
    "labels, cell, relations",
    [
        ("timeml", "DURING_INV", "eq"),
        ("tbdense", "s", "eq"),
        ("tbdense", "a|ii", "bi d"),
        ("matres", "BEFORE", "b m o di fi"),
        ("matres", "after", "bi mi oi d f"),
        ("matres", "EQUAL", "s si eq"),
        ("capitals", "(pmoFD)", "b m o di fi"),
        ("capitals", "P|E|Meets", "bi m eq"),
        ("P=after", "p", "b"),
        ("timeml,BEFORE/OVERLAP={b,o},X=d", "before/overlap", "b o"),
        ({"before": ["b", "m"], 0: "after"}, "BEFORE|0", "b bi m"),
    ],
)
def test_schemes(file, labels, cell, relations):
    assert meaning(file, cell, labels=labels) == relations


@pytest.mark.parametrize(
    "labels, cause",
    [
        ("timml", "did you mean 'timeml'"),
        ("X=sideways", "label 'X'"),
        ("X=b,X=m", "once"),
        (3, "dict"),
    ],
)
def test_bad_schemes(file, labels, cause):
    with pytest.raises(ts.InputError, match=cause):
        meaning(file, "b", labels=labels)


def test_a_scheme_takes_no_word_that_it_would_misread(file):
    for labels, cell in (("matres", "meets"), ("tbdense", "m")):
        with pytest.raises(ts.InputError, match="unknown relation"):
            meaning(file, cell, labels=labels)


@pytest.mark.parametrize(
    "word, hint",
    [("befor", "before"), ("AFTRE", "after"), ("durring", "during"), ("overlapps", "overlaps")],
)
def test_a_slip_gets_a_hint(word, hint):
    with pytest.raises(ts.InputError, match=f"'{word}'; did you mean '{hint}'"):
        ia.label(word)


@pytest.mark.parametrize(
    "word",
    "OVERLAP ENDS-ON BEGINS-ON ibefore iafter meetsi duringi preceded started start unequal "
    "not-before included a i ii x simultaneous BEFORE-OR-OVERLAP".split(),
)
def test_no_hint_has_another_meaning(word):
    with pytest.raises(ts.InputError) as caught:
        ia.label(word)
    assert str(caught.value) == f"unknown relation {word!r}"


@pytest.mark.parametrize(
    "name, text, warning",
    [
        ("x.csv", "from,rel,to\na,B,c\nc,m,d", "x.csv:2: one-letter"),
        ("x.csp", "2\n0 1 ( m )\n1 2 ( S )\n.", "x.csp:3: one-letter"),
        ("x.csv", "from,rel,to\na,B,c\nc,M,d\na,before,d", None),
        ("x.csv", "from,rel,to\na,during,c\nc,before,d", None),
        ("x.csv", "from,rel,to\na,DURING_INV,c", "labels='timeml'"),
        ("x.csv", "from,rel,to\na,EQUAL,c\nc,VAGUE,d", "labels='matres'"),
    ],
)
def test_warnings_of_mixed_notations(file, caplog, name, text, warning):
    ts.read(file(name, text))
    assert warning in caplog.text if warning else caplog.text == ""

import pytest
from oracles import placements, relation

import ia


def test_relation_between_follows_allens_definitions():
    seen = set()
    for x, y in placements(2):
        assert ia.relation_between(x, y) == relation(x, y)
        assert ia.converse(relation(x, y)) == {relation(y, x)}
        seen.add(relation(x, y))
    assert seen == set(ia.RELATIONS) and len(seen) == 13


@pytest.mark.parametrize(
    "first, second, expected",
    [
        ("b", "b", "b"),
        ("b", "d", "b o m d s"),
        ("o", "o", "b o m"),
        ("m", "mi", "f fi eq"),
        ("o", "oi", "o oi d s f di si fi eq"),
        ("s", "si", "s si eq"),
        ("b|m", "eq|m", "b m"),
        ("{}", "b", ""),
    ],
)
def test_composition_matches_allens_table(first, second, expected):
    assert ia.compose(first, second) == set(expected.split())


def test_the_composition_table_has_409_entries():
    assert sum(len(ia.compose(r, s)) for r in ia.RELATIONS for s in ia.RELATIONS) == 409


@pytest.mark.parametrize(
    "spelling, expected",
    [
        ("BEFORE|Meets", "b m"),
        ("{d, s, f}", "d s f"),
        (["<", ">", "="], "b bi eq"),
        ("e|p|pi", "eq b bi"),
        ("met-by|overlapped_by|startedby|finished by", "mi oi si fi"),
        ([], ""),
    ],
)
def test_spellings(spelling, expected):
    assert ia.relations_in(ia.label(spelling)) == set(expected.split())


@pytest.mark.parametrize(
    "bad, hint", [("befor", "'before'"), ("overlpas", "'overlaps'"), ("", "{}")]
)
def test_a_misspelt_relation_names_the_nearest(bad, hint):
    with pytest.raises(ValueError, match=hint):
        ia.label(bad)

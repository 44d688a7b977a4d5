from fractions import Fraction

import pytest
from format_samples import MORNING, described
from oracles import AWKWARD, triples, untidy_network

import tempsearch as ts


def test_reading_ia(file):
    net = ts.read(file("morning.ia", MORNING))
    assert net.name == "morning"
    assert described(net) == (
        [
            ("breakfast", {"b", "m"}, "standup"),
            ("standup", {"d", "s", "f"}, "morning"),
            ("code review", {"bi"}, "standup"),
        ],
        [("c1", 1), ("habit", 3), ("c3", None)],
        {"breakfast", "standup", "morning", "code review", "lunch"},
    )
    assert (net.constraints[1].line, net.constraints[1].text) == (3, MORNING.splitlines()[2])


@pytest.mark.parametrize(
    "line, relations",
    [("x<y", "b"), ("x b | m y", "b m"), ("x b,m y", "b m"), ("x ( < = ) y", "b eq")]
    + [("x Met By y", "mi"), ("x {} y", ""), ("x <|= y", "b eq"), ("\tx  b  y\u00a0", "b")],
)
def test_ways_to_write_relations(file, line, relations):
    net = ts.read(file("x.ia", f"{line}\n{line}\n"))
    assert triples(net) == [("x", set(relations.split()), "y")] * 2


@pytest.mark.parametrize(
    "line, cause",
    [
        ("a befor c", "unknown relation 'befor'; did you mean 'before'"),
        ("plan b before c", "double quotes"),
        ("a before", "expected `interval relations interval`"),
        ("a b #c", "expected `interval relations interval`"),
        ('"a before c', "not closed"),
        ("10:30 before c", "colon"),
        ("a before c @-1", "positive"),
        ("a before c @soft", "weight or `hard`"),
        ("a before c @1,000", "ambiguous"),
        ("n: a before c", "already used on line 1"),
        ('"" before c', "expected"),
    ],
)
def test_a_bad_line_is_located(file, line, cause):
    with pytest.raises(ts.InputError, match=cause) as caught:
        ts.read(file("bad.ia", f"n: x b y\n\n{line}\n"))
    assert "bad.ia:3: " in str(caught.value)


def test_ia_round_trip_keeps_awkward_names(tmp_path):
    net = untidy_network(1, weighted=True)
    net.name = "two\nlines"
    for first, second in zip(AWKWARD, AWKWARD[1:], strict=False):
        net.add(first, "b", second, name=first, weight=Fraction(1, 3))
        net.add(first, "b", second)
    net.add_interval("all alone")
    ts.write(net, tmp_path / "net.ia")
    assert described(ts.read(tmp_path / "net.ia")) == described(net)

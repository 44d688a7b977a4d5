from fractions import Fraction

import pytest
from oracles import AWKWARD, triples, untidy_network

import ia
import tempsearch as ts

MORNING = """\
# morning.ia
breakfast before|meets standup
habit: standup {d, s, f} morning @3  # most days
"code review" after standup @hard
interval lunch
"""


def described(net):
    return triples(net), [(c.name, c.weight) for c in net.constraints], set(net.intervals)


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


def test_reading_csp(file):
    text = "# two networks\n3 #first\n 0 1 ( < m )\n\n1 2 (=) # same\n.\n1\n0 1 ( )\n.\n"
    first, second = ts.read_all(file("pair.csp", text))
    assert (first.name, first.intervals) == ("first", ("0", "1", "2", "3"))
    assert triples(first) == [("0", {"b", "m"}, "1"), ("1", {"eq"}, "2")]
    assert (second.name, triples(second)) == ("pair 2", [("0", set(), "1")])
    with pytest.raises(ts.InputError, match="read_all"):
        ts.read(file("pair.csp", text))


@pytest.mark.parametrize(
    "text, line, cause",
    [
        ("1\n0 2 ( < )\n.\n", 2, "highest index"),
        ("1\n0 1 ( < )\n", 2, "cut short"),
        ("1\n0 1 ( dd )\n.\n", 2, "unknown relation 'dd'"),
        ("0 1 ( < )\n.\n", 1, "header"),
        ("1000000000000\n.\n", 1, "limit is 20,000,000"),
        ("", 1, "no network"),
    ],
)
def test_bad_csp_is_located(file, text, line, cause):
    with pytest.raises(ts.InputError, match=cause) as caught:
        ts.read_all(file("bad.csp", text))
    assert caught.value.line == line


def test_csp_round_trip_through_ia(tmp_path):
    nets = [ia.random_network(30, 2), ts.Network()]
    ts.write(nets[0], tmp_path / "one.ia")
    ts.write([ts.read(tmp_path / "one.ia"), nets[1]], tmp_path / "both.csp")
    assert list(map(described, ts.read_all(tmp_path / "both.csp"))) == list(map(described, nets))


def test_writing_csp_says_what_it_cannot_hold(file, tmp_path, caplog):
    ts.write(ts.read(file("morning.ia", MORNING)), tmp_path / "morning.csp")
    assert "interval names" in caplog.text and "weights" in caplog.text
    assert triples(ts.read(tmp_path / "morning.csp"))[2] == ("3", {"bi"}, "1")

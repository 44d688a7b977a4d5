import pytest
from format_samples import MORNING, described
from oracles import triples

import ia
import tempsearch as ts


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

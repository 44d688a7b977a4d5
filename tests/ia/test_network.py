import re
from fractions import Fraction

import numpy as np
import pytest
from oracles import network_verdict, triples

import ia
import tempsearch as ts


def test_constraints_keep_their_names_weights_and_wording():
    net = ia.Network()
    net.add("breakfast", "before|meets", "standup")
    net.add("standup", ["d"], "morning", weight=0.1, name="habit")
    net.add("code review", "after", "standup", hard=True)
    assert net.intervals == ("breakfast", "standup", "morning", "code review")
    assert net.constraints == ["c1", "habit", "c3"]
    assert [c.weight for c in net.constraints] == [1, Fraction(1, 10), None]
    assert net.constraints[1].text == "habit: standup during morning @0.1"
    assert net.constraints[-1].text == '"code review" after standup @hard'


def test_default_names_step_around_given_ones():
    net = ia.Network()
    net.add("a", "b", "c", name="c2")
    net.add("a", "b", "c")
    assert net.constraints == ["c2", "c2_"]


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ({"weight": -1}, "positive"),
        ({"weight": float("nan")}, "NaN"),
        ({"weight": float("inf")}, "infinite"),
        ({"weight": 2, "hard": True}, "not both"),
        ({"name": "taken"}, "already used"),
        ({"second": 7}, "string"),
    ],
)
def test_a_refused_constraint_leaves_no_trace(arguments, cause):
    net = ia.Network()
    net.add("a", "b", "c", name="taken")
    with pytest.raises(ts.InputError, match=cause):
        net.add(**{"first": "x", "relations": "b", "second": "y"} | arguments)
    assert net.intervals == ("a", "c") and net.constraints == ["taken"]


def test_from_arrays_and_then_by_name():
    net = ia.Network.from_arrays([0, 1], [1, 2], [1, 4], intervals=4, weights=[2.5, 0], hard=[0, 1])
    net.add("3", "eq", "new")
    assert triples(net) == [("0", {"b"}, "1"), ("1", {"m"}, "2"), ("3", {"eq"}, "new")]
    assert [c.weight for c in net.constraints] == [Fraction(5, 2), None, 1]


@pytest.mark.parametrize(
    "arguments",
    [{"first": [-1]}, {"first": [0.5]}, {"labels": [8192]}, {"second": [1, 1]}, {"intervals": 1}]
    + [{"intervals": ["a", "a"]}, {"weights": [np.nan]}, {"weights": [1, 2]}],
)
def test_bad_arrays_are_refused(arguments):
    with pytest.raises(ts.InputError):
        ia.Network.from_arrays(**{"first": [0], "second": [1], "labels": [1]} | arguments)


@pytest.mark.parametrize("generate", [ia.random_network, ia.planted_network])
@pytest.mark.parametrize("n, d, s", [(2000, 8, 6.5), (80, 79, 9.5), (50, 3, 1), (50, 3, 13)])
def test_generators_meet_their_parameters(generate, n, d, s):
    net = generate(n, d, s, seed=1)
    found = triples(net)
    assert len(net.intervals) == n
    assert len({frozenset((a, b)) for a, _, b in found if a != b}) == len(found) == n * d / 2
    assert np.mean([len(label) for _, label, _ in found]) == pytest.approx(s, abs=0.1)
    assert found == triples(generate(n, d, s, seed=1)) != triples(generate(n, d, s, seed=2))


@pytest.mark.parametrize("times", [None, 4])
def test_planted_networks_are_consistent_where_random_ones_are_not(times):
    for seed in range(5):
        assert network_verdict(ia.planted_network(12, 9, 2, seed=seed, times=times)) == "consistent"
        assert network_verdict(ia.random_network(12, 9, 2, seed=seed)) == "inconsistent"


@pytest.mark.parametrize(
    "sizes", [(-1, 0, 6), (10, 10, 6), (10, 3, 14), (10**12, 1, 6), (2.5, 1, 6)]
)
def test_impossible_parameters_are_refused(sizes):
    with pytest.raises(ts.InputError):
        ia.random_network(*sizes)


@pytest.mark.parametrize(
    "phrase, meant",
    [
        ("starts before", "b|m|o|di|fi"),
        ("Finishes  after", "bi|mi|oi|si|di"),
        ("ends before starts", "b"),
        ("starts during|equals", "oi|d|f"),
    ],
)
def test_a_phrase_is_not_taken_for_a_choice_of_relations(phrase, meant):
    with pytest.raises(ts.InputError, match="one phrase") as caught:
        ts.Network().add("a", phrase, "c")
    assert ia.label(re.search(r"write (\S+),", str(caught.value))[1]) == ia.label(meant)


@pytest.mark.parametrize("choice", ["{starts before}", "starts during finishes", "s b"])
def test_relations_with_spaces_between_them_are_still_a_choice(choice):
    assert ia.label(choice) == ia.label(choice.strip("{}").split())

import itertools
import json
import pickle
from fractions import Fraction

import pytest
from oracles import AWKWARD, triples, twin_plan, untidy_network

import tempsearch as ts

NETWORK = """{"version": 1, "kind": "ia", "name": "day", "intervals": ["alone"], "constraints": [
  {"name": "n", "first": "a", "relations": ["b", "m"], "second": "c", "weight": "1/3"},
  {"first": "c", "relations": "during", "second": "d", "hard": true}]}"""

PLAN = """{"version": 1, "kind": "dtp", "domain": "int", "variables": ["x", "p"], "booleans": ["p"],
  "definitions": [{"name": "late", "formula": "x >= 3"}],
  "constraints": [{"formula": "late and not p", "weight": 0.1}]}"""


def test_version_1_documents_read(file):
    net, plan = ts.read_all(file("both.json", NETWORK + PLAN))
    assert (net.name, net.intervals) == ("day", ("alone", "a", "c", "d"))
    assert triples(net) == [("a", {"b", "m"}, "c"), ("c", {"d"}, "d")]
    assert [c.weight for c in (*net.constraints, *plan.constraints)] == [
        Fraction(1, 3),
        None,
        Fraction(1, 10),
    ]
    assert ts.solve(plan).solution == {"x": 3, "p": False}


def awkward_problems():
    net, plan = untidy_network(0, weighted=True), twin_plan(5, depth=4)[0]
    for first, second in itertools.pairwise(AWKWARD):
        net.add(first, "b", second, name=first)
        plan.add(plan.point(first) < plan.point(second), name=first)
    return net, plan


@pytest.mark.parametrize("problem", awkward_problems())
def test_json_dicts_and_pickles_keep_a_problem(problem, tmp_path):
    problem.name = "awkward"
    ts.write(problem, tmp_path / "p.json")
    assert json.loads((tmp_path / "p.json").read_text()) == problem.to_dict()
    result = ts.optimize(problem)
    copies = [ts.read(tmp_path / "p.json"), type(problem).from_dict(problem.to_dict())]
    for copy in (*copies, pickle.loads(pickle.dumps(problem))):
        assert [(c, c.weight) for c in copy.constraints] == [
            (c, c.weight) for c in problem.constraints
        ]
        assert ts.optimize(copy).cost == result.cost and ts.check(copy, result) == result.violated
    unpickled = pickle.loads(pickle.dumps(result))
    assert str(unpickled) == str(result) and unpickled.history == result.history


@pytest.mark.parametrize(
    "old, new, line, cause",
    [
        ('"version": 1', '"version": 5', 1, "reads versions 1 to 4"),
        ('"version": 1,', "", 1, '"version"'),
        ('"hard"', '"hrad"', 3, r"constraints\[1\]: unknown key 'hrad'; did you mean 'hard'"),
        ('"hard": true', '"hard": "no"', 3, "true or false"),
        ('"1/3"', "NaN", 2, "NaN"),
        ('"first": "c"', '"first": "c", "first": "d"', 1, "twice"),
        ('"first": "c"', '"first": 7', 3, "a string"),
        ("true}]}", "true}]", 3, "not JSON"),
        ('["alone"]', "[" * 100_000, 1, "too deep"),
    ],
    ids=range(9),
)
def test_bad_json_is_located(file, old, new, line, cause):
    with pytest.raises(ts.InputError, match=f"bad.json:{line}: .*{cause}"):
        ts.read(file("bad.json", NETWORK.replace(old, new)))


QUALREAS = """{"name": "day", "algebra": "Linear_Interval_Algebra",
"abbreviations": {"apart": "B|BI"}, "nodes": [["a", ["ProperInterval"]],
          ["b", ["ProperInterval"]], ["alone", ["ProperInterval"]]],
"edges": [["a", "b", "apart"], ["b", "a"],
          ["a", "b", "E|DI|B"]]}"""


def test_qualreas(file):
    net = ts.read(file("x.json", QUALREAS))
    assert (net.name, net.intervals, len(net.constraints)) == ("day", ("a", "b", "alone"), 3)
    assert net.relations("a", "b") == {"b"}


@pytest.mark.parametrize(
    "first, label, second, meant",
    [
        ("t", "B|PS|PF|S|E|PE", "a", {"b", "s", "f"}),
        ("t", "S|F|D", "a", {"d"}),
        ("a", "PSI|DI|FI", "t", {"si", "di"}),
        ("t", "PE|BI", "u", {"eq", "bi"}),
        ("t", "E|B", "u", {"b"}),
        ("a", "PS|PE|F", "b", {"f"}),
    ],
)
def test_qualreas_has_relations_of_its_own_for_points(file, first, label, second, meant):
    nodes = [[name, ["Point" if name in "tu" else "ProperInterval"]] for name in "tuab"]
    document = {"algebra": "Extended_Linear_Interval_Algebra", "nodes": nodes}
    net = ts.read(file("x.json", json.dumps(document | {"edges": [[first, second, label]]})))
    assert (net.instants, net.relations(first, second)) == (("t", "u"), meant)


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("Linear_Interval", "RCC8", "1: the algebra is 'RCC8_Algebra'"),
        (
            '"b", ["ProperInterval"]',
            '"b", ["ProperInterval", "Point"]',
            "3: .*only a ProperInterval",
        ),
        ("E|DI", "PS|DI", "5: .*unknown relation 'PS'"),
        ('["b", "a"]', '["b", "c"]', "4: .*'c' is not among the nodes"),
    ],
)
def test_qualreas_that_we_cannot_hold_is_refused(file, old, new, cause):
    with pytest.raises(ts.InputError, match=f"x.json:{cause}"):
        ts.read(file("x.json", QUALREAS.replace(old, new)))


@pytest.mark.parametrize("name", ["x.json", "answer"])
@pytest.mark.parametrize(
    "text, line, cause",
    [
        ('Here it is:\n\n```json\n{"version": 1}\n```\n', 3, "Markdown fence"),
        ('// a plan\n{"version": 1}', 1, "comment"),
        ('/* a\nplan */ {"version": 1}', 1, "comment"),
        ('{\n # a plan\n "version": 1}', 2, "comment"),
        ('{"version": 1, // so far\n "kind": "ia"}', 1, "comment"),
        ('{"version": 1,\n}', 2, "comma"),
    ],
)
def test_what_is_nearly_json_is_told_why_it_is_not(file, name, text, line, cause):
    with pytest.raises(ts.InputError, match=f"{name}:\\d: not JSON: .*{cause}") as caught:
        ts.read(file(name, text))
    assert caught.value.line == line or cause == "comma"  # Python 3.13 points at the comma itself

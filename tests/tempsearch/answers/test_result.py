import pickle

import pytest
from oracles import network_of

import tempsearch as ts


def test_nothing_done_later_changes_an_answer():
    net = network_of("a before b")
    net.add("b", "before", "a", weight=5)
    result, conflicts = ts.optimize(net), ts.conflicts(net)
    net.add("x", "before", "y", name="c1")
    assert (result.violated, set(result.solution)) == (["c1"], {"a", "b"})
    assert list(conflicts) == [{"c1", "c2"}]


def test_results_read_well_and_pickle():
    result = ts.solve(network_of("lunch after talk"))
    assert [line.split()[0] for line in str(result).splitlines()] == ["consistent", "talk", "lunch"]
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_a_report_gives_each_name_once():
    net = ts.Network()
    net.add("a", "before", "b", hard=True)
    for name in ("plain", "two words", "déjà vu", None):
        net.add("a", "after", "b", name=name)
    assert [line.strip() for line in str(ts.optimize(net)).splitlines()[2:6]] == [
        "plain: a after b",
        '"two words": a after b',
        '"déjà vu": a after b',
        "c5: a after b",
    ]


def test_the_truth_of_a_result_without_a_solution_comes_with_a_warning(recwarn):
    net = ts.Network()
    net.add("a", "before", "c")
    assert ts.solve(net) and not recwarn
    net.add("a", "after", "c")
    with pytest.warns(UserWarning, match="`status`, which is 'inconsistent'"):
        assert ts.solve(net)


def test_the_report_counts_relabelled_pairs():
    net = ts.Network()
    net.add("a", "after", "c", hard=True)
    net.add_scores("a", "c", {"after": 0.1, "meets": 0.3, "before": 0.6})
    net.add("a", "equals", "c")
    assert str(ts.optimize(net)).splitlines()[1:5] == [
        "1 pair relabelled and 1 constraint violated:",
        "  c4: a before c, with score 0.6",
        "    after holds instead, with score 0.1",
        "  c5: a equals c",
    ]

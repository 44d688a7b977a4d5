import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from documents import layouts
from oracles import placements, seeds, untidy_network

import ia
import tempsearch as ts
from _tsbase.kernels.steps import finish
from _tsbase.model.problem import store_of
from ia.pair_costs import merged


def scored_network(seed):
    draw, net, table = random.Random(seed), ts.Network(), {}
    for i in range(4):
        net.add_interval(f"i{i}")
    for a, b in draw.sample([(a, b) for a in range(4) for b in range(4) if a != b], 6):
        labels = ["|".join(draw.sample(ia.RELATIONS, draw.randint(1, 4))) for _ in range(4)]
        table[a, b] = {label: Fraction(draw.randint(-6, 6), 4) for label in labels}
        net.add_scores(f"i{a}", f"i{b}", table[a, b])
    return net, table


@pytest.mark.parametrize("method", ["auto", "learning"])
def test_labels_agree_with_brute_force(method):
    for seed in seeds(25):
        net, table = scored_network(seed)
        best = {
            pair: {
                r: max((v for k, v in scores.items() if r in k.split("|")), default=-math.inf)
                for r in ia.RELATIONS
            }
            for pair, scores in table.items()
        }
        best = {pair: {r: float(v) for r, v in row.items()} for pair, row in best.items()}
        most = max(sum(row[layout[pair]] for pair, row in best.items()) for layout in layouts(4))
        result = ts.optimize(net, method, seed=seed)
        if most == -math.inf:
            assert (result.status, result.labels) == ("inconsistent", {})
            continue
        top = sum(max(scores.values()) for scores in table.values())
        assert (result.status, result.cost) == ("optimal", top - most)
        chosen = {(a, b): result.labels[f"i{a}", f"i{b}"] for a, b in table}
        assert sum(table[pair][label] for pair, label in chosen.items()) == most
        assert all(result.relation(*pair) in k.split("|") for pair, k in result.labels.items())


def test_merging_a_pairs_constraints_changes_no_cost():
    for seed in seeds(40):
        store = store_of(untidy_network(seed, 3, 12, weighted=True))
        flat = finish(store.flatten(finish(store.weights.penalties())))
        nested = finish(merged(flat))
        for spans in random.Random(seed).sample(list(placements(3)), 100):
            values = np.ravel(spans[: flat.intervals])
            assert nested.cost(values) == flat.cost(values)


def test_weighted_rows_on_one_pair_are_proved_at_once_and_reported_as_given():
    draw, net, least = random.Random(0), ts.Network(), 0
    for i in range(100):
        weights = dict(
            zip(["b", "bi", "d", "di", "eq"], draw.sample(range(1, 999), 5), strict=True)
        )
        least += sum(weights.values()) - max(weights.values())
        for label, weight in weights.items():
            net.add(f"e{i}", label, f"e{i + 1}", weight=weight)
    result = ts.optimize(net, work_limit=2_000_000)
    assert (result.status, result.cost) == ("optimal", least)
    assert result.violated == ts.check(net, result.solution) and len(result.violated) == 400


def cycle():
    net = ts.Network("cycle")
    net.add_scores("a", "b", {"BEFORE": math.log(0.9), "after": math.log(0.1)})
    net.add_scores("b", "c", {"before": 0.7, ("during", "starts"): 0.1})
    net.add_scores("c", "a", {"before|meets": 0.6, "After": 0.4})
    return net


LABELS = {("a", "b"): "BEFORE", ("b", "c"): "before", ("c", "a"): "After"}


def test_labels_are_spelt_as_given_wherever_they_are_kept(tmp_path):
    net = cycle()
    ts.write(net, tmp_path / "net.json")
    for same in (net, net.copy(), pickle.loads(pickle.dumps(net)), ts.read(tmp_path / "net.json")):
        result = ts.optimize(same)
        assert (result.labels, result.cost) == (LABELS, Fraction(1, 5))
        assert same.to_dict() == net.to_dict()
    assert pickle.loads(pickle.dumps(result)).labels == LABELS
    assert result.to_dict()["labels"][2] == {"source": "c", "relation": "After", "target": "a"}
    assert "After holds instead, with score 0.4" in str(result)


def test_other_formats_keep_the_costs_and_warn_of_the_labels(tmp_path, caplog):
    ts.write(cycle(), tmp_path / "net.ia")
    assert "only JSON keeps their labels" in caplog.text
    assert ts.optimize(ts.read(tmp_path / "net.ia")).cost == Fraction(1, 5)


def test_later_changes_reach_neither_a_result_nor_the_other_pairs():
    net = cycle()
    result = ts.optimize(net)
    added = net.add_scores("c", "d", {"before": 1, "after": 0})
    assert result.labels == LABELS and ts.optimize(net.without(added)).labels == LABELS
    assert ts.optimize(net.without("c1", "c2")).labels["c", "a"] == "before|meets"


@pytest.mark.parametrize(
    "scores, cause",
    [
        ({}, "at least one label"),
        ({"before": 1, "after": -math.inf}, "score of 'after'"),
        ({"before": math.nan}, "score of 'before'"),
        ({"before": 1, "befor": 0}, "did you mean"),
        ([0.5, 0.5], "map labels to numbers"),
    ],
)
def test_bad_scores_add_nothing(scores, cause):
    net = ts.Network()
    with pytest.raises(ts.InputError, match=cause):
        net.add_scores("a", "b", scores)
    assert not net.constraints and not net.intervals


def test_scores_take_timemls_names():
    net = ts.Network()
    net.add_scores("a", "c", {"INCLUDES": 0.6, "IS_INCLUDED": 0.3, "VAGUE": 0.1})
    result = ts.optimize(net)
    assert (result.labels, result.relation("a", "c")) == ({("a", "c"): "INCLUDES"}, "di")
    assert ts.optimize(ts.Network.from_dict(net.to_dict())).labels == result.labels

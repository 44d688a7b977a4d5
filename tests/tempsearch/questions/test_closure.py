import itertools
import random
import weakref

import pytest
from documents import noisy_links, solutions
from oracles import (
    allens_example,
    network_formulas,
    network_of,
    plan_of,
    relation,
    satisfiable,
    seeds,
    triples,
    untidy_network,
)
from z3 import Not

import ia
import tempsearch as ts
from tempsearch.explain import reduction

CONVEX = ["b", "bi", "d", "eq", "m", "s", "b|m", "b|m|o", "s|eq|si", "d|s|o", "b|m|o|fi|di"]


def convex_network(seed, intervals, constraints):
    draw, net = random.Random(seed), ts.Network()
    for _ in range(constraints):
        a, b = draw.sample(range(intervals), 2)
        net.add(f"i{a}", draw.choice(CONVEX), f"i{b}", weight=draw.randint(1, 3))
    return net


def small_networks(count):
    for seed in seeds(count):
        yield untidy_network(seed, 4, 7, weighted=True)
        yield convex_network(seed, 4, 2 + seed % 4)
        yield ia.planted_network(4, 3, 2 + seed % 3, seed=seed)


def test_closure_agrees_with_brute_force():
    stronger = 0
    for net in small_networks(80):
        if not (valid := solutions(net)):
            with pytest.raises(ts.InputError, match="tempsearch explain"):
                ts.closure(net)
            continue
        closed, definite = ts.closure(net), ts.closure(net, definite=True)
        weaker = ts.path_consistency(net)
        assert closed.intervals == definite.intervals == net.intervals
        for (i, a), (j, b) in itertools.permutations(enumerate(net.intervals), 2):
            occurring = {layout[i, j] for layout in valid}
            assert closed.relations(a, b) == occurring
            assert definite.relations(a, b) == set(
                ia.RELATIONS if occurring - {min(occurring)} else occurring
            )
            stronger += weaker.relations(a, b) != occurring
    assert stronger


def test_closure_agrees_with_asking_pair_by_pair():
    for seed in seeds(3):
        net = ia.planted_network(9, 5, 4.5, seed=seed)
        closed = ts.closure(net, seed=seed)
        for a, b in itertools.combinations(net.intervals, 2):
            assert closed.relations(a, b) == ts.possible_relations(net, a, b)


def test_a_reduction_has_the_same_solutions_and_needs_every_member():
    for net in small_networks(60):
        if not (valid := solutions(net)):
            with pytest.raises(ts.InputError, match="inconsistent"):
                ts.reduction(net)
            continue
        reduced = ts.reduction(net)
        assert reduced.intervals == net.intervals and solutions(reduced) == valid
        assert all(len(solutions(reduced.without(c))) > len(valid) for c in reduced.constraints)
        given = {
            c.name: (c.weight, c.hard, t)
            for c, t in zip(net.constraints, triples(net), strict=True)
        }
        for kept, triple in zip(reduced.constraints, triples(reduced), strict=True):
            assert (kept.weight, kept.hard, triple) == given[kept.name]


def test_larger_reductions_agree_with_z3():
    for seed in seeds(4):
        net = (
            noisy_links(seed, 12, 4, noise=0)
            if seed % 2
            else ia.planted_network(8, 6, 2, seed=seed)
        )
        given, formulas = network_formulas(net)
        kept = dict(zip(net.constraints, formulas, strict=True))
        kept = {name: kept[name] for name in ts.reduction(net).constraints}
        for name, formula in zip(net.constraints, formulas, strict=True):
            others = [each for other, each in kept.items() if other != name]
            assert satisfiable([*given, *others, Not(formula)]) == (name in kept)


@pytest.mark.parametrize("labels", [("before", "after"), ("b|di", "bi|d")])
def test_the_lighter_of_two_equal_constraints_goes(labels):
    marks = [{"weight": 0.5}, {}, {"weight": 7}, {"hard": True}]
    for one, other in itertools.product(range(4), repeat=2):
        net = ts.Network()
        net.add("a", labels[0], "b", **marks[one])
        net.add("b", labels[1], "a", **marks[other])
        assert list(ts.reduction(net).constraints) == ["c1" if one >= other else "c2"]


def test_a_long_chain_is_closed_and_reduced_again():
    net = network_of(*(f"e{i} before e{i + 1}" for i in range(150)))
    closed = ts.closure(net)
    assert len(closed.constraints) == 151 * 150 // 2 and closed.relations("e150", "e0") == {"bi"}
    assert triples(ts.reduction(closed)) == triples(net)


@pytest.mark.parametrize("question", [ts.closure, ts.reduction])
def test_what_has_no_answer_raises(question):
    with pytest.raises(ts.InputError, match="explain"):
        question(allens_example())
    with pytest.raises(TimeoutError):
        question(network_of("a before b"), time_limit=0)
    with pytest.raises(ts.InputError, match="needs a Network"):
        question(plan_of("x <= y"))
    assert not question(ts.Network()).constraints


def test_only_closure_has_a_size_limit():
    net = network_of(*(f"e{i} before e{i + 1}" for i in range(3000)))
    with pytest.raises(ts.InputError, match="at most 3,000 intervals"):
        ts.closure(net)
    assert len(ts.reduction(net).constraints) == 3000


def test_a_result_gives_the_relation_of_any_pair():
    net = ia.planted_network(6, 4, 5, seed=1)
    for result in (ts.solve(net), ts.solve(net.to_dtp())):
        assert all(result.relation(a, b) in allowed for a, allowed, b in triples(net))
    result, (a, b, *_) = ts.solve(net), net.intervals
    assert result.relation(b, a) == relation(result.solution[b], result.solution[a])
    with pytest.raises(ts.InputError, match="no interval or task 'z'"):
        result.relation(a, "z")
    with pytest.raises(ts.InputError, match="inconsistent"):
        ts.solve(allens_example()).relation("A", "B")


def test_stated_relations_follow_every_change():
    draw, net, allowed = random.Random(0), ts.Network(), {}
    for _ in range(200):
        a, b = draw.sample("pqrstuvwxyz", 2)
        label = set(draw.sample(ia.RELATIONS, 12))
        net.add(a, label, b)
        allowed[a, b] = allowed.get((a, b), label) & label
        allowed[b, a] = ia.converse(allowed[a, b])
        assert net.relations(b, a) == allowed[b, a]
    assert net.without(net.constraints).relations(a, b) == set(ia.RELATIONS)


def test_a_reduction_holds_one_blocks_solver_at_a_time(monkeypatch):
    alive, counts, build = weakref.WeakSet(), [], reduction.solver_for

    def counted(*arguments):
        alive.add(solver := build(*arguments))
        counts.append(len(alive))
        return solver

    monkeypatch.setattr(reduction, "solver_for", counted)
    net = network_of(*(f"e{i} before|after e{i + 1}" for i in range(50)))
    for label in ("before|after", "before"):
        for i in range(10):
            net.add(f"e{i}", label, f"side{i}")
    assert len(ts.reduction(net).constraints) == 60 and len(counts) == 10 and max(counts) <= 2

import copy
import itertools
import random
import threading
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from oracles import (
    broken,
    falsified,
    network_of,
    paper_plan,
    plan_of,
    seeds,
    twin_plan,
    untidy_network,
)

import dtp
import ia
import tempsearch as ts


def weight_violated(state, problem, solution):
    return sum(state.weights[c.position] for c in ts.check(problem, solution))


def places_for(problem, solution, name):
    """Every way that one variable can lie among the others."""
    if isinstance(problem, ts.Network):
        ends = [Fraction(k, 3) for k in range(-2, 3 * 2 * len(solution) + 3)]
        return itertools.combinations(ends, 2)
    if isinstance(solution[name], bool):
        return False, True
    return {time + step for time in (0, *solution.values()) for step in range(-5, 6)}


def is_plain(plan):
    try:
        return bool(ts.SearchState(plan))
    except ts.InputError:
        return False


def small_problems(count):
    for seed in seeds(count):
        yield untidy_network(seed, intervals=4, constraints=9, weighted=True)
        if is_plain(plan := twin_plan(seed, depth=1, domain="int")[0]):
            yield plan


def test_a_move_takes_a_cheapest_place_and_returns_its_gain():
    gains = []
    for seed, problem in enumerate(small_problems(25)):
        state, draw = ts.SearchState(problem, seed), random.Random(seed)
        for _ in range(3):
            state.weights[:] = [draw.choice([0, 1, 2, 7, 2**28]) for _ in state.weights]
            name, before = draw.choice(state.variables), state.solution()
            places = places_for(problem, before, name)
            least = min(weight_violated(state, problem, before | {name: at}) for at in places)
            gains.append(state.move([state.variables.index(name)]))
            assert weight_violated(state, problem, state.solution()) == least
            assert gains[-1] == weight_violated(state, problem, before) - least
    assert 20 < np.count_nonzero(gains) < len(gains)


def test_gains_and_repairs_agree_with_brute_force():
    seen = Counter()
    for seed, problem in enumerate(small_problems(25)):
        state, draw = ts.SearchState(problem, seed), random.Random(seed)
        for _ in range(4):
            state.weights[:] = [draw.choice([0, 1, 2, 7, 2**28]) for _ in state.weights]
            index, before = draw.randrange(len(state.variables)), state.solution()
            name, violated = state.variables[index], set(ts.check(problem, before))
            weight, gains, mending = weight_violated(state, problem, before), [], []
            for at in places_for(problem, before, name):
                after = ts.check(problem, before | {name: at})
                gains.append(weight - sum(state.weights[each.position] for each in after))
                mending += gains[-1:] if violated - set(after) else []
            every = range(len(state.variables))
            assert state.gains(every)[index] == max(gains)
            assert state.gains(every, repair=True)[index] == max(mending, default=-(2**63))
            assert state.solution() == before
            assert state.move(index, repair=True) == max(mending, default=0)
            after = state.solution()
            assert weight - weight_violated(state, problem, after) == max(mending, default=0)
            assert violated - set(ts.check(problem, after)) if mending else after == before
            seen[np.sign(max(mending)) if mending else None] += 1
    assert min(seen[kind] for kind in (-1, 0, 1, None)) > 3


@pytest.mark.parametrize("problem", [ia.random_network(9, 8, 4), dtp.random_dtp(2, 6, 90)])
def test_a_hot_repair_still_mends_and_undo_takes_back_any_call(problem):
    state, draw = ts.SearchState(problem), random.Random(0)
    for _ in range(400):
        before, violated = state.solution(), set(state.violated)
        index = draw.choice(state.variables_of(state.violated))
        if draw.random() < 0.5:
            gain = state.move(index, 2**28, repair=True)
            assert violated - set(state.violated) and gain == len(violated) - len(state.violated)
        else:
            draw.choice([state.sweep, lambda hot: state.move([0, 1] * 200, hot)])(3)
        state.gains(index)
        if draw.random() < 0.6:
            state.undo()
            assert state.solution() == before and set(state.violated) == violated
            with pytest.raises(ts.InputError, match="nothing to undo"):
                state.undo()
    assert state.violated.tolist() == [c.position for c in ts.check(problem, state.solution())]


@pytest.mark.parametrize("duplicate", [ts.SearchState.copy, copy.copy, copy.deepcopy])
@pytest.mark.parametrize("problem", [ia.random_network(30, 9), dtp.random_dtp(2, 9, 70)])
def test_a_copy_shares_nothing_that_changes(problem, duplicate):
    state = ts.SearchState(problem)
    first = state.solution()
    state.sweep()
    second, violated, other = state.solution(), state.violated.tolist(), duplicate(state)
    other.undo()
    assert other.solution() == first
    other.weights[:] = 5
    other.sweep(9)
    assert (state.solution(), state.violated.tolist()) == (second, violated)
    assert set(state.weights) == {1}


def test_a_bad_weight_among_many_is_found_before_anything_moves():
    state = ts.SearchState(ia.random_network(600, 8))
    before, state.weights[2000] = state.solution(), -1
    with pytest.raises(ts.InputError, match=r"weights\[2000\]"):
        state.move([*range(300), *state.variables_of(2000)])
    assert state.solution() == before


def test_a_hub_too_gets_a_cheapest_place():
    net, draw = ts.Network(), random.Random(0)
    for other in range(40):
        net.add("hub", draw.sample(ia.RELATIONS, 6), f"i{other}")
    for seed in range(30):
        state = ts.SearchState(net, seed)
        state.move(0)
        assert state.move([0] * 20) == 0


@pytest.mark.parametrize("temperature", [0, 0.7])
def test_violated_and_cost_agree_with_independent_oracles(temperature):
    for seed in seeds(20):
        net, (plan, formulas) = untidy_network(seed, weighted=True), twin_plan(seed, depth=1)
        for problem in [net] + [plan] * is_plain(plan):
            state = ts.SearchState(problem, seed)
            for _ in range(3):
                before = state.weights[state.violated].sum()
                gain, solution = state.sweep(temperature), state.solution()
                names = (
                    broken(net, solution) if problem is net else falsified(plan, formulas, solution)
                )
                violated = [problem.constraints[position] for position in state.violated]
                assert violated == names and gain == before - state.weights[state.violated].sum()
                is_lost = any(each.hard for each in violated)
                assert state.cost == (None if is_lost else sum(each.weight for each in violated))
                state.weights[state.violated] += 1


def test_ties_are_broken_at_random_and_warmth_lets_a_move_lose():
    state = ts.SearchState(network_of("a before|after b"))
    for temperature, wanted in ((0, {"b", "bi"}), (1000, set(ia.RELATIONS))):
        found = Counter()
        for _ in range(600):
            state.move(0, temperature)
            found[ia.relation_between(*state.solution().values())] += 1
        assert set(found) == wanted
    state, lost = ts.SearchState(plan_of("x <= 3", domain="int")), {}
    for temperature in (0, 0.5, 1000):
        lost[temperature] = np.mean(
            [(state.move(0, temperature), state.cost)[1] for _ in range(900)]
        )
    assert lost == pytest.approx({0: 0, 0.5: 1 / (1 + np.e**2), 1000: 0.5}, abs=0.06)


def test_a_cold_sweep_leaves_alone_what_cannot_gain():
    for problem in (ia.planted_network(20, 5), paper_plan(0, 10, 20)[0]):
        solution = ts.solve(problem).solution
        state = ts.SearchState(problem, initial=solution)
        assert state.sweep() == 0 and state.solution() == solution
        assert state.sweep(0.01) == 0 and state.solution() != solution


def test_crowded_end_points_are_spread_out_again():
    state = ts.SearchState(network_of("a during b", "b during a"))
    assert min(state.move([0, 1] * 500), state.sweep()) >= 0 and state.cost == 1


def test_weights_start_in_proportion_with_hard_ones_above():
    plan = plan_of("x >= 1 @0.2", "x >= 2 @0.3", "y >= 0 @0", "y - x >= 1 @hard")
    assert ts.SearchState(plan).weights.tolist() == [2, 3, 0, 6]
    light, heavy, hard = ts.SearchState(plan_of("x <= 1", "x >= 2 @1e30", "x >= 0 @hard")).weights
    assert 0 <= light < heavy < hard < 2**28


def test_variables_of_names_each_once_and_never_time_zero():
    state = ts.SearchState(plan_of("x - y <= 1 or z <= 2", "1 <= z <= 4", "x - x <= -1"))
    assert state.variables == ("x", "y", "z") and 2 in state.violated
    assert [state.variables_of(at).tolist() for at in ([0, 1], {1}, 2, [])] == [
        [0, 1, 2],
        [2],
        [],
        [],
    ]
    assert ts.SearchState(network_of("a b c", "d m c")).variables_of([1]).tolist() == [1, 2]


def test_dates_and_tasks():
    plan = ts.DTP("datetime")
    tasks = [plan.task(name, "1h") for name in "abc"]
    plan.add(dtp.no_overlap(tasks), hard=True)
    plan.add("a.start >= 2027-03-01T09:00")
    state = ts.SearchState(plan)
    for _ in range(2000):
        state.sweep()
        state.weights[state.violated] += 1
    assert state.cost == 0 and not ts.check(plan, state.solution())
    assert {time.year for time in state.solution().values()} == {2027}


@pytest.mark.parametrize("problem", [network_of("a b c", "c m d"), plan_of("x - y <= 1", "z >= 0")])
def test_misuse_is_an_error_and_leaves_the_state_whole(problem):
    state = ts.SearchState(problem)
    before = state.solution()
    for indices in ([3], [-1], [0, 2**70], [0.5], ["a"], "a", None, [True], np.ones(3, bool)):
        for call in (state.move, state.variables_of):
            with pytest.raises(ts.InputError):
                call(indices)
    for temperature in (-1, np.nan, np.inf, 1e30, "1", None):
        with pytest.raises(ts.InputError, match="temperature"):
            state.sweep(temperature)
    for weights in ([1], [1, 2, 3], [1.5, 1], [-1, 1], [2**40, 1], None):
        with pytest.raises(ts.InputError, match="weights"):
            state.weights = weights
    for weight in (-1, 2**28 + 1, -(2**63)):
        state.weights[1] = weight
        with pytest.raises(ts.InputError, match=r"weights\[1\]"):
            state.move([0])
    with pytest.raises(ValueError):
        state.weights.resize(1, refcheck=False)
    state.violated[:] = 99
    assert state.solution() == before and 99 not in state.violated
    state.weights = 1
    state.weights += 1
    assert state.weights.tolist() == [2, 2]


def test_two_threads_cannot_move_one_state():
    state, errors = ts.SearchState(net := ia.random_network(2000, 12)), []

    def sweep():
        try:
            for _ in range(30):
                state.sweep(1)
        except ts.InputError as error:
            errors.append(str(error))

    threads = [threading.Thread(target=sweep) for _ in range(2)]
    [thread.start() for thread in threads], [thread.join() for thread in threads]
    assert all("two threads" in error for error in errors)
    assert state.violated.tolist() == [c.position for c in ts.check(net, state.solution())]


def test_a_plan_that_is_not_plain_says_what_is_in_the_way():
    nested = " or ".join(f"(a{i} <= 1 and b{i} <= 2 and c{i} <= 3)" for i in range(6))
    with pytest.raises(ts.InputError, match="'deep' is too deeply nested"):
        ts.SearchState(plan_of("x <= 1", f"deep: {nested}"))
    with pytest.raises(ts.InputError, match="64 bits"):
        ts.SearchState(plan_of(f"x - y <= {10**30}"))


@pytest.mark.parametrize("problem", [ia.random_network(30, 9), dtp.random_dtp(2, 9, 70)])
def test_a_seed_repeats_a_copy_is_independent_and_later_changes_do_no_harm(problem):
    state = ts.SearchState(problem := problem.copy(), 5)
    twins = ts.SearchState(problem, 5), copy.deepcopy(state)
    assert state.solution() != ts.SearchState(problem, 6).solution()
    problem.add(*(("new", "b", "0") if isinstance(problem, ts.Network) else ("new <= 1",)))
    ends = [(each.sweep(), each.sweep(1), each.solution(), each.cost) for each in (state, *twins)]
    assert ends[0] == ends[1] == ends[2] and "new" not in ends[0][2]


@pytest.mark.parametrize("problem", [ts.Network(), ts.DTP()])
def test_an_empty_problem(problem):
    state = ts.SearchState(problem)
    assert (state.sweep(), state.move([]), state.cost, state.solution()) == (0, 0, 0, {})

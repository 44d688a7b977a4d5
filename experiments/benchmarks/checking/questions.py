"""For each question, a check of our answer by Z3. Each raises `AssertionError` if they disagree."""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import ia
import tempsearch as ts

from .oracle import Oracle, UndecidedError, link_text, symbol, term
from .problems import Bound, Constraint, Link, Problem

LIMIT = 20  # seconds for one answer
_TOLERANCE = Fraction(1, 10**9)
_NEAR = Fraction(1, 10**6)  # over the reals, a solution must come this close to a window's end


def way(draw: random.Random, *published: str) -> dict[str, Any]:
    """A complete method with its options, some workers and a seed."""
    method = draw.choice(["auto", "auto", "auto", "learning", "learning", *published])
    options = {"theory": draw.choice(["auto", "matrix", "sparse"])} if method == "learning" else {}
    settings = {"method": method, "options": options, "seed": draw.randrange(1000)}
    return settings | {"workers": draw.choice([1, 1, 1, 2]), "time_limit": LIMIT}


def finished(result: Any) -> Any:
    if result.stopped:
        raise UndecidedError
    return result


def _is_small(problem: Problem) -> bool:
    """Whether the published methods take it."""
    is_plain = not (problem.capacities or problem.has_long_numbers())
    return is_plain and len(problem.constraints) + problem.extras <= 30


def _own(points: Iterable[str]) -> list[str]:
    return [point for point in points if not (point.startswith("extra") or " uses " in point)]


def _is_closed(problem: Problem) -> bool:
    """Whether every least value is reached: no bound over the reals is strict."""
    bounds = (each for each in problem.parts() if isinstance(each, Bound))
    return problem.domain == "int" or all(bound.sign in ("<=", ">=", "=") for bound in bounds)


def _widens_by_whole_steps(problem: Problem) -> bool:
    """Or else has no weights that are rounded. Either way, `relax` can prove its answer."""
    is_light = all(weight is None or weight < 10**6 for _, weight in problem.constraints)
    return problem.domain == "int" or (is_light and _is_closed(problem))


def solve(problem: Problem, draw: random.Random) -> None:
    published = ["nebel"] if problem.domain == "ia" else ["fc-bj"] * _is_small(problem)
    oracle, result = Oracle(problem), finished(ts.solve(problem.build(), **way(draw, *published)))
    fixed = oracle.at(result.solution or {})
    assert oracle.can_hold(oracle.names, fixed) == (result.status == "consistent")


def _is_proved(result: ts.Result) -> bool:
    """The gap that `optimal` may leave is less than 1 unless weights are very heavy."""
    return result.cost - result.lower_bound <= result.cost * _TOLERANCE


def _least_cost(oracle: Oracle, result: ts.Result) -> bool:
    """Whether there is a solution; if so, it has the cost that it claims, which is least."""
    if result.solution is None:
        assert result.status == "inconsistent" and not oracle.can_hold(oracle.hard)
        return False
    holding = [f"(not {name})" if name in result.violated else name for name in oracle.names]
    paid = f"(= {oracle.cost()} {result.cost})"
    assert oracle.can_hold(oracle.hard, oracle.at(result.solution), holding, paid)
    assert not oracle.can_hold(oracle.hard, f"(< {oracle.cost()} {term(result.lower_bound)})")
    assert _is_proved(result)
    assert all(step.lower_bound <= result.cost for step in result.history)
    return True


def optimize(problem: Problem, draw: random.Random) -> None:
    published = ["maxilitis"] * (problem.domain != "ia" and _is_small(problem))
    result = finished(ts.optimize(problem.build(), **way(draw, *published)))
    assert _least_cost(Oracle(problem), result) == (result.status == "optimal")


def search_locally(problem: Problem, draw: random.Random) -> None:
    """An answer that is cut short may be poor, but what it says must be true."""
    method = draw.choice(["local", "auto", *["tsat"] * (problem.domain == "ia")])
    limits = {"work_limit": int(10 ** draw.uniform(3, 6)), "workers": draw.choice([1, 2])}
    oracle, result = Oracle(problem), ts.optimize(problem.build(), method, **limits)
    if result.solution is not None:
        paid = f"(= {oracle.cost()} {result.cost})"
        assert oracle.can_hold(oracle.hard, oracle.at(result.solution), paid)
    below = (
        "true" if result.lower_bound is None else f"(< {oracle.cost()} {term(result.lower_bound)})"
    )
    assert not oracle.can_hold(oracle.hard, below)


def objective(problem: Problem, draw: random.Random) -> None:
    plan, oracle = problem.build(), Oracle(problem)
    x, y = draw.sample(_own(plan.variables), 2)
    x, y, sense = (
        ("end", "", "minimize")
        if "end" in plan.variables
        else (x, y, draw.choice(["minimize", "maximize"]))
    )
    if problem.has_makespan and draw.random() < 0.7:
        x, y, sense = "makespan", "", draw.choice(["minimize"] * 5 + ["maximize"])
    getattr(plan, sense)(f"{x} - {y or 0}")
    difference = f"(- {symbol(x)} {symbol(y) or 0})"
    result = finished(ts.optimize(plan, **way(draw)))
    if _least_cost(oracle, result):
        cheap, better = f"(= {oracle.cost()} {result.cost})", "<" if sense == "minimize" else ">"
        if result.status == "unbounded":
            far = term(10**9 if better == ">" else -(10**9))
            assert oracle.can_hold(oracle.hard, cheap, f"({better} {difference} {far})")
            return
        assert result.objective == result.solution[x] - result.solution.get(y, 0)
        beyond = f"({better} {difference} {term(result.objective_bound)})"
        assert not oracle.can_hold(oracle.hard, cheap, beyond)
        is_proved = (result.status, result.objective) == ("optimal", result.objective_bound)
        assert is_proved or not _is_closed(problem)


def relax(problem: Problem, draw: random.Random) -> None:
    oracle, result = Oracle(problem, widened=True), finished(ts.relax(problem.build(), **way(draw)))
    soft = {name[1:]: weight for name, weight in oracle.weights.items() if weight}
    widened = [*oracle.hard, *(f"v{i} (>= w{i} 0)" for i in soft)]
    if result.solution is None:
        assert result.status == "inconsistent" and not oracle.can_hold(widened)
        return
    total = f"(+ 0 0 {' '.join(f'(* {weight} w{i})' for i, weight in soft.items())})"
    amounts = [f"(= w{i} {term(result.loosened.get(f'k{i}', 0))})" for i in soft]
    paid = f"(= {total} {term(result.cost)})"
    assert oracle.can_hold(widened, oracle.at(result.solution), amounts, paid)
    assert not oracle.can_hold(widened, f"(< {total} {term(result.lower_bound)})")
    assert _is_proved(result) or result.status == "feasible"
    assert result.status == "optimal" or not _widens_by_whole_steps(problem)


def _if_consistent(question: Any, built: Any, oracle: Oracle, **settings: Any) -> Any:
    try:
        answer = question(built, time_limit=LIMIT, **settings)
    except TimeoutError:
        raise UndecidedError from None
    except ts.InputError:
        answer = None
    assert oracle.can_hold(oracle.names) == (answer is not None)
    return answer


def windows(problem: Problem, draw: random.Random) -> None:
    oracle = Oracle(problem)
    found = _if_consistent(ts.windows, problem.build(), oracle, seed=draw.randrange(1000)) or {}
    for point in draw.sample(own := _own(sorted(found)), min(len(own), 3)):
        window, point = found[point], symbol(point)
        for end, beyond, sign in zip(window, "<>", (-1, 1), strict=True):
            near = (
                sign * 10**9
                if end is None
                else end - sign * (1 if problem.domain == "int" else _NEAR)
            )
            assert oracle.can_hold(oracle.names, f"({beyond} {point} {term(near)})")
            assert end is None or not oracle.can_hold(
                oracle.names, f"({beyond} {point} {term(end)})"
            )


def _most_listed(problem: Problem) -> int:
    """Later answers come from subsets that leave out a task's length, which groups must bear."""
    return 8 if problem.groups and not problem.extras else 2


def conflicts(problem: Problem, draw: random.Random) -> None:
    oracle, among = Oracle(problem), draw.choice([None, None, "soft", "hard"])
    settings = {key: value for key, value in way(draw).items() if key != "workers"}
    limit = int(10 ** draw.uniform(3, 6)) if draw.random() < 0.2 else None
    found = ts.conflicts(problem.build(), among=among, work_limit=limit, **settings)
    given = oracle.hard * (among == "soft")
    listed = list(itertools.islice(found, _most_listed(problem)))
    assert len(set(listed)) == len(listed)
    for conflict in listed:
        assert not oracle.can_hold(given, conflict)
        assert all(oracle.can_hold(given, conflict - {member}) for member in conflict)
    assert found.partial is None or not oracle.can_hold(given, found.partial)
    if not listed and not found.stopped:
        assert oracle.can_hold(oracle.hard if among == "hard" else oracle.names)


def corrections(problem: Problem, draw: random.Random) -> None:
    settings = {key: value for key, value in way(draw).items() if key != "workers"}
    oracle, found = Oracle(problem), ts.corrections(problem.build(), **settings)
    listed = list(itertools.islice(found, _most_listed(problem)))
    finished(found)
    assert bool(listed) == oracle.can_hold(oracle.hard) and len(set(listed)) == len(listed)
    for correction in listed:
        rest = [name for name in oracle.names if name not in correction]
        assert correction.isdisjoint(oracle.hard) and oracle.can_hold(rest)
        assert not any(oracle.can_hold(rest, member) for member in correction)


def closure(problem: Problem, draw: random.Random) -> None:
    net, oracle = problem.build(), Oracle(problem)
    if (closed := _if_consistent(ts.closure, net, oracle, seed=draw.randrange(1000))) is not None:
        a, b = draw.sample(net.intervals, 2)
        occur = {
            r for r in ia.RELATIONS if oracle.can_hold(oracle.names, link_text(Link(a, (r,), b)))
        }
        assert closed.relations(a, b) == occur == ts.possible_relations(net, a, b)
        assert ts.path_consistency(net).relations(a, b) >= occur


def reduction(problem: Problem, draw: random.Random) -> None:
    oracle = Oracle(problem)
    reduced = _if_consistent(ts.reduction, problem.build(), oracle, seed=draw.randrange(1000))
    for name in oracle.names if reduced is not None else ():
        others = [other for other in reduced.constraints if other != name]
        assert oracle.can_hold(others, f"(not {name})") == (name in reduced.constraints)


def labels(problem: Problem, draw: random.Random) -> None:
    """Scores for the pairs of a network. Z3 is told each pair's cost as a chain of conditions."""
    pairs = dict.fromkeys((says.first, says.second) for says, _ in problem.constraints)
    net, costs, required, tables = ts.Network(), [], [], {}
    for a, b in pairs:
        tables[a, b] = table = {
            tuple(draw.sample(ia.RELATIONS, draw.randint(1, 4))): draw.randint(-9, 9)
            for _ in range(draw.randint(2, 5))
        }
        net.add_scores(a, b, table)
        cost = "0"
        for label in sorted(table, key=table.__getitem__):
            cost = (
                f"(ite {link_text(Link(a, label, b))} {max(table.values()) - table[label]} {cost})"
            )
        costs.append(cost)
        required.append(Constraint(Link(a, sum(table, ()), b), None))
    for name in problem.instants:
        net.add_instant(name)
    oracle, total = Oracle(problem._replace(constraints=required)), f"(+ 0 {' '.join(costs)})"
    result = finished(ts.optimize(net, **way(draw)))
    cheaper = "true" if result.cost is None else f"(< {total} {result.cost})"
    assert not oracle.can_hold(oracle.hard, cheaper)
    if result.solution is not None:
        chosen = [link_text(Link(a, label, b)) for (a, b), label in result.labels.items()]
        assert oracle.can_hold(oracle.at(result.solution), chosen)
        lost = (max(table.values()) - table[result.labels[pair]] for pair, table in tables.items())
        assert sum(lost) == result.cost

"""Checks that need no oracle: the same problem in another guise must have the same answer."""

from __future__ import annotations

import random
import tempfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import ia
import tempsearch as ts

from .problems import Bound, Constraint, Link, Problem
from .questions import finished, way


def _answers(built: Any, draw: random.Random, loosen: bool) -> list[Any]:
    best = finished(ts.optimize(built, **way(draw)))
    answers = [finished(ts.solve(built, **way(draw))).status, best.status, best.cost]
    if loosen:
        least = finished(ts.relax(built, **way(draw)))
        answers.append(least.cost if least.status == "optimal" else None)
    return answers


def _same(problem: Problem, other: Any, draw: random.Random) -> None:
    loosen = problem.domain == "int" and len(problem.constraints) <= 30
    assert _answers(problem.build(), draw, loosen) == _answers(other, draw, loosen)


def _with(problem: Problem, link: Any, bound: Any) -> Problem:
    def changed(says: Any) -> Any:
        return link(says) if isinstance(says, Link) else [list(map(bound, part)) for part in says]

    return problem._replace(constraints=[Constraint(changed(s), w) for s, w in problem.constraints])


def renaming(problem: Problem, draw: random.Random) -> None:
    """Other names, and each link or bound from its other side."""

    def name(old: str) -> str:
        return old and f"z{old[::-1]}"

    def link(old: Link) -> Link:
        return Link(name(old.second), tuple(sorted(ia.converse(old.relations))), name(old.first))

    def bound(old: Bound) -> Bound:
        if not old.y:
            return old._replace(x=name(old.x))
        sign = old.sign.translate(str.maketrans("<>", "><"))
        return Bound(name(old.y), name(old.x), sign, -old.number)

    renamed = _with(problem, link, bound)._replace(instants=frozenset(map(name, problem.instants)))
    _same(problem, renamed.build(), draw)


def reordering(problem: Problem, draw: random.Random) -> None:
    count = len(problem.constraints)
    _same(problem, problem.build(draw.sample(range(count), count)), draw)


def scaling(problem: Problem, draw: random.Random) -> None:
    """Longer weights; and longer bounds, up to beyond 64 bits, unless whole numbers are strict."""
    factor, dearer = draw.choice([3, 10**6, 10**25]), draw.choice([1, 5, 10**9])
    bounds = (b for s, _ in problem.constraints if not isinstance(s, Link) for p in s for b in p)
    if problem.domain == "int" and any(bound.sign in ("<", ">", "!=") for bound in bounds):
        factor = 1
    scaled = _with(problem, lambda link: link, lambda b: b._replace(number=b.number * factor))
    weighed = [Constraint(says, weight and weight * dearer) for says, weight in scaled.constraints]
    *verdicts, cost = _answers(problem.build(), draw, False)
    other = _answers(scaled._replace(constraints=weighed).build(), draw, False)
    assert other == [*verdicts, cost and cost * dearer]


def converting(problem: Problem, draw: random.Random) -> None:
    """Through a file; from a network to a plan; or from whole numbers to dates."""
    built = problem.build()
    suffixes = ["json", "smt2", "dtp", *["ia", "csv"] * (problem.domain == "ia"), "kind"]
    suffix = draw.choice(suffixes[: len(suffixes) - (problem.domain == "real")])
    if suffix != "kind":
        with tempfile.TemporaryDirectory() as folder:
            ts.write(built, path := Path(folder, f"problem.{suffix}"))
            other = ts.read(path)
    elif problem.domain == "ia":
        other = built.to_dtp(draw.choice(["int", "real", "datetime"]))
    else:

        def dated(bound: Bound) -> Bound:
            date = datetime(1969, 12, 31, 23, 59) + timedelta(seconds=int(bound.number))
            return bound._replace(number=f"{bound.number}s" if bound.y else date.isoformat())

        other = _with(problem, None, dated)._replace(domain="datetime").build()
    _same(problem, other, draw)


def sharing(_: Problem, draw: random.Random) -> None:
    """Two workers on one search, over a network that was built around a solution."""
    shape = draw.randint(5000, 9000), draw.uniform(2, 7), draw.uniform(6.5, 9)
    net = ia.planted_network(*shape, seed=draw.getrandbits(32), times=draw.choice([None, 500]))
    assert finished(ts.solve(net, workers=2)).status == "consistent"
    first, second, labels = ia.random_network(shape[0], 12, seed=draw.getrandbits(32)).to_arrays()
    net = ts.Network.from_arrays(first, second, labels, weights=1 + first % 3)
    result = ts.optimize(net, workers=2, work_limit=20_000_000)
    assert result.cost == sum(each.weight for each in ts.check(net, result.solution))

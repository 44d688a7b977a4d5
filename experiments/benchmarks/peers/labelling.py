"""The usual integer programme for the best labels, under HiGHS or CP-SAT.

It has a variable for each label of a pair, and transitivity over each triangle of pairs.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from harness import timed
from links import LABELS, Scores
from ortools.sat.python import cp_model

import ia
import tempsearch as ts


class Labelling(NamedTuple):
    seconds: float  # of the search alone
    cost: float  # the top scores less the chosen ones; infinite without an answer
    proved: bool
    is_timeline: bool


def _transitivity(scores: Scores) -> Iterator[tuple[int, int, list[int]]]:
    """Two variables, and those of which one must then be true."""
    first = {pair: len(LABELS) * place for place, pair in enumerate(scores)}
    for (p, one), (q, two) in itertools.product(enumerate(LABELS), repeat=2):
        implied = ia.compose(one, two)
        thirds = [r for r, label in enumerate(LABELS) if ia.label(label) & ia.label(implied)]
        for (i, j), (other, k) in itertools.product(scores, repeat=2):
            if j == other and (i, k) in scores and len(thirds) < len(LABELS):
                yield first[i, j] + p, first[j, k] + q, [first[i, k] + r for r in thirds]


def _costs(scores: Scores) -> list[int]:
    return [max(row.values()) - row[label] for row in scores.values() for label in LABELS]


def _judged(scores: Scores, seconds: float, values: Sequence[float], proved: bool) -> Labelling:
    if not len(values):
        return Labelling(seconds, float("inf"), False, False)
    net, chosen = ts.Network(), np.round(values).astype(int)
    for (i, j), row in zip(scores, chosen.reshape(len(scores), -1), strict=True):
        net.add(f"e{i}", LABELS[row.argmax()], f"e{j}")
    is_timeline = ts.solve(net).status == "consistent"
    return Labelling(seconds, int(chosen @ _costs(scores)), proved, is_timeline)


def highs_labels(scores: Scores, limit: float) -> Labelling:
    from scipy import optimize, sparse

    rules, costs = list(_transitivity(scores)), _costs(scores)
    matrix = sparse.lil_array((len(rules), len(costs)))
    for row, (one, two, thirds) in enumerate(rules):
        matrix[row, [one, two, *thirds]] = [1, 1] + [-1] * len(thirds)
    one_each = sparse.kron(sparse.eye(len(scores)), np.ones((1, len(LABELS))))
    seconds, found = timed(
        optimize.milp,
        costs,
        integrality=1,
        bounds=(0, 1),
        constraints=[(matrix.tocsr(), -np.inf, 1), (one_each, 1, 1)],
        options={"time_limit": limit},
    )
    return _judged(scores, seconds, () if found.x is None else found.x, found.success)


def cpsat_labels(scores: Scores, limit: float) -> Labelling:
    model, costs = cp_model.CpModel(), _costs(scores)
    chosen = [model.new_bool_var("") for _ in costs]
    for first in range(0, len(chosen), len(LABELS)):
        model.add_exactly_one(chosen[first : first + len(LABELS)])
    for one, two, thirds in _transitivity(scores):
        model.add_bool_or([~chosen[one], ~chosen[two], *(chosen[third] for third in thirds)])
    model.minimize(cp_model.LinearExpr.weighted_sum(chosen, costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 2
    seconds, status = timed(solver.solve, model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    values = [solver.value(each) for each in chosen] if found else ()
    return _judged(scores, seconds, values, status == cp_model.OPTIMAL)

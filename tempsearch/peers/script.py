"""A question as SMT-LIB commands. Point p, or a network's end point p, is the symbol `tp`."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from _tsbase.allen.end_points import clauses_of
from _tsbase.kernels.arrays import snapshot
from dtp.model.expansion import expanded
from dtp.model.makespan import may_be_pushed_up, with_makespan
from dtp.model.smt_capacity import capacity_conditions, logic_of, needs_sums
from dtp.model.store import PlanStore
from ia.store import NetworkStore
from tempsearch.aims.aim import Aim
from tempsearch.peers.engine import goal_of
from tempsearch.peers.formulas import Formulas, junction

Commands = Iterator[str | int]  # or the work of a step that gives none


def commands_for(aim: Aim) -> Commands:
    """All up to `check-sat`."""
    store = aim.instance.store
    if isinstance(store, PlanStore):
        return _for_plan(store, aim)
    assert isinstance(store, NetworkStore)
    return _for_network(store, aim)


def _weights(aim: Aim) -> Iterator[int | None]:
    """Whole weights in the same ratios, with None for each constraint that is required."""
    weights = aim.instance.store.weights
    scale = math.lcm(*(weight.denominator for weight in weights.table))
    table = [int(weight * scale) for weight in weights.table]
    codes = zip(weights.codes, aim.penalties.of.tolist(), strict=True)
    return (table[code] if is_soft else None for code, is_soft in codes)


def _assertion(formula: str, weight: int | None) -> str:
    if weight is None:
        return f"(assert {formula})\n"
    return f"(assert-soft {formula} :weight {weight})\n" if weight else ""


def _for_network(store: NetworkStore, aim: Aim) -> Commands:
    """Difference logic over the end points, with each label as its fewest and shortest clauses."""
    yield "(set-logic QF_IDL)\n"
    for start in range(0, 2 * len(store.variables), 2):
        yield f"(declare-fun t{start} () Int)\n(declare-fun t{start + 1} () Int)\n"
        yield f"(assert (< t{start} t{start + 1}))\n"
    templates, labels = {}, store.interval_labels()
    for label, clauses in clauses_of(np.unique(labels)).items():
        parts = ([f"({sign} t{{{i}}} t{{{j + 2}}})" for i, sign, j in each] for each in clauses)
        templates[label] = junction("and", [junction("or", each) for each in parts])
    columns = store.first, store.second, labels.tolist(), _weights(aim)
    for a, b, label, weight in zip(*columns, strict=True):
        yield _assertion(templates[label].format(2 * a, 2 * a + 1, 2 * b, 2 * b + 1), weight)


def _for_plan(store: PlanStore, aim: Aim) -> Commands:
    """Difference logic; or for `relax`, linear arithmetic with an amount for each soft one."""
    roots, uses = snapshot(store.roots), store.uses_by_resource()
    required = roots[aim.penalties.of == 0]
    graph, roots = yield from expanded(
        *with_makespan(store, roots, may_be_pushed_up(store), required)
    )
    is_whole, widens = store.domain != "real", aim.task == "relax"
    sort, formulas = "Int" if is_whole else "Real", Formulas(graph, is_whole, widens)
    yield f"(set-logic {logic_of(is_whole, widens or needs_sums(store))})\n"
    for point in range(1, len(store.variables) + 1):
        yield f"(declare-fun t{point} () {'Bool' if point in graph.booleans else sort})\n"
    terms = []
    for position, (root, weight) in enumerate(zip(roots.tolist(), _weights(aim), strict=True)):
        if (name := store.resources.get(position)) is not None:
            yield f"(declare-fun r{position} () Bool)\n"
            for each in capacity_conditions(
                store, store.capacities[name], uses[name], "t{}".format
            ):
                yield f"(assert (=> r{position} {each}))\n"
            yield _assertion(f"r{position}", None if widens else weight)
        elif not widens or weight is None:
            yield _assertion((yield from formulas.text_of(root)), weight)
        elif weight:
            amount = f"a{position}"
            yield f"(declare-fun {amount} () {sort})\n(assert (>= {amount} 0))\n"
            yield _assertion((yield from formulas.text_of(root, amount)), None)
            terms.append(f"(* {weight} {amount})")
    if terms:
        yield f"(minimize (+ 0 {' '.join(terms)}))\n"
    if goal := goal_of(aim):
        yield f"(minimize (- {' '.join(f't{point}' if point else '0' for point in goal)}))\n"

"""A solver's questions, as steps. If one does not get to its end, `Editor.recover` must follow."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from _tsbase.allen.instants import POSSIBLE, relation_of
from _tsbase.allen.relations import RELATIONS
from _tsbase.kernels.arrays import Array, snapshot
from _tsbase.kernels.steps import Steps
from _tsbase.model.exact import Exact, simplest
from _tsbase.model.problem import store_of
from dtp import DTP
from dtp.model.graph import Quantity
from dtp.model.task_formulas import pairing_in, related
from ia import Network
from tempsearch.explain.windows import Windows, no_windows
from tempsearch.incremental.editing import Editor
from tempsearch.incremental.plans import PlanRepair
from tempsearch.incremental.repair import Repair
from tempsearch.kinds import instance_of
from tempsearch.kinds.dating import Dating
from tempsearch.kinds.instance import AnyProblem
from tempsearch.kinds.values import Window
from tempsearch.running.budget import Budget


def solved(editor: Editor, budget: Budget) -> Steps[Repair | None]:
    """Mend the solution and keep it. The answer has that, or is None if there is none."""
    if not (yield from editor.search.decide(budget)):
        return None
    assert editor.search.repair is not None
    editor.search.repair.keep()
    return editor.search.repair


def supposing(
    editor: Editor, add: Callable[[], object], budget: Budget, points: tuple[int, ...] = ()
) -> Steps[list[int] | None]:
    """Return some points' times in a solution with one more constraint, or None."""
    editor.push()
    editor.extend(add)
    times = None
    if (yield from editor.search.decide(budget)):
        repair = editor.search.repair
        assert repair is not None
        times = [repair.witness.times[point] for point in points]
        repair.take_back()
    editor.pop()
    return times


def is_impossible(editor: Editor, add: Callable[[], object], budget: Budget) -> Steps[bool]:
    """Say whether there is no solution with one more constraint."""
    yield from solved(editor, budget)
    return (yield from supposing(editor, add, budget)) is None


def relations_in_network(
    editor: Editor, net: Network, first: str, second: str, budget: Budget
) -> Steps[frozenset[str]]:
    """Each solution shows one relation, and then one of the others is asked for."""
    store = store_of(net)
    found = set[str]()
    one, other = store.index(first), store.index(second)
    ends = 2 * one, 2 * one + 1, 2 * other, 2 * other + 1
    untried = int(POSSIBLE[store.pairing(one, other)])
    repair = yield from solved(editor, budget)
    times = [repair.witness.times[end] for end in ends] if repair else None
    while times:
        relation = relation_of((times[0], times[1]), (times[2], times[3]))
        found.add(relation)
        untried &= ~(1 << RELATIONS.index(relation))
        add = functools.partial(store.append, first, untried, second)
        times = yield from supposing(editor, add, budget, ends)
    return frozenset(found)


def relations_in_plan(
    editor: Editor, plan: DTP, first: str, second: str, budget: Budget
) -> Steps[frozenset[str]]:
    """One relation is asked for at a time, as each is only a few bounds."""
    store = store_of(plan)
    found = set[str]()
    possible = POSSIBLE[pairing_in(store, first, second)]

    def add(bits: int) -> None:
        store.append(related(store, first, bits, second), None, True, None)

    if (yield from solved(editor, budget)):
        for number, relation in enumerate(RELATIONS):
            if possible >> number & 1:
                times = yield from supposing(editor, functools.partial(add, 1 << number), budget)
                if times is not None:
                    found.add(relation)
    return frozenset(found)


def window(
    editor: Editor, plan: DTP, quantity: Quantity, budget: Budget, seed: int
) -> Steps[Window]:
    """Shortest paths give it, if a repair can reach both ends. Otherwise a plain search does."""
    repair = yield from solved(editor, budget)
    if not isinstance(repair, PlanRepair):
        raise no_windows()
    ends: list[Exact | None] = []
    for sign, x, y in ((-1, quantity.y, quantity.x), (1, quantity.x, quantity.y)):
        limit, is_reached = yield from repair.greatest(x, y)
        if not is_reached:
            return (yield from Windows(plan, seed).of_quantities([quantity]))[0]
        ends.append(None if limit is None else simplest(sign * limit + quantity.constant))
    if not store_of(plan).calendar:
        return ends[0], ends[1]
    dating = Dating(store_of(plan))
    return dating.value(ends[0], quantity), dating.value(ends[1], quantity)


def suspects(editor: Editor, whole: AnyProblem) -> tuple[AnyProblem, Array]:
    """After a refutation, a part of the problem that clashes, and its constraints' positions."""
    region = editor.search.region
    if region is None or not isinstance(whole, Network):
        return whole, np.arange(store_of(whole).count, dtype=np.int64)
    first, second, _ = map(snapshot, store_of(whole).columns())
    positions = np.flatnonzero(np.isin(first, region) & np.isin(second, region))
    return instance_of(whole).only(positions), positions

"""Comparisons that were read with the help of an asserted equality, their *premise*."""

from __future__ import annotations

from _tsbase.model.problem import store_of
from dtp.model.graph import GATE, NEGATED, TRUE
from dtp.model.plan import DTP
from dtp.model.rewriting import rewritten
from dtp.model.store import PlanStore


def with_premises_needed(plan: DTP) -> DTP:
    """A copy in which such a comparison says nothing unless its premises are in force.

    So a conflict has a premise just when it uses it. A new Boolean stands for each premise.
    """
    store = store_of(copy := plan.copy())
    graph, unused = store.graph, _unused_prefix(store)

    def unless(premises: tuple[int, ...], formula: int) -> int:
        lacking = [store.boolean(f"{unused}premise {each}") ^ NEGATED for each in premises]
        return graph.any_of([*lacking, formula])

    def guarded(formula: int) -> int | None:
        reading = None if formula & GATE else store.readings.get(formula >> 2)
        return reading and graph.all_of((unless(reading.premises, formula), as_written(formula)))

    def as_written(literal: int) -> int:
        """What a bound on the name of a difference says without the premise: one on that name."""
        reading, (x, y, bound, strict) = store.readings[literal >> 2], graph.atom_of(literal)
        if not reading.name:
            return TRUE
        ((point, _),) = store.point(f"{unused}name {reading.name}").terms
        x, y = (point, 0) if x > y else (0, point)
        return graph.atom(x, y, bound, strict) ^ (literal & NEGATED)

    roots = rewritten(graph, (store.roots[position] for position in store.premises), guarded)
    for (position, premises), root in zip(store.premises.items(), roots, strict=True):
        # A pickle from release 0.2.0 does not say which comparisons they are.
        store.roots[position] = root if store.readings else unless(premises, root)
    used = (*store.premises.values(), *(each.premises for each in store.readings.values()))
    for position in sorted(set().union(*used)):
        given = store.boolean(f"{unused}premise {position}")
        store.roots[position] = graph.all_of((store.roots[position], given))
    return copy


def _unused_prefix(store: PlanStore) -> str:
    return " " * (1 + max(map(len, store.variables.all()), default=0))

"""Whether a saved result tells the truth about its solution's objective or loosening."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from _tsbase.errors import InputError, shown
from _tsbase.model.constraint import Constraint
from _tsbase.model.documents import Document, field
from _tsbase.model.exact import Exact, exact, simplest
from dtp.model.dates import as_date, seconds_at, seconds_of
from tempsearch.answers import checker
from tempsearch.kinds.instance import Solution
from tempsearch.kinds.plan import PlanInstance
from tempsearch.kinds.values import measure_of, text_of


def _number(instance: PlanInstance, value: object, what: str, is_date: bool = False) -> Exact:
    if not is_date:
        return (seconds_of if instance.calendar else exact)(value, what)
    if (moment := as_date(value)) is None:
        raise InputError(f"{what} must be a date, not {shown(value)}")
    return seconds_at(moment)


def objective_verdict(
    instance: PlanInstance, solution: Solution, claims: Document
) -> tuple[bool, str]:
    """Whether the claims fit the solution, and words on what its objective is."""
    if instance.store.objective is None:
        return False, "the result has an objective, and the plan has none"
    sense, quantity = instance.store.objective
    value = checker.value_of(quantity, instance.timing_of(solution))
    words = f"the objective is {text_of(measure_of(value, instance.calendar, quantity.is_date))}"
    claimed, bound = (
        None if claims.get(key) is None else _number(instance, claims[key], key, quantity.is_date)
        for key in ("objective", "objective_bound")
    )
    if claimed not in (None, value):
        return False, f"{words}, which is not what the result reports"
    if bound is not None and (value < bound if sense == "minimize" else value > bound):
        return False, f"{words}, which is beyond the bound that the result reports"
    if claims.get("status") == "optimal" and bound not in (None, value):
        return False, f"{words}, so the reported bound does not prove it optimal"
    return True, words


def loosening_verdict(
    instance: PlanInstance, solution: Solution, violated: list[Constraint], claims: Document
) -> tuple[bool, Exact, dict[int, str]]:
    """Whether each reported amount is right, their cost, and words on each violated constraint.

    An amount must be the least that will do. Where a strict bound leaves no least, any will.
    """
    given = field(claims, "loosened", dict)
    amounts = {name: _number(instance, amount, "an amount") for name, amount in given.items()}
    timing, positions = (
        instance.timing_of(solution),
        np.array([c.position for c in violated], np.int64),
    )
    limits = checker.amounts(instance.store, timing, positions, 0)
    numbers = [each for each in (*limits, *amounts.values()) if not isinstance(each, float)]
    bottoms = {timing.scale, *instance.store.graph.bounds()[1].tolist()}
    margin = Fraction(1, 2 * math.lcm(*bottoms, *(each.denominator for each in numbers)))
    needs = checker.amounts(instance.store, timing, positions, margin)
    right, remarks = amounts.keys() <= set(violated), {}
    for constraint, limit, need in zip(violated, limits, needs, strict=True):
        amount = amounts.get(constraint)
        if isinstance(limit, float):
            right &= constraint.weight == 0 and amount is None
            remarks[constraint.position] = "no loosening helps"
            continue
        fits = amount is not None and (amount == need if need == limit else amount >= need)
        words = (
            f"by {'more than ' * (need != limit)}{text_of(measure_of(limit, instance.calendar))}"
        )
        right, remarks[constraint.position] = (
            right and fits,
            words + ", not as reported" * (not fits),
        )
    cost = sum((c.weight or 0) * amounts.get(c, 0) for c in violated)
    return right, simplest(cost), remarks

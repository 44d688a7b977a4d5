"""Formulas that are in no graph yet, so that a plan and a `Solver`'s copy of it can both take them.

A formula usually goes into its plan's graph as soon as it is written. A solver is given millions
and takes them back, and they may mix the plan's points with its own. So once a plan is shared with
a solver, a formula on either is a *draft*, which is built only in the store that it is added to.
The points that either gains from then on are known by their names, as their numbers may differ.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import NamedTuple, cast

from _tsbase.errors import InputError, shown
from _tsbase.limits import MAX_VARIABLES
from dtp.model.graph import Linear
from dtp.model.store import PlanStore

_SPARE_NUMBERS = itertools.count(MAX_VARIABLES + 1)


class NamedPoint(int):
    """A term of a sum. Its number is that of no point, and only keeps the terms apart."""

    name: str


class Draft(NamedTuple):
    """The formula `build(store, *operands)`. Drafts and sums among the operands are built first."""

    build: Callable[..., int]
    operands: tuple[object, ...]


def share(original: PlanStore, copy: PlanStore) -> None:
    """Let a fresh copy of a store take the original's points and formulas."""
    if original.shared_points is None:
        original.shared_points = len(original.variables)
    copy.shared_points = original.shared_points
    copy.original = original


def with_names(store: PlanStore, linear: Linear) -> Linear:
    """The same sum, with a `NamedPoint` for each point that is not shared."""
    if store.shared_points is None:
        return linear
    terms = []
    for point, coefficient in linear.terms:
        if point > store.shared_points:
            name = store.variables[point - 1]
            point = NamedPoint(next(_SPARE_NUMBERS))
            point.name = name
        terms.append((point, coefficient))
    return linear._replace(terms=tuple(terms))


def with_numbers(store: PlanStore, linear: Linear) -> Linear:
    """The same sum over a store's own points."""
    if not linear.terms or not isinstance(linear.terms[-1][0], NamedPoint):  # those sort last
        return linear
    total = Linear((), linear.constant)
    for point, coefficient in linear.terms:
        if isinstance(point, NamedPoint):
            total = total.plus(store.point(require_known(store, point.name)), coefficient)
        else:
            total = total.plus(Linear.of(point), coefficient)
    return total


def require_known(store: PlanStore, name: str) -> str:
    """Return the name of a point or a Boolean, or raise if a store lacks it."""
    if name not in store.variables:
        raise InputError(
            f"the solver has no {shown(name)}: either `pop` has taken that back, "
            "or it was added to the plan after the solver was made"
        )
    return name


def built(store: PlanStore, whole: Draft) -> int:
    """Put a draft into a store's graph. It may be too deep for recursion, and may share parts."""
    if whole.build is PlanStore.compare:  # by far the commonest, and worth a short cut
        left, operator, right = cast("tuple[Linear, str, Linear]", whole.operands)
        return store.compare(with_numbers(store, left), operator, with_numbers(store, right))
    formulas: dict[int, int] = {}  # by the identity of a draft
    stack = [whole]
    while stack:
        draft = stack.pop()
        operands, missing = [], []
        for operand in draft.operands:
            if isinstance(operand, Linear):
                operand = with_numbers(store, operand)
            elif isinstance(operand, Draft) and id(operand) in formulas:
                operand = formulas[id(operand)]
            elif isinstance(operand, Draft):
                missing.append(operand)
            operands.append(operand)
        if missing:
            stack += (draft, *reversed(missing))
        elif id(draft) not in formulas:
            formulas[id(draft)] = draft.build(store, *operands)
    return formulas[id(whole)]


def share_calendar(store: PlanStore) -> None:
    """Have a copy take note of dates that were written with the points of the original."""
    if not (own := store.calendar) or not store.original:
        return
    if not (theirs := store.original.calendar) or not theirs.dated:
        return
    if not own.dated:
        store.calendar = theirs
    elif (own.zone is None) != (theirs.zone is None) or (own.hours and own.zone != theirs.zone):
        raise InputError("the plan's dates and the solver's do not have the same time zone")

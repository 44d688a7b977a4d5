"""Python operators for writing constraints: `(x - y <= 5) | (z >= 0)`."""

from __future__ import annotations

import contextlib
import math
import warnings
from collections.abc import Iterable
from decimal import Decimal
from typing import NoReturn, Protocol

from _tsbase.allen.spellings import Relations, label
from _tsbase.errors import InputError, shown
from _tsbase.model.arguments import is_number
from _tsbase.model.problem import Problem, store_of
from _tsbase.pickles import State, Versioned, public_in
from dtp.model.dates import Constant
from dtp.model.graph import NEGATED, TRUE, Linear, Quantity
from dtp.model.objectives import objective_in, plain_objective
from dtp.model.store import Objective, PlanStore
from dtp.model.syntax import FormulaParser
from dtp.model.task_formulas import related

Plan = Problem[PlanStore]
_SPELLING = (
    "write (x - y <= 5) | (z <= 2) for `or`, (x - y <= 5) & (z <= 2) for `and`, ~(x <= 5) for "
    "`not`, and (10 <= x - y) & (x - y <= 20) or (x - y).between(10, 20) for a range; "
    "each comparison needs its own parentheses"
)


class TaskOrPoint(Protocol):
    """What can stand in one of Allen's relations."""

    _plan: Plan

    def _party(self) -> str:
        """Its name in a relation."""


def _require_same(plan: Plan, other: Expression | Formula) -> None:
    """Raise unless `other` was made from this plan's points."""
    if other._plan is not plan:
        raise InputError("these points belong to another DTP; use this one's points()")


def reference_in(plan: Plan, formula: Formula) -> int:
    """Where a formula is in the graph of the plan that it must have been made from."""
    _require_same(plan, formula)
    return formula._reference


def quantity_in(plan: Plan, given: Expression | str) -> Quantity:
    """A user's point or difference of two, which as text may name only points that there are."""
    return store_of(plan).quantity(_sum_in(plan, given))


def objective_for(plan: Plan, sense: str, given: Expression | str) -> Objective:
    """The same as an objective, whose text may also be a `max` or a `min`."""
    store = store_of(plan)
    if not isinstance(given, str) or given in store.variables:
        return plain_objective(store, sense, _sum_in(plan, given))
    with store.undone_on_error():
        return objective_in(store, FormulaParser(store), sense, given)


def _sum_in(plan: Plan, given: Expression | str) -> Linear:
    store = store_of(plan)
    if isinstance(given, Expression):
        _require_same(plan, given)
        return given._linear
    if not isinstance(given, str):
        raise TypeError(f"expected a point or a difference such as x - y, not {shown(given)}")
    if given in store.variables:
        return store.point(given)
    with store.undone_on_error():
        return FormulaParser(store).known_sum(given)


def relation_between(first: TaskOrPoint, relations: Relations, second: TaskOrPoint) -> Formula:
    """What `Task.relation` and `Expression.relation` give."""
    if not hasattr(second, "_party"):
        raise TypeError(f"expected a task from plan.task(), or a point, not {shown(second)}")
    if second._plan is not (plan := first._plan):
        raise InputError("these tasks or points belong to different DTPs")
    return Formula(plan, related(store_of(plan), first._party(), label(relations), second._party()))


def _is_no_bound(end: object, sign: int) -> bool:
    may_be = type(end) is not int and (is_number(end) or isinstance(end, Decimal))
    return end is None or (may_be and end == sign * math.inf)


@public_in("dtp")
class Expression(Versioned):
    """A time point, or a sum of points and numbers. Comparing it gives a `Formula`."""

    __array_ufunc__ = None  # so that numpy's scalars leave the operators to us

    def __init__(self, plan: Plan, linear: Linear) -> None:
        self._plan = plan
        self._linear = linear

    def between(
        self, low: Expression | Constant | None, high: Expression | Constant | None
    ) -> Formula:
        """`low <= self <= high`. An end that is None or infinite is no bound."""
        store, linear = store_of(self._plan), self._linear
        above = TRUE if _is_no_bound(low, -1) else store.compare(linear, ">=", self._operand(low))
        below = TRUE if _is_no_bound(high, 1) else store.compare(linear, "<=", self._operand(high))
        return Formula(self._plan, store.graph.all_of((above, below)))

    def relation(self, relations: Relations, other: TaskOrPoint) -> Formula:
        """That this point stands to a task or a point in one of some relations, as an instant.

        To a task it is "before", "starts", "during", "finishes" or "after", and to a point
        "before", "equals" or "after".
        """
        return relation_between(self, relations, other)

    def _party(self) -> str:
        terms, constant = self._linear
        if constant or len(terms) != 1 or terms[0][1] != 1 or not terms[0][0]:
            raise InputError("only a task or one point has Allen's relations, and no sum has")
        return store_of(self._plan).variables[terms[0][0] - 1]

    def _operand(self, other: object) -> Linear:
        if isinstance(other, Expression):
            _require_same(self._plan, other)
            return other._linear
        if isinstance(other, Formula):
            self._misspelt()
        return store_of(self._plan).constant(other)

    def _compare(self, operator: str, other: object) -> Formula:
        store = store_of(self._plan)
        return Formula(self._plan, store.compare(self._linear, operator, self._operand(other)))

    def __add__(self, other: Expression | Constant) -> Expression:
        return Expression(self._plan, self._linear.plus(self._operand(other)))

    __radd__ = __add__

    def __sub__(self, other: Expression | Constant) -> Expression:
        return Expression(self._plan, self._linear.plus(self._operand(other), -1))

    def __rsub__(self, other: Constant) -> Expression:
        return -self + other

    def __neg__(self) -> Expression:
        return Expression(self._plan, Linear().plus(self._linear, -1))

    def __le__(self, other: Expression | Constant) -> Formula:
        return self._compare("<=", other)

    def __lt__(self, other: Expression | Constant) -> Formula:
        return self._compare("<", other)

    def __ge__(self, other: Expression | Constant) -> Formula:
        return self._compare(">=", other)

    def __gt__(self, other: Expression | Constant) -> Formula:
        return self._compare(">", other)

    def __eq__(self, other: Expression | Constant) -> Formula:  # type: ignore[override]
        return self._compare("=", other)

    def __ne__(self, other: Expression | Constant) -> Formula:  # type: ignore[override]
        return self._compare("!=", other)

    __hash__ = object.__hash__

    def _misspelt(self, *_: object) -> NoReturn:
        raise TypeError(f"a time is not true or false; {_SPELLING}")

    __bool__ = __or__ = __ror__ = __and__ = __rand__ = __invert__ = _misspelt

    def _stored(self) -> State:
        return {"plan": self._plan, "sum": tuple(self._linear)}

    def _restore(self, state: State) -> None:
        self._plan, self._linear = state["plan"], Linear(*state["sum"])

    @staticmethod
    def _migrated(attributes: State) -> State:
        return {"plan": attributes["_plan"], "sum": attributes["_linear"]}

    def __repr__(self) -> str:
        store = store_of(self._plan)
        if store.calendar:
            with contextlib.suppress(InputError):
                return store.printer().quantity(store.quantity(self._linear))
        terms = sorted((term for term in self._linear.terms if term[0]), key=lambda term: -term[1])
        signed = [(c, f"{abs(c)} " * (abs(c) != 1) + store.point_name(p)) for p, c in terms]
        if self._linear.constant or not signed:
            signed.append((self._linear.constant, str(abs(self._linear.constant))))
        return " ".join(f"{'-' if c < 0 else '+'} {text}" for c, text in signed).removeprefix("+ ")


@public_in("dtp")
class Formula(Versioned):
    """A condition on time points. Combine them with `|`, `&`, `^`, `~`, `==` and `implies`."""

    _were_identical: bool | None = None  # of a formula made by == or !=, what Python would say

    def __init__(self, plan: Plan, reference: int) -> None:
        self._plan = plan
        self._reference = reference

    def _with(self, other: object) -> tuple[int, int]:
        if not isinstance(other, Formula):
            raise TypeError(f"cannot combine a constraint with {other!r}; {_SPELLING}")
        _require_same(self._plan, other)
        return self._reference, other._reference

    def __or__(self, other: Formula) -> Formula:
        return Formula(self._plan, store_of(self._plan).graph.any_of(self._with(other)))

    def __and__(self, other: Formula) -> Formula:
        return Formula(self._plan, store_of(self._plan).graph.all_of(self._with(other)))

    def __xor__(self, other: Formula) -> Formula:
        return Formula(self._plan, store_of(self._plan).graph.differ(*self._with(other)))

    def __invert__(self) -> Formula:
        return Formula(self._plan, self._reference ^ NEGATED)

    def implies(self, other: Formula) -> Formula:
        """That the other holds if this does."""
        return ~self | other

    def _compared(self, other: object, alike: bool) -> Formula:
        if isinstance(other, bool):
            reference = self._reference ^ (other != alike)
        elif isinstance(other, Formula) and other._plan is self._plan:
            reference = store_of(self._plan).graph.differ(*self._with(other)) ^ alike
        else:
            return NotImplemented
        formula = Formula(self._plan, reference)
        formula._were_identical = (other is self) == alike
        return formula

    def __eq__(self, other: Formula | bool) -> Formula:  # type: ignore[override]
        return self._compared(other, alike=True)

    def __ne__(self, other: Formula | bool) -> Formula:  # type: ignore[override]
        return self._compared(other, alike=False)

    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        cause = "Python's `or`, `and`, `not` and chained comparisons cannot build a constraint; "
        if self._were_identical is None:
            raise TypeError(cause + _SPELLING)
        # Released programs may look a formula up in a list, which tests `==`.
        warnings.warn(f"{cause}this only tells whether two formulas are one object", stacklevel=2)
        return self._were_identical

    def _stored(self) -> State:
        return {"plan": self._plan, "formula": self._reference}

    def _restore(self, state: State) -> None:
        self._plan, self._reference = state["plan"], state["formula"]

    @staticmethod
    def _migrated(attributes: State) -> State:
        return {"plan": attributes["_plan"], "formula": attributes["_reference"]}

    def __repr__(self) -> str:
        return store_of(self._plan).show(self._reference)


def any_of(*formulas: Formula | Iterable[Formula]) -> Formula:
    """That at least one of some formulas holds. They may be given one by one, or in a list."""
    plan, references = _in_one_plan("any_of", formulas)
    return Formula(plan, store_of(plan).graph.any_of(references))


def all_of(*formulas: Formula | Iterable[Formula]) -> Formula:
    """That each of some formulas holds. They may be given one by one, or in a list."""
    plan, references = _in_one_plan("all_of", formulas)
    return Formula(plan, store_of(plan).graph.all_of(references))


def _in_one_plan(name: str, given: Iterable[Formula | Iterable[Formula]]) -> tuple[Plan, list[int]]:
    formulas = [each for some in given for each in (some if isinstance(some, Iterable) else [some])]
    if not formulas:
        raise InputError(f"{name} needs at least one formula")
    for formula in formulas:
        if not isinstance(formula, Formula):
            raise TypeError(f"expected a comparison such as x - y <= 5, not {shown(formula)}")
    plan = formulas[0]._plan
    return plan, [reference_in(plan, formula) for formula in formulas]

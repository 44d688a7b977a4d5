"""Python operators for writing constraints: `(x - y <= 5) | (z >= 0)`."""

from __future__ import annotations

import contextlib
import functools
import math
import warnings
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import NoReturn, Protocol

from _tsbase.allen.spellings import Relations, label
from _tsbase.errors import InputError, shown
from _tsbase.model.arguments import is_number
from _tsbase.model.problem import Problem, store_of
from _tsbase.pickles import State, Versioned, public_in
from dtp.model.dates import Constant
from dtp.model.drafts import (
    Draft,
    NamedPoint,
    built,
    require_known,
    share_calendar,
    with_names,
    with_numbers,
)
from dtp.model.graph import NEGATED, TRUE, Linear, Quantity
from dtp.model.objectives import objective_in, plain_objective
from dtp.model.store import Objective, PlanStore
from dtp.model.syntax import FormulaParser
from dtp.model.task_formulas import related
from dtp.model.words import spell_name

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


def takes_from(plan: Plan, other: Plan) -> bool:
    """Whether a plan is the other, or is a solver's copy of it."""
    return plan is other or store_of(plan).original is store_of(other)


def _require_own(plan: Plan, other: Plan) -> None:
    """Raise unless a plan can take what was made from the points of another."""
    if not takes_from(plan, other):
        raise InputError("these points belong to another DTP; use this one's points()")


def plan_for_both(first: Plan, second: Plan, what: str = "") -> Plan:
    """The one of two plans that can take what was made from either. `what` is for the error."""
    if first is second or takes_from(second, first):
        return second
    if what and not takes_from(first, second):
        raise InputError(f"these {what} belong to different DTPs")
    _require_own(first, second)
    return first


def formula_from(plan: Plan, build: Callable[..., int], *operands: object) -> Formula:
    """The formula `build(store, *operands)`, which is only a draft if a solver shares the plan."""
    store = store_of(plan)
    if store.shared_points is None:
        return Formula(plan, build(store, *operands))
    return Formula(plan, Draft(build, operands))


def expression_for(plan: Plan, points: Linear) -> Expression:
    """The expression for a sum of a plan's own points."""
    return Expression(plan, with_names(store_of(plan), points))


def boolean_in(plan: Plan, name: str) -> Formula:
    """The formula for a Boolean, which is added if it is new."""
    store_of(plan).boolean(name)
    return formula_from(plan, _known_boolean, name)


def reference_in(plan: Plan, formula: Formula) -> int:
    """Where a formula is in the graph of a plan, which must be able to take it."""
    _require_own(plan, formula._plan)
    if not isinstance(formula._reference, Draft):
        return formula._reference
    share_calendar(store_of(plan))
    return built(store_of(plan), formula._reference)


def condition_in(plan: Plan, given: Formula | str) -> int:
    """The same for a formula that may be text, which may name only what there is."""
    if isinstance(given, Formula):
        return reference_in(plan, given)
    if not isinstance(given, str):
        raise TypeError(f"expected a comparison such as x - y <= 5, not {shown(given)}")
    with store_of(plan).undone_on_error():
        return FormulaParser(store_of(plan)).known_formula(given)


def party_in(plan: Plan, given: TaskOrPoint | str) -> str:
    """The name of a plan's task or point."""
    if isinstance(given, str):
        return given
    if not hasattr(given, "_party"):
        raise TypeError(f"expected a task from plan.task(), or a point, not {shown(given)}")
    _require_own(plan, given._plan)
    return given._party()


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
        _require_own(plan, given._plan)
        share_calendar(store)
        return with_numbers(store, given._linear)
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
    plan = plan_for_both(first._plan, second._plan, "tasks or points")
    return formula_from(plan, related, first._party(), label(relations), second._party())


def _is_no_bound(end: object, sign: int) -> bool:
    may_be = type(end) is not int and (is_number(end) or isinstance(end, Decimal))
    return end is None or (may_be and end == sign * math.inf)


def _known_boolean(store: PlanStore, name: str) -> int:
    return store.boolean(require_known(store, name))


def _any_of(store: PlanStore, *formulas: int) -> int:
    return store.graph.any_of(formulas)


def _all_of(store: PlanStore, *formulas: int) -> int:
    return store.graph.all_of(formulas)


def _either(store: PlanStore, first: int, second: int) -> int:
    return store.graph.either(first, second)


def _both(store: PlanStore, first: int, second: int) -> int:
    return store.graph.both(first, second)


def _differ(store: PlanStore, first: int, second: int) -> int:
    return store.graph.differ(first, second)


def _negation(_: PlanStore, formula: int) -> int:
    return formula ^ NEGATED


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
        has_low = not _is_no_bound(low, -1)
        has_high = not _is_no_bound(high, 1)
        if has_low and has_high:
            return self._compare(">=", low) & self._compare("<=", high)
        if has_low:
            return self._compare(">=", low)
        if has_high:
            return self._compare("<=", high)
        return Formula(self._plan, TRUE)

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
        point = terms[0][0]
        if isinstance(point, NamedPoint):
            return point.name
        return store_of(self._plan).variables[point - 1]

    def _operand(self, other: object) -> tuple[Plan, Linear]:
        """The plan that the result belongs to, and the other as a sum."""
        if isinstance(other, Expression):
            return plan_for_both(self._plan, other._plan), other._linear
        if isinstance(other, Formula):
            self._misspelt()
        return self._plan, store_of(self._plan).constant(other)

    def _compare(self, operator: str, other: object) -> Formula:
        plan, linear = self._operand(other)
        return formula_from(plan, PlanStore.compare, self._linear, operator, linear)

    def __add__(self, other: Expression | Constant) -> Expression:
        plan, linear = self._operand(other)
        return Expression(plan, self._linear.plus(linear))

    __radd__ = __add__

    def __sub__(self, other: Expression | Constant) -> Expression:
        plan, linear = self._operand(other)
        return Expression(plan, self._linear.plus(linear, -1))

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
        return {"plan": self._plan, "sum": tuple(_sum_in(self._plan, self))}

    def _restore(self, state: State) -> None:
        self._plan, self._linear = state["plan"], Linear(*state["sum"])

    @staticmethod
    def _migrated(attributes: State) -> State:
        return {"plan": attributes["_plan"], "sum": attributes["_linear"]}

    def __repr__(self) -> str:
        store = store_of(self._plan)

        def spelt(point: int) -> str:
            if isinstance(point, NamedPoint):
                return spell_name(point.name)
            return store.point_name(point)

        if store.calendar:
            with contextlib.suppress(InputError):
                return store.printer().quantity(quantity_in(self._plan, self))
        terms = sorted((term for term in self._linear.terms if term[0]), key=lambda term: -term[1])
        signed = [(c, f"{abs(c)} " * (abs(c) != 1) + spelt(p)) for p, c in terms]
        if self._linear.constant or not signed:
            signed.append((self._linear.constant, str(abs(self._linear.constant))))
        return " ".join(f"{'-' if c < 0 else '+'} {text}" for c, text in signed).removeprefix("+ ")


@public_in("dtp")
class Formula(Versioned):
    """A condition on time points. Combine them with `|`, `&`, `^`, `~`, `==` and `implies`."""

    _were_identical: bool | None = None  # of a formula made by == or !=, what Python would say

    def __init__(self, plan: Plan, reference: int | Draft) -> None:
        self._plan = plan
        self._reference = reference

    def _joined(self, build: Callable[..., int], other: object) -> Formula:
        if not isinstance(other, Formula):
            raise TypeError(f"cannot combine a constraint with {other!r}; {_SPELLING}")
        plan = plan_for_both(self._plan, other._plan)
        return formula_from(plan, build, self._reference, other._reference)

    def __or__(self, other: Formula) -> Formula:
        return self._joined(_either, other)

    def __and__(self, other: Formula) -> Formula:
        return self._joined(_both, other)

    def __xor__(self, other: Formula) -> Formula:
        return self._joined(_differ, other)

    def __invert__(self) -> Formula:
        return formula_from(self._plan, _negation, self._reference)

    def implies(self, other: Formula) -> Formula:
        """That the other holds if this does."""
        return ~self | other

    def _compared(self, other: object, alike: bool) -> Formula:
        if isinstance(other, bool):
            difference = ~self if other else Formula(self._plan, self._reference)
        elif isinstance(other, Formula) and self._mixes_with(other):
            difference = self ^ other
        else:
            return NotImplemented
        formula = ~difference if alike else difference
        formula._were_identical = (other is self) == alike
        return formula

    def _mixes_with(self, other: Formula) -> bool:
        return takes_from(self._plan, other._plan) or takes_from(other._plan, self._plan)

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

    def _in_a_graph(self) -> tuple[Plan, int]:
        """A draft is built in a copy of its plan, which leaves that as it is."""
        if not isinstance(self._reference, Draft):
            return self._plan, self._reference
        plan = self._plan.copy()
        return plan, built(store_of(plan), self._reference)

    def _stored(self) -> State:
        plan, reference = self._in_a_graph()
        return {"plan": plan, "formula": reference}

    def _restore(self, state: State) -> None:
        self._plan, self._reference = state["plan"], state["formula"]

    @staticmethod
    def _migrated(attributes: State) -> State:
        return {"plan": attributes["_plan"], "formula": attributes["_reference"]}

    def __repr__(self) -> str:
        try:
            plan, reference = self._in_a_graph()
        except InputError as error:
            return f"<Formula that cannot be added: {error}>"
        return store_of(plan).show(reference)


def any_of(*formulas: Formula | Iterable[Formula]) -> Formula:
    """That at least one of some formulas holds. They may be given one by one, or in a list."""
    plan, references = _in_one_plan("any_of", formulas)
    return formula_from(plan, _any_of, *references)


def all_of(*formulas: Formula | Iterable[Formula]) -> Formula:
    """That each of some formulas holds. They may be given one by one, or in a list."""
    plan, references = _in_one_plan("all_of", formulas)
    return formula_from(plan, _all_of, *references)


def _in_one_plan(
    name: str, given: Iterable[Formula | Iterable[Formula]]
) -> tuple[Plan, list[int | Draft]]:
    formulas = [each for some in given for each in (some if isinstance(some, Iterable) else [some])]
    if not formulas:
        raise InputError(f"{name} needs at least one formula")
    for formula in formulas:
        if not isinstance(formula, Formula):
            raise TypeError(f"expected a comparison such as x - y <= 5, not {shown(formula)}")
    plan = functools.reduce(plan_for_both, (formula._plan for formula in formulas))
    return plan, [formula._reference for formula in formulas]

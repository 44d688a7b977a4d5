"""What SMT-LIB's operators mean, as formulas in a graph."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeVar, cast

from _tsbase.errors import InputError, shown
from _tsbase.model.exact import Exact
from dtp.model.graph import FALSE, NEGATED, TRUE, FormulaGraph, Linear
from tempsearch.formats.smtlib.constants import Constants
from tempsearch.formats.smtlib.sexpr import Group, Task, run

_MAX_BITS = 4096  # of a constant on the way to a bound


@dataclass(slots=True, unsafe_hash=True)
class Truth:
    """A formula, with what is needed to split it into constraints and to show them."""

    formula: int
    conjuncts: list[Truth] | None = field(default=None, compare=False)
    name: str | None = field(default=None, compare=False)
    written: Group | None = field(default=None, compare=False)  # if it reads well on its own
    line: int | None = field(default=None, compare=False)
    operator: str = field(default="", compare=False)  # if it is a comparison
    sides: Sequence[Value] = field(default=(), compare=False)  # of that, where they may be needed


@dataclass(slots=True, eq=False)
class Branch:
    """A number chosen by `ite`. Equal branches are one object.

    Attributes:
        extreme: "max" or "min" if it is known to be that of its two numbers.
    """

    condition: int
    then: Quantity
    otherwise: Quantity
    extreme: str = ""


Quantity = Linear | Branch
Value = Truth | Quantity
_Lifted = TypeVar("_Lifted")


class Operators:
    """Applies the built-in operators. `spend` is told of work that the text does not bound."""

    def __init__(
        self, graph: FormulaGraph, constants: Constants, spend: Callable[[int], None]
    ) -> None:
        self._graph = graph
        self._constants = constants
        self._spend = spend
        self._branches: dict[tuple[int, Quantity, Quantity], Branch] = {}
        self._lifted: dict[tuple[str, Quantity, Quantity], object] = {}

    def apply(self, name: str, values: list[Value]) -> Value:
        """The value of `(name values...)`."""
        parts = [value.formula for value in values if isinstance(value, Truth)]
        if name == "or" and len(parts) == len(values):  # a clause, so it is kept short
            return Truth(self._graph.any_of(parts))
        name = _ALIASES.get(name, name)
        if name not in _ARITY:
            raise InputError(
                f"{shown(name)} is not declared, or is outside difference logic (QF_IDL, QF_RDL)"
            )
        least, most = _ARITY[name]
        if not least <= len(values) <= (most or len(values)):
            raise InputError(f"`{name}` cannot take {len(values)} arguments")
        if name == "ite":
            return self._ite(*values)
        numbers = [value for value in values if not isinstance(value, Truth)]
        logical = name in _CONNECTIVES or (name in ("=", "distinct") and parts)
        if numbers if logical else parts:
            raise InputError(f"`{name}` needs {'formulas' if logical else 'numbers'} throughout")
        if name in _COMPARISONS:
            return Truth(self._chain(name, values), operator=name, sides=values)
        if logical:
            conjuncts = cast(list[Truth], values) if name == "and" else None
            return Truth(self._connect(name, parts), conjuncts)
        if name == "abs":
            opposite = self._calculate("-", Linear(), numbers[0])
            return self._branch(self._compare(">=", numbers[0], Linear()), numbers[0], opposite)
        if name == "-" and len(numbers) == 1:
            numbers = [Linear(), *numbers]
        return functools.reduce(functools.partial(self._calculate, name), numbers)

    def _connect(self, name: str, parts: list[int]) -> int:
        if name == "not":
            return parts[0] ^ NEGATED
        if name == "xor":
            return functools.reduce(self._graph.differ, parts)
        if name == "=>":
            return self._graph.any_of([part ^ NEGATED for part in parts[:-1]] + parts[-1:])
        return self._graph.all_of(parts)

    def _chain(self, name: str, values: list[Value]) -> int:
        if len(values) == 2 and name != "distinct":
            return self._compare(name, *values)
        pairs: Iterable[tuple[Value, Value]] = itertools.pairwise(values)
        if name == "distinct":
            self._spend(len(values) * (len(values) - 1) // 2)
            name, pairs = "!=", itertools.combinations(values, 2)
        return self._graph.all_of([self._compare(name, a, b) for a, b in pairs])

    def _ite(self, condition: Value, then: Value, otherwise: Value) -> Value:
        if isinstance(condition, Truth):
            if isinstance(then, Truth) and isinstance(otherwise, Truth):
                return Truth(self._graph.choice(condition.formula, then.formula, otherwise.formula))
            if not isinstance(then, Truth) and not isinstance(otherwise, Truth):
                chosen = self._branch(condition.formula, then, otherwise)
                if isinstance(chosen, Branch) and chosen is not then and chosen is not otherwise:
                    chosen.extreme = chosen.extreme or _extreme(condition, then, otherwise)
                return chosen
        raise InputError("`ite` needs a formula, then two formulas or two numbers")

    def _branch(self, condition: int, then: Quantity, otherwise: Quantity) -> Quantity:
        if condition in (TRUE, FALSE) or then == otherwise:
            return otherwise if condition == FALSE else then
        key = condition, then, otherwise
        return self._branches.setdefault(key, Branch(*key))

    def _compare(self, name: str, left: Value, right: Value) -> int:
        if isinstance(left, Truth) or isinstance(right, Truth):
            assert isinstance(left, Truth) and isinstance(right, Truth)
            return self._graph.differ(left.formula, right.formula) ^ (name == "=")
        if isinstance(left, Branch) or isinstance(right, Branch):
            return run(self._lift(name, left, right, self._compare, self._graph.choice))
        return self._constants.compare(left, name, right)

    def _calculate(self, name: str, left: Quantity, right: Quantity) -> Quantity:
        if isinstance(left, Branch) or isinstance(right, Branch):
            return run(self._lift(name, left, right, self._calculate, self._branch))
        if name in ("+", "-"):
            result = left.plus(right, 1 if name == "+" else -1)
        elif name == "*" and not (left.terms and right.terms):
            result = Linear().plus(
                *((left, right.constant) if left.terms else (right, left.constant))
            )
        elif name == "/" and not right.terms and right.constant:
            result = Linear().plus(left, 1 / Fraction(right.constant))
        else:
            raise InputError(f"`{name}` by a variable, or `/` by zero, is outside difference logic")
        if _is_huge(result.constant) or any(_is_huge(factor) for _, factor in result.terms):
            raise InputError(f"a constant is over the limit of {_MAX_BITS} bits")
        return result

    def _lift(
        self,
        name: str,
        left: Quantity,
        right: Quantity,
        apply: Callable[[str, Quantity, Quantity], _Lifted],
        join: Callable[[int, _Lifted, _Lifted], _Lifted],
    ) -> Task[_Lifted]:
        """Apply an operator inside the branches, once for each pair of them."""
        key = name, left, right
        if key not in self._lifted:
            self._spend(1)
            if isinstance(left, Branch):
                condition, cases = left.condition, ((left.then, right), (left.otherwise, right))
            elif isinstance(right, Branch):
                condition, cases = right.condition, ((left, right.then), (left, right.otherwise))
            else:
                return apply(name, left, right)
            then = yield self._lift(name, *cases[0], apply, join)
            otherwise = yield self._lift(name, *cases[1], apply, join)
            self._lifted[key] = joined = join(condition, then, otherwise)
            is_shifted = name in "+-" and isinstance(left, Branch) and isinstance(right, Linear)
            if is_shifted and isinstance(joined, Branch) and then != otherwise:
                joined.extreme = cast(Branch, left).extreme
        return cast(_Lifted, self._lifted[key])


def _extreme(condition: Truth, then: Quantity, otherwise: Quantity) -> str:
    """Whether an `ite` takes the "max" or the "min" of the very numbers that it compares."""
    sides, sign = list(condition.sides), condition.operator[:1]
    if sign not in ("<", ">") or sides not in ([then, otherwise], [otherwise, then]):
        return ""
    return "max" if (sign == ">") == (sides[0] == then) else "min"


def _is_huge(number: Exact) -> bool:
    return max(number.numerator.bit_length(), number.denominator.bit_length()) > _MAX_BITS


_CONNECTIVES = ("not", "and", "or", "=>", "xor")
_COMPARISONS = ("<=", "<", ">=", ">", "=", "distinct")
# The fewest arguments and the most, where 0 is any number.
_ARITY = dict.fromkeys((*_COMPARISONS, "=>", "xor", "/"), (2, 0))
_ARITY |= dict.fromkeys(("+", "-", "*", "distinct"), (1, 0)) | dict.fromkeys(("and", "or"), (0, 0))
_ARITY |= dict.fromkeys(("not", "abs", "to_real"), (1, 1)) | {"ite": (3, 3)}
_ALIASES = {"implies": "=>", "iff": "=", "if": "ite"}  # Z3's older names
OPERATORS = frozenset((*_ARITY, *_ALIASES))

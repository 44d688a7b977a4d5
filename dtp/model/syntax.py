"""Reading the formulas of `.dtp`, by operator precedence with explicit stacks."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Container
from typing import NamedTuple

from _tsbase.errors import InputError, shown
from _tsbase.model.exact import exact, plain_number
from _tsbase.model.names import QUOTED, require_name, unquote
from dtp.model.dates import refuse_date
from dtp.model.graph import FALSE, NEGATED, TRUE, FormulaGraph, Linear

NAME = r"[^\W\d][\w.']*+"
KEYWORDS = ("and", "or", "not", "true", "false", "domain", "point", "bool", "let")
_NUMBER = r"(?:\d++/\d++|(?:\d++(?:[.,]\d*+)?|\.\d++)(?:[eE][-+]?\d++)?)"
_TOKEN = re.compile(
    rf"\s*+(?:(?P<name>{QUOTED}|{NAME})|(?P<number>{_NUMBER})|(?P<sign>[<>!=]=|<>|\|\||&&|\S))"
)
_ALIASES = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">="}
_ALIASES |= dict.fromkeys(("|", "||", "∨"), "or") | dict.fromkeys(("&", "&&", "∧"), "and")
_ALIASES |= dict.fromkeys("!~¬", "not") | dict.fromkeys("\u2212\u2013\u2010\u2011", "-")
_COMPARISONS = ("<=", "<", ">=", ">", "=", "!=")
_BINARY = {"or": 1, "and": 2, "+": 5, "-": 5} | dict.fromkeys(_COMPARISONS, 4)
_PREFIX = {"(": "(", "not": "not", "-": "minus", "+": "plus"}
_BINDING = _BINARY | {"(": 0, "not": 3, "minus": 6, "plus": 6}
_NOT_NUMBERS = ("nan", "inf", "infinity")
_INFINITE = "a bound must be a finite number; only one end of a range may be infinite"
RESERVED = (*KEYWORDS, *_NOT_NUMBERS)


class _Series(NamedTuple):
    """Parts joined by one connective, still open to more. A chain keeps its `last` operand."""

    connective: str
    parts: list[int]
    last: Linear | float | None = None
    is_open: bool = False  # whether it is a chain with an infinite end


_Value = Linear | _Series | int | float  # a float is an infinity


class FormulaParser:
    """Adds formulas to a graph.

    Args:
        graph: Where the formulas go.
        variable: Gives a name's point as a sum, or its formula. It adds a new name as a point.
        declared: The names that it has so far.
    """

    def __init__(
        self, graph: FormulaGraph, variable: Callable[[str], Linear | int], declared: Container[str]
    ) -> None:
        self._graph = graph
        self._declared = declared
        self._variable = variable
        self.defined: dict[str, int] = {}

    def resolve(self, name: str) -> Linear | int:
        return self.defined[name] if name in self.defined else self._variable(name)

    def define(self, name: str, text: str) -> None:
        """Give a formula a name that later ones may use."""
        formula = self.parse(text)
        if require_name(name, "formula") in self.defined or name in self._declared:
            raise InputError(f"{shown(name)} is already in use")
        self.defined[name] = formula

    def parse(self, text: str) -> int:
        values: list[_Value] = []
        pending: list[str] = []
        want_operand = True
        for match in _TOKEN.finditer(text.rstrip()):
            token = match[0].lstrip()
            word = _ALIASES.get(token, token.lower())
            if want_operand and word in _PREFIX:
                pending.append(_PREFIX[word])
            elif want_operand:
                refuse_date(text, match.end() - len(token), self._declared)
                values.append(self._operand(token, match.lastgroup))
                want_operand = False
            elif word in _BINARY:
                self._reduce(values, pending, _BINARY[word])
                pending.append(word)
                want_operand = True
            elif word == ")":
                self._reduce(values, pending, 1)
                if not pending:
                    raise InputError("a `)` has no `(`")
                pending.pop()
                if isinstance(values[-1], _Series):
                    values[-1] = self._formula(values[-1])
            else:
                raise InputError(
                    f"expected `or`, `and`, a comparison, + or - before {shown(token)}"
                    + "; difference logic has no products" * (token in "*/")
                )
        if want_operand:
            raise InputError("the formula stops short")
        self._reduce(values, pending, 1)
        if pending:
            raise InputError("a `(` is not closed")
        return self._formula(values[0])

    def _operand(self, token: str, kind: str | None) -> _Value:
        word = token.lower()
        if word in ("inf", "infinity", "∞"):
            return math.inf
        if kind == "number" or word == "nan":
            return Linear((), exact(plain_number(token), "a bound"))
        if word in ("true", "false"):
            return TRUE if word == "true" else FALSE
        if kind != "name" or word in _BINARY:
            raise InputError(f"expected a point or a number, not {shown(token)}")
        return self.resolve(unquote(token))

    def _reduce(self, values: list[_Value], pending: list[str], binding: int) -> None:
        while pending and _BINDING[pending[-1]] >= binding:
            operator, right = pending.pop(), values.pop()
            if operator == "not":
                values.append(self._formula(right) ^ NEGATED)
            elif operator in ("minus", "plus"):
                sign = 1 if operator == "plus" else -1
                values.append(
                    sign * right if isinstance(right, float) else Linear().plus(_sum(right), sign)
                )
            else:
                values.append(self._combine(values.pop(), operator, right))

    def _combine(self, left: _Value, operator: str, right: _Value) -> _Value:
        if operator in ("+", "-"):
            return _sum(left).plus(_sum(right), 1 if operator == "+" else -1)
        if operator in _COMPARISONS:
            chain = _Series("and", [])
            if isinstance(left, _Series) and left.last is not None:
                chain, left = left, left.last
            if _is_no_bound(left, operator, right):
                return chain._replace(
                    last=right if isinstance(right, float) else _sum(right), is_open=True
                )
            chain.parts.append(self._graph.compare(_sum(left), operator, _sum(right)))
            return chain._replace(last=_sum(right))
        if not (isinstance(left, _Series) and left.connective == operator and left.last is None):
            left = _Series(operator, [self._formula(left)])
        left.parts.append(self._formula(right))
        return left

    def _formula(self, value: _Value) -> int:
        if isinstance(value, _Series) and value.is_open and not value.parts:
            raise InputError(_INFINITE)
        if isinstance(value, (Linear, float)):
            raise InputError("a point or number stands where a comparison such as x - y <= 5 must")
        if isinstance(value, _Series):
            join = self._graph.any_of if value.connective == "or" else self._graph.all_of
            return join(value.parts)
        return value


def _is_no_bound(left: _Value, operator: str, right: _Value) -> bool:
    """Whether a comparison is the infinite end of a range."""
    low, high = (left, right) if operator[0] == "<" else (right, left)
    is_open = low == -math.inf and isinstance(high, Linear)
    return operator[0] in "<>" and (is_open or high == math.inf and isinstance(low, Linear))


def _sum(value: _Value) -> Linear:
    if isinstance(value, float):
        raise InputError(_INFINITE)
    if not isinstance(value, Linear):
        raise InputError("a condition stands where a point or a number must")
    return value

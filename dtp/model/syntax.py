"""Reading the formulas of `.dtp`, by operator precedence with explicit stacks."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from _tsbase.allen.spellings import label
from _tsbase.errors import InputError, shown
from _tsbase.messages import MOST_WARNINGS, warn
from _tsbase.model.exact import DATES_ADVICE, plain_number
from _tsbase.model.names import QUOTED, require_name, unquote
from dtp.model.date_text import DURATION, ISO_DATE, ISO_DURATION, refuse_date, refuse_early_date
from dtp.model.doubts import doubt_about_number
from dtp.model.graph import FALSE, NEGATED, TRUE, Linear
from dtp.model.resources import require_resource, use_formula
from dtp.model.store import PlanStore
from dtp.model.task_formulas import apart, related
from dtp.model.words import ANY_NAME, NAME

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
_INFINITE = "a bound must be a finite number; only one end of a range may be infinite"
_RELATION = r"(?!(?:and|or)\b)[^\W\d][\w-]*+(?:\s++by\b(?=\s*+[|\w\"]))?"
_RELATED = re.compile(
    rf"(?i)\s*+(\{{[^{{}}]*+\}}|(?<=[\s\"]){_RELATION}(?:\s*+\|\s*+{_RELATION})*+)\s*+({ANY_NAME})"
)
_USES = re.compile(
    rf"(?i)\s*+(?<=[\s\"])uses(?![\w.'])\s*+(?:([-+.\d\u2212][^\s\"]*+)\s*+)?"
    rf"((?!(?:and|or)(?![\w.'])){ANY_NAME})?"
)
_TASK_LIST = re.compile(rf"\s*+\(((?:[\s,]*+{ANY_NAME})*+)[\s,]*+\)")


class _Series(NamedTuple):
    """Parts joined by one connective, still open to more. A chain keeps its `last` operand."""

    connective: str
    parts: list[int]
    last: Linear | float | None = None
    is_open: bool = False  # whether it is a chain with an infinite end


_Value = Linear | _Series | int | float  # a float is an infinity


class FormulaParser:
    """Adds formulas to a store's graph. A new name becomes a point. `line` is for warnings.

    In a file, `resources_may_follow` their first use, and `require_resources` must come last.
    """

    def __init__(self, store: PlanStore, resources_may_follow: bool = False) -> None:
        self._resources_may_follow = resources_may_follow
        self._first_uses: dict[str, int | None] = {}  # the line, by resource
        self._store, self._graph = store, store.graph
        self.defined: dict[str, int] = {}
        self.line: int | None = None
        self._doubts = 0

    def resolve(self, name: str) -> Linear | int:
        return self.defined[name] if name in self.defined else self._store.resolve(name)

    def define(self, name: str, text: str) -> None:
        """Give a formula a name that later ones may use."""
        formula = self.parse(text)
        if require_name(name, "formula") in self.defined or self._store.is_taken(name):
            raise InputError(f"{shown(name)} is already in use")
        self.defined[name] = formula

    def parse(self, text: str) -> int:
        """The formula in a text."""
        return self._formula(self._value(text))

    def require_resources(self) -> None:
        for name, line in self._first_uses.items():
            try:
                require_resource(self._store, name)
            except InputError as error:
                raise error.at(line=line) from None

    def known_sum(self, text: str) -> Linear:
        """The sum in a text, all of whose points must be there already."""
        variables, known = self._store.variables, len(self._store.variables)
        value = self._value(text)
        if len(variables) > known:
            raise InputError(f"the plan has no point {shown(variables[known])}")
        return _sum(value)

    def known_formula(self, text: str) -> int:
        """The same for a formula, which may yet speak of a new use of a resource."""
        store, known = self._store, len(self._store.variables)
        formula = self.parse(text)
        for index in range(known, len(store.variables)):
            if index + 1 not in store.declared_uses:
                raise InputError(f"the plan has no point {shown(store.variables[index])}")
        return formula

    def _value(self, text: str) -> _Value:
        try:
            return self._parsed(text)
        except InputError:
            refuse_early_date(text)
            raise

    def _parsed(self, text: str) -> _Value:
        values: list[_Value] = []
        pending: list[str] = []
        want_operand, position = True, 0
        while match := _TOKEN.match(text, position):
            token, position = match[0].lstrip(), match.end()
            word = _ALIASES.get(token, token.lower())
            if want_operand and word in _PREFIX:
                pending.append(_PREFIX[word])
            elif want_operand:
                value, position = self._operand_at(text, token, match)
                values.append(value)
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
        return values[0]

    def _operand_at(self, text: str, token: str, match: re.Match[str]) -> tuple[_Value, int]:
        """The operand that starts with a token, and where it ends."""
        store, start, end = self._store, match.end() - len(token), match.end()
        if match.lastgroup == "number":
            if dated := ISO_DATE.match(text, start) or DURATION.match(text, start):
                if store.domain != "datetime":
                    kind = "a date or a clock time" if dated.re is ISO_DATE else "a duration"
                    raise InputError(f"{shown(dated[0])} is {kind}; {DATES_ADVICE}")
                return store.constant(dated[0]), dated.end()
        elif match.lastgroup == "name":
            if token.lower() == "no_overlap" and text[end:].lstrip().startswith("("):
                if not (listed := _TASK_LIST.match(text, end)):
                    raise InputError("expected `no_overlap(task, task, ...)`")
                return apart(store, map(unquote, re.findall(ANY_NAME, listed[1]))), listed.end()
            if use := _USES.match(text, end):
                return self._use(unquote(token), *use.groups()), use.end()
            if relation := _RELATED.match(text, end):
                bits = label(relation[1])
                first, second = unquote(token), unquote(relation[2])
                return related(store, first, bits, second, self.line), relation.end()
            if store.domain == "datetime" and token not in store.variables:
                if token not in self.defined and (iso := ISO_DURATION.match(text, start)):
                    return store.constant(iso[0]), iso.end()
        refuse_date(text, start, store.variables)
        if self._doubts < MOST_WARNINGS and (doubt := doubt_about_number(text, start)):
            self._doubts += 1
            warn(doubt, self.line)
        return self._operand(token, match.lastgroup), end

    def _use(self, task: str, amount: str | None, resource: str | None) -> int:
        if resource is None:
            raise InputError("expected `task uses resource`, or `task uses 2 resource`")
        self._first_uses.setdefault(resource := unquote(resource), self.line)
        if not self._resources_may_follow:
            require_resource(self._store, resource)
        return use_formula(self._store, task, resource, amount or 1)

    def _operand(self, token: str, kind: str | None) -> _Value:
        word = token.lower()
        if word in ("inf", "infinity", "∞"):
            return math.inf
        if kind == "number" or word == "nan":
            return self._store.constant(plain_number(token))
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
        if operator in ("=", "!=") and isinstance(left, int) and isinstance(right, int):
            return self._graph.differ(left, right) ^ (operator == "=")
        if operator in _COMPARISONS:
            chain = _Series("and", [])
            if isinstance(left, _Series) and left.last is not None:
                chain, left = left, left.last
            if _is_no_bound(left, operator, right):
                return chain._replace(
                    last=right if isinstance(right, float) else _sum(right), is_open=True
                )
            chain.parts.append(self._store.compare(_sum(left), operator, _sum(right)))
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

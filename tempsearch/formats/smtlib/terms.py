"""Evaluating terms: symbols, `let`, annotations and defined functions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from _tsbase.errors import InputError, shown
from _tsbase.model.exact import exact
from dtp.model.graph import FALSE, TRUE, FormulaGraph, Linear
from tempsearch.formats.smtlib.cardinality import CARDINALITIES, cardinality
from tempsearch.formats.smtlib.constants import Constants
from tempsearch.formats.smtlib.operators import Operators, Truth, Value
from tempsearch.formats.smtlib.sexpr import Group, Item, Task, attributes, members, run, symbol

_FREE_STEPS = 500_000  # that functions, `ite` and `distinct` may expand to, beyond the text's size
_REFUSED = ("forall", "exists", "match", "as", "_", "lambda")
_COUNTS = [[name] for name in CARDINALITIES]


class Function(NamedTuple):
    parameters: list[str]
    body: Item
    calls: dict[tuple[Value, ...], Value]


Meaning = Value | Function | int | Callable[[], Value]  # an int is a point's number


class Evaluator:
    """Turns terms into values. A symbol that means a Python function raises if it is used."""

    def __init__(self, graph: FormulaGraph, text_size: int) -> None:
        self.symbols: dict[str, Meaning] = {}
        self._steps = _FREE_STEPS + text_size
        self._graph = graph
        self.constants = Constants(graph)
        self._operators = Operators(graph, self.constants, self._spend)
        self._scope: dict[str, list[Value]] = {}
        self._bound_uses = 0
        self._line = 0

    def define(self, name: str, meaning: Meaning) -> None:
        if name in self.symbols or name in ("true", "false"):
            raise InputError(f"{shown(name)} is already declared")
        self.symbols[name] = meaning

    def evaluate(self, item: Item, line: int) -> Value:
        self._line = line
        try:
            return run(self._group(item)) if isinstance(item, Group) else self._token(item)
        except InputError as error:
            raise error.at(line=self._line) from None

    def _spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise InputError(
                "functions, `ite`, `distinct` or counts expand past the limit of "
                f"{_FREE_STEPS:,} terms more than the file has characters"
            )

    def _token(self, token: str) -> Value:
        if token[0].isdigit():
            return Linear((), exact(token, "a constant"))
        name = symbol(token)
        if self._scope.get(name):
            self._bound_uses += 1
            return self._scope[name][-1]
        meaning = self.symbols.get(name)
        if isinstance(meaning, int):
            return Linear.of(meaning)
        if isinstance(meaning, Function):
            raise InputError(f"{shown(name)} needs arguments")
        if meaning is not None:
            return meaning() if callable(meaning) else meaning
        if name in ("true", "false"):
            return Truth(TRUE if name == "true" else FALSE)
        if name in ("and", "or"):  # as Z3 prints them when they have no arguments
            return self._operators.apply(name, [])
        if token[0] == "-" and token[1:2].isdigit():  # not standard, but Z3 and its users write it
            return Linear((), exact(token, "a constant"))
        raise InputError(f"{shown(name)} is not declared")

    def _values(self, items: list[Item], line: int) -> Task[list[Value]]:
        values = []
        for item in items:
            self._line = line
            values.append(
                (yield self._group(item)) if isinstance(item, Group) else self._token(item)
            )
        self._line = line
        return values

    def _group(self, group: Group) -> Task[Value]:
        self._line, uses = group.line, self._bound_uses
        self._spend(1)
        head = group.items[0] if group.items else None
        if isinstance(head, Group) and head.items[:1] == ["_"] and head.items[1:2] in _COUNTS:
            truth = yield from self._cardinality(head, group)
            return Truth(
                truth, written=group if self._bound_uses == uses else None, line=group.line
            )
        if isinstance(head, Group) and head.items[:1] and head.items[0] in _REFUSED:
            head = head.items[0]
        if head in _REFUSED:
            raise InputError(f"`{head}` is outside difference logic (QF_IDL, QF_RDL)")
        if head is None:
            raise InputError("`()` is not a term")
        name, rest = symbol(head), group.items[1:]
        if head == "let":
            return (yield from self._let(group))
        if head == "!":
            return (yield from self._annotated(group))
        values = yield from self._values(rest, group.line)
        function = self.symbols.get(name)
        if isinstance(function, Function):
            value = yield from self._call(name, function, values)
            return replace(value, line=group.line) if isinstance(value, Truth) else value
        self.constants.line = group.line
        value = self._operators.apply(name, values)
        if isinstance(value, Truth):
            value.line, value.written = group.line, group if self._bound_uses == uses else None
        return value

    def _cardinality(self, head: Group, group: Group) -> Task[int]:
        name = symbol(head.items[1])
        indices = yield from self._values(head.items[2:], group.line)
        parts = yield from self._values(group.items[1:], group.line)
        numbers = [each.constant for each in indices if isinstance(each, Linear) and not each.terms]
        formulas = [each.formula for each in parts if isinstance(each, Truth)]
        if len(numbers) < len(indices):
            raise InputError(f"the indices of `{name}` must be numbers")
        if len(formulas) < len(parts):
            raise InputError(f"`{name}` needs formulas throughout")
        return cardinality(self._graph, name, numbers, formulas, self._spend)

    def _let(self, group: Group) -> Task[Value]:
        _, bindings, body = members(group, 3)
        pairs = [members(binding, 2) for binding in members(bindings)]
        names = [symbol(name) for name, _ in pairs]
        if len(set(names)) < len(names):
            raise InputError("a `let` binds one name twice")
        values = yield from self._values([term for _, term in pairs], group.line)
        for name, value in zip(names, values, strict=True):
            self._scope.setdefault(name, []).append(value)
        (result,) = yield from self._values([body], group.line)
        for name in names:
            self._scope[name].pop()
        return result

    def _annotated(self, group: Group) -> Task[Value]:
        if len(group.items) < 3:
            raise InputError("`!` needs a term and an attribute")
        (value,) = yield from self._values(group.items[1:2], group.line)
        found = attributes(group.items[2:])
        if ":named" not in found:
            return value
        name = symbol(found[":named"])
        self.define(name, replace(value, conjuncts=None) if isinstance(value, Truth) else value)
        return replace(value, name=name) if isinstance(value, Truth) else value

    def _call(self, name: str, function: Function, values: list[Value]) -> Task[Value]:
        if len(values) != len(function.parameters):
            raise InputError(f"{shown(name)} takes {len(function.parameters)} arguments")
        key = tuple(values)
        if key not in function.calls:
            outer = self._scope
            self._scope = {p: [v] for p, v in zip(function.parameters, values, strict=True)}
            del self.symbols[name]  # a function cannot call itself
            (function.calls[key],) = yield from self._values([function.body], self._line)
            self._scope, self.symbols[name] = outer, function
        return function.calls[key]

"""Evaluating terms: symbols, `let`, annotations and defined functions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from _tsbase.errors import InputError, shown
from _tsbase.model.exact import Exact, exact
from dtp.model.graph import FALSE, NEGATED, TRUE, Linear
from dtp.model.store import PlanStore
from tempsearch.formats.smtlib.cardinality import CARDINALITIES, cardinality
from tempsearch.formats.smtlib.constants import Constants
from tempsearch.formats.smtlib.operators import OPERATORS, Operators, Truth, Value
from tempsearch.formats.smtlib.sexpr import Group, Item, Task, attributes, members, run, symbol

_FREE_STEPS = 500_000  # that functions, `ite` and `distinct` may expand to, beyond the text's size
_REFUSED = ("forall", "exists", "match", "as", "_", "lambda")
_BOUNDS = frozenset(("<=", "<", ">=", ">", "="))
_COUNTS = [[name] for name in CARDINALITIES]


class Function(NamedTuple):
    parameters: list[str]
    body: Item
    calls: dict[tuple[Value, ...], Value]


class Indexed(NamedTuple):
    """A declared function. For each list of numbers it is a variable, which `declare` makes."""

    arity: int
    declare: Callable[[list[Exact]], Value | int]
    calls: dict[tuple[Value, ...], Value]


Meaning = Value | Function | Indexed | int | Callable[[], Value]  # an int is a point's number


class Evaluator:
    """Turns terms into values. A symbol that means a Python function raises if it is used."""

    def __init__(self, store: PlanStore, text_size: int) -> None:
        self.symbols: dict[Item, Meaning] = {}
        self._steps = _FREE_STEPS + text_size
        self._graph = store.graph
        self.constants = Constants(store)
        self._operators = Operators(store.graph, self.constants, self._spend)
        self._scope: dict[Item, list[Value]] = {}
        self._numerals: dict[Item, Exact] = {"0": 0}  # those met so far
        self._bound_uses = 0
        self._line = 0

    def define(self, name: str, meaning: Meaning) -> None:
        if key_of(name) in self.symbols or name in ("true", "false"):
            raise InputError(f"{shown(name)} is already declared")
        self.symbols[key_of(name)] = meaning

    def define_all(self, names: Iterable[str], meanings: Iterable[Meaning]) -> None:
        """As `define` for names that `are_free`."""
        self.symbols.update(zip(map(key_of, names), meanings, strict=True))

    def are_free(self, names: Sequence[str]) -> bool:
        """Whether some names are all different, and mean nothing yet."""
        keys = set(map(key_of, names)) - {"true", "false"}
        return len(keys) == len(names) and self.symbols.keys().isdisjoint(keys)

    def evaluate(self, item: Item, line: int) -> Value:
        self._line = line
        try:
            return run(self._values([item], line))[0]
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
            self._numerals[token] = number = exact(token, "a constant")
            return Linear((), number)
        name = key_of(symbol(token))
        if bound := self._scope.get(name):
            self._bound_uses += 1
            return bound[-1]
        meaning = self.symbols.get(name)
        if isinstance(meaning, int):
            return Linear.of(meaning)
        if isinstance(meaning, (Function, Indexed)):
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
        """Built-in operators, however nested, are applied in this one loop, which is quickest."""
        outer: list[tuple[Group, Iterator[Item], list[Value], int]] = []
        rest, values, symbols, scope = iter(items), list[Value](), self.symbols, self._scope
        in_ite = False  # there a comparison keeps its sides, which may show a maximum
        while True:
            for item in rest:
                if isinstance(item, str):
                    if bound := scope.get(item):
                        self._bound_uses += 1
                        values.append(bound[-1])
                    elif type(known := symbols.get(item)) is Truth:
                        values.append(known)
                    else:
                        self._line = outer[-1][0].line if outer else line
                        values.append(self._token(item))
                    continue
                head = item.items[0] if item.items else None
                if head not in OPERATORS or head in symbols:
                    values.append((yield self._group(item)))
                elif head in _BOUNDS and not in_ite and (truth := self._plain_bound(item)):
                    values.append(truth)
                else:
                    outer.append((item, rest, values, self._bound_uses))
                    rest, values = iter(item.items), []
                    in_ite = next(rest) == "ite"
                    break
            else:
                if not outer:
                    self._line = line
                    return values
                arguments, (group, rest, values, uses), in_ite = values, outer.pop(), False
                values.append(self._applied(group.items[0], group, arguments, uses))

    def _applied(self, name: Item, group: Group, values: list[Value], uses: int) -> Value:
        self._steps -= 1  # only calls can use them up, and those check
        written = group if self._bound_uses == uses else None
        # Most of a large script joins two formulas, or negates one.
        if values and type(first := values[0]) is Truth and type(last := values[-1]) is Truth:
            a, b, graph = first.formula, last.formula, self._graph
            if len(values) == 2:
                if name == "and":
                    both = graph.both(a, b)
                    return Truth(both, [first, last], None, written, group.line)
                if name == "or":
                    return Truth(graph.either(a, b), None, None, written, group.line)
                if name == "=":
                    return Truth(graph.differ(a, b) ^ NEGATED, None, None, written, group.line)
            elif name == "not" and len(values) == 1:
                return Truth(a ^ NEGATED, None, None, written, group.line)
        self._line = self.constants.line = group.line
        value = self._operators.apply(symbol(name), values)
        if isinstance(value, Truth):
            value.line, value.written = group.line, written
        return value

    def _plain_bound(self, group: Group) -> Truth | None:
        """A short cut for `(<= (- x y) 5)` and `(<= x y)`, with any sign of comparison."""
        if len(group.items) != 3:
            return None
        (operator, left, right), symbols, scope = group.items, self.symbols, self._scope
        if isinstance(left, str):
            number: Item = "0"
        elif len(left.items) == 3 and left.items[0] == "-" and "-" not in symbols:
            number, (_, left, right) = right, left.items
        else:
            return None
        x, y, bound = symbols.get(left), symbols.get(right), self._numerals.get(number)
        if bound is None or not (type(x) is int is type(y)) or x == y:
            return None
        if scope and (scope.get(left) or scope.get(right)):
            return None
        self._steps -= 1
        operator = cast(str, operator)
        sides = (Linear(((x, 1),), -bound), Linear.of(y)) if operator == "=" else ()
        formula = self._graph.relate(x, y, operator, bound)
        return Truth(formula, None, None, group, group.line, operator, sides)

    def _group(self, group: Group) -> Task[Value]:
        """The value of any group that `_values` does not take itself."""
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
        name, rest = key_of(symbol(head)), group.items[1:]
        if head == "let":
            return (yield from self._let(group))
        if head == "!":
            return (yield from self._annotated(group))
        values = yield from self._values(rest, group.line)
        function = self.symbols.get(name)
        if isinstance(function, Function):
            value = yield from self._call(name, function, values)
            return replace(value, line=group.line) if isinstance(value, Truth) else value
        if isinstance(function, Indexed):
            return self._variable(name, function, values)
        return self._applied(head, group, values, uses)

    def _variable(self, name: str, function: Indexed, values: list[Value]) -> Value:
        numbers = [each.constant for each in values if isinstance(each, Linear) and not each.terms]
        if len(values) != function.arity:
            raise InputError(f"{shown(name)} takes {function.arity} arguments")
        if len(numbers) < len(values):
            raise InputError(
                f"the function {shown(name)} is outside difference logic, unless it is only "
                "applied to numbers"
            )
        if (key := tuple(values)) not in function.calls:
            made = function.declare(numbers)
            function.calls[key] = Linear.of(made) if isinstance(made, int) else made
        return function.calls[key]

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
        names = [key_of(symbol(name)) for name, _ in pairs]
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
            self._scope = {key_of(p): [v] for p, v in zip(function.parameters, values, strict=True)}
            del self.symbols[name]  # a function cannot call itself
            (function.calls[key],) = yield from self._values([function.body], self._line)
            self._scope, self.symbols[name] = outer, function
        return function.calls[key]


def key_of(name: str) -> str:
    """What a symbol is looked up by: its plainest token, so that |5| is not found for 5."""
    return f"|{name}|" if name[0] in '":#0123456789' else name

"""A DTP as an SMT-LIB script that Z3 accepts and that reads back the same."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from urllib.parse import quote

from _tsbase.kernels.arrays import snapshot
from _tsbase.kernels.steps import finish
from _tsbase.model.exact import Exact, number_text
from _tsbase.model.problem import store_of
from _tsbase.model.statements import one_line
from dtp.model.expansion import expanded
from dtp.model.graph import GATE, MIRRORED, NEGATED, FormulaGraph
from dtp.model.makespan import with_makespan
from dtp.model.printing import Pieces, Printer
from dtp.model.resources import without_limits
from dtp.model.smt_capacity import capacity_conditions, logic_of, needs_sums
from dtp.model.store import Objective
from dtp.model.words import MAKESPAN
from tempsearch.formats.smtlib.commands import nearest_decimal
from tempsearch.formats.smtlib.notes import (
    DATES,
    ESCAPED_NAMES,
    MEASURE,
    NEXT_MEANING,
    NEXT_WEIGHT,
    TASK_START,
    WORKING_DATES,
    sealed,
)
from tempsearch.kinds import instance_of
from tempsearch.kinds.instance import AnyProblem

_SIMPLE = re.compile(r"[A-Za-z_][\w.]*", re.ASCII).fullmatch
_BUILT_IN = frozenset(
    "true false not and or xor ite distinct let forall exists match as par lambda _ ! = => < <= > "
    ">= + - * / div mod rem abs to_real to_int is_int assert exit push pop reset echo implies iff "
    "if pi euler ^ int.pow2 BINARY DECIMAL HEXADECIMAL NUMERAL STRING".split()
)


def _symbol(name: str, taken: bool = False) -> str:
    """A name as a symbol. One that SMT-LIB cannot hold is `%_` and then percent-encoded."""
    plain = name.isprintable() and unicodedata.is_normalized("NFC", name)
    if taken or not plain or name in _BUILT_IN or name[0] in "%@." or set(name) & set("|\\"):
        return f"{'%' * taken}%_{quote(name, safe='', errors='surrogatepass')}"
    return name if _SIMPLE(name) else f"|{name}|"


def _number(value: Exact) -> str:
    if value.denominator != 1:
        return f"(/ {_number(value.numerator)} {value.denominator})"
    return f"(- {-value})" if value < 0 else str(value)


class _SmtPrinter(Printer):
    def __init__(self, graph: FormulaGraph, spell: Callable[[int], str], whole: bool) -> None:
        super().__init__(graph, spell)
        self._whole = whole

    def symbol(self, name: str, negated: bool) -> str:
        return f"(not {name})" if negated else name

    def comparison(self, x: int, y: int, operator: str, bound: Exact) -> str:
        if not x:
            x, y, operator, bound = y, x, operator.translate(MIRRORED), -bound
        if self._whole and bound.denominator != 1:
            if operator in ("=", "!="):
                return "false" if operator == "=" else "true"
            bound = math.floor(bound) if operator in ("<=", ">") else math.ceil(bound)
        left = f"(- {self.spell(x)} {self.spell(y)})" if y else self.spell(x)
        return self.symbol(f"({operator.lstrip('!')} {left} {_number(bound)})", operator == "!=")

    def junction(self, conjunction: bool, parts: list[int]) -> Pieces:
        return ["(and" if conjunction else "(or", *(p for part in parts for p in (" ", part)), ")"]


def render(problem: AnyProblem) -> Iterator[str]:
    """The lines of a script."""
    plan = instance_of(problem).as_plan()
    store = store_of(plan)
    formulas = snapshot(store.roots)
    graph, formulas = finish(expanded(*with_makespan(store, formulas, True, formulas[:0])))
    roots, whole = formulas.tolist(), plan.domain != "real"
    symbols = ["", *map(_symbol, store.variables.all())]
    labels = {
        position: _symbol(name := store.name(position), store.variables.find(name) is not None)
        for position, root in enumerate(roots)
        # Without a name, a hard conjunction would read back as several constraints.
        if store.given_name(position)
        or (root & 3 == GATE | NEGATED and store.weights[position] is None)
    }
    unlimited = {
        _symbol(name, name in store.variables): ample for name, ample in without_limits(store)
    }
    taken = {*symbols, *labels.values(), *unlimited}
    yield f"; {one_line(plan.name)}\n" if plan.name else ""
    yield f"(set-logic {logic_of(whole, needs_sums(store))})\n"
    if any(each.startswith("%") for each in taken):
        yield f"(set-info {ESCAPED_NAMES} true)\n"
    if store.calendar and plan.calendar:
        yield f'(set-info {WORKING_DATES} "{store.calendar.epoch_text()} {plan.calendar}")\n'
    elif store.calendar:
        yield f'(set-info {DATES} "{store.calendar.epoch_text()}")\n'
    for point in range(1, len(symbols)):
        sort = "Bool" if point in graph.booleans else "Int" if whole else "Real"
        yield f"(declare-fun {symbols[point]} () {sort})\n"
    for start, _ in store.tasks.values() if store.needs_version_3 else ():
        yield f"(set-info {TASK_START} {symbols[start]})\n"
    printer, uses = _SmtPrinter(graph, symbols.__getitem__, whole), store.uses_by_resource()
    for name, text in printer.definitions(roots, taken.__contains__):
        yield f"(define-fun {name} () Bool {text})\n"
    for position, root in enumerate(roots):
        text = printer.text(root)
        if (resource := store.resources.get(position)) is not None:
            capacity = store.capacities[resource]
            conditions = capacity_conditions(store, capacity, uses[resource], printer.spell)
            text = "\n  ".join(("(and true", *conditions)) + ")"
            yield _noted(f"resource {capacity}", text, labels[position])
        elif position == store.makespan_at:
            yield _noted(MAKESPAN, text, labels[position])
        else:
            text = f"(! {text} :named {labels[position]})" if position in labels else text
            yield _assertion(text, store.weights[position])
    for label, ample in unlimited.items():
        yield _noted(f"resource {ample}", "true", label)
    if store.objective:  # after the soft constraints, so that Z3 too takes those first
        x, y, constant, is_date = store.objective.quantity
        if store.calendar and x and not y and is_date == bool(constant):  # unlike what is assumed
            yield f"(set-info {MEASURE} {'date' if is_date else 'duration'})\n"
        yield _objective(store.objective, symbols)
    yield "(check-sat)\n"


def _objective(objective: Objective, symbols: list[str]) -> str:
    x, y, constant, _ = objective.quantity
    term = f"(- {symbols[x]} {symbols[y]})" if x and y else symbols[x] or f"(- {symbols[y]})"
    return f"({objective.sense} {f'(+ {term} {_number(constant)})' if constant else term})\n"


def _noted(meaning: str, formula: str, label: str) -> str:
    assertion = _assertion(f"(! {formula} :named {label})", None)
    return f"(set-info {NEXT_MEANING} {sealed(meaning, assertion)})\n{assertion}"


def _assertion(formula: str, weight: Exact | None) -> str:
    if weight is None:
        return f"(assert {formula})\n"
    decimal, note = number_text(weight), ""
    if "/" in decimal:  # the exact weight goes in a note for us
        decimal = nearest_decimal(weight)
        note = f'(set-info {NEXT_WEIGHT} "{weight}")\n'
    return f"{note}(assert-soft {formula}{f' :weight {decimal}' * (weight != 1)})\n"

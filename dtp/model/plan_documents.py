"""A plan as the plain data of JSON.

Version 2 adds tasks, dates and the objective, version 3 resources, the makespan and the calendar,
and version 4 Allen's relations for points.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar, cast

from _tsbase.errors import InputError
from _tsbase.model.documents import (
    Document,
    Plain,
    document_of,
    field,
    fill,
    opened,
    optional,
    require_keys,
)
from _tsbase.model.exact import Number
from _tsbase.model.problem import store_of
from _tsbase.model.store import Marks
from dtp.model.bulk import BulkReader
from dtp.model.date_text import has_dates
from dtp.model.doubts import warn_of_stray_points
from dtp.model.expressions import Plan
from dtp.model.formula_words import FormulaWords
from dtp.model.makespan import claim_makespan, define_makespan
from dtp.model.objectives import objective_in
from dtp.model.resources import adopt_uses, declare_resource, without_limits
from dtp.model.syntax import FormulaParser
from dtp.model.task_formulas import declare_task, definitions_for, length_text
from dtp.model.words import MAKESPAN, SENSES

_Plan = TypeVar("_Plan", bound=Plan)
_KEYS = ("domain", "calendar", "variables", "booleans", "definitions", *SENSES)
_ITEM_KEYS = ("formula", "task", "length", "resource", "capacity", MAKESPAN)
_OTHER_KEYS = frozenset(_ITEM_KEYS) - {"formula"}


def plan_in(data: Document, new_plan: Callable[[str], _Plan]) -> _Plan:
    """The plan in a document. Without a domain it is real, unless it needs dates."""
    document = opened(data, "dtp", _KEYS)
    if (domain := optional(document, "domain", str)) is not None:
        return _filled(new_plan(domain.strip().lower()), document)
    if optional(document, "calendar", str) is not None:
        return _filled(new_plan("datetime"), document)
    try:
        return _filled(new_plan("real"), document)
    except InputError:
        lists = (optional(document, key, list) or [] for key in ("definitions", "constraints"))
        items = [item for some in lists for item in some if isinstance(item, Mapping)]
        if not any(has_dates(str(item.get("formula", item.get("length")))) for item in items):
            raise
    return _filled(new_plan("datetime"), document)


def _filled(plan: _Plan, document: Document) -> _Plan:
    store = store_of(plan)
    if (calendar := optional(document, "calendar", str)) is not None:
        store.set_hours(calendar)
    parser = FormulaParser(store, resources_may_follow=True)
    store.variables.fill(optional(document, "variables", list) or [])
    for name in optional(document, "booleans", list) or []:
        store.graph.boolean(store.variables.add(name) + 1)
    declared = len(store.variables)
    for definition in optional(document, "definitions", list) or []:
        keys = require_keys(definition, ("name", "formula"))
        parser.define(field(keys, "name", str), field(keys, "formula", str))

    def add(item: Document, weight: Number | None, hard: bool, name: str | None) -> None:
        if "task" in item or "length" in item:
            require_keys(item, ("task", "length"))
            declare_task(store, field(item, "task", str), item.get("length"))
        elif "resource" in item or "capacity" in item:
            require_keys(item, ("resource", "capacity"))
            declare_resource(store, field(item, "resource", str), item.get("capacity"))
        elif MAKESPAN in item:
            if not field(require_keys(item, (MAKESPAN,)), MAKESPAN, bool) or store.makespan:
                raise InputError('{"makespan": true} may be given once, and takes no other value')
            define_makespan(store)
        else:
            store.append(parser.parse(field(item, "formula", str)), weight, hard, name)

    def add_all(items: list[Document], marks: Marks) -> Iterator[int]:
        """Tasks change what words mean, so the formulas up to the last one are left alone."""
        first = max((at + 1 for at, item in enumerate(items) if "task" in item), default=0)
        yield from range(first)
        marks = marks.at(range(first, len(items)))
        for run, is_usual in bulk.runs(list(map(_formula_alone, items[first:]))):
            if not (is_usual and bulk.append(run, marks)):
                yield from range(first + run.start, first + run.stop)

    bulk = BulkReader(store, FormulaWords(store, parser.defined))
    fill(plan, document, _ITEM_KEYS, add, add_all)
    parser.require_resources()
    adopt_uses(store)
    claim_makespan(store, declared)
    for sense in SENSES:
        if (text := optional(document, sense, str)) is not None:
            if store.objective:
                raise InputError("a plan has one objective: give minimize or maximize, not both")
            store.objective = objective_in(store, parser, sense, text)
    warn_of_stray_points(store, declared)
    return plan


def _formula_alone(item: Document) -> str:
    """Nothing, unless an item is a formula on one line."""
    formula = item.get("formula")
    is_plain = type(formula) is str and "\n" not in formula and _OTHER_KEYS.isdisjoint(item)
    return cast(str, formula) if is_plain else ""


def plan_document(plan: Plan) -> Plain:
    """The document of a plan, in the earliest version that can hold it."""
    store = store_of(plan)
    store.require_one_objective()
    names, printer = store.variables.all(), store.printer(functools.cache(store.point_name))
    shared = definitions_for(store, printer)
    fields = {
        "domain": store.domain,
        **({"calendar": store.calendar.text} if store.calendar and store.calendar.hours else {}),
        "variables": list(names),
        "booleans": [names[point - 1] for point in sorted(store.graph.booleans)],
        "definitions": [{"name": name, "formula": text} for name, text in shared],
    }
    if store.objective:
        fields[store.objective.sense] = printer.quantity(store.objective.quantity)
    document = document_of(plan, "dtp", fields, lambda i: {"formula": printer.text(store.roots[i])})
    for position, length in store.lengths.items():
        text = length_text(store, length)
        document["constraints"][position] = {"task": length.task} | (
            {"length": text} if text else {}
        )
    items = document["constraints"]
    for position, name in store.resources.items():
        items[position] = {"resource": name, "capacity": store.capacities[name]}
    items += [{"resource": name, "capacity": ample} for name, ample in without_limits(store)]
    if store.makespan_at is not None:
        items[store.makespan_at] = {MAKESPAN: True}
    return document | {"version": store.version}

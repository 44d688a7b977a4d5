"""What the plain-data form of both kinds of problem shares: the version, and checked fields."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from _tsbase.errors import DetailedError, InputError, shown, unknown
from _tsbase.model.exact import Number, json_number
from _tsbase.model.problem import Problem, store_of
from _tsbase.model.store import Marks, Store
from _tsbase.progress import report_share

_KINDS, _VERSIONS = ("ia", "dtp"), ("1", "2", "3", "4")
VERSION_WITH_INSTANTS = 4  # or with Allen's relations for a plan's points
Plain = dict[str, Any]  # JSON's data, which users index freely
Document = Mapping[str, Any]
_Value = TypeVar("_Value")
_COMMON = ("version", "kind", "name", "notes", "constraints")
_BATCH = 2000
_USUAL_TYPES = {"name": (str,), "weight": (int, str, Decimal), "hard": (bool,)}
_MARKS = tuple(_USUAL_TYPES)
_JSON_NAMES = {str: "a string", list: "a list", dict: "an object", bool: "true or false"}


class ItemError(DetailedError):
    """An error in one item of a document's list."""

    def __init__(self, cause: str, key: str = "", index: int = 0) -> None:
        super().__init__(f"{key}[{index}]: {cause}" if key else cause)
        self.key, self.index = key, index


def optional(document: Document, key: str, kind: type[_Value]) -> _Value | None:
    """The value of a key, which must be of one type; None if it is missing."""
    value = document.get(key)
    if kind is list and isinstance(value, tuple):
        value = list(value)
    if value is not None and not isinstance(value, kind):
        raise InputError(f"{key!r} must be {_JSON_NAMES[kind]}, not {shown(value)}")
    return value


def field(document: Document, key: str, kind: type[_Value]) -> _Value:
    """The value of a key, which must be there and of one type."""
    if (value := optional(document, key, kind)) is None:
        raise InputError(f"the key {key!r} is missing")
    return value


def require_keys(document: object, allowed: tuple[str, ...]) -> Document:
    """An object with no key that would be ignored."""
    if not isinstance(document, Mapping):
        raise InputError(f"expected an object, not {shown(document)}")
    for key in document:
        if key not in allowed:
            raise unknown("key", key, allowed)
    return document


def kind_of(document: object) -> str:
    """The kind of problem in a document whose version we can read."""
    if not isinstance(document, Mapping) or "version" not in document:
        raise InputError('expected an object with a "version", a "kind" and "constraints"')
    kind: str = field(document, "kind", str).strip().lower()
    if kind not in _KINDS:
        raise unknown("kind", kind, _KINDS)
    if (version := str(document["version"])) not in _VERSIONS:
        readable = f"versions 1 to {_VERSIONS[-1]}"
        raise InputError(f"this release reads {readable} of the format, not {shown(version)}")
    return kind


def opened(document: object, kind: str, keys: tuple[str, ...]) -> Document:
    """A document of one kind, with only the common keys and `keys`."""
    if kind_of(document) != kind:
        raise InputError(f"the kind must be {kind!r} here, not {kind_of(document)!r}")
    return require_keys(document, _COMMON + keys)


def fill(
    problem: Problem[Store],
    document: Document,
    keys: tuple[str, ...],
    add: Callable[[Document, Number | None, bool, str | None], object],
    add_all: Callable[[list[Document], Marks], Iterable[int]] | None = None,
) -> None:
    """Take the common fields, and call `add(item, weight, hard, name)` for each constraint.

    `add_all` is first offered each batch of items. As it goes, it yields the places that it leaves.
    """
    problem.name = optional(document, "name", str)
    notes = optional(document, "notes", dict) or {}
    store_of(problem).notes = {name: field(notes, name, str) for name in notes}
    items = field(document, "constraints", list)
    for low in range(0, len(items), _BATCH):
        batch = items[low : low + _BATCH]
        report_share(low, len(items))
        marks = _plain_marks(batch, keys) if add_all else None
        for place in add_all(batch, marks) if add_all and marks else range(len(batch)):
            try:
                item = require_keys(batch[place], keys + _MARKS)
                add(item, item.get("weight"), bool(optional(item, "hard", bool)), item.get("name"))
            except InputError as error:
                raise ItemError(error.cause, "constraints", low + place) from None


def _plain_marks(items: list[Document], keys: tuple[str, ...]) -> Marks | None:
    """The marks of some items, if all have only known keys and marks of the usual types."""
    if set(map(type, items)) != {dict} or not (used := set().union(*items)) <= {*keys, *_MARKS}:
        return None
    given = {key: [item.get(key) for item in items] for key in used.intersection(_MARKS)}
    if any(set(map(type, given[key])) - {type(None), *_USUAL_TYPES[key]} for key in given):
        return None
    names, weights, hard = (given.get(key, ()) for key in _MARKS)
    if "" in names:
        return None
    if not weights:
        return Marks(hard or [False] * len(items), lambda flag: (None, bool(flag)), names)
    pairs = list(itertools.zip_longest(weights, hard))
    return Marks(pairs, lambda pair: (pair[0], bool(pair[1])), names)


def document_of(
    problem: Problem[Store], kind: str, fields: Document, item: Callable[[int], Document]
) -> Plain:
    """The document with a problem's own `fields`, and `item(position)` for each constraint."""
    store = store_of(problem)

    def marked(position: int) -> Plain:
        name, weight = store.given_name(position), store.weights[position]
        marks = {"hard": True} if weight is None else {"weight": json_number(weight)}
        return {
            **({"name": name} if name else {}),
            **item(position),
            **({} if weight == 1 else marks),
        }

    notes = {"notes": dict(store.notes)} if store.notes else {}
    constraints = [marked(position) for position in range(store.count)]
    head = {"version": 1, "kind": kind, "name": problem.name}
    return {**head, **fields, **notes, "constraints": constraints}

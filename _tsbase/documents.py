"""What the plain-data form of both kinds of problem shares: the version, and checked fields."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from _tsbase.errors import InputError, shown, unknown
from _tsbase.exact import json_number
from _tsbase.problem import Problem

VERSION = 1
_COMMON = ("version", "kind", "name", "notes", "constraints")
_MARKS = ("name", "weight", "hard")
_JSON_NAMES = {str: "a string", list: "a list", dict: "an object", bool: "true or false"}


class ItemError(InputError):
    """An error in one item of a document's list."""

    def __init__(self, cause: str, key: str = "", index: int = 0) -> None:
        super().__init__(f"{key}[{index}]: {cause}" if key else cause)
        self.key, self.index = key, index

    def __reduce__(self) -> tuple[object, ...]:
        return InputError, (self.cause, self.path, self.line)


def field(document: Mapping[str, Any], key: str, kind: type, default: Any = ...) -> Any:
    """The value of a key, which must be of one type, and present unless there is a default."""
    value = document.get(key)
    if value is None:
        if default is ...:
            raise InputError(f"the key {key!r} is missing")
        return default
    if not isinstance(value, (list, tuple) if kind is list else kind):
        raise InputError(f"{key!r} must be {_JSON_NAMES[kind]}, not {shown(value)}")
    return value


def require_keys(document: object, allowed: tuple[str, ...]) -> Mapping[str, Any]:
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
    if str(document["version"]) != str(VERSION):
        raise InputError(
            f"this release reads version {VERSION} of the format, not {shown(document['version'])}"
        )
    kind: str = field(document, "kind", str).strip().lower()
    if kind not in ("ia", "dtp"):
        raise unknown("kind", kind, ("ia", "dtp"))
    return kind


def opened(document: object, kind: str, keys: tuple[str, ...]) -> Mapping[str, Any]:
    """A document of one kind, with only the common keys and `keys`."""
    if kind_of(document) != kind:
        raise InputError(f"the kind must be {kind!r} here, not {kind_of(document)!r}")
    return require_keys(document, _COMMON + keys)


def fill(
    problem: Problem, document: Mapping[str, Any], keys: tuple[str, ...], add: Callable[..., Any]
) -> None:
    """Take the common fields, and call `add(item, weight, hard, name)` for each constraint."""
    problem.name = field(document, "name", str, None)
    notes = field(document, "notes", dict, {})
    problem._notes = {name: field(notes, name, str) for name in notes}
    for index, item in enumerate(field(document, "constraints", list)):
        try:
            item = require_keys(item, keys + _MARKS)
            add(item, item.get("weight"), field(item, "hard", bool, False), item.get("name"))
        except InputError as error:
            raise ItemError(error.cause, "constraints", index) from None


def document_of(
    problem: Problem, kind: str, fields: dict[str, Any], item: Callable[[int], dict[str, Any]]
) -> dict[str, Any]:
    """The document with a problem's own `fields`, and `item(position)` for each constraint."""

    def marked(position: int) -> dict[str, Any]:
        name, weight = problem._given_names.get(position), problem._weights[position]
        marks: dict[str, Any] = (
            {"hard": True} if weight is None else {"weight": json_number(weight)}
        )
        return ({"name": name} if name else {}) | item(position) | ({} if weight == 1 else marks)

    notes = {"notes": dict(problem._notes)} if problem._notes else {}
    constraints = [marked(position) for position in range(problem._count())]
    head = {"version": VERSION, "kind": kind, "name": problem.name}
    return head | fields | notes | {"constraints": constraints}

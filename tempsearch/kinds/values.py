"""The values in a solution: an interval's (start, end), a point's time, or a Boolean's truth."""

from __future__ import annotations

from collections.abc import Mapping

from _tsbase.model.exact import Exact, json_number

Value = tuple[int, int] | Exact | bool


def are_intervals(solution: Mapping[str, Value]) -> bool:
    """Whether this is the solution of a network."""
    return isinstance(next(iter(solution.values()), None), tuple)


def span_of(value: Value) -> tuple[Exact, Exact]:
    """When a value starts and ends."""
    return value if isinstance(value, tuple) else (value, value)


def cells_of(value: Value) -> dict[str, Exact]:
    """A value as the columns of a table."""
    return {"start": value[0], "end": value[1]} if isinstance(value, tuple) else {"time": value}


def json_of(value: Value) -> list[int] | int | str | None:
    """A value as JSON holds it."""
    return list(value) if isinstance(value, tuple) else json_number(value)

"""Running a kernel as plain Python.

numpy's scalars overflow at their own widths, where compiled code widens them to int64. So a kernel
gets views of its arrays that read and write Python's own numbers, which are also several times
faster. Storing a number that does not fit raises, as does an index out of range.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from types import SimpleNamespace

import numpy as np

from _tsbase.kernels.arrays import Array, Record

_Columns = list["memoryview | _Rows | Array"]


def interpret(function: Callable[..., object], arguments: tuple[object, ...]) -> object:
    """Call a kernel's function. Records are copied in, and copied back afterwards."""
    records: dict[int, tuple[Record, SimpleNamespace]] = {}

    def view(value: object) -> object:
        if isinstance(value, np.ndarray):
            return _Structs.of(value) if value.dtype.names else _view(value)
        if isinstance(value, tuple):
            return tuple.__new__(type(value), map(view, value))
        if isinstance(value, np.void):
            fields = dict(zip(value.dtype.names or (), value.item(), strict=True))
            return records.setdefault(id(value), (value, SimpleNamespace(**fields)))[1]
        return value.item() if isinstance(value, np.generic) else value

    result = function(*map(view, arguments))
    for record, fields in records.values():
        for name, value in vars(fields).items():
            record[name] = value
    return result


def _view(array: Array) -> memoryview | _Rows | Array:
    if array.dtype.hasobject:
        return array
    return array.data if array.ndim == 1 else _Rows(array)


class _Rows:
    """A matrix, whose rows can be taken as well as its items."""

    def __init__(self, array: Array) -> None:
        self._array, self._items = array, array.data

    def __len__(self) -> int:
        return len(self._array)

    def __getitem__(self, key: int | tuple[int, int]) -> object:
        return self._items[key] if isinstance(key, tuple) else self._array[key].data

    def __setitem__(self, key: tuple[int, int], value: int) -> None:
        self._items[key] = value


class _Structs:
    """Some of a structured array. An item has an attribute for each field, in place."""

    __slots__ = ("_columns", "_item", "_places")

    def __init__(self, item: type, columns: _Columns, places: range) -> None:
        self._item, self._columns, self._places = item, columns, places

    @classmethod
    def of(cls, array: Array) -> _Structs:
        names = array.dtype.names or ()
        return cls(_item_class(names), [_view(array[name]) for name in names], range(len(array)))

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, key: int | slice) -> object:
        if isinstance(key, slice):
            return _Structs(self._item, self._columns, self._places[key])
        return self._item((self._columns, self._places[key]))

    def __setitem__(self, index: int, item: tuple[_Columns, int]) -> None:
        for column, source in zip(self._columns, item[0], strict=True):
            column[self._places[index]] = source[item[1]]  # type: ignore[index,assignment]

    def __iter__(self) -> Iterator[object]:
        return (self._item((self._columns, place)) for place in self._places)


@functools.cache
def _item_class(names: tuple[str, ...]) -> type:
    """A class of pairs: the columns of a structured array, and a place in them."""

    def field(number: int) -> property:
        def write(item: tuple[list[memoryview], int], value: int) -> None:
            item[0][number][item[1]] = value

        return property(lambda item: item[0][number][item[1]], write)

    fields = {name: field(number) for number, name in enumerate(names)}
    return type("Item", (tuple,), {"__slots__": (), **fields})

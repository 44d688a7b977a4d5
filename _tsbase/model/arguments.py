"""Users' arguments as plain values. Whatever numpy, pandas or an enum would alter is refused."""

from __future__ import annotations

import datetime
import itertools
import numbers
from collections.abc import Iterable
from typing import TypeGuard

import numpy as np
import numpy.typing as npt

from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array

DATES_AND_DURATIONS = (datetime.date, datetime.time, datetime.timedelta)
DATES_AND_DURATIONS += (np.datetime64, np.timedelta64)  # type: ignore[assignment]


def plain_text(value: object) -> str:
    """`str(value)`, except that a member of a string enum gives its value and not its name."""
    return str.__str__(value) if isinstance(value, str) else str(value)


def is_number(value: object) -> TypeGuard[float]:
    """Python counts booleans as numbers, and numpy durations too; we count neither."""
    return isinstance(value, numbers.Real) and not isinstance(value, (bool, np.timedelta64))


def flag(value: object, what: str) -> bool:
    """True or false, or 1 or 0. None is false."""
    if value is None or isinstance(value, (bool, np.bool_)) or is_number(value) and value in (0, 1):
        return bool(value)
    raise InputError(f"{what} must be True or False, not {shown(value)}")


def flags(values: npt.ArrayLike, what: str) -> Array:
    """An array of `flag`s."""
    given = faithful_array(values, what)
    if given.dtype == bool:
        return given
    distinct = given.ravel() if given.dtype == object else np.unique(given)
    for value in distinct:
        flag(value, what)
    return given.astype(bool)


def faithful_array(values: npt.ArrayLike, what: str) -> Array:
    """`values` as an array. Where one numeric type would change some, it holds them as objects."""
    if np.ma.isMaskedArray(values) and np.ma.is_masked(values):
        raise InputError(f"{what} has masked entries; fill them or leave them out")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {what} must be equally long") from None
    items: Iterable[object]
    if isinstance(values, (list, tuple)):
        items = values
        for _ in range(array.ndim - 1):
            items = itertools.chain.from_iterable(items)  # type: ignore[arg-type]
    elif array.ndim == 2 and len(set(getattr(values, "dtypes", ()))) > 1:  # a DataFrame
        columns = (column.to_numpy() for _, column in values.items())  # type: ignore[union-attr]
        items = itertools.chain.from_iterable(zip(*columns, strict=True))
    elif array.dtype.kind == "f" and hasattr(values, "isna") and np.isnan(array).any():
        items = np.asarray(values.astype(object)).ravel()  # type: ignore[union-attr]
    else:
        return array
    items = list(items)
    types = set(map(type, items))
    whole = all(issubclass(kind, (int, np.integer)) and kind is not bool for kind in types)
    if array.dtype.kind in "iu" if whole else len(types) <= 1:
        return array
    return np.fromiter(items, object, len(items)).reshape(array.shape)


def whole_numbers(values: npt.ArrayLike, what: str, limit: int) -> Array:
    """An array of integers, each from 0 to `limit - 1`."""
    result = faithful_array(values, what)
    if result.size == 0:
        return result.astype(np.int64)
    if result.dtype.kind not in "iu":
        for value in result.flat:
            if not (is_number(value) and isinstance(value, numbers.Integral)):
                raise InputError(f"{what} must hold integers, not {shown(value)}")
    if not 0 <= int(result.min()) <= int(result.max()) < limit:
        raise InputError(f"{what} must hold values from 0 to {limit - 1:,}")
    return result.astype(np.int64) if result.dtype == object else result

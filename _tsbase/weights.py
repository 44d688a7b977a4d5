"""Constraint weights: exact for users, whole numbers for kernels."""

from __future__ import annotations

import math
from array import array
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from _tsbase.arrays import Array, extend, snapshot
from _tsbase.errors import InputError, shown
from _tsbase.exact import Exact, Number, exact, simplest

HARD = 0  # the price of a hard constraint, and its code in `Weights`
_UNIT = 1
_MAX_TOTAL = 2**56  # sums of prices, and twice such sums, stay within int64


class Prices(NamedTuple):
    """Weights as int64: `price * unit` is at most the weight, and equal to it unless rounded."""

    price: Array
    unit: Fraction


class Weights:
    """One weight for each constraint, held as codes into a table of the distinct values."""

    def __init__(self) -> None:
        self.codes = array("i")
        self.table: list[Exact] = [0, 1]
        self._code_of: dict[Exact, int] = {1: _UNIT}

    def code(self, weight: Number | None, hard: bool = False) -> int:
        """The code for a user's `weight` and `hard` arguments."""
        if weight is None:
            return HARD if hard else _UNIT
        if hard:
            raise InputError("a constraint is either hard or has a weight, not both")
        value = exact(weight, "a weight")
        if value <= 0:
            raise InputError(f"a weight must be positive, not {shown(weight)}")
        if value not in self._code_of:
            self._code_of[value] = len(self.table)
            self.table.append(value)
        return self._code_of[value]

    def extend(self, count: int, weights: npt.ArrayLike | None, hard: npt.ArrayLike) -> None:
        """Append `count` weights from a user's arrays; `hard` overrides `weights`."""
        try:
            soft = ~np.broadcast_to(np.asarray(hard, dtype=bool), count)
            given = None if weights is None else np.broadcast_to(weights, count)
        except ValueError:
            raise InputError(f"weights and hard must have {count:,} entries, or one") from None
        codes = np.where(soft, np.int32(_UNIT), np.int32(HARD))
        if given is not None:
            distinct, which = np.unique(given[soft], return_inverse=True)
            codes[soft] = np.array([self.code(value) for value in distinct], np.int32)[which]
        extend(self.codes, codes)

    def restore(self, table: list[Exact], codes: array) -> None:
        """Start with copies of another's `table` and `codes`."""
        self.table, self.codes = list(table), codes[:]
        self._code_of = {value: code for code, value in enumerate(table) if code != HARD}

    def __getitem__(self, position: int) -> Exact | None:
        return self.table[self.codes[position]] or None

    def hard(self) -> Array:
        """Which constraints are hard."""
        return snapshot(self.codes) == HARD

    def all_default(self) -> bool:
        """Whether every constraint is soft with weight 1."""
        return bool((snapshot(self.codes) == _UNIT).all())

    def soften(self) -> None:
        """Give every hard constraint weight 1."""
        codes = np.maximum(snapshot(self.codes), _UNIT)
        self.codes = array("i")
        extend(self.codes, codes)

    def harden(self) -> None:
        """Make every constraint hard."""
        self.codes = array("i", [HARD]) * len(self.codes)

    def total(self, positions: Array | slice) -> Exact:
        """The exact total weight of some constraints."""
        counts = np.bincount(np.asarray(self.codes)[positions])
        return simplest(sum(int(counts[c]) * self.table[c] for c in np.flatnonzero(counts)))

    def prices(self) -> Prices:
        """Whole weights in the same ratios, or rounded down if those would overflow."""
        values = self.table[1:]
        if len(values) == 1:  # no weight was given, so the codes are the prices
            return Prices(np.array(self.codes, np.int64), Fraction(1))
        used = np.bincount(snapshot(self.codes), minlength=len(self.table))[1:] > 0
        present = [value for value, is_used in zip(values, used, strict=True) if is_used]
        total = self.total(slice(None))
        unit = Fraction(1)
        if present:
            unit = Fraction(
                math.gcd(*(value.numerator for value in present)),
                math.lcm(*(value.denominator for value in present)),
            )
            unit = max(unit, Fraction(total, _MAX_TOTAL))
            if min(present) < unit:
                raise InputError(
                    "the weights span too wide a range: their total may be at most 2**56 times "
                    "the smallest; mark the heaviest constraints hard instead"
                )
        table = [HARD] + [value // unit if u else 1 for value, u in zip(values, used, strict=True)]
        return Prices(np.array(table, np.int64)[snapshot(self.codes)], unit)

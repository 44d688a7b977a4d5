"""Constraint weights: exact for users, whole numbers for kernels."""

from __future__ import annotations

import math
from array import array
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array, extend, snapshot
from _tsbase.kernels.steps import Steps, finish, slices
from _tsbase.model.arguments import faithful_array, flag, flags
from _tsbase.model.exact import (
    Exact,
    Number,
    distinct_numbers,
    exact,
    require_digits,
    short_text,
    simplest,
)

HARD = 0  # the penalty of a hard constraint, and its code in `Weights`
_UNIT = 1
_WORK = 30  # for each distinct weight, in each pass
_MAX_TOTAL = 2**56  # sums of penalties, and twice such sums, stay within int64


class Penalties(NamedTuple):
    """Weights as int64: `penalty * unit` is at most the weight, and equal to it unless rounded."""

    of: Array  # HARD for a hard constraint, and 1 for an ignored one
    unit: Fraction = Fraction(1)
    ignored: Array = np.zeros(0, np.int64)  # the positions of those that cost nothing to violate
    is_rounded: bool = False

    def cost(self, violated: Array) -> int | None:
        """The total penalty of the constraints at some positions; None if one is hard."""
        penalties = self.of[violated[~np.isin(violated, self.ignored)]]
        return int(penalties.sum()) if penalties.all() else None


class Weights:
    """One weight for each constraint, held as codes into a table of the distinct values."""

    def __init__(self) -> None:
        self.codes = array("i")
        self.table: list[Exact] = [0, 1]
        self._code_of: dict[Exact, int] = {1: _UNIT}
        self._parts = [0, 1], [1, 1]  # the table's numerators, and its denominators

    def code(self, weight: Number | None, hard: bool = False) -> int:
        """The code for a user's `weight` and `hard` arguments."""
        hard = hard if type(hard) is bool else flag(hard, "hard")
        if weight is None:
            return HARD if hard else _UNIT
        if hard:
            raise InputError("a constraint is either hard or has a weight, not both")
        value = exact(weight, "a weight")
        if value not in self._code_of:
            if value < 0:
                raise InputError(f"a weight must be positive or 0, not {shown(short_text(value))}")
            require_digits(value, "a weight")
            self._code_of[value] = len(self.table)
            self.table.append(value)
            self._parts[0].append(value.numerator)
            self._parts[1].append(value.denominator)
        return self._code_of[value]

    def extend(self, count: int, weights: npt.ArrayLike | None, hard: npt.ArrayLike) -> None:
        """Append `count` weights from a user's arrays; `hard` overrides `weights`."""
        marks = flags(hard, "hard")
        given = None if weights is None else faithful_array(weights, "weights")
        try:
            soft = ~np.broadcast_to(marks, count)
            given = None if given is None else np.broadcast_to(given, count)
        except ValueError:
            raise InputError(f"weights and hard must have {count:,} entries, or one") from None
        codes = np.where(soft, np.int32(_UNIT), np.int32(HARD))
        if given is not None:
            distinct, which = distinct_numbers(given[soft], "a weight")
            codes[soft] = np.array([self.code(value) for value in distinct], np.int32)[which]
        extend(self.codes, codes)

    def restore(self, table: list[Exact], codes: array) -> None:
        """Start with copies of another's `table` and `codes`."""
        self.table, self.codes = list(table), codes[:]
        self._code_of = {value: code for code, value in enumerate(table) if code != HARD}
        self._parts = [each.numerator for each in table], [each.denominator for each in table]

    def truncate(self, count: int, distinct: int) -> None:
        """Keep the first `count` weights, and the first `distinct` entries of the table."""
        del self.codes[count:]
        while len(self.table) > distinct:
            del self._code_of[self.table.pop()]
            self._parts[0].pop()
            self._parts[1].pop()

    def __getitem__(self, position: int) -> Exact | None:
        code = self.codes[position]
        return None if code == HARD else self.table[code]

    def hard(self) -> Array:
        """Which constraints are hard."""
        return snapshot(self.codes) == HARD

    def ranks(self) -> Array:
        """Whole numbers in the order of the weights, with hard constraints the highest."""
        order = sorted(range(len(self.table)), key=self.table.__getitem__)
        rank = np.argsort(order, kind="stable")
        rank[HARD] = len(rank)
        return rank[snapshot(self.codes)]

    def all_default(self) -> bool:
        """Whether every constraint is soft with weight 1."""
        return bool((snapshot(self.codes) == _UNIT).all())

    def soften(self, kept: list[int]) -> None:
        """Give every hard constraint weight 1, except those at some positions."""
        codes = np.maximum(snapshot(self.codes), _UNIT)
        codes[kept] = HARD
        self.codes = array("i")
        extend(self.codes, codes)

    def harden(self) -> None:
        """Make every constraint hard."""
        self.codes = array("i", [HARD]) * len(self.codes)

    def total(self, positions: Array | slice, amounts: Array | int = 1) -> Exact:
        """The exact total weight of some constraints, each times an amount."""
        counts = np.zeros(len(self.table), np.int64 if isinstance(amounts, int) else object)
        np.add.at(counts, np.asarray(self.codes, np.int32)[positions], amounts)
        return finish(self._sum(np.flatnonzero(counts), counts))

    def _ratios(self, codes: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Some codes in slices, with the numerators and the denominators of their weights.

        Python's integers are some fifty times quicker than its fractions.
        """
        for part in slices(len(codes), _WORK):
            some = codes[part].tolist()
            top, bottom = (np.array([each[c] for c in some], object) for each in self._parts)
            yield codes[part], top, bottom

    def _sum(self, codes: Array, counts: Array) -> Steps[Exact]:
        by_bottom: Counter[int] = Counter()
        for some, top, bottom in self._ratios(codes):
            for denominator, numerator in zip(bottom, top * counts[some], strict=True):
                by_bottom[denominator] += numerator
            yield _WORK * len(some)
        return simplest(sum(Fraction(top, bottom) for bottom, top in by_bottom.items()))

    def penalties(self, affordable: Exact | None = None) -> Steps[Penalties]:
        """Whole weights in the same ratios, or rounded down if those would overflow.

        A weight above `affordable` is taken as hard, which leaves more digits for the others.
        """
        if len(self.table) == 2:  # no weight was given, so the codes are the penalties
            return Penalties(np.array(self.codes, np.int64))
        codes = snapshot(self.codes)
        counts = np.bincount(codes, minlength=len(self.table))
        counts[HARD], tops, bottoms = 0, 0, set[int]()  # the tops' greatest common divisor
        for some, top, bottom in self._ratios(np.flatnonzero(counts)):
            if affordable is not None:
                cheap = top * affordable.denominator <= bottom * affordable.numerator
                counts[some[~cheap]], top, bottom = 0, top[cheap], bottom[cheap]
            tops = math.gcd(tops, *top)
            bottoms.update(bottom)
            yield _WORK * len(some)
        soft = np.flatnonzero(counts)
        divisor = Fraction(tops, math.lcm(*bottoms))
        unit = _unit_for(divisor, (yield from self._sum(soft, counts)))
        table, costless = np.zeros(len(counts), np.int64), np.zeros(len(counts), bool)
        for some, top, bottom in self._ratios(soft):
            table[some] = top * unit.denominator // (bottom * unit.numerator)
            yield _WORK * len(some)
        costless[soft] = table[soft] == 0
        ignored = np.flatnonzero(costless[codes])
        return Penalties((table + costless)[codes], unit, ignored, is_rounded=0 < divisor < unit)


def _unit_for(divisor: Fraction, total: Exact) -> Fraction:
    """The weights' greatest common divisor, or else the least power of ten that is large enough."""
    if not total:
        return Fraction(1)
    least = Fraction(total, _MAX_TOTAL)
    if divisor >= least:
        return divisor
    unit = Fraction(10) ** math.floor(math.log10(least.numerator) - math.log10(least.denominator))
    while unit < least:
        unit *= 10
    return unit

"""A small exact linear programme to which rows are added: the dual simplex method, in fractions."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from _tsbase.kernels.steps import Steps
from _tsbase.model.exact import Exact, simplest

_WORK = 150  # for one operation on fractions
_CONSTANT = -1  # the key of a row's constant
Row = dict[int, Exact]


class Tableau:
    """The least total of penalty times value, for variables from 0 that are never negative.

    Each basic variable, and the total, is a constant plus multiples of the other variables, which
    are 0. No multiple in the total is negative. A row's surplus is a further variable.
    """

    def __init__(self, penalties: Mapping[int, int], first_surplus: int) -> None:
        self._total: Row = dict(penalties)
        self._rows: dict[int, Row] = {}
        self._first_surplus = self._next_surplus = first_surplus

    def copy(self) -> Tableau:
        twin = Tableau({}, self._first_surplus)
        twin._total, twin._next_surplus = dict(self._total), self._next_surplus
        twin._rows = {basic: dict(row) for basic, row in self._rows.items()}
        return twin

    @property
    def total(self) -> Exact:
        return self._total.get(_CONSTANT, 0)

    def values(self) -> dict[int, Exact]:
        """The user's variables that are not 0."""
        basic = (each for each in self._rows if each < self._first_surplus)
        return {
            each: self._rows[each][_CONSTANT] for each in basic if _CONSTANT in self._rows[each]
        }

    def binding(self) -> list[int]:
        """The rows that are enough to prove the total least."""
        return [variable for variable in self._total if variable >= self._first_surplus]

    def require(self, terms: Mapping[int, Exact], least: Exact) -> int:
        """Add the row that a sum of multiples is at least a number, and return its surplus."""
        row: Row = {_CONSTANT: -least} if least else {}
        for variable, factor in terms.items():
            _add(row, self._rows.get(variable, {variable: 1}), factor)
        self._rows[self._next_surplus] = row
        self._next_surplus += 1
        return self._next_surplus - 1

    def cut_off(self, variable: int) -> None:
        """Add Gomory's cut for a variable that is not whole, given that all of them must be."""
        row = self._rows[variable]
        terms = {other: -factor % 1 for other, factor in row.items() if other != _CONSTANT}
        self.require(
            {other: factor for other, factor in terms.items() if factor}, row[_CONSTANT] % 1
        )

    def forget_idle_rows(self) -> None:
        """Drop the rows that have a surplus."""
        self._rows = {
            basic: row
            for basic, row in self._rows.items()
            if basic < self._first_surplus or not row.get(_CONSTANT)
        }

    def solve(self) -> Steps[bool]:
        """Pivot by Bland's rule until no value is negative; False if the rows cannot all hold."""
        rows = self._rows
        while short := [basic for basic, row in rows.items() if row.get(_CONSTANT, 0) < 0]:
            leaving = min(short)
            ratios = [
                (Fraction(self._total.get(other, 0)) / factor, other)
                for other, factor in rows[leaving].items()
                if factor > 0 and other != _CONSTANT
            ]
            if not ratios:
                return False
            yield self._pivot(leaving, min(ratios)[1])
        return True

    def _pivot(self, leaving: int, entering: int) -> int:
        old = self._rows.pop(leaving)
        inverse = simplest(1 / Fraction(old.pop(entering)))
        new = {other: simplest(-factor * inverse) for other, factor in old.items()}
        new[leaving], work = inverse, 10 * len(self._rows)
        for row in (self._total, *self._rows.values()):
            if entering in row:
                _add(row, new, row.pop(entering))
                work += _WORK * len(new)
        self._rows[entering] = new
        return work


def _add(row: Row, other: Mapping[int, Exact], times: Exact) -> None:
    for variable, factor in other.items():
        if total := row.get(variable, 0) + times * factor:
            row[variable] = simplest(total)
        else:
            row.pop(variable, None)

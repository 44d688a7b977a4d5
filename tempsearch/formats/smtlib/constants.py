"""Variables that an asserted equality fixes, and that so stand for numbers.

`(<= (+ a d) b)` is outside difference logic, unless `(= d 4)` is asserted anywhere in the script.
Such a comparison gets atoms at once, and their meaning once the whole script is known.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from _tsbase.errors import InputError
from _tsbase.model.exact import Exact, simplest
from dtp.model.graph import GATE, OUTSIDE_LOGIC, FormulaGraph, Linear


class _Postponed(NamedTuple):
    atoms: range
    difference: Linear  # the left side less the right
    line: int


class _Fixed(NamedTuple):
    value: Exact
    premises: frozenset[int]  # the positions of the constraints that fix it


class Constants:
    """Collects equalities and postponed comparisons. `line` is where the reader is."""

    def __init__(self, graph: FormulaGraph) -> None:
        self._graph = graph
        self._postponed: list[_Postponed] = []
        self._equalities: list[tuple[Linear, Linear, int]] = []
        self.line = 0

    def compare(self, left: Linear, operator: str, right: Linear) -> int:
        """As `FormulaGraph.compare`, except that no comparison is refused yet."""
        graph = self._graph
        if left.terms and right.terms:  # then `compare` would only subtract them once more
            left, right = left.plus(right, -1), Linear()
        if (left if left.terms else right).as_difference() is not None:
            return graph.compare(left, operator, right)
        difference = left.plus(right, -1)
        first, formula = len(graph.x), graph.relate(difference.terms[0][0], 0, operator, 0)
        self._postponed.append(_Postponed(range(first, len(graph.x)), difference, self.line))
        return formula

    def note_equality(self, left: Linear, right: Linear, position: int) -> None:
        """Take note that the hard constraint at a position says `left = right`."""
        self._equalities.append((left, right, position))

    def settle(self, roots: Sequence[int]) -> dict[int, tuple[int, ...]]:
        """Put the values in. Returns, by constraint, the equalities that its meaning rests on."""
        if not self._postponed:
            return {}
        fixed = self._values()
        rests_on: dict[int, frozenset[int]] = {}  # by formula, without its sign
        for atoms, difference, line in self._postponed:
            premises: frozenset[int] = frozenset()
            for point in [point for point, _ in difference.terms if point in fixed]:
                if difference.as_difference() is None:
                    difference = _substituted(difference, point, fixed[point].value)
                    premises |= fixed[point].premises
            if (meaning := difference.as_difference()) is None:
                raise InputError(OUTSIDE_LOGIC, line=line)
            for atom in atoms:
                self._graph.redefine(atom, *meaning)
                rests_on[4 * atom] = premises
        for gate in range(GATE, 4 * len(self._graph.size), 4):
            if parts := [
                rests_on[p & ~1] for p in self._graph.parts_of(gate) if p & ~1 in rests_on
            ]:
                rests_on[gate] = frozenset().union(*parts)
        return {
            position: tuple(sorted(rests_on[root & ~1] - {position}))
            for position, root in enumerate(roots)
            if root & ~1 in rests_on
        }

    def _values(self) -> dict[int, _Fixed]:
        """Solve each equality that has one unknown left, which may leave one in others."""
        equalities = [
            (left.plus(right, -1), position) for left, right, position in self._equalities
        ]
        having = defaultdict(list)
        for equality in equalities:
            for point, _ in equality[0].terms:
                having[point].append(equality)
        fixed: dict[int, _Fixed] = {}
        for difference, position in equalities:  # the list grows
            premises = frozenset([position])
            for point in [point for point, _ in difference.terms if point in fixed]:
                difference = _substituted(difference, point, fixed[point].value)
                premises |= fixed[point].premises
            if len(difference.terms) == 1:
                ((point, factor),) = difference.terms
                fixed[point] = _Fixed(simplest(Fraction(-difference.constant) / factor), premises)
                equalities += having[point]
        return fixed


def _substituted(linear: Linear, point: int, value: Exact) -> Linear:
    return linear.plus(Linear(((point, -1),), value), dict(linear.terms)[point])

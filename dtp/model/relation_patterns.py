"""Allen's relations between very many tasks, added at once as if each had been added alone."""

from __future__ import annotations

import functools

import numpy as np

from _tsbase.allen.end_points import Clause, clauses_of
from _tsbase.allen.relations import LABELS
from _tsbase.kernels.arrays import Array, distinct
from dtp.model.graph import NEGATED, TRUE, FormulaGraph
from dtp.model.patterns import Patterns
from dtp.model.task_formulas import formula_of_clauses, relation_formula

# The holes for the two tasks' points. They are those of the words in `first label second`.
FIRST, SECOND = (2, 3), (6, 7)


class RelationPatterns:
    """Gives each label a pattern among some others, when it is first met."""

    def __init__(self, patterns: Patterns) -> None:
        self._patterns = patterns
        self._numbers = np.full(LABELS, -1, np.int64)

    def numbers(self, labels: Array) -> Array:
        """The pattern for each of some labels."""
        fresh = distinct(labels[self._numbers[labels] < 0]).astype(np.uint16)
        for bits, clauses in clauses_of(fresh).items() if len(fresh) else ():
            self._numbers[bits] = self._patterns.add(functools.partial(_formulas, clauses))
        return self._numbers[labels]


def _formulas(clauses: tuple[Clause, ...], graph: FormulaGraph) -> list[int]:
    return [formula_of_clauses(graph, FIRST, clauses, SECOND)]


def relation_formulas(graph: FormulaGraph, first: Array, labels: Array, second: Array) -> Array:
    """As `relation_formula` for each label, between the tasks that start at two points.

    Each task must end at the point after its start, unless the label does not look at its end.
    """
    patterns = Patterns()
    numbers = RelationPatterns(patterns).numbers(labels)
    values = np.zeros((len(labels), SECOND[1] + 1), np.int32)
    values[:, 1] = 1
    for holes, starts in ((FIRST, first), (SECOND, second)):
        values[:, holes[0]] = starts
        values[:, holes[1]] = starts + 1
    rows = values.shape[1] * np.arange(len(labels), dtype=np.int64)
    formulas = np.zeros(len(labels), np.int64)
    low = 0
    for high in (*np.flatnonzero(first == second).tolist(), len(labels)):
        part = slice(low, high)
        formulas[part] = patterns.stamp(graph, numbers[part], values.ravel(), rows[part])
        if high < len(labels):  # a task is related to itself, so some comparisons are constant
            span = int(first[high]), int(first[high]) + 1
            formulas[high] = relation_formula(graph, span, int(labels[high]), span)
        low = high + 1
    return formulas


def relations_said(
    formulas: Array, first: Array, labels: Array, second: Array
) -> dict[int, tuple[int, int, int]]:
    """The entries of `FormulaGraph.relations`, by which some formulas are written as relations."""
    is_said = formulas | NEGATED != TRUE
    said = zip(*(column[is_said].tolist() for column in (first, labels, second)), strict=True)
    return dict(zip(formulas[is_said].tolist(), said, strict=True))

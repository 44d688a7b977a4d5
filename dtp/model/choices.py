"""The disjuncts that a solution chooses, straight from the formulas as they were written."""

from __future__ import annotations

import numpy as np

from _tsbase.kernels.arrays import Array, distinct, offsets, snapshot, spans
from dtp.model.evaluation import evaluate, truth_of
from dtp.model.graph import GATE, NEGATED, FormulaGraph


def chosen_literals(graph: FormulaGraph, roots: Array, times: Array, scale: int) -> Array:
    """Literals that hold at some times, and that imply each of the formulas that holds there.

    Of several disjuncts that hold, the first is taken. The graph must have no `groups`.
    """
    truths = evaluate(graph, times, scale)
    start, parts = snapshot(graph.start), snapshot(graph.parts)
    seen = np.zeros(4 * len(graph.size), bool)
    formulas, literals = roots[truth_of(roots, *truths)], [roots[:0]]
    while len(formulas):
        literals.append(formulas[formulas & GATE == 0])
        gates = distinct(formulas[formulas & GATE != 0])
        gates = gates[~seen[gates]]
        seen[gates], counts = True, np.diff(start)[gates >> 2]
        every = np.repeat(gates & NEGATED, counts)
        formulas = parts[spans(start[gates >> 2], counts)] ^ every
        holds = truth_of(formulas, *truths)
        earlier = offsets(holds)
        is_first = earlier[:-1] == np.repeat(earlier[offsets(counts)[:-1]], counts)
        formulas = formulas[holds & (is_first | (every != 0))]
    return distinct(np.concatenate(literals))

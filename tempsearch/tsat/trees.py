"""Temporal tree constraints (TSAT paper, section 4.2).

One tree of end-point comparisons tells the 13 relations apart. A label's own tree is that tree
without the branches that lead to none of its relations, so a violated constraint fails early.
"""

from __future__ import annotations

import functools

import numpy as np

from _tsbase.allen.relations import RELATIONS, SIGNS
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline

# `branch` and `below` are indexed by the outcome: less, equal, greater. Branch 0 is a leaf.
_NODE = np.dtype([("comparison", "i4"), ("branch", "i4", 3), ("below", "i4", 3)])


@functools.cache
def comparison_tree() -> Array:
    """Return the full tree's nodes, root first. It skips comparisons that others imply."""
    nodes: list[tuple[int, list[int], list[int]]] = []

    def grow(relations: list[int]) -> int:
        if len(relations) <= 1:
            return 0
        comparison = next(c for c in range(4) if len(set(SIGNS[relations, c])) > 1)
        parts = [[r for r in relations if SIGNS[r, comparison] == sign] for sign in (-1, 0, 1)]
        index = len(nodes)
        nodes.append((comparison, [], [sum(1 << r for r in part) for part in parts]))
        nodes[index][1].extend(grow(part) for part in parts)
        return index

    grow(list(range(len(RELATIONS))))
    return np.array(nodes, _NODE)


@inline
def tree_holds(tree: Array, label: int, x: tuple[int, int], y: tuple[int, int]) -> bool:
    """Say whether x stands to y in a relation of `label`."""
    node = tree[0]
    while True:
        p, q = x[node.comparison >> 1], y[node.comparison & 1]
        outcome = (p >= q) + (p > q)
        if not label & node.below[outcome]:
            return False
        if node.branch[outcome] == 0:
            return True
        node = tree[node.branch[outcome]]

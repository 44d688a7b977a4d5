"""Numbering a graph breadth first, so that neighbours lie near each other in memory."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.primitives import prefetch, unsigned, wide
from _tsbase.kernels.steps import Steps, in_slices
from _tsbase.kernels.team import mapped_zeros
from tempsearch.local.layout.links import Graph


class _Walk(NamedTuple):
    """The first `queued` nodes of `order` have their `number`; so have the ends of hubs."""

    scalars: Record
    order: Array
    number: Array


def renumbered(graph: Graph) -> Steps[tuple[Graph, Array]]:
    """The same graph, and each node's number in it. The ends of hubs keep theirs."""
    nodes = len(graph.start) - 1
    order, number = np.arange(nodes, dtype=np.int32), np.arange(nodes, dtype=np.int32)
    number[: graph.intervals] = -1
    links = yield from mapped_zeros(len(graph.links), graph.links.dtype)
    copy = Graph(graph.intervals, np.zeros_like(graph.start), links)
    walk = _Walk(record(integers("root queued")), order, number)
    yield from in_slices(_copy, nodes, graph, walk, copy, each=4 + len(links) // nodes)
    return copy, number


@kernel
def _copy(low: int, high: int, graph: Graph, walk: _Walk, copy: Graph) -> None:
    scalars, order, number = walk.scalars, walk.order, walk.number
    queued, free = scalars.queued, wide(copy.start[low])
    for turn in range(low, high):
        if turn == queued < graph.intervals:
            while number[scalars.root] >= 0:
                scalars.root += 1
            order[turn], number[scalars.root] = scalars.root, turn
            queued += 1
        prefetch(graph.start, order[min(turn + 12, queued - 1)])
        soon, next_one = order[min(turn + 6, queued - 1)], order[min(turn + 2, queued - 1)]
        for i in range(graph.start[soon], graph.start[soon + 1] + 7, 8):
            prefetch(graph.links, i)
        for link in graph.links[graph.start[next_one] : graph.start[next_one + 1]]:
            prefetch(number, link.other)
        for link in graph.links[graph.start[order[turn]] : graph.start[order[turn] + 1]]:
            other, twin = unsigned(link.other), copy.links[unsigned(free)]
            if number[other] < 0:
                order[queued], number[other] = other, queued
                queued += 1
            twin.other, twin.label, twin.weight = number[other], link.label, link.weight
            free += 1
        copy.start[turn + 1] = free
    scalars.queued = queued

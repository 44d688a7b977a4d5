"""What the links between each two stretches say of their order."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, offsets
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.steps import Steps
from _tsbase.kernels.team import ByWorker, in_parallel, team_size
from tempsearch.local.layout.links import AFTER, BEFORE, Graph
from tempsearch.local.layout.stretches import Stretches, prefetch_member
from tempsearch.local.parameters import LAYOUT as TUNED

_BORDER = np.dtype(
    [("other", "i4"), ("links", "i4"), ("lead", "i8"), ("squares", "i8")]
    + [("not_after", "i4"), ("not_before", "i4")],
    align=True,
)


class Borders(NamedTuple):
    """Border b leads from stretch `own[b]` to `other[b]`; those of s are `start[s] : start[s + 1]`.

    Attributes:
        is_seam: Whether it has so many links that the two stretches must be next to each other.
        evidence: That the own stretch comes first, in standard deviations.
        not_after: How many labels rule out that the own interval is after the other.
    """

    start: Array
    own: Array
    other: Array
    is_seam: Array
    evidence: Array
    not_after: Array
    not_before: Array


def borders_of(graph: Graph, stretches: Stretches, lead: Array) -> Steps[Borders]:
    """`lead` has for each label how far its second interval is ahead, in whole numbers."""
    count = len(stretches.members.start) - 1
    each = 4 + 2 * len(graph.links) // count
    seen = ByWorker(np.full((team_size(), count), -1, np.int64))
    sizes = np.zeros(count, np.int64)
    yield from in_parallel(_count_borders, count, graph, stretches, seen, sizes, each=each)
    start = offsets(sizes)
    found, seen = np.zeros(start[-1], _BORDER), ByWorker(np.full((len(seen), count), -1, np.int64))
    yield from in_parallel(_add_up, count, graph, stretches, lead, seen, start, found, each=each)
    own, other = np.repeat(np.arange(count, dtype=np.int32), sizes), found["other"].copy()
    ordinary = count - (len(stretches.of) - graph.intervals)
    links = found["links"] * ((own < ordinary) & (other < ordinary))
    widest = np.zeros(count, np.int32)
    np.maximum.at(widest, own, links)
    yield 2 * len(own)
    is_seam = (links > 0) & (TUNED.seam_one_in * links >= np.minimum(widest[own], widest[other]))
    evidence = found["lead"] / np.sqrt(found["squares"] + 1)
    yield 2 * len(own)
    not_after, not_before = found["not_after"].copy(), found["not_before"].copy()
    return Borders(start, own, other, is_seam, evidence, not_after, not_before)


@kernel
def _count_borders(
    low: int, high: int, graph: Graph, stretches: Stretches, seen_from: Array, sizes: Array
) -> None:
    for s in range(low, high):
        seen_from[s] = s
        for i in range(stretches.members.start[s], stretches.members.start[s + 1]):
            prefetch_member(graph, stretches, i)
            v = stretches.members.item[i]
            for link in graph.links[graph.start[v] : graph.start[v + 1]]:
                sizes[s] += seen_from[stretches.of[link.other]] != s
                seen_from[stretches.of[link.other]] = s


@kernel
def _add_up(
    low: int,
    high: int,
    graph: Graph,
    stretches: Stretches,
    lead: Array,
    border_to: Array,
    start: Array,
    borders: Array,
) -> None:
    for s in range(low, high):
        free = start[s]
        for i in range(stretches.members.start[s], stretches.members.start[s + 1]):
            prefetch_member(graph, stretches, i)
            v = stretches.members.item[i]
            for link in graph.links[graph.start[v] : graph.start[v + 1]]:
                t = stretches.of[link.other]
                if t == s:
                    continue
                if border_to[t] < start[s]:
                    border_to[t], borders[free].other = free, t
                    free += 1
                border, vote = borders[border_to[t]], lead[link.label] * link.weight
                border.links += 1
                border.lead += vote
                border.squares += vote * vote
                border.not_after += link.label & AFTER == 0
                border.not_before += link.label & BEFORE == 0

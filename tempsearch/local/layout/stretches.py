"""Cutting a network into stretches: groups of intervals that are near each other in time.

Groups merge in rounds, each with the one that it is most tightly linked to, until they have more
links within than to any other. So a stretch is as long as links reach, or somewhat longer.

A small group cannot tell a far link from a near one by counting. It goes by *algebraic distance*:
random coordinates are averaged over neighbours a few times, which leaves them alike along a strand,
and unlike across a link that has no others beside it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.graphs import Groups, group_by
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import prefetch, unsigned, wide
from _tsbase.kernels.rng import scrambled
from _tsbase.kernels.steps import Steps, in_slices
from _tsbase.kernels.team import ByWorker, in_parallel, team_size
from tempsearch.local.layout.links import Graph
from tempsearch.local.parameters import LAYOUT as TUNED

_AXES = 8  # `_average` has a variable for each


class Stretches(NamedTuple):
    """A partition of the nodes. The end points of hubs stay alone, and come last."""

    of: Array  # node -> its stretch
    members: Groups


class _Tally(NamedTuple):
    """Scratch space: a stretch's `links` to each of the others, which are listed in `others`."""

    links: Array
    others: Array


def stretches_of(graph: Graph, seed: int) -> Steps[Stretches]:
    nodes, each = len(graph.start) - 1, 2 + len(graph.links) // graph.intervals
    place = np.empty((nodes, _AXES), np.int16)
    yield from in_parallel(_scatter, nodes, place, seed)
    for _ in range(TUNED.averagings):
        yield from in_parallel(_average, graph.intervals, graph, place, each=each)
    of, count, hub_ends = np.arange(nodes, dtype=np.int32), nodes, nodes - graph.intervals
    tallies = [_Tally(*np.zeros((2, nodes + 1), np.int32)) for _ in range(team_size())]
    is_whole = np.zeros(count, bool)
    while True:
        stretches = Stretches(of, (yield from group_by(of, count)))
        partner = np.arange(count, dtype=np.int32)
        arguments = graph, stretches, place, ByWorker(tallies), is_whole, partner
        yield from in_parallel(_choose, count - hub_ends, *arguments, each=each * nodes // count)
        leader = np.full(count, -1, np.int32)
        yield from in_slices(_merge, count, partner, leader, each=2)
        leads = leader == np.arange(count, dtype=np.int32)
        if leads.all():
            return stretches
        is_whole[leader[~leads]] = False
        of = (np.cumsum(leads, dtype=np.int32) - np.int32(1))[leader][of]
        place, is_whole, count = place[leads], is_whole[leads], int(leads.sum())
        yield nodes


@kernel
def _scatter(low: int, high: int, place: Array, seed: int) -> None:
    for v in range(low, high):
        bits = scrambled(seed, v)
        for axis in range(_AXES):
            place[v, axis] = ((bits >> 7 * axis & 127) - 64) << 9


@kernel
def _average(low: int, high: int, graph: Graph, place: Array) -> None:
    links = graph.links
    for v in range(low, high):
        a = b = c = d = e = f = g = h = count = 0
        for i in range(graph.start[v], graph.start[v + 1]):
            prefetch(place, _AXES * links[min(i + 32, len(links) - 1)].other)
            u = unsigned(links[unsigned(i)].other)
            if u < graph.intervals:
                a, b, c, d = a + place[u, 0], b + place[u, 1], c + place[u, 2], d + place[u, 3]
                e, f, g, h = e + place[u, 4], f + place[u, 5], g + place[u, 6], h + place[u, 7]
                count += 1
        share = 1 / (count + 1)
        for axis, total in enumerate((a, b, c, d, e, f, g, h)):
            place[v, axis] = int((total + place[v, axis]) * share)


@inline
def prefetch_member(graph: Graph, stretches: Stretches, i: int) -> None:
    """Load, in stages, what the nodes that come soon after the i-th in order of stretch need."""
    item = stretches.members.item
    if i + 12 < len(item):
        prefetch(graph.start, item[i + 12])
        prefetch(graph.links, graph.start[item[i + 6]])
        prefetch(graph.links, graph.start[item[i + 6]] + 8)
        prefetch(graph.links, graph.start[item[i + 6] + 1] - 1)
        for link in graph.links[graph.start[item[i + 2]] : graph.start[item[i + 2] + 1]]:
            prefetch(stretches.of, link.other)


@kernel
def _choose(
    low: int,
    high: int,
    graph: Graph,
    stretches: Stretches,
    place: Array,
    tally: _Tally,
    is_whole: Array,
    partner: Array,
) -> None:
    """Give each stretch that is not whole the partner with most links for its distance."""
    first = stretches.members.start
    for s in range(low, high):
        if is_whole[s]:
            continue
        others = total = 0
        for i in range(first[s], first[s + 1]):
            prefetch_member(graph, stretches, i)
            v = stretches.members.item[i]
            for link in graph.links[graph.start[v] : graph.start[v + 1]]:
                if link.other < graph.intervals:
                    t = unsigned(stretches.of[unsigned(link.other)])
                    prefetch(place, _AXES * t)
                    tally.others[unsigned(others)] = t
                    others += tally.links[t] == 0
                    tally.links[t] += 1
                    total += 1
        inside, size = wide(tally.links[s]), first[s + 1] - first[s]
        best, chosen, widest, tally.links[s] = 0.0, s, 0, 0
        for t in tally.others[:others]:
            tightness = tally.links[t] / (1 + _distance(place, s, wide(t)))
            if tightness > best:
                best, chosen = tightness, wide(t)
            widest, tally.links[t] = max(widest, tally.links[t]), 0
        needed = max(TUNED.inside_times * widest, total / TUNED.inside_one_in)
        is_whole[s] = inside - TUNED.tree_links * size >= needed
        partner[s] = s if is_whole[s] else chosen


@inline
def _distance(place: Array, s: int, t: int) -> int:
    total = 0
    for axis in range(_AXES):
        gap = wide(place[s, axis]) - place[t, axis]
        total += gap * gap
    return total


@kernel
def _merge(low: int, high: int, partner: Array, leader: Array) -> None:
    """A stretch joins its partner, unless another has joined it. That keeps the groups compact."""
    for s in range(low, high):
        prefetch(leader, partner[min(s + 16, high - 1)])
        if leader[s] < 0:
            if leader[partner[s]] < 0:
                leader[partner[s]] = partner[s]
            leader[s] = leader[partner[s]]

"""A first order for a dense network whose end points lie on a few ticks, such as months.

Among all orders, those with so many ties are too rare for moves to find. So this allows only a few
times, and draws each interval's *span*, a pair of them, by what it costs (Gibbs sampling). A span
is also drawn by how many intervals have it, so a tick that is not needed empties, and is dropped.
One at which many constraints stay violated is split.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from _tsbase.allen.relations import RELATIONS, relation_numbers
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import inline, vectorised_kernel
from _tsbase.kernels.primitives import prefetch, short
from _tsbase.kernels.rng import scrambled
from _tsbase.kernels.steps import Steps
from _tsbase.kernels.team import ByWorker, in_parallel, team_size
from ia.flat import FlatNetwork, share_of_ties
from tempsearch.local.layout.links import USUAL_WEIGHT, Graph, graph_of
from tempsearch.local.parameters import TICKS as TUNED

_UNIT = 16  # of a score, for each unit of the logarithm of a span's odds
_MOST_COST = 30_000  # scores are int16, so an interval's links beyond this total are left out
_HEAVIEST = 4 * USUAL_WEIGHT  # and no link counts for more than this
_LANES = 16  # rows are padded to a multiple of this, so that a loop over one is all vectors
_PADDING = 1000  # the rarity of what is no span
_NOISE = 2**14


class _Clock(NamedTuple):
    """Interval v runs between the ticks `ends[span[v]]`. `violated[v]` is from its last draw."""

    ticks: int
    ends: Array
    relation: Array  # [s, t]: the bit of the relation of span t to span s
    rarity: Array  # by span: a score that is higher, the fewer intervals have it
    span: Array
    violated: Array


def ticks_for(flat: FlatNetwork) -> int:
    """Return how many ticks to start with, or 0 if the labels show no coarse clock."""
    n, m = flat.intervals, len(flat.label)
    if n < TUNED.least_intervals or m < n:
        return 0
    sample = flat.label[:: m // TUNED.sampled_labels + 1].copy()
    sizes = np.unpackbits(sample.view(np.uint8)).reshape(len(sample), -1).sum(axis=1)
    if m * np.log2(len(RELATIONS) / np.maximum(sizes, 1)).mean() < TUNED.least_bits * n:
        return 0
    ties = share_of_ties(flat)
    return math.ceil(TUNED.spare / ties) + 1 if ties * TUNED.most_shown >= 1 else 0


def on_ticks(
    flat: FlatNetwork, ticks: int, random: np.random.Generator, work_left: float
) -> Steps[Array]:
    """Search for a tick for each end point, and return those."""
    sampler = _Sampler((yield from graph_of(flat)), ticks, random, TUNED.usable * work_left)
    for _ in range(TUNED.most_splits):
        yield from sampler.until_it_stalls()
        if sampler.work_left <= 0 or not sampler.split_a_tick():
            break
    return sampler.ends().ravel()


class _Sampler:
    def __init__(self, graph: Graph, ticks: int, random: np.random.Generator, work: float) -> None:
        self._graph = graph
        self._random = random
        self.work_left = work
        first = random.integers(ticks, size=graph.intervals, dtype=np.int64)
        other = (first + random.integers(1, ticks, size=len(first), dtype=np.int64)) % ticks
        self._clock = _clock(np.sort(np.stack((first, other), axis=1)), ticks)
        gumbel = random.gumbel(size=_NOISE + (ticks + TUNED.most_splits) ** 2 + _LANES)
        self._noise = np.round(-_UNIT * gumbel).astype(np.int16)

    def ends(self) -> Array:
        return self._clock.ends[self._clock.span]

    def until_it_stalls(self) -> Steps[None]:
        mark = math.inf
        marked_at = 0
        rounds = 0
        while rounds <= TUNED.patience * marked_at + TUNED.grace and self.work_left > 0:
            violated = yield from self._round()
            rounds += 1
            if violated <= TUNED.few_violated:
                return
            if violated < TUNED.fall * mark:
                mark = violated
                marked_at = rounds
            self._drop_a_tick()

    def _round(self) -> Steps[float]:
        """Make some sweeps, and return the share of the links that were violated in them."""
        graph = self._graph
        clock = self._clock
        violated = 0
        scores = ByWorker(np.zeros_like(clock.rarity) for _ in range(team_size()))
        each = (len(graph.links) // graph.intervals + 4) * (200 + len(clock.rarity)) // 200
        penalty = round(_UNIT / TUNED.temperature)
        for _ in range(TUNED.sweeps):
            drawing = self._noise, penalty, int(self._random.integers(2**62))
            yield from in_parallel(
                _draw, graph.intervals, graph, clock, *drawing, scores, each=each
            )
            violated += int(clock.violated.sum(dtype=np.int64))
        _count_spans(clock)
        self.work_left -= TUNED.sweeps * each * graph.intervals
        return violated / (TUNED.sweeps * len(graph.links))

    def _at_each_tick(self, amounts: Array | None = None) -> Array:
        """Count the intervals that start or end at each tick, or add up some amounts of theirs."""
        clock = self._clock
        by_span = np.bincount(clock.span, amounts, len(clock.ends))
        return np.bincount(clock.ends.ravel(), np.repeat(by_span, 2))

    def _drop_a_tick(self) -> None:
        used = self._at_each_tick()
        ticks = self._clock.ticks
        if ticks > 2 and used.min() < TUNED.empty * used.mean():
            ends = self.ends()
            self._clock = _clock(ends - (ends > max(used.argmin() - 1, 0)), ticks - 1)

    def split_a_tick(self) -> bool:
        """Split the one whose intervals violate most, if it stands out. Returns whether it does."""
        used = self._at_each_tick()
        clock = self._clock
        rate = self._at_each_tick(clock.violated) / (used + TUNED.least_crowd)
        if rate.max() < TUNED.troubled_times * np.median(rate) + TUNED.troubled_more:
            return False
        ends = self.ends()
        coins = self._random.integers(2, size=ends.shape, dtype=np.int64)
        self._clock = _clock(ends + (ends + coins > rate.argmax()), clock.ticks + 1)
        return True


def _clock(ends: Array, ticks: int) -> _Clock:
    """Make the clock for intervals with some ends. One whose ends coincide gets the first span."""
    spans = np.stack(np.triu_indices(ticks, 1), axis=1).astype(np.int64)
    count = len(spans)
    width = -(-len(spans) // _LANES) * _LANES
    other, own = np.divmod(np.arange(count * count, dtype=np.int64), count)
    numbers = relation_numbers(spans[:, 0], spans[:, 1], own, other).reshape(count, count)
    relation = np.zeros((count, width), np.uint16)
    number = np.zeros((ticks, ticks), np.int16)
    relation[:, :count] = np.uint16(1) << numbers
    number[spans[:, 0], spans[:, 1]] = np.arange(count, dtype=np.int16)
    span = number[ends[:, 0], ends[:, 1]]
    violated = np.zeros(len(ends), np.int16)
    clock = _Clock(ticks, spans, relation, np.full(width, _PADDING, np.int16), span, violated)
    _count_spans(clock)
    return clock


def _count_spans(clock: _Clock) -> None:
    counts = np.bincount(clock.span, minlength=len(clock.ends)) + 1
    clock.rarity[: len(counts)] = np.round(_UNIT * np.log(counts.max() / counts))


@vectorised_kernel
def _draw(
    low: int,
    high: int,
    graph: Graph,
    clock: _Clock,
    noises: Array,
    penalty: int,
    seed: int,
    score: Array,
) -> None:
    """Give each interval the span of least score, which with Gumbel noise is a fair draw."""
    width = len(score)
    most_links = _MOST_COST // (penalty * _HEAVIEST // USUAL_WEIGHT)
    for v in range(low, high):
        noise = noises[scrambled(seed, v) & _NOISE - 1 :]
        for t in range(width):
            score[t] = clock.rarity[t] + noise[t]
        last = min(graph.start[v + 1], graph.start[v] + most_links)
        for i in range(graph.start[v], last, 4):  # four at a time, to store the scores less often
            a = _term(graph, clock, i, last, penalty)
            b = _term(graph, clock, i + 1, last, penalty)
            c = _term(graph, clock, i + 2, last, penalty)
            d = _term(graph, clock, i + 3, last, penalty)
            for t in range(width):
                score[t] += _cost(a, t) + _cost(b, t) + _cost(c, t) + _cost(d, t)
        least = score[0]
        best = short(0)
        for t in range(width):
            least = score[t] if score[t] < least else least
        for t in range(width):
            found = short(t) if score[t] == least else short(0)
            best = found if found > best else best
        clock.span[v] = best
        clock.violated[v] = (least - clock.rarity[best] - noise[best]) // penalty


@inline
def _term(graph: Graph, clock: _Clock, i: int, last: int, penalty: int) -> tuple[Array, int, int]:
    """Return a link's relation for each span, its label, and its cost, which is 0 from `last`."""
    prefetch(clock.span, graph.links[min(i + 32, len(graph.links) - 1)].other)
    link = graph.links[min(i, last - 1)]
    weight = min(link.weight, _HEAVIEST, _HEAVIEST * max(last - i, 0))
    cost = penalty * weight // USUAL_WEIGHT
    return clock.relation[clock.span[link.other]], short(link.label), short(cost)


@inline
def _cost(term: tuple[Array, int, int], span: int) -> int:
    relation, label, cost = term
    return short(0) if short(relation[span] & label) else cost

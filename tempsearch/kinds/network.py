"""Interval networks: their solutions are ranks, and their end points make them a DTP."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterable, Mapping

import numpy as np

from _tsbase.allen.end_points import cover, shortest_clauses
from _tsbase.allen.instants import TWO_INTERVALS, relation_of
from _tsbase.allen.relations import touching
from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array, dense_ranks, distinct, extend, offsets, snapshot, spans
from _tsbase.kernels.copying import joined
from _tsbase.kernels.ranks import ranks_of
from _tsbase.kernels.steps import SLICE, Steps, finish
from _tsbase.messages import muted
from _tsbase.model.exact import Exact, exact, short_text
from _tsbase.model.problem import store_of
from _tsbase.model.weights import Penalties
from dtp import DTP
from dtp.clauses.flat import Clauses
from dtp.model.relation_patterns import relation_formulas
from dtp.model.task_formulas import add_all_points
from ia import Network, label
from ia.flat import FlatNetwork
from ia.pair_costs import merged
from ia.scores import Labels, Score, best_holding
from ia.store import NetworkStore
from tempsearch.kinds.instance import Decoded, Instance, Solution, Timing, cut_short, value_of
from tempsearch.kinds.values import Value


class NetworkInstance(Instance):
    kind, plural = "ia", "interval networks"
    check_seconds = 1.1e-7
    store: NetworkStore

    def __init__(self, problem: Network) -> None:
        self.problem, self.store = problem, store_of(problem)
        self._scored_pairs = len(self.store.scored)  # more may be added before a result is read

    def flatten(
        self, penalties: Penalties, simplify: bool = False, keep_groups: bool = False
    ) -> Steps[None]:
        flat = yield from self.store.flatten(penalties)
        self.flat = (yield from merged(flat)) if simplify and flat.penalty.any() else flat

    def encode(self, solution: Solution) -> Array:
        if not solution:
            return np.tile(np.arange(2, dtype=np.int64), len(self.store.variables))
        self._refuse_unknown_names(solution)
        spare = self._span(next(iter(solution)), solution)
        names = self.store.variables.all()
        ranks = _ranks(self._span(name, solution) if name in solution else spare for name in names)
        return as_intervals(ranks) if self.store.instants else ranks

    def decode(self, values: Array) -> Decoded:
        if self.store.instants:
            values = without_free_ends(values, self.store.are_instants())
        ends = finish(ranks_of(values))

        def solution() -> dict[str, Value]:
            pairs = zip(ends[::2].tolist(), ends[1::2].tolist(), strict=True)
            return dict(zip(self.store.variables.all(), pairs, strict=False))

        return Decoded(Timing(ends), solution)

    def timing_at(self, values: Array) -> Timing:
        """A search that pauses in the middle of a move may have left an interval with no length."""
        return self.decode(as_intervals(values)).timing

    def timing_of(self, solution: Solution) -> Timing:
        return Timing(_ranks(self._span(name, solution) for name in self.store.variables.all()))

    def _span(self, name: str, solution: Solution) -> tuple[Exact, Exact]:
        pair = value_of(solution, name)
        if isinstance(pair, (str, Mapping)) or not isinstance(pair, Collection) or len(pair) != 2:
            raise InputError(f"{shown(name)} needs a (start, end) pair, not {shown(pair)}")
        start, end = (exact(each, "an end point") for each in pair)
        if self.store.instants and self.store.index(name) in self.store.instants:
            if start != end:
                raise InputError(f"{shown(name)} is an instant, so needs (t, t), not {shown(pair)}")
        elif start >= end:
            raise InputError(f"{shown(name)} must start before it ends, not {shown(pair)}")
        return start, end

    def labels(self, timing: Timing) -> Callable[[], Labels]:
        store, count = self.store, self._scored_pairs

        def labels() -> Labels:
            starts = itertools.islice(store.scored, count)
            chosen = ((store.ends(start), self._best_score(start, timing)) for start in starts)
            return {pair: score.spelling for pair, score in chosen if score}

        return labels

    def clashes(self, positions: Array, timing: Timing) -> dict[int, str]:
        return {
            top: f"{score.text} holds instead, with score {short_text(score.value)}"
            for top in self.relabelled(positions).values()
            if (score := self._best_score(self.store.scores_around(top)[0], timing))
        }

    def relabelled(self, positions: Array) -> dict[int, int]:
        tops = {}
        for position in positions.tolist() if self.store.scored else ():
            start, scores = self.store.scores_around(position)
            if values := [score.value for score in scores]:
                tops[position] = start + values.index(max(values))
        return tops

    def _best_score(self, start: int, timing: Timing) -> Score | None:
        store, ends = self.store, timing.times.reshape(-1, 2)
        relation = relation_of(*(ends[v[start]].tolist() for v in (store.first, store.second)))
        return best_holding(store.scored[start], label(relation))

    def as_plan(self) -> DTP:
        net, plan = self.store, DTP("int", self.problem.name)
        store, is_instant = store_of(plan), net.are_instants()
        starts = add_all_points(store, net.variables.all(), is_instant)
        store.take_marks(net)
        first, second = starts[snapshot(net.first)], starts[snapshot(net.second)]
        extend(store.roots, relation_formulas(store.graph, first, net.interval_labels(), second))
        for start in starts[~is_instant].tolist():
            store.append(store.graph.relate(start, start + 1, "<", 0), None, True, None)
        return plan

    def only(self, positions: Array) -> Network:
        return self._network_of(positions, snapshot(self.store.labels)[positions])

    def with_touching(self, kept: Array) -> Network | None:
        store = self.store
        first, second, labels = (snapshot(column)[kept] for column in store.columns())
        looser = np.where(store.pairings(first, second) == TWO_INTERVALS, touching(labels), labels)
        return None if (looser == labels).all() else self._network_of(kept, looser)

    def _network_of(self, chosen: Array, labels: Array) -> Network:
        """Some constraints with the given labels, on just the intervals that they have."""
        ends = np.stack((snapshot(self.store.first)[chosen], snapshot(self.store.second)[chosen]))
        instants = np.flatnonzero(self.store.are_instants()[distinct(ends.ravel())])
        first, second = dense_ranks(ends)
        with muted():
            return Network.from_arrays(first, second, labels, instants=instants)

    def describe_cycle(self, x: list[int], y: list[int], bounds: list[int]) -> list[str]:
        def end(point: int) -> str:
            name = self.store.variables[point >> 1]
            if point >> 1 in self.store.instants:
                return name
            return f"{('start', 'end')[point & 1]}({name})"

        steps = [f"{'<' if bound else '<='} {end(p)}" for p, bound in zip(y, bounds, strict=True)]
        chain = f"the chain: {end(x[0])} {' '.join(cut_short(steps))}"
        return [chain, f"so {end(x[0])} would come before itself"]


def _ranks(spans: Iterable[tuple[Exact, Exact]]) -> Array:
    """The places of some end points in their order."""
    times = list(itertools.chain.from_iterable(spans))
    rank = {time: index for index, time in enumerate(sorted(set(times)))}
    return np.array([rank[time] for time in times], np.int64)


def as_intervals(times: Array) -> Array:
    """Ranks, in which each interval ends after it starts even if the times do not."""
    values = 2 * dense_ranks(times)
    values[1::2] = np.maximum(values[1::2], values[::2] + 1)
    return values


def without_free_ends(values: Array, is_instant: Array) -> Array:
    """An engine's values, with each instant's end put back at its start."""
    ends = values.copy()
    ends[1::2][is_instant] = values[::2][is_instant]
    return ends


def end_point_clauses(flat: FlatNetwork) -> Steps[Clauses]:
    """The same constraints and the same values: interval v runs from point 2 v to 2 v + 1."""
    forms = list(shortest_clauses().values())
    form_start = offsets([len(form) for form in forms])
    i, j, flipped, strict = np.array(
        [(i, j, sign[0] == ">", "=" not in sign) for form in forms for i, sign, j in form], np.int32
    ).T
    starts = np.arange(0, 2 * flat.intervals, 2, dtype=np.int32)
    ones = np.ones(flat.intervals, np.int32)
    parts: list[tuple[Array, ...]] = [(ones, starts, starts + 1, -ones.astype(np.int64), -ones)]
    labels = np.flatnonzero(np.bincount(flat.label))
    table, block = cover(labels.astype(np.uint16)), SLICE // 100
    for low in range(0, len(flat.label), block):
        owner, form = np.nonzero(table[np.searchsorted(labels, flat.label[low : low + block])])
        owner, lengths = (owner + low).astype(np.int32), np.diff(form_start)[form]
        k, c = spans(form_start[form], lengths), np.repeat(owner, lengths)
        p, q = 2 * flat.first[c] + i[k], 2 * flat.second[c] + j[k]
        x, y = np.where(flipped[k], q, p), np.where(flipped[k], p, q)
        parts.append((lengths, x, y, -strict[k].astype(np.int64), owner))
        yield 10 * len(k)
    columns = []
    for pieces in zip(*parts, strict=True):
        columns.append((yield from joined(pieces)))
    lengths, x, y, bound, owner = columns
    start = offsets(lengths).astype(np.int32)
    return Clauses(2 * flat.intervals, start, x, y, bound, owner, flat.penalty).without_constants()

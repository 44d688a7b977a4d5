"""Minimal hitting sets: one greedily, and all of them without repeats."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, offsets, record
from _tsbase.kernels.graphs import group_by
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.steps import SLICE, Steps, finish

_SCALARS = integers("depth open stacked written work done")
_SET = np.dtype([("hits", "i4"), ("hitters", "i4"), ("place", "i4")])  # hitters: their xor
_FRAME = integers("first next end")
_BUFFER = 20_000  # elements of results handed over at a time


def greedy_hitting_set(sets: Sequence[Sequence[int]]) -> Steps[list[int]]:
    """Figure 3 of Liffiton and others. No set may be empty or contain another.

    Each element chosen is made essential by deleting its set's other elements everywhere. Always
    taking a smallest set does the job of dropping supersets: no other set can become empty.
    """
    remaining, chosen = [set(each) for each in sets], []
    while remaining:
        smallest = min(remaining, key=len)
        chosen.append(min(smallest))
        remaining = [each - smallest for each in remaining if chosen[-1] not in each]
        yield 20 * len(remaining) + 1
    return sorted(chosen)


class _Search(NamedTuple):
    """Invariant: each chosen element is the only one to hit some set; `needed` counts those."""

    scalars: Record
    start: Array  # set s is element[start[s] : start[s + 1]]
    element: Array
    holders_start: Array  # and likewise the sets that hold each element
    holders: Array
    sets: Array
    unhit: Array  # the `open` sets that nothing hits yet
    needed: Array
    allowed: Array
    frames: Array  # each branches on stack[first:end], and has chosen stack[next - 1]
    stack: Array
    output: Array  # results, each as its size and then its elements


def all_hitting_sets(sets: Sequence[Sequence[int]]) -> Iterator[tuple[int, list[list[int]]]]:
    """Batches of minimal hitting sets, each with the work done, in memory that does not grow.

    This is Murakami and Uno's MMCS. It branches on the elements of a set as the paper does, but
    bars each element from its earlier siblings' branches, so nothing is found twice.
    """
    element = np.concatenate([np.asarray(each, np.int32) for each in sets])
    start, count = offsets([len(each) for each in sets]), int(element.max()) + 1
    holders = finish(group_by(element, count))
    search = _Search(
        scalars=record(_SCALARS),
        start=start,
        element=element,
        holders_start=holders.start,
        holders=np.repeat(np.arange(len(sets), dtype=np.int32), np.diff(start))[holders.item],
        sets=np.zeros(len(sets), _SET),
        unhit=np.arange(len(sets), dtype=np.int32),
        needed=np.zeros(count, np.int32),
        allowed=np.ones(count, bool),
        frames=np.zeros(count + 2, _FRAME),
        stack=np.zeros(len(element) + 1, np.int32),
        output=np.zeros(_BUFFER + count + 1, np.int32),
    )
    search.sets["place"], search.scalars["open"] = search.unhit, len(sets)
    while not search.scalars["done"]:
        _enumerate(search, SLICE)
        numbers, batch, at = search.output[: search.scalars["written"]].tolist(), [], 0
        while at < len(numbers):
            batch.append(numbers[at + 1 : at + 1 + numbers[at]])
            at += numbers[at] + 1
        yield int(search.scalars["work"]), batch


@kernel
def _enumerate(search: _Search, budget: int) -> None:
    scalars = search.scalars
    scalars.work = scalars.written = 0
    if scalars.depth == 0:
        _branch(search)
    while scalars.depth and scalars.work < budget and scalars.written < _BUFFER:
        frame = search.frames[scalars.depth]
        if frame.next > frame.first:
            _unchoose(search, search.stack[frame.next - 1])
        if frame.next == frame.end:
            scalars.depth -= 1
            scalars.stacked = frame.first
            continue
        frame.next += 1
        if not _choose(search, search.stack[frame.next - 1]):
            continue
        if scalars.open:
            _branch(search)
        else:
            search.output[scalars.written] = scalars.depth
            for depth in range(1, scalars.depth + 1):
                search.output[scalars.written + depth] = search.stack[search.frames[depth].next - 1]
            scalars.written += scalars.depth + 1
    scalars.done = scalars.depth == 0


@inline
def _branch(search: _Search) -> None:
    """Open a frame on an unhit set with the fewest allowed elements, and bar them for now."""
    scalars, best, fewest = search.scalars, 0, len(search.allowed) + 1
    for s in search.unhit[: scalars.open]:
        count = 0
        for e in search.element[search.start[s] : search.start[s + 1]]:
            count += search.allowed[e]
        scalars.work += 2
        if count < fewest:
            best, fewest = s, count
        if fewest <= 1:
            break
    scalars.depth += 1
    frame = search.frames[scalars.depth]
    frame.first = frame.next = scalars.stacked
    for e in search.element[search.start[best] : search.start[best + 1]]:
        search.stack[scalars.stacked] = e
        scalars.stacked += search.allowed[e]
        search.allowed[e] = False
    frame.end = scalars.stacked


@inline
def _choose(search: _Search, e: int) -> bool:
    """Add an element; False if that makes an earlier one redundant."""
    scalars, minimal = search.scalars, True
    for s in search.holders[search.holders_start[e] : search.holders_start[e + 1]]:
        held = search.sets[s]
        if held.hits == 0:
            scalars.open -= 1
            last = search.unhit[scalars.open]
            search.unhit[held.place], search.sets[last].place = last, held.place
            search.needed[e] += 1
        elif held.hits == 1:
            search.needed[held.hitters] -= 1
            minimal &= search.needed[held.hitters] > 0
        held.hits += 1
        held.hitters ^= e
    scalars.work += 4 + search.holders_start[e + 1] - search.holders_start[e]
    return minimal


@inline
def _unchoose(search: _Search, e: int) -> None:
    search.allowed[e], search.needed[e] = True, 0
    for s in search.holders[search.holders_start[e] : search.holders_start[e + 1]]:
        held = search.sets[s]
        held.hits -= 1
        held.hitters ^= e
        if held.hits == 0:
            search.unhit[search.scalars.open], held.place = s, search.scalars.open
            search.scalars.open += 1
        elif held.hits == 1:
            search.needed[held.hitters] += 1

"""Path consistency over a full matrix of labels, with a weighted queue and an undo log."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from _tsbase.allen.relations import CONVERSE, EQUALS, UNIVERSAL, basic_compositions, unions
from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import SLICE, Steps, in_slices
from _tsbase.limits import require_fit
from ia.classes import label_weights
from ia.flat import FlatNetwork

MAX_INTERVALS = 3000
SEARCHING, CONSISTENT, INCONSISTENT = range(3)  # where a search over a closure stands
_LOW = 7  # a label is composed in two halves: its low 7 bits and its high 6
_BUCKETS = 32
_SCALARS = integers(
    "work waiting lightest logged logging failed revisions failed_i failed_j failed_k"
)
_CHANGE = np.dtype([("i", "u2"), ("j", "u2"), ("old", "u2")])


class Closure(NamedTuple):
    """Invariant: `label[j, i]` is the converse of `label[i, j]`, and every triangle that may
    tighten has a side in the queue. The queue is a linked stack of pairs for each weight.
    """

    scalars: Record
    label: Array
    link: Array  # by pair i * n + j with i < j: 0 if not queued, else 2 + the next pair, or 1
    head: Array
    log: Array
    converse: Array
    bucket: Array  # by label
    halves: Array  # [half of the first label, half of the second]: their composition
    row: Array  # scratch: `halves` for a whole first label


@functools.cache
def _halves() -> Array:
    def by_halves(table: Array) -> Array:
        return np.concatenate((unions(table[:_LOW]), unions(table[_LOW:])))

    return np.ascontiguousarray(by_halves(by_halves(basic_compositions()).T).T)


def require_small(flat: FlatNetwork) -> None:
    """Refuse a network whose matrix would be too large."""
    require_fit(flat.intervals, MAX_INTERVALS, "intervals")


def closure_of(flat: FlatNetwork) -> Steps[Closure]:
    """The path-consistent matrix; `scalars.failed` is set if a label became empty."""
    n, weights = flat.intervals, label_weights()
    label = np.full((n, n), UNIVERSAL, np.uint16)
    np.fill_diagonal(label, EQUALS)
    closure = Closure(
        scalars=record(_SCALARS),
        label=label,
        link=np.zeros(n * n, np.int32),
        head=np.ones(_BUCKETS, np.int32),
        log=np.zeros(64 * n + 64, _CHANGE),
        converse=CONVERSE,
        bucket=(weights * _BUCKETS // (weights[-1] + 1)).astype(np.uint8),
        halves=_halves(),
        row=np.zeros(len(_halves()), np.uint16),
    )
    yield from in_slices(_load, len(flat.label), closure, flat)
    yield from propagate(closure)
    return closure


def propagate(closure: Closure) -> Steps[None]:
    """Empty the queue, with no log."""
    while closure.scalars["waiting"] and not closure.scalars["failed"]:
        _propagate(closure, SLICE)
        yield spent(closure)


def spent(closure: Closure) -> int:
    """The work done since the last call."""
    work, closure.scalars["work"] = int(closure.scalars["work"]), 0
    return work


def with_room(closure: Closure) -> Closure:
    """The same closure, with a longer log if `needs_room`."""
    if closure.scalars["logged"] + 2 * len(closure.label) + 2 < len(closure.log):
        return closure
    return closure._replace(log=np.concatenate((closure.log, closure.log)))


@inline
def needs_room(closure: Closure) -> bool:
    """Whether the log may lack room for one more revision."""
    return closure.scalars.logged + 2 * len(closure.label) + 2 >= len(closure.log)


@kernel
def _load(low: int, high: int, closure: Closure, flat: FlatNetwork) -> None:
    for c in range(low, high):
        i, j = wide(flat.first[c]), wide(flat.second[c])
        if closure.label[i, j] & ~flat.label[c] and not closure.scalars.failed:
            tighten(closure, i, j, wide(closure.label[i, j] & flat.label[c]))


@kernel
def _propagate(closure: Closure, budget: int) -> None:
    while closure.scalars.waiting and not closure.scalars.failed and closure.scalars.work < budget:
        revise_next(closure)


@inline
def tighten(closure: Closure, i: int, j: int, bits: int) -> None:
    """Give a pair a smaller label and queue it; or fail, if that is empty."""
    scalars = closure.scalars
    if bits == 0:
        scalars.failed, scalars.failed_i, scalars.failed_j = 1, i, j
        return
    change = closure.log[scalars.logged]
    change.i, change.j, change.old = i, j, closure.label[i, j]
    scalars.logged += scalars.logging
    closure.label[i, j], closure.label[j, i] = bits, closure.converse[bits]
    pair = min(i, j) * len(closure.label) + max(i, j)
    if closure.link[pair] == 0:
        bucket = closure.bucket[bits]
        closure.link[pair], closure.head[bucket] = closure.head[bucket], pair + 2
        scalars.lightest = min(scalars.lightest, bucket)
        scalars.waiting += 1
    scalars.work += 2


@inline
def _dequeue(closure: Closure) -> int:
    scalars = closure.scalars
    while closure.head[scalars.lightest] == 1:
        scalars.lightest += 1
    pair = closure.head[scalars.lightest] - 2
    closure.head[scalars.lightest], closure.link[pair] = closure.link[pair], 0
    scalars.waiting -= 1
    return pair


@inline
def revise_next(closure: Closure) -> None:
    """Compose the most restrictive queued pair with every third interval, both ways round."""
    scalars, label, n = closure.scalars, closure.label, len(closure.label)
    i, j = divmod(_dequeue(closure), n)
    scalars.revisions += 1
    scalars.work += 6 + n // 6
    for a, b in ((i, j), (j, i)):
        row, own, via = closure.row, label[a], label[b]
        low = closure.halves[own[b] & (1 << _LOW) - 1]
        high = closure.halves[(1 << _LOW) + (own[b] >> _LOW)]
        for half in range(len(row)):
            row[half] = low[half] | high[half]
        for k in range(n):
            bits = own[k] & (row[via[k] & (1 << _LOW) - 1] | row[(1 << _LOW) + (via[k] >> _LOW)])
            if bits != own[k]:
                tighten(closure, a, k, wide(bits))
                if scalars.failed:
                    scalars.failed_k = b
                    return


@inline
def undo(closure: Closure, logged: int) -> None:
    """Go back to when the log had this length, with an empty queue."""
    scalars = closure.scalars
    scalars.work += (scalars.logged - logged) // 2
    while scalars.waiting:
        _dequeue(closure)
    for index in range(scalars.logged - 1, logged - 1, -1):
        change = closure.log[index]
        closure.label[change.i, change.j] = change.old
        closure.label[change.j, change.i] = closure.converse[change.old]
    scalars.logged, scalars.failed = logged, 0

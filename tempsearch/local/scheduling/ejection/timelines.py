"""Which tasks are on a machine at some time, without a look at all that could be.

A machine's time is cut into cells about as long as its tasks, and a task is listed in each cell
that it covers. Cells that are far apart share a list, so that memory follows the tasks and not the
horizon. What is found must therefore still be compared by its time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, integers, offsets
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.steps import Steps, in_slices
from dtp.scheduling.structure import Slots
from dtp.scheduling.wishes import FAR
from tempsearch.local.parameters import EJECTION as TUNED

_SLOT = integers("length shift mask first_head first_link")
_LINK = np.dtype(
    [("length", "i8"), ("point", "u4"), ("next", "u4"), ("previous", "u4")], align=True
)
_CELLS_EACH = 2  # for each task, at least, before they wrap around


class Timelines(NamedTuple):
    """Point p has `slots[start[p] : start[p + 1]]`, one for each of its machines.

    The time t lies in the cell `t >> shift`, whose list is a ring of `links` through the one at
    `first_head + (cell & mask)`. A slot's own links begin at `first_link`.
    """

    start: Array
    slots: Array
    links: Array
    reach: Array  # by point: how far to either side of a time one move looks


def timelines_of(tasks: Slots, time: Array) -> Steps[Timelines]:
    counts = np.bincount(tasks.machine)
    shift = np.ceil(np.log2(np.bincount(tasks.machine, tasks.length) / counts)).astype(np.int64)
    cells = 1 << np.ceil(np.log2(_CELLS_EACH * counts)).astype(np.int64)
    _, point, machine, length = (each[np.argsort(tasks.point, kind="stable")] for each in tasks)
    slots = np.zeros(len(point), _SLOT)
    heads = offsets(cells)
    slots["length"] = length
    slots["shift"] = shift[machine]
    slots["mask"] = cells[machine] - 1
    most_cells = (length - 1 >> slots["shift"]) + 2
    slots["first_head"], slots["first_link"] = heads[machine], heads[-1] + offsets(most_cells)[:-1]
    links = np.zeros(heads[-1] + most_cells.sum(), _LINK)
    links["next"] = links["previous"] = np.arange(len(links), dtype=np.uint32)
    links["point"][heads[-1] :] = np.repeat(point, most_cells)
    links["length"][heads[-1] :] = np.repeat(length, most_cells)
    reach = np.full(len(time), FAR, np.int64)
    np.minimum.at(reach, point, TUNED.reach << slots["shift"])
    start = offsets(np.bincount(point, minlength=len(time)))
    timelines = Timelines(start, slots, links, reach)
    yield 10 * len(links)
    yield from in_slices(_enter_all, len(time), timelines, time, each=2 + len(links) // len(time))
    return timelines


@kernel
def _enter_all(low: int, high: int, timelines: Timelines, time: Array) -> None:
    for p in range(low, high):
        enter(timelines, p, time[p])


@inline
def enter(timelines: Timelines, p: int, time: int) -> None:
    links = timelines.links
    for slot in timelines.slots[timelines.start[p] : timelines.start[p + 1]]:
        first = time >> slot.shift
        for cell in range(first, (time + slot.length - 1 >> slot.shift) + 1):
            head = slot.first_head + (cell & slot.mask)
            own = slot.first_link + cell - first
            links[own].next = links[head].next
            links[own].previous = head
            links[links[head].next].previous = own
            links[head].next = own


@inline
def leave(timelines: Timelines, p: int, time: int) -> None:
    links = timelines.links
    for slot in timelines.slots[timelines.start[p] : timelines.start[p + 1]]:
        more = (time + slot.length - 1 >> slot.shift) - (time >> slot.shift)
        for link in links[slot.first_link : slot.first_link + more + 1]:
            links[link.next].previous = link.previous
            links[link.previous].next = link.next


@inline
def list_competitors(
    timelines: Timelines, p: int, low: int, high: int, competitors: Array, at: int
) -> int:
    """Write down all that could be in a point's way between two times; return where they end."""
    links = timelines.links
    for slot in timelines.slots[timelines.start[p] : timelines.start[p + 1]]:
        first = low >> slot.shift
        last = min(high + slot.length - 1 >> slot.shift, first + slot.mask)
        for cell in range(first, last + 1):
            head = slot.first_head + (cell & slot.mask)
            link = wide(links[head].next)
            while link != head:
                competitor, other = competitors[at], links[link]
                competitor.other, competitor.low, competitor.high = (
                    other.point,
                    -slot.length,
                    other.length,
                )
                link = wide(other.next)
                at += 1
    return at

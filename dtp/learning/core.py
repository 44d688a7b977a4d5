"""The Boolean part of clause learning: assignments, clauses and watched literals.

Variable v has the literals 2 v and, negated, 2 v + 1. A clause lives in `arena` at some offset,
as its size, its glue (0 if it was given), when it was last used, and then its literals, of which
the first two are watched. Offset 0 is scratch for the clause that a theory has just explained.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers
from _tsbase.kernels.heap import Heap, push
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import unsigned, wide

SIZE, GLUE, USED, LITERALS = range(4)
_SPARED = 1 << 31  # added to the glue of a stale clause that is kept to see if it is used again
_SPARED_ONE_IN = 16
NONE = -1  # no conflict; or, as a reason, a decision. A lower reason is a theory's token.

SCALARS = np.dtype(
    integers(
        "work variables assigned propagated asserted depth first_clause filled pooled out_of_room "
        "refuted keep_phases stamp core_size restart_at luby luby_count reduce_at "
        "cursor kept spared revived conflicts decisions propagations restarts deleted units"
    ).descr
    + [("bump", "f8"), ("decay", "f8")]
)
WATCH_LIST = np.dtype([("start", "u4"), ("size", "u4"), ("room", "u4")])
WATCH = np.dtype([("clause", "i4"), ("blocker", "u4")])  # a clause of two is stored as ~offset
VARIABLE = np.dtype([("depth", "u4"), ("reason", "i4")])
LEVEL = integers("assigned mark stamp")


class Core(NamedTuple):
    """Unless `out_of_room` is set, each clause is in the watch lists of its first two literals."""

    scalars: Record
    value: Array  # by literal: 1 true, -1 false, 0 open
    variables: Array
    phase: Array  # by variable: the low bit of the literal to decide
    follows: Array  # by variable: whether it is never decided, as the others satisfy every clause
    order: Heap  # variables by minus their activity
    trail: Array
    levels: Array  # [d]: how things stood when decision d + 1 was taken
    arena: Array
    lists: Array  # by literal: where its watches are in `pool`
    pool: Array
    seen: Array
    learnt: Array  # scratch, and the failed assumptions after a refutation
    marked: Array
    stack: Array


@inline
def assign(core: Core, literal: int, reason: int) -> None:
    scalars = core.scalars
    variable = core.variables[unsigned(literal >> 1)]
    core.value[unsigned(literal)], core.value[unsigned(literal ^ 1)] = 1, -1
    variable.depth = scalars.depth
    variable.reason = reason
    core.trail[unsigned(scalars.assigned)] = literal
    scalars.assigned += 1


@inline
def unassign_above(core: Core, depth: int) -> None:
    """Undo every level deeper than `depth`."""
    scalars = core.scalars
    kept = core.levels[depth].assigned
    for literal in core.trail[kept : scalars.assigned]:
        core.value[literal] = core.value[literal ^ 1] = 0
        v = wide(literal >> 1)
        if not scalars.keep_phases:
            core.phase[v] = literal & 1
        if core.order.place[v] == 0:
            push(core.order, v)
    scalars.work += scalars.assigned - kept
    scalars.assigned = kept
    scalars.depth = depth
    scalars.propagated = min(scalars.propagated, kept)
    scalars.asserted = min(scalars.asserted, kept)


@inline
def _watch(core: Core, literal: int, clause: int, blocker: int) -> None:
    """Add a watch, moving a full list to the end of the pool; or set `out_of_room`."""
    watches = core.lists[unsigned(literal)]
    scalars = core.scalars
    if watches.size == watches.room:
        room = 2 * watches.room + 4
        if scalars.pooled + room > len(core.pool):
            scalars.out_of_room = 1
            return
        for i in range(wide(watches.size)):
            core.pool[scalars.pooled + i] = core.pool[watches.start + i]
        watches.start = scalars.pooled
        watches.room = room
        scalars.pooled += room
    watch = core.pool[watches.start + watches.size]
    watch.clause = clause
    watch.blocker = blocker
    watches.size += 1


@inline
def _watch_clause(core: Core, clause: int) -> None:
    first, second = wide(core.arena[clause + LITERALS]), wide(core.arena[clause + LITERALS + 1])
    reference = ~clause if core.arena[clause + SIZE] == 2 else clause
    _watch(core, first, reference, second)
    _watch(core, second, reference, first)


@inline
def store(core: Core, size: int, glue: int) -> int:
    """Keep `learnt[:size]` as a clause, and return its offset. The arena must have room."""
    clause = core.scalars.filled
    arena = core.arena
    arena[clause + SIZE] = size
    arena[clause + GLUE] = glue
    arena[clause + USED] = core.scalars.conflicts
    for i in range(size):
        arena[clause + LITERALS + i] = core.learnt[i]
    core.scalars.filled += LITERALS + size
    _watch_clause(core, clause)
    return clause


@inline
def propagate(core: Core, budget: int) -> int:
    """Assign what the clauses force. Returns a clause that is false, or NONE."""
    scalars = core.scalars
    conflict = NONE
    while scalars.propagated < scalars.assigned and conflict == NONE and scalars.work < budget:
        conflict = _visit_watches(core, core.trail[unsigned(scalars.propagated)] ^ 1)
        scalars.propagated += 1
        scalars.propagations += 1
    return conflict


@inline
def _visit_watches(core: Core, false: int) -> int:
    """Find new watches for the clauses that watch a literal that has just become false."""
    value = core.value
    arena = core.arena
    watches = core.lists[unsigned(false)]
    pool = core.pool[watches.start : watches.start + watches.size]
    kept = 0
    conflict = NONE
    work = 2 + len(pool) // 3
    for i in range(len(pool)):
        clause = wide(pool[i].clause)
        other = pool[i].blocker
        if value[other] <= 0 and conflict == NONE:
            if clause >= 0:
                work += 2
                at = unsigned(clause + LITERALS)
                other = unsigned(arena[at] ^ arena[at + 1] ^ false)
                if value[other] <= 0:
                    arena[at], arena[at + 1] = other, false
                    k = at + 2
                    end = at + wide(arena[unsigned(clause + SIZE)])
                    while k < end and value[arena[unsigned(k)]] < 0:
                        k += 1
                    if k < end:
                        arena[at + 1], arena[unsigned(k)] = arena[unsigned(k)], false
                        _watch(core, wide(arena[at + 1]), clause, wide(other))
                        continue
            if value[other] == 0:
                assign(core, wide(other), max(clause, ~clause))
            elif value[other] < 0:
                conflict = max(clause, ~clause)
        pool[unsigned(kept)].clause = clause
        pool[unsigned(kept)].blocker = other
        kept += 1
    watches.size = kept
    core.scalars.work += work
    return conflict


@kernel
def add_clauses(low: int, high: int, core: Core, start: Array, literals: Array) -> None:
    """Add given clauses at depth 0, less repeats and what is already decided."""
    for c in range(low, high):
        size = 0
        holds = False
        for literal in literals[start[c] : start[c + 1]]:
            sign = 1 + (literal & 1)
            holds |= core.value[literal] > 0 or core.seen[literal >> 1] == 3 - sign
            if core.value[literal] == 0 and core.seen[literal >> 1] == 0:
                core.seen[literal >> 1] = sign
                core.learnt[size] = literal
                size += 1
        for literal in core.learnt[:size]:
            core.seen[literal >> 1] = 0
        if holds:
            continue
        if size > 1:
            store(core, size, wide(0))
        elif size == 1:
            assign(core, wide(core.learnt[0]), wide(NONE))
        else:
            core.scalars.refuted = 1


@kernel
def clear_lists(low: int, high: int, core: Core) -> None:
    for watches in core.lists[low:high]:
        watches.size = watches.room = 0


@kernel
def delete_clauses(core: Core, window: int, last: int, budget: int) -> None:
    """At depth 0, drop satisfied clauses, and learnt ones unused for a window of conflicts.

    A sample of those is spared. `spared` and `revived` then count the sample of the deletion `last`
    conflicts ago, and how much of it has been used since.

    It goes on from `cursor`, moves clauses down to `kept`, and counts their watches as `room`.
    """
    scalars = core.scalars
    arena = core.arena
    clause = scalars.cursor
    kept = scalars.kept
    end = min(scalars.filled, scalars.cursor + budget)
    while clause < end:
        length = LITERALS + arena[clause + SIZE]
        glue = arena[clause + GLUE]
        idle = (scalars.conflicts - arena[clause + USED]) & 0xFFFFFFFF
        was_spared = glue >= _SPARED and last > 0
        glue = glue & (_SPARED - 1)
        stale = glue > 2 and idle > (4 * window if glue <= 6 else window)
        if was_spared:
            scalars.spared += 1
            scalars.revived += idle < last
            arena[clause + GLUE] = glue
        elif stale and arena[clause + USED] % _SPARED_ONE_IN == 0:
            stale = False
            arena[clause + GLUE] = glue + _SPARED
        scalars.deleted += stale
        for literal in arena[clause + LITERALS : clause + length]:
            stale |= core.value[literal] > 0
        if not stale:
            for i in range(length):
                arena[kept + i] = arena[clause + i]
            core.lists[arena[kept + LITERALS]].room += 1
            core.lists[arena[kept + LITERALS + 1]].room += 1
            kept += length
        clause += length
    scalars.cursor = clause
    scalars.kept = kept


@kernel
def lay_out_lists(low: int, high: int, core: Core) -> None:
    """Give each empty list its place from `pooled` on, with room to spare."""
    for watches in core.lists[low:high]:
        watches.start = core.scalars.pooled
        watches.room = watches.room + (watches.room >> 1) + 1
        core.scalars.pooled += watches.room


@kernel
def watch_clauses(core: Core, budget: int) -> None:
    """Watch the clauses from `cursor` on."""
    end = min(core.scalars.filled, core.scalars.cursor + budget)
    scalars = core.scalars
    while scalars.cursor < end:
        _watch_clause(core, scalars.cursor)
        scalars.cursor += LITERALS + core.arena[scalars.cursor + SIZE]


@kernel
def enqueue_variables(core: Core, count: int) -> None:
    """Bring variables into use, up to `count` of them in all."""
    for v in range(core.scalars.variables, count):
        push(core.order, v)
    core.scalars.variables = count

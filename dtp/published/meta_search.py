"""The one backtracking search behind BT, BJ, FC, FC-BJ, Maxilitis and Musilitis.

Every kind of pruning is a switch. A failure is explained by a set of levels: those whose edges
lie on a negative cycle and, when the bound is exceeded, those behind each variable dropped.
"""

from __future__ import annotations

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.bitsets import empty, highest_below, include, merge
from _tsbase.kernels.jit import inline, kernel, subroutine
from _tsbase.kernels.primitives import wide
from _tsbase.kernels.rng import random_unit
from dtp.clauses.flat import Clauses
from dtp.clauses.matrix import (
    PERMANENT,
    Matrix,
    add_edge,
    add_edge_directionally,
    cell_of,
    explain,
    forget,
    needs_room,
    undo,
)
from dtp.published.meta_state import (
    AT_DEAD_ENDS,
    ATTEMPT,
    EXHAUSTED,
    FILTER,
    FOUND,
    SELECT,
    KnownSets,
    MetaState,
    close,
    drop,
    restore,
)


@kernel
def assert_units(state: MetaState, matrix: Matrix, units: Clauses, budget: int) -> bool:
    """Add clauses of one literal for good, from `cursor` on. False if they clash."""
    while state.now.cursor < len(units.x) and matrix.now.work < budget:
        i = state.now.cursor
        state.now.cursor += 1
        x, y = wide(units.x[i]), wide(units.y[i])
        if not _add(matrix, state.switches.directional, x, y, units.bound[i], wide(PERMANENT)):
            return False
        forget(matrix)
    return True


@kernel
def find_inconsistent(
    low: int, high: int, state: MetaState, matrix: Matrix, flat: Clauses, found: Array
) -> None:
    """Mark the literals that the network rules out."""
    for i in range(low, high):
        found[i] = not _consistent(state, matrix, flat, i)


@kernel
def search(state: MetaState, matrix: Matrix, flat: Clauses, known: KnownSets, budget: int) -> None:
    """Go on until the phase is FOUND or EXHAUSTED. After FOUND, it resumes with the next one."""
    now = state.now
    if now.phase == FOUND:
        now.depth += 1
        empty(state.conflict[now.depth])
        merge(state.conflict[now.depth], state.blame[now.depth - 1])
        state.levels[now.depth].passed = 0
        _retreat(state)
    while now.phase < FOUND and matrix.now.work < budget and not needs_room(matrix, 0):
        matrix.now.work += 4 + len(state.dropped_set) // 4
        if now.phase == SELECT:
            _select(state, matrix, flat)
        elif now.phase == ATTEMPT:
            _attempt(state, matrix, flat, known)
        else:
            _filter(state, matrix, flat, known, budget)


@subroutine
def _add(matrix: Matrix, directional: int, x: int, y: int, bound: int, tag: int) -> bool:
    if directional:
        return add_edge_directionally(matrix, x, y, bound, tag)
    return add_edge(matrix, x, y, bound, tag)


@inline
def _consistent(state: MetaState, matrix: Matrix, flat: Clauses, i: int) -> bool:
    """One consistency check of a literal against the network."""
    x, y = wide(flat.x[i]), wide(flat.y[i])
    state.now.checks += 1
    if not state.switches.directional:
        return matrix.distance[cell_of(matrix, y, x)] + flat.bound[i] >= 0
    logged = matrix.now.logged
    consistent = _add(matrix, state.switches.directional, x, y, flat.bound[i], wide(PERMANENT))
    undo(matrix, logged)  # the undone entries stay readable until the next edge
    return consistent


@subroutine
def _note(matrix: Matrix, first: int, second: int, culprits: Array) -> None:
    """Add the levels behind two log entries to a set."""
    for tag in matrix.tags[: explain(matrix, first, second)]:
        include(culprits, tag)


@inline
def _note_killer(state: MetaState, matrix: Matrix, flat: Clauses, i: int, culprits: Array) -> None:
    if not state.switches.backjump:
        return
    first, second = state.reason[i], 0
    if state.switches.directional:  # a trial's entries are not kept, so repeat it
        _consistent(state, matrix, flat, i)
        state.now.checks -= 1
        first, second = matrix.now.clash_left, matrix.now.clash_right
    _note(matrix, first, second, culprits)


@inline
def _select(state: MetaState, matrix: Matrix, flat: Clauses) -> None:
    """Open a level for the next variable, or report a solution.

    A place in `order` must not decide: closing moves a variable forward for good, so those that
    were once subsumed, which matter least, would be taken first.
    """
    now = state.now
    if now.closed == len(state.order) or now.cost >= now.limit:
        now.phase = FOUND
        return
    best = now.closed
    if state.switches.mrv:
        least = 1e18
        for place in range(now.closed, len(state.order)):
            variable = state.variables[state.order[place]]
            if variable.alive <= least + 1:
                score = variable.alive + _tie_break(state, state.order[place])
                if score < least or (score == least and state.order[place] < state.order[best]):
                    least, best = score, place
        matrix.now.work += (len(state.order) - now.closed) // 2
    elif state.switches.subsumption or state.switches.forward:
        for place in range(now.closed, len(state.order)):
            best = place if state.order[place] < state.order[best] else best
        matrix.now.work += (len(state.order) - now.closed) // 4
    close(state, best)
    now.depth += 1
    level = state.levels[now.depth]
    level.variable = state.order[now.closed - 1]
    level.next, level.tried, level.passed = flat.start[level.variable], -1, 0
    level.closed, level.killed, level.dropped = now.closed, now.killed, now.dropped
    level.cost, level.logged = now.cost, matrix.now.logged
    empty(state.conflict[now.depth])
    now.phase = ATTEMPT


@inline
def _tie_break(state: MetaState, v: int) -> float:
    """Between 0 and 1, and lower for a variable to take sooner."""
    if not state.switches.weigh_failures:
        return random_unit(state.now)
    return 1 / (2 + state.variables[v].failures)


@inline
def _attempt(state: MetaState, matrix: Matrix, flat: Clauses, known: KnownSets) -> None:
    """Try the deepest level's next value, dropping its variable last; or retreat."""
    now, switches = state.now, state.switches
    level, conflict, blame = (
        state.levels[now.depth],
        state.conflict[now.depth],
        state.blame[now.depth],
    )
    restore(state, level)
    undo(matrix, level.logged)
    i, end = level.next, flat.start[level.variable + 1]
    level.next += 1
    if i >= end + (state.variables[level.variable].price > 0):
        _retreat(state)
        return
    if switches.semantic and level.tried >= 0:
        x, y, bound = wide(flat.x[level.tried]), wide(flat.y[level.tried]), flat.bound[level.tried]
        if not _add(matrix, switches.directional, y, x, -bound - 1, now.depth):
            _note(matrix, matrix.now.clash_left, matrix.now.clash_right, conflict)
            _retreat(state)
            return
        level.logged = matrix.now.logged
    level.tried = -1
    empty(blame)
    merge(blame, state.blame[now.depth - 1])
    if i < end and switches.forward and state.reason[i] >= 0:
        _note_killer(state, matrix, flat, i, conflict)
        return
    now.nodes += 1
    if i < end:
        now.checks += not switches.forward
        x, y = wide(flat.x[i]), wide(flat.y[i])
        if not _add(matrix, switches.directional, x, y, flat.bound[i], now.depth):
            if switches.backjump:
                _note(matrix, matrix.now.clash_left, matrix.now.clash_right, conflict)
            return
        level.tried = i
    else:
        include(blame, now.depth)
        allowed, work = drop(state, known, level.variable)
        matrix.now.work += work
        if not allowed:
            merge(conflict, blame)
            return
    now.phase, now.cursor = FILTER, now.closed


@inline
def _filter(state: MetaState, matrix: Matrix, flat: Clauses, known: KnownSets, budget: int) -> None:
    """Check the open variables against the network, from `cursor` on."""
    now, switches = state.now, state.switches
    if not (switches.forward or switches.mrv or switches.subsumption):
        now.cursor = len(state.order)
    while now.cursor < len(state.order):
        if matrix.now.work >= budget:
            return
        v = wide(state.order[now.cursor])
        now.cursor += 1
        matrix.now.work += 1
        if _is_subsumed(state, matrix, flat, v):
            close(state, now.cursor - 1)
        elif switches.forward and state.variables[v].alive == 0:
            if not _survives_wipe_out(state, matrix, flat, known, v):
                now.phase = ATTEMPT if now.depth else EXHAUSTED
                return
            close(state, now.cursor - 1)
    state.levels[now.depth].passed = 1
    now.phase = SELECT


@inline
def _is_subsumed(state: MetaState, matrix: Matrix, flat: Clauses, v: int) -> bool:
    """Kill the values of v that the network rules out, unless it implies one."""
    switches = state.switches
    for i in range(flat.start[v], flat.start[v + 1]):
        if state.reason[i] >= 0:
            continue
        x, y = wide(flat.x[i]), wide(flat.y[i])
        if switches.subsumption and matrix.distance[cell_of(matrix, x, y)] <= flat.bound[i]:
            return True
        if (switches.forward or switches.mrv) and not _consistent(state, matrix, flat, i):
            state.reason[i] = matrix.entry[cell_of(matrix, y, x)]
            state.killed[state.now.killed, 0], state.killed[state.now.killed, 1] = i, v
            state.now.killed += 1
            state.variables[v].alive -= 1
    return False


@inline
def _survives_wipe_out(
    state: MetaState, matrix: Matrix, flat: Clauses, known: KnownSets, v: int
) -> bool:
    """Drop a variable that has no value left, if that is allowed."""
    variable, depth = state.variables[v], state.now.depth
    culprits = state.blame[depth] if variable.price else state.conflict[depth]
    for i in range(flat.start[v], flat.start[v + 1]):
        _note_killer(state, matrix, flat, i, culprits)
    variable.failures += 1
    if not variable.price:
        return False
    allowed, work = drop(state, known, v)
    matrix.now.work += work
    if not allowed:
        merge(state.conflict[depth], culprits)
    return allowed


@inline
def _retreat(state: MetaState) -> None:
    """Leave the deepest level, which has no value left, for the deepest that may be to blame."""
    now, backjump = state.now, state.switches.backjump
    target = now.depth - 1
    if backjump and not (backjump == AT_DEAD_ENDS and state.levels[now.depth].passed):
        target = highest_below(state.conflict[now.depth], now.depth)
        merge(state.conflict[target], state.conflict[now.depth])
        now.backjumps += target < now.depth - 1
    now.depth = target
    now.phase = ATTEMPT if target else EXHAUSTED

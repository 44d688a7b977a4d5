"""The main loop of clause learning, compiled once for each theory that is used."""

from __future__ import annotations

from _tsbase.kernels.arrays import Array, Record
from _tsbase.kernels.heap import pop
from _tsbase.kernels.jit import inline, kernel, subroutine
from _tsbase.kernels.primitives import wide
from dtp.learning.analysis import analyse, failed_assumptions, glue_of
from dtp.learning.core import LITERALS, NONE, Core, assign, propagate, store, unassign_above
from dtp.learning.theory import Theory, assert_literal, mark, needs_maintenance, preferred, undo_to

PAUSED, SATISFIED, REFUTED = range(3)
RESTART_UNIT = 200  # conflicts


@kernel
def search(core: Core, theory: Theory, assumptions: Array, keep: int, budget: int) -> int:
    """Undo all but `keep` levels, and search. Assumption i is decided at depth i + 1.

    It pauses when the budget is used, or when Python must make room or delete clauses.
    """
    now = core.now
    _backtrack(core, theory, keep)
    while now.work < budget and not (now.refuted or now.out_of_room or needs_maintenance(theory)):
        conflict = propagate(core, budget)
        if conflict == NONE and now.propagated < now.assigned:
            break
        if conflict == NONE and now.asserted < now.assigned:
            now.asserted += 1
            if assert_literal(theory, core, wide(core.trail[now.asserted - 1])):
                continue
            conflict = 0
        if conflict != NONE:
            _learn(core, theory, conflict)
        elif now.out_of_room or now.conflicts >= now.reduce_at:
            break
        elif now.conflicts >= now.restart_at:
            _schedule_restart(now)
            _backtrack(core, theory, len(assumptions))
        elif now.depth < len(assumptions):
            literal = wide(assumptions[now.depth])
            if core.value[literal] < 0:
                failed_assumptions(core, theory, literal)
                return REFUTED
            _decide(core, theory, literal)
        else:
            v = _most_active(core)
            if v == NONE:
                return SATISFIED
            now.decisions += 1
            _decide(core, theory, preferred(theory, 2 * v + core.phase[v]))
    now.core_size = 0
    return REFUTED if now.refuted else PAUSED


@inline
def _most_active(core: Core) -> int:
    """The variable to decide next, or NONE."""
    while core.order.size[0] and core.now.assigned < core.now.variables:
        v = pop(core.order)
        if not (core.value[2 * v] or core.follows[v]):
            return v
        core.now.work += 2
    return NONE


@subroutine
def _backtrack(core: Core, theory: Theory, depth: int) -> None:
    if depth < core.now.depth:
        unassign_above(core, depth)
        undo_to(theory, core.levels[depth].mark)


@inline
def _decide(core: Core, theory: Theory, literal: int) -> None:
    """Open a level, even for an assumption that already holds."""
    level = core.levels[core.now.depth]
    level.assigned, level.mark = core.now.assigned, mark(theory)
    core.now.depth += 1
    core.now.work += 4
    if core.value[literal] == 0:
        assign(core, literal, wide(NONE))


@subroutine
def _learn(core: Core, theory: Theory, conflict: int) -> None:
    """Learn a clause, and jump back to where it implies its first literal."""
    now, learnt = core.now, core.learnt
    now.conflicts += 1
    if now.depth == 0:
        now.refuted = 1
        return
    size = analyse(core, theory, conflict)
    glue, depth = glue_of(core, size), 0
    for i in range(1, size):
        if core.variables[learnt[i] >> 1].depth > depth:
            depth = wide(core.variables[learnt[i] >> 1].depth)
            learnt[1], learnt[i] = learnt[i], learnt[1]
    _backtrack(core, theory, depth)
    assign(core, wide(learnt[0]), store(core, size, glue) if size > 1 else NONE)
    now.out_of_room |= now.filled + LITERALS + now.variables >= len(core.arena)
    now.units += size == 1
    now.bump /= now.decay


@inline
def _schedule_restart(now: Record) -> None:
    """Luby's sequence 1 1 2 1 1 2 4 ..., by Knuth's reluctant doubling."""
    if now.luby_count & -now.luby_count == now.luby:
        now.luby_count, now.luby = now.luby_count + 1, 1
    else:
        now.luby *= 2
    now.restarts += 1
    now.restart_at = now.conflicts + RESTART_UNIT * now.luby

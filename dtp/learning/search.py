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
    scalars = core.scalars
    _backtrack(core, theory, keep)
    while scalars.work < budget and not (
        scalars.refuted or scalars.out_of_room or needs_maintenance(theory)
    ):
        conflict = propagate(core, budget)
        if conflict == NONE and scalars.propagated < scalars.assigned:
            break
        if conflict == NONE and scalars.asserted < scalars.assigned:
            scalars.asserted += 1
            if assert_literal(theory, core, wide(core.trail[scalars.asserted - 1])):
                continue
            conflict = 0
        if conflict != NONE:
            _learn(core, theory, conflict)
        elif scalars.out_of_room or scalars.conflicts >= scalars.reduce_at:
            break
        elif scalars.conflicts >= scalars.restart_at:
            _schedule_restart(scalars)
            _backtrack(core, theory, len(assumptions))
        elif scalars.depth < len(assumptions):
            literal = wide(assumptions[scalars.depth])
            if core.value[literal] < 0:
                failed_assumptions(core, theory, literal)
                return REFUTED
            _decide(core, theory, literal)
        else:
            v = _most_active(core)
            if v == NONE:
                return SATISFIED
            scalars.decisions += 1
            _decide(core, theory, preferred(theory, 2 * v + core.phase[v]))
    scalars.core_size = 0
    return REFUTED if scalars.refuted else PAUSED


@inline
def _most_active(core: Core) -> int:
    """Return the variable to decide next, or NONE."""
    while core.order.size[0] and core.scalars.assigned < core.scalars.variables:
        v = pop(core.order)
        if not (core.value[2 * v] or core.follows[v]):
            return v
        core.scalars.work += 2
    return NONE


@subroutine
def _backtrack(core: Core, theory: Theory, depth: int) -> None:
    if depth < core.scalars.depth:
        unassign_above(core, depth)
        undo_to(theory, core.levels[depth].mark)


@inline
def _decide(core: Core, theory: Theory, literal: int) -> None:
    """Open a level, even for an assumption that already holds."""
    level = core.levels[core.scalars.depth]
    level.mark = mark(theory)
    level.assigned = core.scalars.assigned
    core.scalars.depth += 1
    core.scalars.work += 4
    if core.value[literal] == 0:
        assign(core, literal, wide(NONE))


@subroutine
def _learn(core: Core, theory: Theory, conflict: int) -> None:
    """Learn a clause, and jump back to where it implies its first literal."""
    scalars = core.scalars
    learnt = core.learnt
    scalars.conflicts += 1
    if scalars.depth == 0:
        scalars.refuted = 1
        return
    size = analyse(core, theory, conflict)
    glue = glue_of(core, size)
    depth = 0
    for i in range(1, size):
        if core.variables[learnt[i] >> 1].depth > depth:
            depth = wide(core.variables[learnt[i] >> 1].depth)
            learnt[1], learnt[i] = learnt[i], learnt[1]
    _backtrack(core, theory, depth)
    assign(core, wide(learnt[0]), store(core, size, glue) if size > 1 else NONE)
    scalars.out_of_room |= scalars.filled + LITERALS + scalars.variables >= len(core.arena)
    scalars.units += size == 1
    scalars.bump /= scalars.decay


@inline
def _schedule_restart(scalars: Record) -> None:
    """Follow Luby's sequence 1 1 2 1 1 2 4 ..., by Knuth's reluctant doubling."""
    if scalars.luby_count & -scalars.luby_count == scalars.luby:
        scalars.luby_count += 1
        scalars.luby = 1
    else:
        scalars.luby *= 2
    scalars.restarts += 1
    scalars.restart_at = scalars.conflicts + RESTART_UNIT * scalars.luby

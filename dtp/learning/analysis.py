"""Learning from a conflict: the first unique implication point, minimised."""

from __future__ import annotations

from _tsbase.kernels.heap import push
from _tsbase.kernels.jit import inline
from _tsbase.kernels.primitives import unsigned, wide
from dtp.learning.core import LITERALS, NONE, SIZE, USED, Core
from dtp.learning.theory import Theory, explain_token

_IN_CLAUSE, _NEEDED = 1, 2  # marks in `seen`: in the clause or implied by it; known not to be
_RESCALE = 1e100


@inline
def _reason_of(core: Core, theory: Theory, v: int) -> int:
    """Return the offset of the clause that implied a variable, which it may not list."""
    reason = wide(core.variables[v].reason)
    if reason < NONE:
        explain_token(theory, core, -2 - reason)
    return max(reason, 0)


@inline
def _bump(core: Core, v: int) -> None:
    order = core.order
    order.key[v] -= core.scalars.bump
    if order.place[v]:
        push(order, v)
    if order.key[v] < -_RESCALE:
        for other in range(len(order.key)):
            order.key[other] /= _RESCALE
        core.scalars.bump /= _RESCALE


@inline
def analyse(core: Core, theory: Theory, clause: int) -> int:
    """Put a learnt clause in `learnt`, its asserting literal first, and return its size.

    The false `clause` must have a literal of the present depth.
    """
    scalars = core.scalars
    arena = core.arena
    seen = core.seen
    size = 1
    open_paths = 0
    marked = 0
    index = scalars.assigned
    while True:
        arena[clause + USED] = scalars.conflicts
        for literal in arena[clause + LITERALS : clause + LITERALS + arena[clause + SIZE]]:
            v = wide(literal >> 1)
            if not seen[v] and core.variables[v].depth > 0 and core.value[literal] < 0:
                seen[v] = _IN_CLAUSE
                _bump(core, v)
                if core.variables[v].depth == scalars.depth:
                    open_paths += 1
                else:
                    core.learnt[size] = literal
                    core.marked[marked] = v
                    size += 1
                    marked += 1
        scalars.work += 4 + arena[clause + SIZE]
        index -= 1
        while not seen[core.trail[unsigned(index)] >> 1]:
            index -= 1
        v = wide(core.trail[index] >> 1)
        seen[v] = 0
        open_paths -= 1
        if open_paths == 0:
            core.learnt[0] = core.trail[index] ^ 1
            return _minimise(core, theory, size, marked)
        clause = _reason_of(core, theory, v)


@inline
def _minimise(core: Core, theory: Theory, size: int, marked: int) -> int:
    """Drop the literals that the others imply, and clear the marks."""
    glue_of(core, size)
    kept = 1
    for i in range(1, size):
        literal = core.learnt[i]
        redundant, marked = _is_implied(core, theory, wide(literal >> 1), marked)
        core.learnt[kept] = literal
        kept += not redundant
    for v in core.marked[:marked]:
        core.seen[v] = 0
    return kept


@inline
def _is_implied(core: Core, theory: Theory, root: int, marked: int) -> tuple[bool, int]:
    """Say whether a variable's reasons all lead back into the clause, and count the marks."""
    if core.variables[root].reason == NONE:
        return False, marked
    arena = core.arena
    seen = core.seen
    first = marked
    pending = 1
    core.stack[0] = root
    while pending:
        pending -= 1
        parent = wide(core.stack[pending])
        clause = _reason_of(core, theory, parent)
        core.scalars.work += 2 + arena[clause + SIZE] // 2
        for literal in arena[clause + LITERALS : clause + LITERALS + arena[clause + SIZE]]:
            v = literal >> 1
            variable = core.variables[literal >> 1]
            if seen[v] == _IN_CLAUSE or variable.depth == 0:
                continue
            elsewhere = core.levels[variable.depth].stamp != core.scalars.stamp
            if seen[v] == _NEEDED or variable.reason == NONE or elsewhere:
                for other in core.marked[first:marked]:
                    seen[other] = 0
                if parent != root:
                    seen[parent] = _NEEDED
                    core.marked[first] = parent
                return False, first + (parent != root)
            seen[v] = _IN_CLAUSE
            core.marked[marked] = v
            core.stack[pending] = v
            marked += 1
            pending += 1
    return True, marked


@inline
def glue_of(core: Core, size: int) -> int:
    """Count the depths that `learnt[:size]` spans, and give those levels a new stamp."""
    core.scalars.stamp += 1
    glue = 0
    for literal in core.learnt[:size]:
        level = core.levels[core.variables[literal >> 1].depth]
        glue += level.stamp != core.scalars.stamp
        level.stamp = core.scalars.stamp
    return glue


@inline
def failed_assumptions(core: Core, theory: Theory, assumption: int) -> None:
    """Put in `learnt[:core_size]` the assumptions that together refute a false one, and it."""
    core.learnt[0] = assumption
    size = 1
    if core.variables[assumption >> 1].depth > 0:
        core.seen[assumption >> 1] = _IN_CLAUSE
        for index in range(core.scalars.assigned - 1, core.levels[0].assigned - 1, -1):
            v = wide(core.trail[index] >> 1)
            if not core.seen[v]:
                continue
            if core.variables[v].reason == NONE:
                core.learnt[size] = core.trail[index]
                size += 1
            else:
                clause = _reason_of(core, theory, v)
                end = clause + LITERALS + core.arena[clause + SIZE]
                for literal in core.arena[clause + LITERALS : end]:
                    core.seen[literal >> 1] = core.variables[literal >> 1].depth > 0
            core.seen[v] = 0
        core.scalars.work += core.scalars.assigned // 4
    core.scalars.core_size = size

"""The flow as a theory for clause learning: literals clash once they cost too much together."""

from __future__ import annotations

from typing import NamedTuple

from _tsbase.kernels.arrays import Array, Record, integers
from _tsbase.kernels.jit import implements, inline
from _tsbase.kernels.primitives import wide
from dtp.learning import theory as requests
from dtp.learning.core import LITERALS, SIZE, Core
from dtp.loosening.flow import Flow, flow_on, insert, is_sunk, remove, violation

SCALARS = integers("active ceiling")
NO_EDGE = -1


class Costs(NamedTuple):
    """Invariant: the flow has the edges of `active[: scalars.active]`, and the permanent ones."""

    scalars: Record
    flow: Flow
    edge: Array  # by literal
    literal: Array  # by forward arc; NO_EDGE if its edge is always in
    active: Array

    def maintained(self) -> Costs:
        self.flow.maintained()
        return self


@implements(requests.assert_literal, Costs)
def _assert_literal(theory: Costs, core: Core, literal: int) -> bool:
    flow, edge = theory.flow, wide(theory.edge[literal])
    if edge == NO_EDGE:
        return True
    theory.active[theory.scalars.active] = literal
    theory.scalars.active += 1
    holds = insert(flow, edge, theory.scalars.ceiling)
    if not holds:
        core.arena[SIZE] = 0
        if flow.scalars.cost >= theory.scalars.ceiling:
            for other in theory.active[: theory.scalars.active]:
                if flow_on(flow, wide(theory.edge[other])):
                    _blame(core, wide(other))
            flow.scalars.work += theory.scalars.active // 4
        else:
            _blame(core, literal)
            closing = flow.arcs[flow.forward[edge]]
            p = flow.arcs[closing.mate].head
            while p != closing.head:
                _blame(core, wide(theory.literal[flow.via[p]]))
                p = flow.arcs[flow.arcs[flow.via[p]].mate].head
    core.scalars.work += flow.scalars.work
    flow.scalars.work = 0
    return holds


@inline
def _blame(core: Core, literal: int) -> None:
    if literal != NO_EDGE:
        core.arena[LITERALS + core.arena[SIZE]] = literal ^ 1
        core.arena[SIZE] += 1


@implements(requests.explain_token, Costs)
def _explain_token(theory: Costs, core: Core, token: int) -> None:
    """Never asked, as this theory implies nothing."""


@implements(requests.mark, Costs)
def _mark(theory: Costs) -> int:
    return theory.scalars.active


@implements(requests.undo_to, Costs)
def _undo_to(theory: Costs, marked: int) -> None:
    for index in range(theory.scalars.active - 1, marked - 1, -1):
        remove(theory.flow, wide(theory.edge[theory.active[index]]))
    theory.scalars.active = marked


@implements(requests.preferred, Costs)
def _preferred(theory: Costs, literal: int) -> int:
    """The one that was last true, unless its bound fails and the opposite costs nothing."""
    edge, other = wide(theory.edge[literal]), wide(theory.edge[literal ^ 1])
    if edge == NO_EDGE or violation(theory.flow, edge) <= 0:
        return literal
    return literal ^ (other == NO_EDGE or violation(theory.flow, other) <= 0)


@implements(requests.needs_maintenance, Costs)
def _needs_maintenance(theory: Costs) -> bool:
    return is_sunk(theory.flow)

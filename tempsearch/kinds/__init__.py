"""All that differs between a network and a plan. Read `instance` first.

`network` and `plan` are the two kinds, and `network_in_plan` finds the one within the other.
"""

from __future__ import annotations

import numpy as np

from _tsbase.engines.flat import Flat
from _tsbase.errors import InputError
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from dtp import DTP
from dtp.clauses.flat import Clauses
from dtp.paths.shortest import bellman_ford, edges_of
from ia import Network
from ia.flat import FlatNetwork
from ia.forced_order import point_graph
from tempsearch.kinds.instance import Instance
from tempsearch.kinds.network import NetworkInstance, end_point_clauses
from tempsearch.kinds.plan import PlanInstance

KIND_NAMES = {each.kind: each.plural for each in (NetworkInstance, PlanInstance)}


def instance_of(problem: object) -> Instance:
    """The instance for a problem of either kind."""
    if isinstance(problem, Network):
        return NetworkInstance(problem)
    if isinstance(problem, DTP):
        return PlanInstance(problem)
    raise TypeError(
        f"expected a Network or a DTP, not {type(problem).__name__}; "
        "to load a file, use tempsearch.read(path)"
    )


def as_clauses(flat: Flat) -> Steps[Clauses]:
    """The same constraints over the same values, as clauses of bounds."""
    if isinstance(flat, FlatNetwork):
        return (yield from end_point_clauses(flat))
    assert isinstance(flat, Clauses)
    return flat.written_out()


def realised(flat: Flat, outcomes: Array) -> Steps[Array]:
    """Values in which all holds that held in some outcomes, which must fit together."""
    if isinstance(flat, FlatNetwork):
        graph = yield from point_graph(flat._replace(label=np.uint16(1) << outcomes))
        return -graph.components.of.astype(np.int64)
    assert isinstance(flat, Clauses)
    edges = yield from edges_of(
        flat.points, flat.x[outcomes], flat.y[outcomes], flat.bound[outcomes]
    )
    times = np.zeros(flat.points, np.int64)
    cycle = yield from bellman_ford(edges, times)
    assert cycle is None
    return times


def needs_plan(question: str) -> InputError:
    """The error for a network that is asked what only a plan can answer."""
    return InputError(
        f"{question} needs a DTP, as a network has no lengths or times; "
        "`Network.to_dtp`, or converting it to .dtp, makes one"
    )

"""All that differs between a network and a plan, a module for each. Here the kind is told."""

from __future__ import annotations

from _tsbase.engines.flat import Flat
from _tsbase.errors import InputError
from _tsbase.kernels.steps import Steps
from dtp import DTP
from dtp.clauses.flat import Clauses
from ia import Network
from ia.flat import FlatNetwork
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
    return flat


def needs_plan(question: str) -> InputError:
    """The error for a network that is asked what only a plan can answer."""
    return InputError(
        f"{question} needs a DTP, as a network has no lengths or times; "
        "`Network.to_dtp`, or converting it to .dtp, makes one"
    )

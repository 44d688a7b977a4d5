"""The public `path_consistency`, which takes and gives a `Network`."""

from __future__ import annotations

import numpy as np

from _tsbase.allen.instants import FROM_INTERVALS
from _tsbase.allen.relations import UNIVERSAL
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import expect_size
from _tsbase.kernels.steps import finish
from _tsbase.model.problem import store_of
from _tsbase.model.weights import Penalties
from ia.closure import closure_of, require_small
from ia.network import Network


def path_consistency(net: Network) -> Network:
    """A network with the same solutions, in which no third interval can tighten any label.

    It has one constraint for each pair about which something is known; read them with
    `Network.relations`. If a contradiction turns up, it has just one constraint, with no relations.
    A network can be path consistent and still have no solution: `tempsearch.solve` decides.
    """
    if not isinstance(net, Network):
        raise TypeError(f"expected a Network, not {type(net).__name__}")
    flat = finish(store_of(net).flatten(Penalties(np.zeros(0, np.int64))))
    require_small(flat)
    expect_size(flat.intervals**2)
    closure = finish(closure_of(flat))
    first, second = np.nonzero(np.triu(closure.label != UNIVERSAL, 1))
    labels = closure.label[first, second]
    if closure.scalars["failed"]:
        first, second, labels = np.array(
            [[closure.scalars["failed_i"]], [closure.scalars["failed_j"]], [0]], np.int64
        )
    labels = FROM_INTERVALS[store_of(net).pairings(first, second), labels]
    return with_constraints(net, first, second, labels)


def with_constraints(net: Network, first: Array, second: Array, labels: Array) -> Network:
    """A network with the same name, intervals and instants, and other constraints."""
    instants = list(store_of(net).instants)
    return Network.from_arrays(
        first, second, labels, intervals=net.intervals, instants=instants, name=net.name
    )

"""Parts of a flat problem to solve alone: neighbourhoods, blocks, components and rings."""

from __future__ import annotations

import numpy as np

from _tsbase.engines.flat import Flat
from _tsbase.kernels.arrays import Array, distinct
from _tsbase.kernels.blocks import edge_blocks
from _tsbase.kernels.graphs import connected_components
from _tsbase.kernels.pairs import pair_keys
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from tempsearch.auto.parameters import PARTS


def neighbourhood(flat: Flat, difficulty: Array, size: int) -> Steps[Array]:
    """Return the constraints among the `size` most difficult variables, or their neighbours."""
    count, origin, first, second = flat.pairs()
    difficult = np.flatnonzero(difficulty)
    inside = np.zeros(count, bool)
    inside[difficult[np.argsort(-difficulty[difficult], kind="stable")[:size]]] = True
    yield count
    for _ in range(PARTS.most_rings):
        inside[:origin] = False  # time zero is near everything, so it spreads nothing
        room = size - int(inside.sum())
        if room <= 0:
            break
        edge = np.flatnonzero(inside[first] != inside[second])
        yield len(first)
        fresh = np.where(inside[first[edge]], second[edge], first[edge])
        inside[distinct(fresh[: 4 * room])[:room]] = True
    inside[:origin] = True
    outside = ~(inside[first] & inside[second])
    owners = flat.pair_owners()
    if isinstance(flat, Clauses):  # a part has as much of each group as lies inside it
        outside[len(flat.x) :] = False
    yield len(first)
    kept = np.ones(max(len(flat.penalty), owners.max(initial=0) + 1), bool)
    kept[owners[outside]] = False
    return np.flatnonzero(kept[: len(flat.penalty)])


def is_ring(flat: Flat) -> Steps[bool]:
    """Say whether the constraints form one simple cycle, each on one pair and able to hold.

    Without any one of them a path is left, which always has a solution.
    """
    if (pairs := flat.single_pairs()) is None:
        return False
    count, _, first, second = pairs
    degrees = np.bincount(np.concatenate((first, second)), minlength=count)
    if (first == second).any() or ((degrees != 0) & (degrees != 2)).any():
        return False
    return len(distinct((yield from components(flat)))) == 1


def blocks(flat: Flat) -> Steps[Array]:
    """Label each constraint by its biconnected component. There must be no definitions.

    Constraints with different labels can be satisfied apart. Their parts hang together like a tree,
    by single variables, and each part can be moved or stretched to agree on the one above it.
    """
    count, _, first, second = flat.pairs()
    owners = flat.pair_owners()
    if (np.diff(owners) == 0).any():  # a ring keeps a constraint's variables in one block
        keys = pair_keys(np.tile(owners, 2), np.concatenate((first, second)), count)
        owners, first = (each.astype(np.int32) for each in np.divmod(distinct(keys), count))
        yield 8 * len(keys)
        starts = np.flatnonzero(np.diff(owners, prepend=-1))
        second = np.roll(first, -1)
        second[np.append(starts[1:], len(first)) - 1] = first[starts]
    labels = np.full(len(flat.penalty), count, np.int32)
    labels[owners] = yield from edge_blocks(count, first, second)
    return labels


def components(flat: Flat) -> Steps[Array]:
    """Label each constraint by its connected component. No minimal conflict spans two.

    Time zero joins nothing: parts that share a single point can always be shifted to agree on it.
    """
    count, origin, first, second = flat.pairs()
    owners = np.tile(flat.pair_owners() + count, 2)
    variables = np.concatenate((first, second))
    joined = variables >= origin
    owners = owners[joined]
    variables = variables[joined]
    nodes = max(count + len(flat.penalty), owners.max(initial=0) + 1, variables.max(initial=0) + 1)
    labels = yield from connected_components(owners, variables, nodes)
    return labels.of[count : count + len(flat.penalty)]

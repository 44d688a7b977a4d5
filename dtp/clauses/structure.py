"""The tasks and machines in some clauses.

A task is entered at one point and left some gap after another, which is often the same. Two tasks
are apart if either is left by the time that the other is entered.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array


class Disjunctions(NamedTuple):
    """Clause `clause[i]` keeps the tasks `first[i]` and `second[i]` apart.

    Task t is entered at the point `entry[t]`, and left `gap[t]` after the point `exit[t]`. It takes
    at least `length[t]`, which is above 0.
    """

    entry: Array
    exit: Array
    gap: Array
    length: Array
    clause: Array
    first: Array
    second: Array


class Machine(NamedTuple):
    """Some tasks. Unless it `has_every_pair`, the clauses may let some of them overlap."""

    tasks: Array
    has_every_pair: bool


class Structure(NamedTuple):
    """The hard clauses that keep two tasks apart, and machines that between them have all those.

    Each hard group is a machine too, less any tasks that need not have a length.
    """

    disjunctions: Disjunctions
    machines: list[Machine]


class Slots(NamedTuple):
    """Each task of each machine, with the point at which it is entered and its least length."""

    task: Array
    point: Array
    machine: Array
    length: Array


def slots_of(found: Disjunctions, machines: list[Array]) -> Slots:
    tasks = np.concatenate([np.zeros(0, np.int64), *machines])
    machine = np.repeat(np.arange(len(machines), dtype=np.int64), list(map(len, machines)))
    return Slots(tasks, found.entry[tasks], machine, found.length[tasks])

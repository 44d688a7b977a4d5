"""The tasks and machines in some clauses.

A task is entered at one point and left some gap after another, which is often the same. Two tasks
are apart if either is left by the time that the other is entered.
"""

from __future__ import annotations

from typing import NamedTuple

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
    """The hard clauses that keep two tasks apart, and machines that between them have all those."""

    disjunctions: Disjunctions
    machines: list[Machine]

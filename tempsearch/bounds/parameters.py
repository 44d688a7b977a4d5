"""The tuned numbers of the lower bounds. They decide how high a bound is, and never its truth."""

from __future__ import annotations

from typing import NamedTuple


class PackingRounds(NamedTuple):
    """Finding and packing conflicts. Set by documents.py bounds long_documents noisy_plans."""

    stiffness: float = 1.0  # the overload, as a share of its penalty, that adds 1 to a toll
    passes: int = 12  # over the conflicts, in a round
    patience: int = 4  # rounds, after which the bound must have risen
    least_gain: float = 0.0005  # by this share
    members_each: int = 60  # room in the pool, for each constraint
    most_members: int = 20_000_000
    search_work: int = 3000  # for one cycle
    step_toll: float = 0.002  # for each bound on a path, so that short ones come first
    telling: float = 0.5  # of the cost; no neighbourhood's bound would be higher
    short_cycles: tuple[int, ...] = (8, 64)  # the lengths to which an explanation is sought in turn
    worthwhile: float = 0.95  # a cycle is added if its tolls come to less


PACKING = PackingRounds()

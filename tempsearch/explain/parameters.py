"""The tuned numbers of explanations. Each class names its script in experiments/benchmarks."""

from __future__ import annotations

from typing import NamedTuple


class Listing(NamedTuple):
    """Conflicts and corrections. Set by auto.py hidden_cycle."""

    incremental_constraints: int = 400  # up to which one solver answers every question
    guess_work: int = 100_000  # local search for the first correction
    guess_work_each: int = 2000  # and for each constraint


class Shrinking(NamedTuple):
    """Making a conflict minimal, and then short. Set by conflicts.py."""

    ring_size: int = 20  # above which a conflict is first tested for being a plain cycle
    slow_work: int = 500_000  # for one question, above which the next four apply
    idlest: float = 1.3  # a factor on the rarity of the least used member; 1 less for the most
    most_one_in: int = 16  # of the untried members go at a time
    first_rotation_one_in: int = 4  # of the work that the last solution took
    rotation_one_in: int = 3  # and again for each member that rotation shows to be needed
    short: int = 8  # constraints; no shorter conflict is sought
    shortening_one_in: int = 5  # of the work for the first conflict
    least_work: int = 3_000_000  # and as much as this,
    least_work_each: int = 3000  # or this for each constraint


LISTING, SHRINKING = Listing(), Shrinking()

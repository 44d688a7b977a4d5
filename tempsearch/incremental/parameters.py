"""The tuned numbers of a `Solver`. An effort is in units of work."""

from __future__ import annotations

from typing import NamedTuple


class _Repair(NamedTuple):
    first_effort: int = 40_000
    effort_growth: int = 4  # from one round to the next
    afresh_from: int = 500_000  # a plain search takes its turn from this effort,
    afresh_each: int = 20  # and this much more for each constraint
    afresh_efforts: int = 4  # and may then take so many
    least_part: int = 24  # intervals in the first round; it grows as the effort's square root
    part_efforts: int = 4  # that the complete search of those may take
    respace_work: int = 10  # for each interval
    bound_work: int = 300  # for each bound that is handled in Python
    far_reaching: int = 200  # points that one repair moves
    centre_after: int = 8  # times the number of points, in such repairs
    most_retired: int = 500  # variables of clause learning, beyond as many as are in use


REPAIR = _Repair()

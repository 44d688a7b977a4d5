"""Points with a few allowed times, as variables with finite domains.

Points that hard constraints tie together cannot move alone, so they are one variable. Each of its
values gives a time to every one of them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, distinct, offsets, spans
from _tsbase.kernels.pairs import pair_keys, unordered_pair_keys
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.scheduling.wishes import FAR, are_wishes, cost_steps_of, hard_windows
from tempsearch.local.parameters import SLOTS as TUNED

_TIE_WORK = 20_000  # in Python
_WISH_WORK = 40  # for each literal


class Variable(NamedTuple):
    """Under its value k, point `points[i]` is at `times[k, i]` after the origin."""

    points: list[int]
    times: Array

    def with_point(self, point: int, values: Array, times: Array) -> Variable:
        """The variable in which some of these values each go with a time for one more point."""
        return Variable([*self.points, point], np.column_stack((self.times[values], times)))


def origin_of_slots(flat: Clauses) -> int:
    """The point that the hard clauses name most often."""
    is_hard = (flat.clause_penalties() == 0).repeat(flat.lengths())
    return int(np.bincount(np.append(flat.x[is_hard], flat.y[is_hard]), minlength=1).argmax())


def may_have_slots(flat: Clauses) -> bool:
    """A quick test: whether a fair share of the points have an earliest and a latest time."""
    earliest, latest = hard_windows(flat, origin_of_slots(flat))
    windows = np.count_nonzero((earliest > -FAR) & (latest < FAR)) - 1  # the origin has one
    return bool(windows and TUNED.slotted_one_in * windows >= flat.points - len(flat.resources))


def variables_in(flat: Clauses, origin: int, uses: Array) -> Steps[list[Variable]]:
    """There are none unless a fair share of the points have slots.

    Args:
        flat: The clauses, none of which is empty.
        origin: The point from which slots are measured.
        uses: Of resources. A task's Boolean for each joins the task's variable.
    """
    slots = _slots_of(flat, origin)
    yield _WISH_WORK * len(flat.x)
    if TUNED.slotted_one_in * len(slots) < flat.points - len(uses):
        return []
    ties = yield from _ties_in(flat, origin)
    for entry, flag in uses[["entry", "flag"]][uses["flag"] > 0].tolist():
        ties.setdefault(entry, []).append((flag, None))
    variables, is_taken = [], np.zeros(flat.points, bool)
    flags = set(uses["flag"].tolist())
    for point in sorted(slots, key=flags.__contains__):
        if not is_taken[point]:
            variables.append(_grown_from(point, slots, ties, is_taken))
            yield _TIE_WORK * len(variables[-1].points) // 4
    return variables


def _slots_of(flat: Clauses, origin: int) -> dict[int, Array]:
    """Find the times of each point that has few.

    A point that is compared with nothing but the origin, as a Boolean is, needs only one time in
    each stretch that its bounds cut out.
    """
    hard = flat.select(flat.clause_penalties() == 0)
    steps = cost_steps_of(hard.select(are_wishes(hard, origin)), origin)
    counts = np.minimum(steps.high - steps.low + 1, TUNED.most_values + 1)
    totals = np.bincount(steps.point, counts, flat.points)
    is_few = (totals <= TUNED.most_values)[steps.point] & (steps.point != origin)
    point = steps.point[is_few].repeat(counts[is_few])
    slots = _by_key(point, spans(steps.low[is_few], counts[is_few]))

    is_upper, is_lower = flat.y == origin, flat.x == origin
    is_related = np.zeros(flat.points, bool)
    is_related[flat.x[~is_upper]] = is_related[flat.y[~is_lower]] = True
    point = np.append(flat.x[is_upper], flat.y[is_lower])
    last = np.append(flat.bound[is_upper], -flat.bound[is_lower] - 1)  # of a stretch
    is_alone = ~is_related[point]
    order = np.flatnonzero(is_alone)[np.argsort(point[is_alone], kind="stable")]
    for alone, repeated in _by_key(point[order], last[order]).items():
        lasts = distinct(repeated)
        if alone not in slots and len(lasts) < TUNED.most_values:
            slots[alone] = np.append(lasts, lasts[-1] + 1)
    return slots


def _by_key(keys: Array, values: Array) -> dict[int, Array]:
    """Gather the values that have each key. The keys must be in order."""
    first = np.flatnonzero(np.diff(keys, prepend=-1))
    return dict(zip(keys[first].tolist(), np.split(values, first[1:]), strict=False))


_Ties = dict[int, list[tuple[int, Array | None]]]  # another point, and how far after this it may be


def _ties_in(flat: Clauses, origin: int) -> Steps[_Ties]:
    """Find the pairs of points whose hard clauses allow only a few differences."""
    units = flat.hard_units()
    units = units[(flat.x[units] != origin) & (flat.y[units] != origin)]
    x, y = flat.x[units], flat.y[units]
    is_bounded = np.isin(pair_keys(y, x, flat.points), pair_keys(x, y, flat.points))
    bounded = distinct(unordered_pair_keys(x[is_bounded], y[is_bounded], flat.points))
    keys = unordered_pair_keys(flat.x, flat.y, flat.points)
    key = keys[flat.start[:-1]]
    is_on_one_pair = flat.counts(keys != key.repeat(flat.lengths())) == 0
    clauses = np.flatnonzero(
        is_on_one_pair & (flat.clause_penalties() == 0) & np.isin(key, bounded)
    )
    clauses = clauses[np.argsort(key[clauses], kind="stable")]
    yield 10 * len(flat.x)
    ties: _Ties = {}
    for pair, own in _by_key(key[clauses], clauses).items():
        first, second = divmod(pair, flat.points)
        if (gaps := _allowed_gaps(flat, own, second)) is not None:
            ties.setdefault(first, []).append((second, gaps))
            ties.setdefault(second, []).append((first, -gaps))
        yield _TIE_WORK
    return ties


def _allowed_gaps(flat: Clauses, clauses: Array, later: int) -> Array | None:
    """How far one point may be after the other of some clauses; None if there are many ways."""
    lengths = flat.start[clauses + 1] - flat.start[clauses]
    literals = spans(flat.start[clauses], lengths)
    sign, bound = np.where(flat.x[literals] == later, 1, -1), flat.bound[literals]
    near = np.arange(-TUNED.most_gaps, TUNED.most_gaps + 1, dtype=np.int64)
    gaps = distinct((sign * bound + near[:, None]).ravel())
    holds = np.logical_or.reduceat(sign * gaps[:, None] <= bound, offsets(lengths)[:-1], axis=1)
    gaps = gaps[holds.all(axis=1)]
    return gaps if len(gaps) <= TUNED.most_gaps else None


def _grown_from(point: int, slots: dict[int, Array], ties: _Ties, is_taken: Array) -> Variable:
    """Take in the points that are tied to one, for as long as the values stay few."""
    variable = Variable([point], slots[point][:, None])
    is_taken[point] = True
    place = 0
    while place < len(variable.points):
        for other, gaps in ties.get(variable.points[place], ()):
            if is_taken[other] or (gaps is None and other not in slots):
                continue
            own = variable.times[:, place, None]
            times = np.tile(slots[other], (len(own), 1)) if gaps is None else own + gaps
            fits = np.isin(times, slots[other]) if other in slots else np.ones(times.shape, bool)
            if 0 < fits.sum() <= TUNED.most_values:
                variable = variable.with_point(other, np.nonzero(fits)[0], times[fits])
                is_taken[other] = True
        place += 1
    return variable

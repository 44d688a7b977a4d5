"""The stretch of the calendar that a TIMEX3 stands for, and how two such stretches are related."""

from __future__ import annotations

import itertools
import re
from bisect import bisect_left
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from ia import label, relation_between

_MONTHS_IN = {"Q": 3, "H": 6}
_PARTS = ("START", "MID", "END")
_DAY = re.compile(
    r"(\d{4})-?(\d\d)-?(\d\d)(?:T(?:(\d\d)(?::?(\d\d)(?::?(\d\d))?)?|(MO|MI|AF|EV|DT)))?"
)
# Annotators call one day BEFORE the next, and January IS_INCLUDED in its year. So where two
# stretches share a boundary, both the exact relation and that looser one are allowed.
_LOOSER = {"m": "b", "mi": "bi", "s": "d", "f": "d", "si": "di", "fi": "di"}
_FEW_TIMES = 100  # up to which every pair is related, as that gives the shortest conflicts


class Stretch(NamedTuple):
    """From `start` until `end`; or, unless `whole`, some part of that."""

    start: datetime
    end: datetime
    whole: bool = True

    def seconds(self) -> tuple[float, float]:
        """Its ends as numbers."""
        return (self.start - datetime.min).total_seconds(), (
            self.end - datetime.min
        ).total_seconds()


def stretch_of(value: str, modifier: str) -> Stretch | None:
    """The stretch for a TIMEX3's `value` and `mod`; None unless they fix one on the calendar."""
    try:
        stretch = _stretch(value.upper())
    except (ValueError, OverflowError):  # there is no such day
        return None
    if stretch is None or modifier.upper() not in ("", *_PARTS):
        return None
    return stretch._replace(whole=stretch.whole and not modifier)


def _stretch(value: str) -> Stretch | None:
    if match := re.fullmatch(r"(\d{2,4})X*", value):  # a century, a decade or a year
        years = 10 ** (4 - len(match[1]))
        return _months(int(match[1]) * years, 0, 12 * years)
    if match := re.fullmatch(r"(\d{4})-([QH]?)(\d\d?)", value):
        length = _MONTHS_IN.get(match[2], 1)
        return _months(int(match[1]), (int(match[3]) - 1) * length, length)
    if match := re.fullmatch(r"(\d{4})-?W(\d\d?)(?:-?(\d)|-(WE))?", value):
        first, days = (6, 2) if match[4] else (int(match[3]), 1) if match[3] else (1, 7)
        start = datetime.fromisocalendar(int(match[1]), int(match[2]), first)
        return Stretch(start, start + timedelta(days))
    if match := _DAY.fullmatch(value):
        year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
        start = datetime(year, month, day, hour, minute, second)
        seconds = 1 if match[6] else 60 if match[5] else 3600 if match[4] else 86400
        return Stretch(start, start + timedelta(seconds=seconds), whole=not match[7])
    return None


def _months(year: int, first: int, count: int) -> Stretch:
    more_years, last = divmod(first + count, 12)
    return Stretch(datetime(year, first + 1, 1), datetime(year + more_years, last + 1, 1))


def label_between(first: Stretch, second: Stretch) -> int | None:
    """The relations that the calendar allows; None if it settles nothing."""
    relation = relation_between(first.seconds(), second.seconds())
    if relation in ("b", "bi", "m", "mi") or first.whole and second.whole:
        return label([relation, _LOOSER.get(relation, relation)])
    if second.whole and relation in ("s", "d", "f", "eq"):
        return label("s|d|f|eq")
    if first.whole and relation in ("si", "di", "fi", "eq"):
        return label("si|di|fi|eq")
    return None


def pairs_to_relate(stretches: list[Stretch]) -> list[tuple[int, int]]:
    """Places of pairs whose labels imply those of all the others."""
    if len(stretches) <= _FEW_TIMES:
        return list(itertools.combinations(range(len(stretches)), 2))
    pairs = itertools.chain(_around_wholes(stretches), _between_parts(stretches))
    return sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]})


def _around_wholes(stretches: list[Stretch]) -> Iterator[tuple[int, int]]:
    """The labels put all the ends of whole stretches in one order, so neighbours in it suffice.

    At one moment, ends come before starts, and a longer stretch lies outside a shorter.
    """
    wholes = [(i, each) for i, each in enumerate(stretches) if each.whole]
    starts = sorted((each.start, 1, each.start - each.end, i) for i, each in wholes)
    ends = sorted((each.end, 0, each.end - each.start, i) for i, each in wholes)
    yield from itertools.pairwise(point[-1] for point in sorted(starts + ends))
    around: dict[Stretch, int] = {}  # few, as calendar units nest: a year, a month, a week, ...
    passed = 0
    for part, i in sorted((each, i) for i, each in enumerate(stretches) if not each.whole):
        before = bisect_left(ends, (part.start, 1))
        after = bisect_left(starts, (part.end, 0))
        yield from ((i, point[-1]) for point in ends[max(before - 1, 0) : before])
        yield from ((i, point[-1]) for point in starts[after : after + 1])
        while passed < len(starts) and starts[passed][0] <= part.start:
            around[stretches[starts[passed][-1]]] = starts[passed][-1]
            passed += 1
        around = {whole: j for whole, j in around.items() if whole.end > part.start}
        yield from ((i, j) for j in around.values())


def _between_parts(stretches: list[Stretch]) -> Iterator[tuple[int, int]]:
    """Each part, with the later parts that no other stretch keeps apart from it."""
    order = sorted(range(len(stretches)), key=stretches.__getitem__)
    starts = [stretches[i].start for i in order]
    first_end = list(itertools.accumulate((stretches[i].end for i in reversed(order)), min))[::-1]
    for i, part in enumerate(stretches):
        if not part.whole and (low := bisect_left(starts, part.end)) < len(order):
            next_ones = order[low : bisect_left(starts, first_end[low])]
            yield from ((i, j) for j in next_ones if not stretches[j].whole)

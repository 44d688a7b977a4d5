"""The stretch of the calendar that a TIMEX3 stands for, and how two such stretches are related."""

from __future__ import annotations

import re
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

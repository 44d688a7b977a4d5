"""The domain `datetime`: dates and durations as whole seconds, with time zero at 1970-01-01."""

from __future__ import annotations

import contextlib
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from _tsbase.errors import InputError, shown
from _tsbase.model.arguments import is_number
from _tsbase.model.exact import Exact, Number
from dtp.model.date_text import (
    DURATION,
    ISO_DATE,
    ISO_DURATION,
    UNEVEN_LENGTH,
    date_in,
    seconds_in,
)

Duration = Number | timedelta | np.timedelta64
Constant = Duration | date | np.datetime64  # what a point or a difference is compared with
SECOND = timedelta(seconds=1)
_EPOCH = datetime(1970, 1, 1)
_SAFE = datetime(1, 1, 3) - _EPOCH, datetime(9999, 12, 29) - _EPOCH  # dates in every zone
_NUMPY_UNITS: dict[str, Exact] = {"W": 604_800, "D": 86_400, "h": 3600, "m": 60, "s": 1}
_NUMPY_UNITS |= {f"{prefix}s": Fraction(1, 1000**i) for i, prefix in enumerate("munpfa", 1)}
# Databases write "no deadline" as 9999-12-31, and a plan that started there would have no room.
NO_DEADLINE = (datetime(9000, 1, 1) - _EPOCH) // SECOND
_YEARS = "the years 1 to 9999"


class Calendar(NamedTuple):
    """Whether a plan has any date yet, and the zone of its first, in which answers are given."""

    dated: bool = False
    zone: tzinfo | None = None

    def including(self, moment: datetime) -> Calendar:
        """The calendar once a date has been used, which must agree with it on having a zone."""
        zoned = moment.utcoffset() is not None
        if not self.dated:
            return Calendar(True, _standard_zone(moment) if zoned else None)
        if zoned != (self.zone is not None):
            raise InputError(
                f"{moment.isoformat()} has {'a' if zoned else 'no'} time zone, unlike the dates "
                "before it; give a zone to all of them or to none"
            )
        return self

    def epoch_text(self) -> str:
        """Time zero in ISO 8601, at the offset of the first date if that has a zone."""
        return self.date(0).isoformat()

    def date(self, seconds: Exact) -> datetime:
        """The date at a time. Its offset is fixed, so that subtracting gives the time elapsed."""
        try:
            elapsed = timedelta(seconds=int(seconds))
            if self.zone is None:
                return _EPOCH + elapsed
            # The last local hours of the year 9999 may have no date in UTC.
            near = _EPOCH + min(max(elapsed, _SAFE[0]), _SAFE[1])
            offset = near.replace(tzinfo=UTC).astimezone(self.zone).utcoffset() or timedelta(0)
            return (_EPOCH + (elapsed + offset)).replace(tzinfo=timezone(offset))
        except OverflowError:
            raise InputError(f"a time falls outside {_YEARS}") from None


def _standard_zone(moment: datetime) -> tzinfo:
    """A date's zone as the standard library has it, so that pickles need no other."""
    from zoneinfo import ZoneInfo

    name = getattr(moment.tzinfo, "key", None) or getattr(moment.tzinfo, "zone", None)
    with contextlib.suppress(LookupError, ValueError, TypeError):
        return ZoneInfo(name)  # type: ignore[arg-type]
    return timezone(moment.utcoffset() or timedelta(0))


def as_date(value: object) -> datetime | None:
    """A user's value as a plain `datetime`, or None if it is no kind of date."""
    if isinstance(value, str):
        return date_in(value.strip()) if ISO_DATE.fullmatch(value.strip()) else None
    if isinstance(value, np.datetime64):
        _require_present(value)
        if np.datetime_data(value.dtype)[0] in ("Y", "M"):
            value = value.astype("M8[D]")
        return Calendar().date(_whole(_numpy_seconds(value), value))
    if not isinstance(value, datetime):
        return datetime(value.year, value.month, value.day) if isinstance(value, date) else None
    _require_present(value)
    _whole(Fraction(1000 * value.microsecond + getattr(value, "nanosecond", 0), 10**9), value)
    return datetime.combine(value.date(), value.timetz())


def seconds_at(moment: datetime) -> int:
    """The time of a date. One without a zone is on a clock that never changes."""
    return (moment.replace(tzinfo=None) - _EPOCH - (moment.utcoffset() or timedelta(0))) // SECOND


def seconds_of(value: object, what: str) -> int:
    """The length of a user's duration. The only number that needs no unit is 0."""
    if isinstance(value, np.timedelta64):
        _require_present(value)
        return _whole(_numpy_seconds(value), value)
    if isinstance(value, timedelta):
        rest = Fraction(1000 * value.microseconds + getattr(value, "nanoseconds", 0), 10**9)
        return _whole(86_400 * value.days + value.seconds + rest, value)
    if isinstance(value, str):
        text = value.strip().removeprefix("-")
        if DURATION.fullmatch(text) or ISO_DURATION.fullmatch(text):
            return _whole(seconds_in(text), value) * (1 if text == value.strip() else -1)
    if (is_number(value) or isinstance(value, (str, Decimal))) and value in (0, "0"):
        return 0
    raise InputError(
        f"in the domain datetime, {what} needs a unit, as in 90min or timedelta(minutes=90), "
        f"and cannot be {shown(value)}"
    )


def duration_of(seconds: Exact) -> timedelta:
    """The duration of so many whole seconds."""
    try:
        return timedelta(seconds=int(seconds))
    except OverflowError:
        raise InputError("a duration is over the limit of 999,999,999 days") from None


def _require_present(value: object) -> None:
    if value != value:
        raise InputError("a date or a duration is missing (NaT)")


def _numpy_seconds(value: np.datetime64 | np.timedelta64) -> Exact:
    unit, count = np.datetime_data(value.dtype)
    if unit not in _NUMPY_UNITS:
        cause = "it has no unit" if unit == "generic" else UNEVEN_LENGTH
        raise InputError(f"{shown(value)}: {cause}")
    return int(value.astype(np.int64)) * count * _NUMPY_UNITS[unit]


def _whole(seconds: Exact, value: object) -> int:
    if seconds.denominator != 1:
        raise InputError(f"time is in whole seconds, and {shown(value, 90)} has a part of one")
    return int(seconds)

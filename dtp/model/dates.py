"""Recognising dates and clock times in formulas, where most spellings would pass for arithmetic."""

from __future__ import annotations

import re
from collections.abc import Container

from _tsbase.errors import InputError, shown
from _tsbase.model.exact import DATES_ADVICE

_DASH = "[-\u2010-\u2015\u2212]"
_SMALL = r"(?:[0-2]?\d|3[01])"  # a day or a month
_MONTH = r"""(?: jan(?:uary)? | feb(?:ruary)? | mar(?:ch)? | apr(?:il)? | may | june? | july?
    | aug(?:ust)? | sep(?:t|tember)? | oct(?:ober)? | nov(?:ember)? | dec(?:ember)? )"""
_CLOCK = r"\d\d?:\d\d(?::\d\d)?"
_DATE = re.compile(
    rf"""(?: \d{{4}} {_DASH} (?: {_SMALL} | {_MONTH} ) {_DASH} {_SMALL} (?: [T\ ] {_CLOCK} )?
           | (?: {_SMALL} | {_MONTH} ) {_DASH} {_SMALL} {_DASH} \d\d (?:\d\d)?
           | {_SMALL} {_DASH} {_MONTH} {_DASH} \d\d (?:\d\d)?
           | (?:19|20)\d\d {_DASH} (?: 0[1-9] | 1[0-2] | W\d\d (?: {_DASH}\d )? | Q[1-4] )
           | (?: 0[1-9] | 1[0-2] ) {_DASH} (?:19|20)\d\d
           | \d+ / \d+ / \d+ | \d+ \. \d+ \. \d+ | {_CLOCK}
           | \d+ (?: \s* {_DASH} \s* \d+ )? (?: \s* {_DASH} \s* | / ) 0\d  # a leading zero
           | 0\d (?: \s* {_DASH} \s* | / ) \d+
           | (?: \d+ {_DASH} )? (?P<month> {_MONTH} ) (?: {_DASH} \d+ )?
        ) (?! [\w.] )""",
    re.VERBOSE | re.IGNORECASE,
)


def refuse_date(text: str, position: int, declared: Container[str]) -> None:
    """Raise if a date or clock time starts at a position. A point may be named as a month is."""
    match = _DATE.match(text, position)
    if match and not (
        match["month"] and (match["month"] == match[0] or match["month"] in declared)
    ):
        raise InputError(f"{shown(match[0])} is a date or a clock time; {DATES_ADVICE}")

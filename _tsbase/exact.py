"""Exact numbers: reading them from what users give, and writing them back."""

from __future__ import annotations

import numbers
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np

from _tsbase.errors import InputError, shown
from _tsbase.limits import MAX_DIGITS

Exact = int | Fraction
Number = int | float | Fraction | Decimal | str

_NUMBER = re.compile(r"[-+]?(?:\d+/\d+|(?:\d+\.?\d*|\.\d+)(?:[eE]([-+]?\d+))?)", re.ASCII)


def simplest(value: Exact) -> Exact:
    """An int if the value is whole."""
    return value.numerator if value.denominator == 1 else value


def exact(value: object, what: str) -> Exact:
    """A number without rounding. A float is read as its shortest decimal, so 0.1 is 1/10."""
    if type(value) is int:
        return value
    if isinstance(value, (str, float, np.floating, Decimal)):
        return _parse(str(value).strip(), what)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return simplest(Fraction(int(value.numerator), int(value.denominator)))
    raise InputError(f"{what} must be a number, not {shown(value)}")


def _parse(text: str, what: str) -> Exact:
    if len(text) < 19 and text.isascii() and text.isdigit():
        return int(text)
    match = _NUMBER.fullmatch(text)
    if not match:
        word = text.lower().lstrip("+-")
        found = {"nan": "NaN", "inf": "infinite", "infinity": "infinite"}.get(word, shown(text))
        raise InputError(f"{what} must be a finite number, not {found}")
    if len(text) > MAX_DIGITS or abs(int(match[1] or 0)) > MAX_DIGITS:
        raise InputError(f"{what} {shown(text)} is over the limit of {MAX_DIGITS} digits")
    try:
        return simplest(Fraction(text))
    except ZeroDivisionError:
        raise InputError(f"{what} {text} divides by zero") from None


def number_text(value: Exact) -> str:
    """A decimal where that is exact, else a fraction."""
    if value.denominator == 1:
        return str(value.numerator)
    for places in range(1, 31):
        if 10**places % value.denominator == 0:
            whole, part = divmod(int(abs(value) * 10**places), 10**places)
            return f"{'-' * (value < 0)}{whole}.{part:0{places}}"
    return str(value)


def json_number(value: Exact | None) -> int | str | None:
    """A whole number as itself and any other as a string such as "7/2", so JSON cannot round."""
    if value is None or isinstance(value, bool):
        return value
    return value.numerator if value.denominator == 1 else str(value)


def plain_number(text: str, decimal_comma: bool = False) -> str:
    """A number as people type it, in the spelling that `exact` reads."""
    text = text.strip().replace("\u2212", "-")
    if re.fullmatch(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?", text):
        if not decimal_comma and re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
            raise InputError(
                f"{shown(text)} is ambiguous; write {text.replace(',', '')} "
                f"or {text.replace(',', '.')}"
            )
        return text.replace(",", ".")
    return text

"""Exact numbers: reading them from what users give, and writing them back."""

from __future__ import annotations

import numbers
import re
from collections.abc import Callable
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import numpy as np

from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array
from _tsbase.limits import MAX_DIGITS
from _tsbase.model.arguments import DATES_AND_DURATIONS, is_number, plain_text

Exact = int | Fraction
Number = int | float | Fraction | Decimal | str

DATES_ADVICE = "use a plan with the domain datetime, or write times as numbers in one unit"
_SHORT = 8  # significant digits that people are shown
_TOO_LONG = 10**MAX_DIGITS
_NUMBER = re.compile(r"[-+]?(?:\d+/\d+|(?:\d+\.?\d*|\.\d+)(?:[eE]([-+]?\d+))?)", re.ASCII)


def simplest(value: Exact) -> Exact:
    """An int if the value is whole."""
    return value.numerator if value.denominator == 1 else value


def exact(value: object, what: str) -> Exact:
    """A number without rounding. A float is read as its shortest decimal, so 0.1 is 1/10."""
    if type(value) is int:
        return value
    if isinstance(value, float):
        return _parse(float.__repr__(value), what)
    if isinstance(value, (str, np.floating, Decimal)):
        return _parse(plain_text(value).strip(), what)
    if is_number(value) and isinstance(value, numbers.Rational):
        return simplest(Fraction(int(value.numerator), int(value.denominator)))
    advice = f"; {DATES_ADVICE}" * isinstance(value, DATES_AND_DURATIONS)
    raise InputError(f"{what} must be a number, not {shown(value)}{advice}")


def distinct_numbers(
    values: Array, what: str, read: Callable[[object, str], Exact] = exact
) -> tuple[list[Exact], Array]:
    """The different numbers in a flat array, in order, and which of them each entry is."""
    if values.dtype == object:
        distinct, which = np.unique(
            np.array([read(value, what) for value in values], object), return_inverse=True
        )
        return distinct.tolist(), which
    distinct, which = np.unique(values, return_inverse=True)
    whole = values.dtype.kind in "iu" and read is exact
    return distinct.tolist() if whole else [read(value, what) for value in distinct], which


def require_digits(value: Exact, what: str) -> None:
    """Refuse a number that no file could hold."""
    if abs(value.numerator) >= _TOO_LONG or value.denominator >= _TOO_LONG:
        raise InputError(f"{what} is over the limit of {MAX_DIGITS} digits")


def _parse(text: str, what: str) -> Exact:
    if len(text) < 19 and text.isascii() and text.isdigit():
        return int(text)
    match = _NUMBER.fullmatch(text)
    if not match:
        word = text.lower().lstrip("+-")
        found = {"nan": "NaN", "inf": "infinite", "infinity": "infinite"}.get(word, shown(text))
        raise InputError(f"{what} must be a finite number, not {found}")
    longest = max(map(len, re.split("[./]", text)))
    if longest > MAX_DIGITS or abs(int(match[1] or 0)) > MAX_DIGITS:
        raise InputError(f"{what} {shown(text)} is over the limit of {MAX_DIGITS} digits")
    try:
        return simplest(Fraction(text))
    except ZeroDivisionError:
        raise InputError(f"{what} {text} divides by zero") from None


def number_text(value: Exact) -> str:
    """A decimal where that is exact, else a fraction."""
    top, bottom = value.numerator, value.denominator
    if bottom == 1:
        return str(top)
    if pow(10, bottom.bit_length(), bottom):
        return str(value)
    digits = Context(prec=top.bit_length() + bottom.bit_length()).divide(top, bottom)
    return f"{digits:f}"


def short_text(value: Exact, rounding: str = ROUND_HALF_EVEN) -> str:
    """A number for people to read: exact if that is short, else rounded, but not its whole part."""
    text = number_text(value)
    if value.denominator == 1 or len(text) <= _SHORT + 2:
        return text
    digits = max(len(str(abs(int(value)))) + _SHORT // 2, _SHORT)
    context = Context(prec=digits, rounding=rounding)
    rounded = context.divide(value.numerator, value.denominator).normalize(context)
    return f"{rounded:{'e' if rounded.adjusted() < -5 else 'f'}}"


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

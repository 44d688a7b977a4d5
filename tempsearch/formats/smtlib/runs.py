"""Runs of the plainest commands, one a line, which large scripts mostly consist of."""

from __future__ import annotations

import re

from _tsbase.model.store import Marks
from dtp.model.bulk import BATCH, SMALLEST_BATCH, Bounds, looked_up, numbers_in

RUN_OPERATORS = frozenset(("or", "-", "<", "<=", ">", ">="))
_NAME = r"[A-Za-z_][A-Za-z0-9_.!@$]*+"
_NUMBER = r"(?:[0-9]{1,17}+|\(- [0-9]{1,17}+\))"
_BOUND = rf"\([<>]=?+ (?:\(- {_NAME} {_NAME}\) {_NUMBER}|{_NAME} (?:{_NAME}|{_NUMBER}))\)"
_CLAUSE = rf"(?:{_BOUND}|\(or(?: {_BOUND})++\))"
_ASSERTION = rf"\(assert(?: {_CLAUSE}|-soft {_CLAUSE}(?: :weight [0-9]++(?:\.[0-9]++)?+)?+)\)"
_DECLARATION = rf"\(declare-(?:fun {_NAME} \(\)|const {_NAME}) (?:Int|Real|Bool)\)"
_TIMES = f"{{{SMALLEST_BATCH},{BATCH}}}+"
# Each line of a run comes after its line break, and must end where the line does.
run_at = re.compile(
    rf"(?P<assertions>(?:\n{_ASSERTION}(?![^\n])){_TIMES})|(?:\n{_DECLARATION}(?![^\n])){_TIMES}"
).match
_PARTS = re.compile(
    r"(\n|\))[^<>\n]*+([<>]=?) (?:\(- )?([^ ]++) ?([A-Za-z_][^ )]*+|)"
    r"(?:\) (?=[0-9]|\(-))?(\(- [0-9]++|[0-9]*+)"
)
_WEIGHT = re.compile(r"\n\(assert(-soft|)[^:\n]*+(?::weight ([0-9.]++))?")
_DECLARED = re.compile(r"\n\(declare-\w++ ([^ ]++) (?:\(\) )?(\w++)")


def declared_in(run: str) -> list[tuple[str, str]]:
    """The names in a run of declarations, each with its sort."""
    return _DECLARED.findall(run)


def asserted_in(run: str) -> tuple[Bounds, Marks]:
    """The clauses in a run of assertions, and their weights."""
    breaks, operators, x, y, numbers = zip(*_PARTS.findall(run), strict=True)
    opens = looked_up(breaks, {"\n": 1, ")": 0})
    kinds = _WEIGHT.findall(run) if "-soft" in run else [("", "")] * run.count("\n")
    values = numbers_in(numbers, lambda text: int(text.replace("(- ", "-") or 0))
    marks = Marks(kinds, lambda kind: (kind[1] or None, not kind[0]))
    return Bounds(opens, x, y, operators, values), marks

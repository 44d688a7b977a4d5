"""`.csv` and `.tsv`: a row for each constraint of a network, with columns found by their header."""

from __future__ import annotations

import contextlib
import itertools
import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from _tsbase.errors import InputError, shown
from _tsbase.exact import Exact, exact, number_text, plain_number
from _tsbase.problem import Source
from ia import Network, label
from ia._relations import WORDS, spelt
from tempsearch.formats._cells import guarded, lines_of, rows_of, unguarded
from tempsearch.formats._text import warn
from tempsearch.formats.timeml import LINK_TYPES

_THINGS = ("interval", "event", "node", "task", "activity", "entity", "arg", "e")
# For each role, its headers without case or punctuation, the most telling first.
HEADERS = {
    "source": ["source", "src", "from", "first", "subject", "head", "left", "a", "x", "i"],
    "relation": ["relation", "relations", "rel", "reltype", "relationtype", "relationship"]
    + ["allen", "allenrelation", "temporalrelation", "predicate", "label", "type", "constraint"],
    "target": ["target", "tgt", "to", "second", "object", "tail", "right", "b", "y", "j"]
    + ["dst", "dest", "destination"],
    "weight": ["weight", "confidence", "conf", "score", "probability", "prob", "cost", "w"],
    "name": ["name", "constraintname", "id", "lid", "constraintid", "linkid"],
    "hard": ["hard", "required", "mandatory"],
}
for _role, _marks in (("source", "1a"), ("target", "2b")):
    _leads = HEADERS[_role][:4]
    HEADERS[_role] += [f"{lead}{thing}" for lead in _leads for thing in (*_THINGS, "id", "name")]
    HEADERS[_role] += [f"{thing}{mark}" for thing in _THINGS for mark in _marks]
_REQUIRED = ("source", "relation", "target")
_DELIMITERS = ",\t;|"
_HEADER_WITHIN = 50  # rows
_DECLARATION = "interval"  # as the relation, with no target: an interval on its own
_YES, _NO = ("1", "x", "y", "yes", "true", "hard"), ("", "0", "n", "no", "false", "soft")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class _Layout(NamedTuple):
    delimiter: str
    header_line: int  # 0 if there is none
    header: list[str]
    columns: dict[str, int]


def parse(text: str) -> list[Network]:
    """The network in a table."""
    layout, net = _find_layout(text), Network()
    used = layout.columns.values()
    if ignored := [shown(cell) for i, cell in enumerate(layout.header) if cell and i not in used]:
        warn(f"these columns are not used: {', '.join(ignored)}", layout.header_line)
    separators = _weight_separators(text, layout)
    for line, cells in rows_of(text, layout.delimiter):
        try:
            if line > layout.header_line and cells != layout.header:
                _add_row(net, _named(cells, layout), line, layout.delimiter, separators)
            elif line < layout.header_line and _is_constraint(cells, layout.columns):
                raise InputError(f"this row is above the header on line {layout.header_line}")
        except InputError as error:
            raise error.at(line=line) from None
    _warn_of_lookalikes(net)
    net._source = Source(text.encode())
    return [net]


def _warn_of_lookalikes(net: Network) -> None:
    """Names are taken as typed, but in a spreadsheet "Lunch" and "lunch." are seldom two things."""
    first_of: dict[str, str] = {}
    for name in net.intervals:
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        if first_of.setdefault(key, name) != name:
            warn(f"{shown(first_of[key])} and {shown(name)} are read as two intervals")
            return


def _find_layout(text: str) -> _Layout:
    head = text[:100_000]
    starts = {delimiter: _first_rows(head, delimiter) for delimiter in _DELIMITERS}
    nearest: tuple[int, dict[str, int]] = 1, {}
    for delimiter, rows in starts.items():
        for line, cells in rows:
            columns = _columns(cells)
            if all(role in columns for role in _REQUIRED):
                _refuse_rivals(cells, columns, line)
                return _Layout(delimiter, line, cells, columns)
            if len(columns) > max(len(nearest[1]), 1):
                nearest = line, columns
    plain = {role: column for column, role in enumerate(_REQUIRED)}
    for delimiter, rows in starts.items():
        if rows and len(rows[0][1]) == 3 and _is_constraint(rows[0][1], plain):
            return _Layout(delimiter, 0, [], plain)
    missing = [
        f"{role} (or {', '.join(HEADERS[role][1:3])})"
        for role in _REQUIRED
        if role not in nearest[1]
    ]
    raise InputError(
        f"no header has the column{'s' * (len(missing) > 1)} {'; '.join(missing)}", line=nearest[0]
    )


def _first_rows(head: str, delimiter: str) -> list[tuple[int, list[str]]]:
    rows: list[tuple[int, list[str]]] = []
    with contextlib.suppress(InputError):  # with the right delimiter, it comes up again later
        rows.extend(itertools.islice(rows_of(head, delimiter), _HEADER_WITHIN))
    return rows


def _key(header: str) -> str:
    return re.sub(r"\(.*\)$|\[.*\]$|[\W_]", "", header[:200].lower())


def _columns(cells: list[str]) -> dict[str, int]:
    keys = [_key(cell) for cell in cells]
    found = {
        role: next((key for key in known if key in keys), None) for role, known in HEADERS.items()
    }
    return {role: keys.index(key) for role, key in found.items() if key}


def _refuse_rivals(cells: list[str], columns: dict[str, int], line: int) -> None:
    keys = [_key(cell) for cell in cells]
    for role, column in columns.items():
        if keys.count(keys[column]) > 1:
            raise InputError(
                f"two columns are called {shown(cells[column])}; keep one {role}", line=line
            )


def _is_constraint(cells: list[str], columns: dict[str, int]) -> bool:
    if len(cells) <= max(columns[role] for role in _REQUIRED):
        return False
    try:
        _label(cells[columns["relation"]])
    except InputError:
        return False
    return True


def _named(cells: list[str], layout: _Layout) -> dict[str, str]:
    width = len(layout.header) or len(layout.columns)
    if len(cells) > width:
        raise InputError(
            f"the row has {len(cells)} cells and the table {width} columns; "
            f"put a cell that holds {layout.delimiter!r} in double quotes"
        )
    row = dict.fromkeys(HEADERS, "")
    return row | {role: cells[i] for role, i in layout.columns.items() if i < len(cells)}


def _weight_separators(text: str, layout: _Layout) -> set[str]:
    """Which of `.` and `,` the weights use anywhere."""
    column = layout.columns.get("weight")
    if column is None:
        return set()
    rows = (cells for line, cells in rows_of(text, layout.delimiter) if line > layout.header_line)
    return {mark for cells in rows for mark in ".," if mark in "".join(cells[column : column + 1])}


def _add_row(
    net: Network, row: dict[str, str], line: int, delimiter: str, separators: set[str]
) -> None:
    if row["source"] and row["relation"].lower() == _DECLARATION and not row["target"]:
        net.add_interval(row["source"])
        return
    for role in _REQUIRED:
        if not row[role]:
            raise InputError(
                f"the row has no {role}; every row under the header must be a constraint"
            )
    if row["hard"].lower() not in _YES + _NO:
        raise InputError(f"hard must be yes or no, not {shown(row['hard'])}")
    hard = row["hard"].lower() in _YES or row["weight"].lower() == "hard"
    weight = None if hard or not row["weight"] else _weight(row["weight"], delimiter, separators)
    net._append(
        row["source"], _label(row["relation"]), row["target"], weight, hard, row["name"] or None
    )
    net._lines.append(line)


def _label(cell: str) -> int:
    """Relations, also by TimeML's names and joined by `or` or `/`."""
    with contextlib.suppress(InputError):
        return label(cell)
    words = re.sub(r"\bor\b|/", "|", cell.lower())
    return label(re.sub(r"\w+", lambda word: LINK_TYPES.get(word[0], word[0]), words))


def _weight(cell: str, delimiter: str, separators: set[str]) -> Exact:
    number = cell.removesuffix("%").strip()
    if _GROUPED.fullmatch(number) and len(separators) == 2:
        raise InputError(f"{shown(cell)} is ambiguous, as the weights use both . and , in numbers")
    value = exact(plain_number(number, decimal_comma=delimiter == ";"), "a weight")
    return Fraction(value, 100) if cell.endswith("%") else value


def render(net: Network, delimiter: str = ",") -> Iterator[str]:
    """The lines of a table that reads back the same."""
    names = [_cell(name) for name in net.intervals]
    used = {*net._first, *net._second}
    yield from lines_of([(*_REQUIRED, "weight", "name")], delimiter)
    alone = ((name, _DECLARATION, "", "", "") for i, name in enumerate(names) if i not in used)
    yield from lines_of(alone, delimiter)

    def row(position: int) -> tuple[str, ...]:
        relations = "|".join(spelt(net._labels[position], WORDS)) or "{}"
        weight, name = net._weights[position], net._given_names.get(position)
        ends = names[net._first[position]], names[net._second[position]]
        mark = "hard" if weight is None else number_text(weight)
        return ends[0], relations, ends[1], mark, _cell(name) if name else ""

    yield from lines_of(map(row, range(net._count())), delimiter)


def _cell(name: str) -> str:
    cleaned = re.sub("[\0\r\ufeff\u200b\ud800-\udfff]", "", unicodedata.normalize("NFC", name))
    if unguarded(guarded(cleaned)) != name:
        raise InputError(
            f"the name {shown(name)} would not read back from a table; use .ia or .json"
        )
    return guarded(name)

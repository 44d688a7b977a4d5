"""From the rows of a table, wherever they come from, to a network for each document."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Collection, Sequence
from fractions import Fraction

from _tsbase.errors import InputError, shown
from _tsbase.messages import option, warn
from _tsbase.model.exact import Exact, exact, plain_number
from _tsbase.model.problem import store_of
from _tsbase.model.store import Marks
from ia import Network
from ia.store import INSTANT, INTERVAL
from tempsearch.formats.headers import key_of
from tempsearch.formats.labels import Vocabulary
from tempsearch.formats.table.columns import HEADERS, Columns, names_documents
from tempsearch.formats.table.doubts import doubts_about, warn_of_own_names
from tempsearch.formats.unused import Column, said_in, warn_of_unused

_YES, _NO = ("1", "x", "y", "yes", "true", "hard"), ("", "0", "n", "no", "false", "soft")
_MISSING = "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "-"
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_NEEDS_CLEANING = re.compile(r"\n(?:[\s']|(?<=\s\n))").search  # in cells between line breaks
_EMPTY_ROW = dict.fromkeys((*HEADERS, "document", "source word", "target word"), "")
_WHOLE_NUMBER = re.compile(r"0*(\d+?)(?:[.,]0*)?").fullmatch
_MAY_LOOK_ALIKE = re.compile(r"[\s.,]|\|0\d").search  # in names, each after a bar
_NUMBERED_ROWS = 10  # from which a column with another value in each is taken to number the rows
_SAMPLE = 1000  # distinct cells of an unused column, by which it is judged
Row = dict[str, str]  # the cells by their roles


class Networks:
    """Collects rows. `decimal_comma` says that a comma in a number never groups thousands."""

    _NUMBER = "a weight"

    def __init__(self, columns: Columns, vocabulary: Vocabulary, decimal_comma: bool) -> None:
        self._columns, self._vocabulary, self._decimal_comma = columns, vocabulary, decimal_comma
        self._networks: dict[str, Network] = {}
        self._document_like = [
            _DocumentColumn(columns.names[place], place) for place in columns.document_like
        ]
        self._samples = {place: set[str]() for place in columns.unused_places()}
        self._separators: set[str] = set()  # which of `.` and `,` the weights have used
        self._grouped: tuple[str, int | None] | None = None  # a weight such as 1.000, and its line

    def add(self, cells: Sequence[str], line: int | None) -> None:
        """Take a row, which may lack its empty cells at the end."""
        roles = self._columns.roles
        row = _EMPTY_ROW | {role: cells[i] for role, i in roles.items() if i < len(cells)}
        row["relation"] = self._columns.relation or row["relation"]
        for place in self._samples:
            self._sample(place, cells[place : place + 1])
        self._add_row(row, cells, line)

    def _sample(self, place: int, cells: Sequence[str]) -> None:
        if len(self._samples[place]) < _SAMPLE:
            self._samples[place].update(cells)

    def _add_row(self, row: Row, cells: Sequence[str], line: int | None) -> None:
        roles = self._columns.roles
        declares = is_declaration(row["source"], row["relation"], row["target"])
        needed = () if declares else self._columns.required()
        for role in ("document",) * ("document" in roles) + needed:
            if not row[role]:
                raise InputError(
                    f"the row has no {role}; every row under the header must be a constraint"
                )
        for column in self._document_like:
            column.watch(cells, row, line)
        if (net := self._networks.get(row["document"])) is None:
            net = self._networks[row["document"]] = Network(row["document"] or None)
        if declares and row["relation"].lower() == INSTANT:
            net.add_instant(row["source"])
        elif declares:
            net.add_interval(row["source"])
        else:
            self._take(net, row, cells, line)

    def _take(self, net: Network, row: Row, cells: Sequence[str], line: int | None) -> None:
        weight, hard = self._marks(row["weight"], row["hard"], line)
        bits = self._vocabulary.label(row["relation"], line)
        store = store_of(net)
        store.append(row["source"], bits, row["target"], weight, hard, row["name"] or None)
        if line is not None:
            store.lines.append(line)
        for end in ("source", "target"):
            if word := row[f"{end} word"]:
                store.notes[row[end]] = word

    def add_all(self, rows: list[list[str]], lines: Sequence[int]) -> bool:
        """Take many rows at once, if they are of one known document and need no cleaning."""
        roles, width = self._columns.roles, len(self._columns.names)
        if self._document_like or "source word" in roles or set(map(len, rows)) != {width}:
            return False
        columns, nothing = list(zip(*rows, strict=True)), ("",) * len(rows)
        cells = dict.fromkeys(_EMPTY_ROW, nothing) | {role: columns[i] for role, i in roles.items()}
        if relation := self._columns.relation:
            cells["relation"] = (relation,) * len(rows)
        ends = list(
            itertools.chain.from_iterable(zip(cells["source"], cells["target"], strict=True))
        )
        net, names = self._networks.get(cells["document"][0]), cells["name"]
        if net is None or len(set(cells["document"])) > 1 or "" in ends:
            return False
        if _NEEDS_CLEANING("\n".join(("", *ends, *cells["relation"], *filter(None, names), ""))):
            return False
        try:
            labels = self._vocabulary.labels(cells["relation"], lines)
        except InputError:
            return False
        pairs, store = list(zip(cells["weight"], cells["hard"], strict=True)), store_of(net)
        weights = cells["weight"][::-1]
        line_of = dict(zip(weights, lines[::-1], strict=True)) if any(weights) else {}

        def weigh(pair: tuple[str, str]) -> tuple[Exact | None, bool]:
            return self._marks(*pair, line_of.get(pair[0]))

        if not store.register_all(Marks(pairs, weigh, names if any(names) else ())):
            return False
        places = store.variables.add_all(ends)
        store.first.extend(places[::2])
        store.second.extend(places[1::2])
        store.labels.extend(labels)
        store.lines.extend(lines)
        for place in self._samples:
            self._sample(place, columns[place])
        return True

    def _marks(self, weight: str, hard: str, line: int | None) -> tuple[Exact | None, bool]:
        required = is_hard(weight, hard)
        return None if required or not weight else self._weight(weight, line), required

    def _weight(self, cell: str, line: int | None) -> Exact:
        number = cell.removesuffix("%").strip()
        self._separators.update(mark for mark in ".," if mark in number)
        if self._grouped is None and _GROUPED.fullmatch(number):
            self._grouped = cell, line
        if self._grouped and len(self._separators) == 2:
            cause = f"{shown(self._grouped[0])} is ambiguous, as the weights use both . and ,"
            raise InputError(f"{cause} in numbers", line=self._grouped[1])
        value = exact(plain_number(number, self._decimal_comma), self._NUMBER)
        return Fraction(value, 100) if cell.endswith("%") else value

    def finish(self, header_line: int | None = None) -> list[Network]:
        """The networks, in order of their first rows."""
        for column in self._document_like:
            column.finish()
        networks, names = list(self._networks.values()) or [Network()], self._columns.names
        unused = [Column(names[i], key_of(names[i]), said_in(x)) for i, x in self._samples.items()]
        doubts = doubts_about(self._columns, self._vocabulary, networks[0])
        warn_of_unused(unused, doubts, header_line)
        warn_of_own_names(self._columns, networks[0], header_line)
        self._vocabulary.warn_of_mixed_notations()
        if pair := _lookalikes(self._networks):
            warn(f"{shown(pair[0])} and {shown(pair[1])} are read as two documents")
        if pair := next(filter(None, (_lookalikes(net.intervals) for net in networks)), None):
            warn(f"{shown(pair[0])} and {shown(pair[1])} are read as two intervals")
        marks = (name for name in _MISSING for net in networks if name in store_of(net).variables)
        if missing := next(marks, None):
            warn(f"{shown(missing)} is read as one interval, and not as a missing name")
        return networks


def is_declaration(source: str, relation: str, target: str) -> bool:
    """Whether a row only says that a name is an interval or an instant."""
    return bool(source) and relation.lower() in (INTERVAL, INSTANT) and not target


def is_hard(weight: str, hard: str) -> bool:
    """Whether a row's two cells of those roles make it a hard constraint."""
    if hard.lower() not in _YES + _NO:
        raise InputError(f"hard must be yes or no, not {shown(hard)}")
    return hard.lower() in _YES or weight.lower() == "hard"


class _DocumentColumn:
    """A column that seems to name documents. To merge those is safe only if they share no name."""

    def __init__(self, header: str, place: int) -> None:
        self._header, self._place = header, place
        self._document = ""  # an empty cell continues the one above, as when cells are merged
        self._first_use: dict[tuple[bool, str], str] = {}
        self._values: set[str] = set()
        self._may_number_rows = not names_documents(header)
        self._clash: InputError | None = None

    def watch(self, cells: Sequence[str], row: Row, line: int | None) -> None:
        self._document = document = "".join(cells[self._place : self._place + 1]) or self._document
        self._may_number_rows &= document not in self._values
        self._values.add(document)
        for role in ("source", "target", "name"):
            other = self._first_use.setdefault((role == "name", row[role]), document)
            if row[role] and other != document and not self._clash:
                self._clash = InputError(
                    f"the documents {shown(other)} and {shown(document)} both use the name "
                    f"{shown(row[role])}; give {option('by', self._header)} for a problem each, "
                    f"or {option('by', 'none')} to merge them",
                    line=line,
                )
        if self._clash and not self._may_number_rows:
            raise self._clash

    def finish(self) -> None:
        if self._clash and len(self._values) < _NUMBERED_ROWS:
            raise self._clash


def _lookalikes(names: Collection[str]) -> tuple[str, str] | None:
    """Names are taken as typed, but "Lunch" and "lunch.", or 2 and 2.0, are seldom two things."""
    together = "|".join(("", *names))
    if together.isascii() and together == together.lower() and not _MAY_LOOK_ALIKE(together):
        return None
    first_of: dict[str, str] = {}
    for name in names:
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        key = number[1] if (number := _WHOLE_NUMBER(key)) else key
        if first_of.setdefault(key, name) != name:
            return first_of[key], name
    return None

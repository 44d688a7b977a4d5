"""Finding a table's separator and header, or the corpus that it comes from."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from _tsbase.errors import InputError
from _tsbase.messages import option, warn
from tempsearch.formats.cells import first_rows
from tempsearch.formats.headers import key_of
from tempsearch.formats.labels import MATRES, TBDENSE, Vocabulary
from tempsearch.formats.options import ReadOptions
from tempsearch.formats.table.columns import (
    HEADERS,
    REQUIRED,
    Columns,
    columns_in,
    columns_named,
    require_usable,
)
from tempsearch.formats.table.rows import is_declaration

Rows = list[tuple[int, list[str]]]


class Layout(NamedTuple):
    """How to read the rows of a table."""

    delimiter: str
    columns: Columns
    vocabulary: Vocabulary
    header_line: int = 0  # 0 if there is none
    header: Sequence[str] = ()

    def is_constraint(self, cells: Sequence[str]) -> bool:
        """Whether a row has the required cells, and a relation or a score in its place.

        A declaration counts as one too.
        """
        roles = self.columns.roles
        if is_declaration(*(_cell(cells, roles.get(role)) for role in REQUIRED)):
            return True
        if scores := self.columns.scores:
            return any(re.match(r"[-+.]*\d", cells[i]) for i in scores if i < len(cells))
        wide = len(cells) > max(roles[role] for role in self.columns.required())
        return wide and self.vocabulary.knows(self.columns.relation or cells[roles["relation"]])


def _cell(cells: Sequence[str], place: int | None) -> str:
    return "" if place is None or place >= len(cells) else cells[place]


def find_layout(text: str, options: ReadOptions) -> Layout:
    """The layout by the user's columns, else by a header, else by the first rows."""
    starts, vocabulary = first_rows(text), options.vocabulary("table")
    if options.columns is not None:
        return _as_told(starts, columns_named(options.columns, options), vocabulary)
    nearest = Layout(",", Columns((), {}), vocabulary, 1)
    for delimiter, rows in starts.items():
        for line, cells in rows:
            columns = columns_in(cells, options)
            if not columns.missing():
                return _usable(Layout(delimiter, columns, vocabulary, line, cells), options)
            if len(columns.roles) > max(len(nearest.columns.roles), 1):
                nearest = Layout(delimiter, columns, vocabulary, line, cells)
    for delimiter, rows in starts.items() if not options.renamed else ():
        plain = Layout(delimiter, columns_in(REQUIRED, options), vocabulary)
        if len(rows[0][1]) <= len(REQUIRED) and plain.is_constraint(rows[0][1]):
            return _usable(plain, options, rows[0][0])
        if corpus := _as_corpus(delimiter, rows, options):
            return corpus
    return _usable(nearest, options)


def _usable(layout: Layout, options: ReadOptions, first_line: int = 0) -> Layout:
    try:
        require_usable(layout.columns, options, layout.header)
    except InputError as error:
        raise error.at(line=layout.header_line or first_line) from None
    return layout


def _as_told(starts: dict[str, Rows], columns: Columns, vocabulary: Vocabulary) -> Layout:
    """The layout with the user's columns. They take the place of a header, if there is one."""

    def misfit(delimiter: str) -> int:
        return sum(abs(len(cells) - len(columns.names)) for _, cells in starts[delimiter])

    layout = Layout(min(starts, key=misfit, default=","), columns, vocabulary)
    for line, cells in starts.get(layout.delimiter, [])[:1]:
        place = columns.roles.get("relation", 0)
        titled = key_of("".join(cells[place : place + 1])) in HEADERS["relation"]
        titled |= bool(columns.relation and columns_in(cells, ReadOptions()).relation)
        if not layout.is_constraint(cells) if columns.scores else titled:
            return layout._replace(header_line=line, header=cells)
    return layout


def _as_corpus(delimiter: str, rows: Rows, options: ReadOptions) -> Layout | None:
    """The layout of TimeBank-Dense, TDDiscourse or MATRES, if most rows have one of those."""
    told = options.vocabulary("table") if options.labels.name or options.labels.own else None

    def mostly(width: int, labels: dict[str, int]) -> bool:
        fitting = (
            len(cells) == width
            and (cells[-1].lower() in labels or bool(told and told.knows(cells[-1])))
            for _, cells in rows
        )
        return len(rows[0][1]) == width and 2 * sum(fitting) > len(rows)

    numbered = sum(bool(re.fullmatch(r"(?:e?i?\d+,?){2}", ",".join(row[3:5]))) for _, row in rows)
    if mostly(6, MATRES) and 2 * numbered > len(rows):
        columns = columns_named("doc - - source target relation".split(), options)
        columns.roles.update({"source word": 1, "target word": 2})
        return Layout(delimiter, columns, options.vocabulary("matres"))
    if mostly(4, TBDENSE) and not _may_be_allen(rows):
        if not (told or all(re.fullmatch(r"(?:ei?|t|tmx)\d+", id) for id in rows[0][1][1:3])):
            cause = "read as TimeBank-Dense: document, source, target, label"
            warn(f"{cause}; else give {option('columns')}", 1)
        columns = columns_named("doc source target relation".split(), options)
        return Layout(delimiter, columns, options.vocabulary("tbdense"))
    return None


def _may_be_allen(rows: Rows) -> bool:
    """Whether one of the middle columns holds relations throughout."""
    knows = ReadOptions().vocabulary("table").knows
    return any(all(knows("".join(cells[i : i + 1])) for _, cells in rows) for i in (1, 2))

"""Writing networks as a table that reads back the same, and any rows as a table."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from _tsbase.allen.relations import WORDS, spelt
from _tsbase.errors import InputError, shown
from _tsbase.model.problem import store_of
from ia import Network
from tempsearch.formats.cells import DELIMITERS, Cell, guarded, lines_of, unguarded
from tempsearch.formats.files import PathLike, write_text
from tempsearch.formats.table.columns import REQUIRED
from tempsearch.formats.workbooks import write_workbook

HEADER = (*REQUIRED, "weight", "name")
Rows = Iterable[tuple[Cell, ...]]


def write_table(path: PathLike, rows: Iterable[Sequence[Cell]], format: str) -> None:
    """The format is one of `TABLES`."""
    if format in DELIMITERS:
        write_text(path, lines_of(rows, DELIMITERS[format]))
    else:
        write_workbook(path, rows)


def rows_for(networks: Sequence[Network]) -> Rows:
    return table_of(HEADER, [(net.name, _rows(net)) for net in networks])


def table_of(header: Sequence[str], documents: Sequence[tuple[str | None, Rows]]) -> Rows:
    """The rows of some named documents, under a header. A first column keeps several apart."""
    several, taken = len(documents) > 1, set()
    yield ("doc",) * several + tuple(header)
    for number, (name, rows) in enumerate(documents, 1):
        name = name or str(number)
        while name in taken:
            name = f"{name} {number}"
        taken.add(name)
        lead = (_readable(name),) if several else ()
        yield from (lead + row for row in rows)


def _rows(net: Network) -> Iterator[tuple[Cell, ...]]:
    store = store_of(net)
    names = [_readable(name) for name in net.intervals]
    leading, trailing = store.declarations()
    yield from ((names[index], keyword, "", "", "") for index, keyword in leading)
    for position in range(store.count):
        relations = "|".join(spelt(store.labels[position], WORDS)) or "{}"
        weight, name = store.weights[position], store.given_name(position)
        ends = names[store.first[position]], names[store.second[position]]
        mark: Cell = "hard" if weight is None else weight
        yield ends[0], relations, ends[1], mark, _readable(name) if name else ""
    yield from ((names[index], keyword, "", "", "") for index, keyword in trailing)


def _readable(name: str) -> str:
    """A name, if its cell reads back the same."""
    cleaned = re.sub("[\0\r\ufeff\u200b\ud800-\udfff]", "", unicodedata.normalize("NFC", name))
    if unguarded(guarded(cleaned)) != name:
        raise InputError(
            f"the name {shown(name)} would not read back from a table; use .ia or .json"
        )
    return name

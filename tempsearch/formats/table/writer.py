"""Writing networks as a table that reads back the same."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from _tsbase.allen.relations import WORDS, spelt
from _tsbase.errors import InputError, shown
from _tsbase.model.exact import number_text
from _tsbase.model.problem import store_of
from ia import Network
from tempsearch.formats.cells import guarded, lines_of, unguarded
from tempsearch.formats.table.columns import REQUIRED
from tempsearch.formats.table.rows import DECLARATION

HEADER = (*REQUIRED, "weight", "name")
Rows = Iterable[tuple[str, ...]]


def render(networks: Sequence[Network], delimiter: str) -> Iterator[str]:
    """The lines of a table."""
    return table_of(HEADER, [(net.name, _rows(net)) for net in networks], delimiter)


def table_of(
    header: Sequence[str], documents: Sequence[tuple[str | None, Rows]], delimiter: str
) -> Iterator[str]:
    """The lines for the rows of some named documents. A first column keeps several apart."""
    several, taken = len(documents) > 1, set()
    yield from lines_of([("doc",) * several + tuple(header)], delimiter)
    for number, (name, rows) in enumerate(documents, 1):
        name = name or str(number)
        while name in taken:
            name = f"{name} {number}"
        taken.add(name)
        lead = (cell_for(name),) if several else ()
        yield from lines_of((lead + row for row in rows), delimiter)


def _rows(net: Network) -> Rows:
    store = store_of(net)
    names = [cell_for(name) for name in net.intervals]
    used = {*store.first, *store.second}
    yield from ((name, DECLARATION, "", "", "") for i, name in enumerate(names) if i not in used)
    for position in range(store.count):
        relations = "|".join(spelt(store.labels[position], WORDS)) or "{}"
        weight, name = store.weights[position], store.given_name(position)
        ends = names[store.first[position]], names[store.second[position]]
        mark = "hard" if weight is None else number_text(weight)
        yield ends[0], relations, ends[1], mark, cell_for(name) if name else ""


def cell_for(name: str) -> str:
    """The cell that reads back as a name."""
    cleaned = re.sub("[\0\r\ufeff\u200b\ud800-\udfff]", "", unicodedata.normalize("NFC", name))
    if unguarded(guarded(cleaned)) != name:
        raise InputError(
            f"the name {shown(name)} would not read back from a table; use .ia or .json"
        )
    return guarded(name)

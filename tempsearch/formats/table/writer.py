"""Writing a network as a table that reads back the same."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from _tsbase.allen.relations import WORDS, spelt
from _tsbase.errors import InputError, shown
from _tsbase.model.exact import number_text
from _tsbase.model.problem import store_of
from ia import Network
from tempsearch.formats.cells import guarded, lines_of, unguarded
from tempsearch.formats.table.columns import REQUIRED
from tempsearch.formats.table.rows import DECLARATION

HEADER = (*REQUIRED, "weight", "name")


def render(net: Network, delimiter: str = ",") -> Iterator[str]:
    """The lines of a table."""
    store = store_of(net)
    names = [_cell(name) for name in net.intervals]
    used = {*store.first, *store.second}
    yield from lines_of([HEADER], delimiter)
    alone = ((name, DECLARATION, "", "", "") for i, name in enumerate(names) if i not in used)
    yield from lines_of(alone, delimiter)

    def row(position: int) -> tuple[str, ...]:
        relations = "|".join(spelt(store.labels[position], WORDS)) or "{}"
        weight, name = store.weights[position], store.given_name(position)
        ends = names[store.first[position]], names[store.second[position]]
        mark = "hard" if weight is None else number_text(weight)
        return ends[0], relations, ends[1], mark, _cell(name) if name else ""

    yield from lines_of(map(row, range(store.count)), delimiter)


def _cell(name: str) -> str:
    cleaned = re.sub("[\0\r\ufeff\u200b\ud800-\udfff]", "", unicodedata.normalize("NFC", name))
    if unguarded(guarded(cleaned)) != name:
        raise InputError(
            f"the name {shown(name)} would not read back from a table; use .ia or .json"
        )
    return guarded(name)

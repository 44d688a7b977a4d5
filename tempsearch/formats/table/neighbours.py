"""Reading a table whose rows each name an interval, and those that come before and after it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from _tsbase.errors import InputError
from ia.store import INTERVAL
from tempsearch.formats.table.rows import Networks, Row
from tempsearch.formats.unused import NOTHING


class Neighbours(Networks):
    """Each neighbour makes a constraint. A cell may list several, or none."""

    def add_all(self, rows: list[list[str]], lines: Sequence[int]) -> bool:
        return False

    def _add_row(self, row: Row, cells: Sequence[str], line: int | None) -> None:
        if not (own := row.get("event")):
            raise InputError("the row has neighbours, and no name of its own")
        pairs = [(earlier, own) for earlier in _names_in(row["source"])]
        pairs += [(own, later) for later in _names_in(row["target"])]
        for source, target in pairs:
            super()._add_row(row | {"source": source, "target": target}, cells, line)
        if not pairs:
            alone = {"source": own, "relation": INTERVAL, "target": ""}
            super()._add_row(row | alone, cells, line)


def _names_in(cell: str) -> list[str]:
    """Beside semicolons, a name may have a comma."""
    names = map(str.strip, re.split("[;\n]" if ";" in cell else "[,\n]", cell))
    return [name for name in names if name.lower() not in NOTHING]

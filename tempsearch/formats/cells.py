"""Rows and cells of CSV, with users' text kept from running as a spreadsheet's formula."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator

from _tsbase.errors import InputError

_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")


def guarded(text: str) -> str:
    """Text with an apostrophe in front, if a spreadsheet would otherwise evaluate it."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(cell: str) -> str:
    """The text behind a cell."""
    cell = cell.strip()
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def lines_of(rows: Iterable[Iterable[object]], delimiter: str = ",") -> Iterator[str]:
    """Each row as a line. Cells are quoted for either kind of list separator."""
    buffer = io.StringIO()
    writers = [
        csv.writer(buffer, delimiter=delimiter, quoting=q)
        for q in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    ]
    for row in rows:
        cells = ["" if cell is None else str(cell) for cell in row]
        writers[any(";" in cell or "\t" in cell for cell in cells)].writerow(cells)
        yield buffer.getvalue()[:-2] + "\n"
        buffer.seek(0)
        buffer.truncate()


def rows_of(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty, each with its first line, less their empty cells at the end."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            cells = [unguarded(cell) for cell in row]
            if row and _runs_to_the_end(text, row):
                raise InputError("a quotation mark is not closed", line=line)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{error}; is a quotation mark not closed?", line=line) from None


def _runs_to_the_end(text: str, row: list[str]) -> bool:
    """Whether a row's last cell swallowed the rest of the file."""
    tail = row[-1].replace('"', '""')
    return "\n" in tail and text.endswith(f'"{tail}')

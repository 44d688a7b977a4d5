"""Rows and cells of CSV, with users' text kept from running as a spreadsheet's formula."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from _tsbase.errors import InputError
from _tsbase.progress import report_share

DELIMITERS = {"csv": ",", "tsv": "\t"}  # that we write
_FIRST_BATCH, _BATCH = 64, 500  # rows; the first holds any header, and is read row by row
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


class Batch(NamedTuple):
    """Some rows as the csv module gives them, and the line on which each starts."""

    lines: Sequence[int]
    rows: list[list[str]]


def batches_of(text: str, delimiter: str) -> Iterator[Batch]:
    """The rows of a text. Where no row has a line break, `lines` is a range."""
    stream = io.StringIO(text)
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    for size in itertools.chain([_FIRST_BATCH], itertools.repeat(_BATCH)):
        first, fault = reader.line_num + 1, None
        rows: list[list[str]] = []
        try:
            rows.extend(itertools.islice(reader, size))
        except csv.Error as error:
            fault = f"{error}; is a quotation mark not closed?"
        lines: Sequence[int] = range(first, first + len(rows) + 1)
        if lines[-1] != reader.line_num + 1:
            heights = (1 + "".join(row).count("\n") for row in rows)
            lines = list(itertools.accumulate(heights, initial=first))
        if not fault and rows and rows[-1] and _runs_to_the_end(text, rows[-1]):
            rows, fault = rows[:-1], "a quotation mark is not closed"
        if rows:
            yield Batch(lines[: len(rows)], rows)
            report_share(stream.tell(), len(text))
        if fault:
            raise InputError(fault, line=lines[len(rows)])
        if not rows:
            return


def cleaned(batch: Batch) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty, each with its first line, less their empty cells at the end."""
    for line, row in zip(*batch, strict=True):
        cells = [unguarded(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def rows_of(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Every row, `cleaned`."""
    return itertools.chain.from_iterable(map(cleaned, batches_of(text, delimiter)))


def _runs_to_the_end(text: str, row: list[str]) -> bool:
    """Whether a row's last cell swallowed the rest of the file."""
    tail = row[-1].replace('"', '""')
    return "\n" in tail and text.endswith(f'"{tail}')

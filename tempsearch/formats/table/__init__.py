"""`.csv` and `.tsv`, and tables in memory: a row for each constraint of a network."""

from tempsearch.formats.table.reader import parse, recognises
from tempsearch.formats.table.writer import render

__all__ = ["parse", "recognises", "render"]

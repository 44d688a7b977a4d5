"""`read_table`: a pandas DataFrame or a list of dicts, by the rules for CSV."""

from __future__ import annotations

import numbers
import sys
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Literal, TypeAlias, overload

import numpy as np

from _tsbase.errors import InputError, shown
from _tsbase.model.arguments import is_number, plain_text
from _tsbase.model.exact import exact, number_text
from ia import Network
from tempsearch.formats.cells import unguarded
from tempsearch.formats.labels import Labels
from tempsearch.formats.options import checked_options
from tempsearch.formats.table.columns import (
    REQUIRED,
    columns_in,
    columns_named,
    merges,
    require_usable,
)
from tempsearch.formats.table.rows import Networks
from tempsearch.formats.table.scores import ScoredNetworks

if TYPE_CHECKING:
    from pandas import DataFrame

    Table: TypeAlias = DataFrame | Iterable[Mapping[str, object]]

_NAMING = ("source", "target", "name", "document")


@overload
def read_table(
    rows: Table,
    *,
    by: Literal["none"] | None = None,
    columns: str | Sequence[str] | None = None,
    labels: Labels | None = None,
    during: str = "equals",
    scores: bool = False,
) -> Network: ...
@overload
def read_table(
    rows: Table,
    *,
    by: str,
    columns: str | Sequence[str] | None = None,
    labels: Labels | None = None,
    during: str = "equals",
    scores: bool = False,
) -> Network | list[Network]: ...
def read_table(
    rows: Table,
    *,
    by: str | None = None,
    columns: str | Sequence[str] | None = None,
    labels: Labels | None = None,
    during: str = "equals",
    scores: bool = False,
) -> Network | list[Network]:
    """The network in a table; or, with `by`, a list of one for each value of that column.

    A missing value is an empty cell. The options are those of `read_all`.

    Args:
        rows: A pandas DataFrame, or a dict for each row.
    """
    options = checked_options(during, by, columns, labels, scores=scores)
    header, cells = _columns_of(rows)
    if options.columns is None:
        layout = require_usable(columns_in(header, options), options)
    elif len(options.columns) == len(header):
        layout = columns_named(options.columns, options)
    else:
        raise InputError(f"the table has {len(header)} columns, not {len(options.columns)}")
    roles = {place: role for role, place in layout.roles.items()}
    roles |= dict.fromkeys(layout.document_like, "document")
    roles |= dict.fromkeys(layout.scores, "score")
    roles |= dict.fromkeys(set(layout.unused_places() * bool(layout.scores)) - set(roles), "unused")
    collector = ScoredNetworks if options.scores else Networks
    collected = collector(layout, options.vocabulary("table"), decimal_comma=False)
    for index, row in enumerate(zip(*cells, strict=True)):
        try:
            texts = [_text(value, roles[i]) if i in roles else "" for i, value in enumerate(row)]
            if any(texts):
                collected.add(texts, None)
        except InputError as error:
            raise InputError(f"rows[{index}]: {error.cause}") from None
    networks = collected.finish()
    if by is not None and not merges(by):
        return networks
    if len(networks) > 1:
        raise InputError(f"the table holds {len(networks)} documents; give `by` to get them all")
    return networks[0]


def _columns_of(rows: Table) -> tuple[list[str], list[Iterable[object]]]:
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(rows, pandas.DataFrame):
        if named := [name for name in rows.index.names if name not in (None, *rows.columns)]:
            rows = rows.reset_index(named)
        # Column by column, since a row would give all its numbers one type.
        return [plain_text(name) for name in rows.columns], [each.array for _, each in rows.items()]
    dicts = list(rows) if isinstance(rows, Iterable) and not isinstance(rows, str) else [rows]
    if not all(isinstance(row, Mapping) for row in dicts):
        raise InputError(f"expected a DataFrame or a list of dicts, not {shown(rows)}")
    keys = list(dict.fromkeys(key for row in dicts for key in row)) or list(REQUIRED)
    return [plain_text(key) for key in keys], [[row.get(key) for row in dicts] for key in keys]


def _text(value: object, role: str) -> str:
    """A value as a cell of CSV would hold it."""
    if isinstance(value, str):
        return unguarded(unicodedata.normalize("NFC", plain_text(value)))
    if _is_missing(value):
        return ""
    if role == "unused":  # it is only looked at, in case it holds scores
        return str(value) if is_number(value) and value != value // 1 else ""
    if role == "relation" and isinstance(value, (list, tuple, set, frozenset, np.ndarray)):
        return "|".join(_text(each, role) for each in value) or "{}"
    if role == "hard" and isinstance(value, (bool, np.bool_)):
        return str(value)
    if not (is_number(value) or isinstance(value, Decimal)):
        raise InputError(f"the {role} must be text or a number, not {shown(value)}")
    number = exact(value, f"the {role}")
    # One missing value turns a column of whole numbers into floats, where long ones lose digits.
    if role in _NAMING and not isinstance(value, numbers.Rational) and value + 1 == value:
        raise InputError(f"the {role} {value} is a float that has lost digits; read it as text")
    return number_text(number)


def _is_missing(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    if value is None or pandas and (value is pandas.NA or value is pandas.NaT):
        return True
    return is_number(value) and value != value

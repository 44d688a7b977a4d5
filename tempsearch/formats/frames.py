"""`read_table`: a pandas DataFrame or a list of dicts, by the rules for CSV."""

from __future__ import annotations

import numbers
import sys
import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Literal, TypeAlias, overload

import numpy as np

from _tsbase.errors import InputError, shown
from _tsbase.messages import warn
from _tsbase.model.arguments import is_number, plain_text
from _tsbase.model.exact import exact, number_text
from _tsbase.model.problem import store_of
from _tsbase.model.store import Store
from dtp import DTP
from dtp.model.dates import Calendar, as_date
from ia import Network
from tempsearch.formats.cells import Batch, unguarded
from tempsearch.formats.labels import Labels
from tempsearch.formats.options import ColumnNames, ReadOptions, checked_options
from tempsearch.formats.table.columns import (
    REQUIRED,
    columns_in,
    columns_named,
    merges,
    require_usable,
)
from tempsearch.formats.table.reader import collector_for, warn_of_project_options
from tempsearch.kinds.instance import AnyProblem

if TYPE_CHECKING:
    from pandas import DataFrame

    Table: TypeAlias = DataFrame | Iterable[Mapping[str, object]]

_NAMING = ("source", "target", "name", "event", "document", "id", "predecessors", "successors")


@overload
def read_table(
    rows: Table,
    *,
    by: Literal["none"] | None = None,
    columns: ColumnNames | None = None,
    labels: Labels | None = None,
    during: str = "equals",
    scores: bool = False,
    start: date | str | None = None,
    calendar: str | None = None,
) -> AnyProblem: ...
@overload
def read_table(
    rows: Table,
    *,
    by: str,
    columns: ColumnNames | None = None,
    labels: Labels | None = None,
    during: str = "equals",
    scores: bool = False,
) -> AnyProblem | list[Network]: ...
def read_table(
    rows: Table,
    *,
    by: str | None = None,
    columns: ColumnNames | None = None,
    labels: Labels | None = None,
    during: str = "equals",
    scores: bool = False,
    start: date | str | None = None,
    calendar: str | None = None,
) -> AnyProblem | list[Network]:
    """The network in a table, or the plan in a table of durations and predecessors.

    With `by`, it is a list of networks, one for each value of that column. A missing value is an
    empty cell. The options are those of `read_all`.

    Args:
        rows: A pandas DataFrame, or a dict for each row.
    """
    options = checked_options(
        during, by, columns, labels, scores=scores, start=start, calendar=calendar
    )
    header, cells = _columns_of(rows)
    if options.columns is not None and len(options.columns) != len(header):
        raise InputError(f"the table has {len(header)} columns, not {len(options.columns)}")
    if plan := _plan_in(header, cells, options):
        return plan
    warn_of_project_options(options)
    return _networks_in(header, cells, options)


def _plan_in(header: list[str], cells: list[Iterable[object]], options: ReadOptions) -> DTP | None:
    from tempsearch.formats.project import columns as of_projects
    from tempsearch.formats.project.reader import Header, is_network, plan_in

    if options.columns is None:
        columns = of_projects.columns_in(header, options.renamed)
    else:
        columns = of_projects.columns_named(options.columns)
    if not columns.is_project():
        return None
    roles = {place: role for role, place in columns.roles.items()}
    rows = []
    for index, row in enumerate(zip(*cells, strict=True)):
        try:
            rows.append([_project_text(value, roles.get(i)) for i, value in enumerate(row)])
        except InputError as error:
            raise InputError(f"rows[{index}]: {error.cause}") from None
    if is_network(columns, list(filter(any, rows)), options):
        return None
    lengths = (each for each in cells[columns.roles["duration"]] if isinstance(each, timedelta))
    if options.calendar != "none" and any(each.days for each in lengths):
        warn("a timedelta is that many working hours, so a day of it is several; 3 or '3d' is days")
    plan = plan_in(Header(",", columns, 0, header), [Batch(range(len(rows)), rows)], options, False)
    place = columns.roles.get("id", columns.roles.get("name", 0))
    named = zip((unguarded(row[place]) for row in rows), cells[place], strict=True)
    _keep_originals(store_of(plan), store_of(plan).tasks, _originals(named))
    return plan


def _originals(named: Iterable[tuple[str, object]]) -> dict[str, Hashable]:
    """For each name, the first value that gave it, unless that is the name itself."""
    first: dict[str, object] = {}
    for name, value in named:
        first.setdefault(name, value)
    plain = ((name, x.item() if isinstance(x, np.generic) else x) for name, x in first.items())
    others = (
        (name, value) for name, value in plain if not (isinstance(value, str) and value == name)
    )
    return {name: value for name, value in others if isinstance(value, Hashable)}


def _keep_originals(store: Store, names: Iterable[str], originals: dict[str, Hashable]) -> None:
    if originals:
        store.originals = {name: originals[name] for name in names if name in originals}


def _project_text(value: object, role: str | None) -> str:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", plain_text(value))
    if role is None or _is_missing(value):
        return _text(value, None)
    if isinstance(value, (list, tuple, set, frozenset, np.ndarray)):
        return ";".join(_project_text(each, role) for each in value)
    if isinstance(value, (timedelta, np.timedelta64)):
        return f"{Calendar().seconds_of(value, 'a duration')}s"
    if moment := as_date(value):
        return moment.isoformat()
    return str(value) if isinstance(value, (bool, np.bool_)) else _text(value, role)


def _networks_in(
    header: list[str], cells: list[Iterable[object]], options: ReadOptions
) -> Network | list[Network]:
    if options.columns is None:
        layout = require_usable(columns_in(header, options), options, header)
    else:
        layout = columns_named(options.columns, options)
    roles = {place: role for role, place in layout.roles.items()}
    roles |= dict.fromkeys(layout.document_like, "document")
    roles |= dict.fromkeys(layout.scores, "score")
    collector = collector_for(layout, options)
    collected = collector(layout, options.vocabulary("table"), decimal_comma=False)
    ends = [place for place, role in roles.items() if role in ("source", "target", "event")]
    named = list[tuple[str, object]]()
    for index, row in enumerate(zip(*cells, strict=True)):
        try:
            texts = [_text(value, roles.get(i)) for i, value in enumerate(row)]
            if any(texts[place] for place in roles):
                collected.add(texts, None)
                named += ((texts[i], row[i]) for i in ends)
        except InputError as error:
            raise InputError(f"rows[{index}]: {error.cause}") from None
    networks, originals = collected.finish(), _originals(named)
    for net in networks:
        _keep_originals(store_of(net), net.intervals, originals)
        store_of(net).warn_of_doubtful_labels()
    if options.by is not None and not merges(options.by):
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


def _text(value: object, role: str | None) -> str:
    """A value as a cell of CSV would hold it."""
    if isinstance(value, str):
        return unguarded(unicodedata.normalize("NFC", plain_text(value)))
    if _is_missing(value):
        return ""
    if role is None:  # it is only looked at, in case it could change the answer
        return str(value).removesuffix(".0")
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

"""Which column of a table has which role, by its header or by what the user says."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from _tsbase.errors import InputError, shown, unknown

_THINGS = ("interval", "event", "node", "task", "activity", "entity", "arg", "e")
_IDS = ("eid", "eiid", "eventid", "id")
# For each role, its headers without case or punctuation, the most telling first.
HEADERS = {
    "source": ["source", "src", "from", "first", "subject", "head", "left", "a", "x", "i"],
    "relation": ["relation", "relations", "rel", "reltype", "relationtype", "relationship"]
    + ["allen", "allenrelation", "temporalrelation", "predicate", "label", "type", "constraint"],
    "target": ["target", "tgt", "to", "second", "object", "tail", "right", "b", "y", "j"]
    + ["dst", "dest", "destination"],
    "weight": ["weight", "confidence", "conf", "score", "probability", "prob", "cost", "w"],
    "name": ["name", "constraintname", "id", "lid", "constraintid", "linkid"],
    "hard": ["hard", "required", "mandatory"],
}
for _role, _marks in (("source", "1a"), ("target", "2b")):
    _leads = HEADERS[_role][:4]
    HEADERS[_role] += [f"{lead}{thing}" for lead in _leads for thing in (*_THINGS, "id", "name")]
    HEADERS[_role] += [f"{thing}{mark}" for thing in _THINGS + _IDS for mark in _marks]
    HEADERS[_role] += [f"{lead}{thing}" for lead in _leads for thing in _IDS]
    HEADERS[_role] += [f"{thing}{_marks[0]}id" for thing in _THINGS]
REQUIRED = ("source", "relation", "target")
_IS_DOCUMENT = re.compile(
    r"(?:source|src)?(?:(?:doc|document|file|article|story)(?:id|name|no|number|key|path)?)"
    r"|(?:text|note|patient|record|timeline|network|graph|problem)id"
).fullmatch
_SKIP = "-"


class Columns(NamedTuple):
    """The places of a table's columns.

    Attributes:
        names: Each column's header, or what the user called it.
        roles: By role; "document" is the column that tells problems apart.
        document_like: Columns that seem to tell documents apart, where the user has not said.
    """

    names: Sequence[str]
    roles: dict[str, int]
    document_like: Sequence[int] = ()

    def missing(self) -> list[str]:
        """The required roles that no column has."""
        return [role for role in REQUIRED if role not in self.roles]

    def unused(self) -> list[str]:
        """The names of the columns that have no role."""
        used = self.roles.values()
        return [name for i, name in enumerate(self.names) if name.strip(_SKIP) and i not in used]


def key_of(header: str) -> str:
    """A header without its case, punctuation or unit."""
    return re.sub(r"\(.*\)$|\[.*\]$|[\W_]", "", header[:200].lower())


def merges(by: str | None) -> bool:
    """Whether the user has asked for one problem, whatever the columns."""
    return by is not None and by.strip().lower() == "none"


def columns_in(header: Sequence[str], by: str | None) -> Columns:
    """The roles that a row would give its columns, were it the header."""
    keys, roles = [key_of(cell) for cell in header], {}
    if by is not None and not merges(by) and key_of(by) in keys:
        roles["document"] = place = header.index(by) if by in header else keys.index(key_of(by))
        keys[place] = ""
    for role, known in HEADERS.items():
        if key := next((key for key in known if key in keys), None):
            roles[role] = keys.index(key)
    document_like = [i for i, key in enumerate(keys) if by is None and _IS_DOCUMENT(key)]
    return Columns(header, roles, document_like)


def require_usable(columns: Columns, by: str | None) -> Columns:
    """Refuse columns that lack a role or have one twice."""
    if missing := [f"{role} (or {', '.join(HEADERS[role][1:3])})" for role in columns.missing()]:
        raise InputError(
            f"no header has the column{'s' * (len(missing) > 1)} {'; '.join(missing)}; "
            "--columns names the columns of a table without one"
        )
    keys = [key_of(name) for name in columns.names]
    for role, place in columns.roles.items():
        if keys.count(keys[place]) > 1:
            name = shown(columns.names[place])
            raise InputError(f"two columns are called {name}; keep one {role}")
    if by is not None and not merges(by) and "document" not in columns.roles:
        raise unknown("column for --by:", by, [*columns.unused(), "none"])
    return columns


def columns_named(names: Sequence[str], by: str | None) -> Columns:
    """The columns that the user has listed. One called `doc` or the like separates problems."""
    document = next((name for name in names if _IS_DOCUMENT(key_of(name))), None)
    columns = columns_in(names, document if by is None else by)
    if strange := [name for name in columns.unused() if name != document]:
        raise unknown("name in --columns:", strange[0], [*HEADERS, "doc", _SKIP])
    if columns.missing():
        raise InputError(f"--columns lacks {' and '.join(columns.missing())}")
    return require_usable(columns, by)

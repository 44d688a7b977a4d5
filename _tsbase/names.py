"""Names of intervals and time points, and how text formats quote them."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterable

from _tsbase.errors import InputError, shown
from _tsbase.limits import MAX_VARIABLES, require_count

QUOTED = r'"(?:[^"\\]|\\.)*+"'


def quote(name: str, bare: re.Pattern[str]) -> str:
    """A name as it stands if `bare` matches it, else as a JSON string on one line."""
    if name.isprintable() and unicodedata.is_normalized("NFC", name):
        return name if bare.fullmatch(name) else json.dumps(name, ensure_ascii=False)
    return json.dumps(name)


def unquote(token: str) -> str:
    """The name that a bare or quoted token stands for."""
    if not token.startswith('"'):
        return token
    try:
        return str(json.loads(token, strict=False))
    except ValueError:
        raise InputError(f"bad escape in {shown(token)}; write a backslash as \\\\") from None


def require_name(name: object, what: str) -> str:
    """`name`, if it can name something."""
    if not isinstance(name, str) or not name:
        raise InputError(f"the name of {what} must be a non-empty string, not {shown(name)}")
    return str(name)


class Names:
    """Names in order of first use. Numbered ones take no memory until they are looked at."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._index: dict[str, int] = {}
        self._list: list[str] = []
        self._numbered = 0
        self._prefix = ""

    def fill(self, count: int, names: Iterable[str] | None, prefix: str = "") -> None:
        """Start with `count` names: the given ones, or else `prefix` and a number from 0."""
        if names is None:
            self._numbered, self._prefix = count, prefix
            return
        for position, name in enumerate(names):
            if self.add(name) != position:
                raise InputError(f"the name {shown(name)} is given twice")
        if len(self) != count:
            raise InputError(f"{count:,} names are needed, and {len(self):,} were given")

    def __len__(self) -> int:
        return self._numbered or len(self._list)

    def __getitem__(self, position: int) -> str:
        return f"{self._prefix}{position}" if self._numbered else self._list[position]

    def all(self) -> list[str]:
        """Every name; the caller must not change the list."""
        if self._numbered:
            self._list = [f"{self._prefix}{i}" for i in range(self._numbered)]
            self._numbered = 0
        return self._list

    def find(self, name: str) -> int | None:
        """The position of a name, if it is there."""
        if len(self._index) != len(self):
            self._index = {known: i for i, known in enumerate(self.all())}
        return self._index.get(name)

    def add(self, name: str) -> int:
        """The position of a name, which is appended if it is new."""
        name = require_name(name, self._what)
        position = self.find(name)
        if position is None:
            position = len(self._list)
            if position >= MAX_VARIABLES:
                require_count(position + 1, "names", MAX_VARIABLES)
            self._index[name] = position
            self._list.append(name)
        return position

    def adopt(self, index: dict[str, int]) -> None:
        """Take over a reader's table, whose values count from 0 in insertion order."""
        require_count(len(index), "names", MAX_VARIABLES)
        self._index, self._list, self._numbered = index, list(index), 0

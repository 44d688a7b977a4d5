"""Names of intervals and time points, and how text formats quote them."""

from __future__ import annotations

import itertools
import json
import re
import unicodedata
from collections.abc import Iterable, Sequence

from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array
from _tsbase.limits import MAX_VARIABLES, require_count
from _tsbase.model.arguments import plain_text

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
        raise InputError(f"every {what} name must be a non-empty string, not {shown(name)}")
    return name if type(name) is str else plain_text(name)


class Names:
    """Names in order of first use. Numbered ones take no memory until they are looked at."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        self._index: dict[str, int] = {}
        self._list: list[str] = []
        self._numbered = 0
        self._prefix = ""

    def fill(
        self, names: int | Iterable[str] | None, indices: Iterable[Array] = (), prefix: str = ""
    ) -> None:
        """Start with the given names, or with so many numbered ones; `indices` must fit them."""
        needed = max((int(column.max()) + 1 for column in indices if column.size), default=0)
        if isinstance(names, Iterable):
            given = list(names)
            if set(map(type, given)) == {str} and len(set(given) - {""}) == len(given):
                self.add_all(given)
            else:
                for position, name in enumerate(given):
                    if self.add(name) != position:
                        raise InputError(f"the name {shown(name)} is given twice")
            require_count(len(self), f"{self._kind}s", MAX_VARIABLES, needed)
        else:
            count = needed if names is None else names
            self._numbered = require_count(count, f"{self._kind}s", MAX_VARIABLES, needed)
            self._prefix = prefix

    def __len__(self) -> int:
        return self._numbered or len(self._list)

    def __getitem__(self, position: int) -> str:
        return f"{self._prefix}{position}" if self._numbered else self._list[position]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.find(name) is not None

    def all(self) -> list[str]:
        """Every name; the caller must not change the list."""
        if self._numbered:
            self._list = [f"{self._prefix}{i}" for i in range(self._numbered)]
            self._numbered = 0
        return self._list

    def find(self, name: str) -> int | None:
        """The position of a name, if it is there."""
        if self._numbered or len(self._index) != len(self._list):
            self._index = {known: i for i, known in enumerate(self.all())}
        return self._index.get(name)

    def add(self, name: str) -> int:
        """The position of a name, which is appended if it is new."""
        name = require_name(name, self._kind)
        position = self.find(name)
        if position is None:
            position = len(self._list)
            if position >= MAX_VARIABLES:
                require_count(position + 1, f"{self._kind}s", MAX_VARIABLES)
            self._index[name] = position
            self._list.append(name)
        return position

    def add_all(self, names: Sequence[str]) -> list[int]:
        """As `add` for many names, which must be plain strings that are not empty."""
        self.find("")
        index = self._index
        fresh = list(dict.fromkeys(itertools.filterfalse(index.__contains__, names)))
        require_count(len(index) + len(fresh), f"{self._kind}s", MAX_VARIABLES)
        index.update(zip(fresh, itertools.count(len(index))))
        self._list += fresh
        return list(map(index.__getitem__, names))

    def stored(self) -> list[str] | tuple[str, int]:
        """The names, or the prefix and the count of numbered ones."""
        return (self._prefix, self._numbered) if self._numbered else self._list

    def restore(self, stored: list[str] | tuple[str, int]) -> None:
        """Start with what `stored` gave."""
        if isinstance(stored, tuple):
            self._prefix, self._numbered = stored
        else:
            self._list = list(stored)

    def truncate(self, count: int) -> None:
        """Forget the names after the first `count`."""
        while len(self._list) > count:
            self._index.pop(self._list.pop(), None)

    def adopt(self, index: dict[str, int]) -> None:
        """Take over a reader's table, whose values count from 0 in insertion order."""
        require_count(len(index), f"{self._kind}s", MAX_VARIABLES)
        self._index, self._list, self._numbered = index, list(index), 0

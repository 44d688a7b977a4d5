"""The base of `Network` and `DTP`, and the way from one of those to its store."""

from __future__ import annotations

import copy
import hashlib
import numbers
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, Self, TypeVar, overload

import numpy as np

from _tsbase import notebook
from _tsbase.errors import InputError, shown
from _tsbase.messages import counted
from _tsbase.model.arguments import plain_text
from _tsbase.model.constraint import Constraint, constraint_table
from _tsbase.model.names import require_name
from _tsbase.model.store import Arguments, Store
from _tsbase.pickles import State, Versioned

_Store = TypeVar("_Store", bound=Store, covariant=True)
_Problem = TypeVar("_Problem", bound="Problem[Store]")


class Problem(Versioned, ABC, Generic[_Store]):
    """A name, and constraints on named variables."""

    def __init__(self, name: str | None) -> None:
        self.name = plain_text(name) if isinstance(name, str) else name
        self._store = self._new_store()

    @abstractmethod
    def _new_store(self) -> _Store: ...

    @abstractmethod
    def _sizes(self) -> str:
        """What `fingerprint` starts from, and so never changes."""

    @abstractmethod
    def _contents(self) -> list[str]:
        """Phrases on what it has."""

    @property
    def constraints(self) -> Sequence[Constraint]:
        """Every constraint, in the order added."""
        return Constraints(self)

    def copy(self) -> Self:
        """An independent copy."""
        return copy.deepcopy(self)

    def without(self, *constraints: str | Iterable[str]) -> Self:
        """A copy that lacks some constraints, in which the others keep their names.

        Args:
            constraints: Their names, or sets of names such as `corrections` gives.
        """
        store = self._store
        kept = np.ones(store.count, bool)
        for given in constraints:
            several = isinstance(given, Iterable) and not isinstance(given, str)
            for name in given if several else [given]:
                if (position := store.position(require_name(name, "constraint"))) is None:
                    raise InputError(f"the problem has no constraint {shown(name)}")
                kept[position] = False
        rest = self.copy()
        rest._store.keep(kept)
        return rest

    def _counted_constraints(self) -> str:
        hard = int(self._store.weights.hard().sum())
        return counted(self._store.count, "constraint") + f" ({hard:,} hard)" * bool(hard)

    def __repr__(self) -> str:
        name = f" {shown(self.name)}" if self.name else ""
        return f"<{type(self).__name__}{name}: {', '.join(self._contents())}>"

    def _repr_html_(self) -> str:
        constraints = constraint_table(self.constraints, self._store.count)
        return notebook.display(repr(self)[1:-1], constraints)

    def _stored(self) -> State:
        users = {key: value for key, value in vars(self).items() if key not in ("name", "_store")}
        return {"name": self.name, "attributes": users} | self._store.stored()

    def _restore(self, state: State) -> None:
        Problem.__init__(self, state["name"])
        vars(self).update(state["attributes"])
        self._store.restore(state)

    @staticmethod
    def _migrated(attributes: State) -> State:
        take = attributes.pop
        names, weights, source = vars(take("_variables")), vars(take("_weights")), take("_source")
        del attributes["_positions"]
        numbered = names["_numbered"] and (names["_prefix"], names["_numbered"])
        return {
            "name": take("name"),
            "variables": numbered or names["_list"],
            "weight_table": weights["table"],
            "weight_codes": weights["codes"],
            "constraint_names": take("_given_names"),
            "notes": take("_notes"),
            "texts": take("_texts"),
            "premises": {},
            "lines": take("_lines"),
            "source": source and vars(source)["_data"],
            "attributes": attributes,
        }


def store_of(problem: Problem[_Store]) -> _Store:
    """A problem's store, which is for our own code and not for users."""
    return problem._store


def made_by(generator: str, problem: _Problem, **arguments: object) -> _Problem:
    """Return a problem, once it knows how it was generated. A comparison's rows say so."""
    plain: Arguments = {"generator": generator}
    for name, value in arguments.items():
        if isinstance(value, numbers.Integral):
            plain[name] = int(value)
        elif isinstance(value, numbers.Real):
            plain[name] = float(value)
        else:
            plain[name] = None if value is None else str(value)
    problem._store.arguments = plain
    return problem


def fingerprint(problem: Problem[Store]) -> str:
    """A short hash that changes with any constraint or weight. Files of runs hold it."""
    store = problem._store
    digest = hashlib.sha256(f"{problem._sizes()} {store.weights.table}".encode())
    for column in (*store.columns(), store.weights.codes):
        digest.update(column)
    return "h" + digest.hexdigest()[:12]  # the letter keeps a spreadsheet from seeing a number


class Constraints(Sequence[Constraint]):
    """A view that makes `Constraint` objects only as they are asked for."""

    def __init__(self, problem: Problem[Store]) -> None:
        self._problem = problem

    def __len__(self) -> int:
        return self._problem._store.count

    def __iter__(self) -> Iterator[Constraint]:
        return map(self._problem._store.constraint, range(len(self)))

    @overload
    def __getitem__(self, index: int) -> Constraint: ...
    @overload
    def __getitem__(self, index: slice) -> list[Constraint]: ...
    def __getitem__(self, index: int | slice) -> Constraint | list[Constraint]:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self._problem._store.constraint(position) for position in chosen]
        return self._problem._store.constraint(chosen)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __reduce__(self) -> tuple[object, ...]:
        return getattr, (self._problem, "constraints")

    def __repr__(self) -> str:
        return f"<{len(self):,} constraints>"

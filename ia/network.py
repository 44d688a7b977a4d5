"""Interval networks, as users build them."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
import numpy.typing as npt

from _tsbase.allen.relations import (
    CONVERSE,
    EQUALS,
    LABELS,
    RELATIONS,
    UNIVERSAL,
    relations_in,
    spelt,
)
from _tsbase.allen.spellings import Relations, label
from _tsbase.errors import InputError
from _tsbase.kernels.arrays import Array, extend, snapshot
from _tsbase.limits import MAX_CONSTRAINTS, MAX_VARIABLES, require_count
from _tsbase.model.arguments import whole_numbers
from _tsbase.model.constraint import Constraint
from _tsbase.model.documents import Document, Plain, document_of, field, fill, opened, optional
from _tsbase.model.exact import Number
from _tsbase.model.problem import Problem, store_of
from _tsbase.pickles import State, public_in
from dtp import DTP
from dtp.model.task_formulas import add_points, add_task, related
from ia.store import COLUMNS, NetworkStore


@public_in("ia")
class Network(Problem[NetworkStore]):
    """Intervals, and constraints on the Allen relations between pairs of them.

    Args:
        name: What results and reports call this network.
    """

    def __init__(self, name: str | None = None) -> None:
        super().__init__(name)

    def _new_store(self) -> NetworkStore:
        return NetworkStore()

    @classmethod
    def from_arrays(
        cls,
        first: npt.ArrayLike,
        second: npt.ArrayLike,
        labels: npt.ArrayLike,
        *,
        intervals: int | Iterable[str] | None = None,
        weights: npt.ArrayLike | None = None,
        hard: npt.ArrayLike = False,
        name: str | None = None,
    ) -> Network:
        """A network built without a Python object for each constraint.

        Args:
            first: For each constraint, the index of its first interval.
            second: The index of its second interval.
            labels: Its relations as bits; `ia.label("before|meets")` gives one.
            intervals: Their names, or their number, in which case they are named "0", "1", ...
                By default there are as many as the highest index needs.
            weights: What violating each costs; 1 by default.
            hard: Which constraints are hard. Their weights are ignored.
            name: What results and reports call this network.
        """
        columns = [
            whole_numbers(first, "first", MAX_VARIABLES),
            whole_numbers(second, "second", MAX_VARIABLES),
            whole_numbers(labels, "labels", LABELS),
        ]
        if any(column.ndim != 1 or column.shape != columns[0].shape for column in columns):
            raise InputError("first, second and labels must be one-dimensional and equally long")
        net = cls(name)
        store = net._store
        store.variables.fill(intervals, columns[:2])
        size = require_count(len(columns[0]), "constraints", MAX_CONSTRAINTS)
        store.weights.extend(size, weights, hard)
        for column, values in zip(store.columns(), columns, strict=True):
            extend(column, values)
        return net

    @classmethod
    def from_dict(cls, data: Document) -> Network:
        """The network that `to_dict` described."""
        return fill_network(cls(), data, label)

    def to_dict(self) -> Plain:
        """The network as plain data that JSON can hold, with a `version`."""
        store, names = self._store, self._store.variables.all()

        def item(position: int) -> Document:
            return {
                "first": names[store.first[position]],
                "relations": spelt(store.labels[position], RELATIONS),
                "second": names[store.second[position]],
            }

        return document_of(self, "ia", {"intervals": list(names)}, item)

    def to_arrays(self) -> tuple[Array, Array, Array]:
        """Copies of `first`, `second` and `labels`, as `from_arrays` takes them."""
        store = self._store
        return snapshot(store.first), snapshot(store.second), snapshot(store.labels)

    def to_dtp(self, domain: str = "real") -> DTP:
        """A plan with a task of any length for each interval, and the same constraints.

        They keep their names and weights. `plan.task(name, length)` then gives a task its length.

        Args:
            domain: "real", "int" or "datetime".
        """
        net, plan = self._store, DTP(domain, self.name)
        store, names = store_of(plan), net.variables.all()
        for name in names:
            add_points(store, name)
        store.take_marks(net)
        for first, second, bits in zip(*net.columns(), strict=True):
            store.roots.append(related(store, names[first], bits, names[second]))
        for name in names:
            add_task(store, name, None)
        store.notes, store.lines = dict(net.notes), net.lines[:]
        return plan

    @property
    def intervals(self) -> tuple[str, ...]:
        """The intervals' names, in order of first use."""
        return tuple(self._store.variables.all())

    def relations(self, first: str, second: str) -> frozenset[str]:
        """The relations of `first` to `second` that the constraints on that very pair allow."""
        a, b = self._store.index(first), self._store.index(second)
        firsts, seconds, labels = self.to_arrays()
        stated = (
            labels[(firsts == a) & (seconds == b)],
            CONVERSE[labels[(firsts == b) & (seconds == a)]],
        )
        allowed = np.bitwise_and.reduce(np.concatenate(stated))
        return relations_in(int(allowed) & (EQUALS if a == b else UNIVERSAL))

    def add_interval(self, name: str) -> None:
        """Add an interval, which need not occur in any constraint."""
        self._store.variables.add(name)

    def add(
        self,
        first: str,
        relations: Relations,
        second: str,
        *,
        weight: Number | None = None,
        hard: bool = False,
        name: str | None = None,
    ) -> Constraint:
        """Require that `first` stands to `second` in one of `relations`.

        Args:
            first: An interval's name; a new name adds the interval.
            relations: Such as "before|meets" or ["b", "m"].
            second: Another interval's name, or the same.
            weight: What violating the constraint costs in `optimize`; 1 by default.
            hard: Whether `optimize` must satisfy it.
            name: Its name in results; "c1", "c2", ... by position by default.
        """
        store = self._store
        return store.constraint(store.append(first, label(relations), second, weight, hard, name))

    @staticmethod
    def _migrated(attributes: State) -> State:
        columns = {name: attributes.pop(f"_{name}") for name in COLUMNS}
        return Problem._migrated(attributes) | columns

    def __repr__(self) -> str:
        store = self._store
        return f"<Network: {len(store.variables):,} intervals, {store.count:,} constraints>"


def fill_network(net: Network, data: object, read: Callable[[Relations], int]) -> Network:
    """Give an empty network the content of a document, whose labels `read` reads."""
    document, store = opened(data, "ia", ("intervals",)), store_of(net)
    store.variables.fill(optional(document, "intervals", list) or [])

    def add(item: Document, weight: Number | None, hard: bool, name: str | None) -> None:
        relations = item.get("relations")
        relations = relations if isinstance(relations, str) else field(item, "relations", list)
        first, bits = field(item, "first", str), read(relations)
        store.append(first, bits, field(item, "second", str), weight, hard, name)

    fill(net, document, ("first", "relations", "second"), add)
    return net

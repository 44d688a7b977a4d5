"""Interval networks, as users build them."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Mapping

import numpy as np
import numpy.typing as npt

from _tsbase.allen.instants import POSSIBLE
from _tsbase.allen.relations import CONVERSE, EQUALS, LABELS, relations_in
from _tsbase.allen.spellings import Relations, label
from _tsbase.errors import InputError
from _tsbase.garbage import without_garbage_collection
from _tsbase.kernels.arrays import Array, extend, snapshot
from _tsbase.limits import MAX_CONSTRAINTS, MAX_VARIABLES, require_count
from _tsbase.messages import counted
from _tsbase.model.arguments import whole_numbers
from _tsbase.model.constraint import Constraint
from _tsbase.model.deferred import defer
from _tsbase.model.documents import VERSION_WITH_INSTANTS, Document, Plain
from _tsbase.model.exact import Number
from _tsbase.model.problem import Problem, store_of
from _tsbase.pickles import State, public_in
from dtp import DTP
from dtp.model.relation_patterns import relation_formulas, relations_said
from dtp.model.task_formulas import add_all_points, add_all_tasks
from ia.documents import fill_network, network_document
from ia.scores import Spelling, scores_in
from ia.store import COLUMNS, NetworkStore


@public_in("ia")
class Network(Problem[NetworkStore]):
    """Intervals and instants, and constraints on the Allen relations between pairs of them.

    Args:
        name: What results and reports call this network.
    """

    _LATEST_VERSION = VERSION_WITH_INSTANTS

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
        instants: npt.ArrayLike = (),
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
            instants: The indices of the intervals that are instants.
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
        chosen = whole_numbers(instants, "instants", MAX_VARIABLES)
        store.variables.fill(intervals, (*columns[:2], chosen))
        store.instants = set(chosen.ravel().tolist())
        size = require_count(len(columns[0]), "constraints", MAX_CONSTRAINTS)
        store.weights.extend(size, weights, hard)
        for column, values in zip(store.columns(), columns, strict=True):
            extend(column, values)
        store.warn_of_doubtful_labels()
        return net

    @classmethod
    def from_dict(cls, data: Document) -> Network:
        """The network that `to_dict` described."""
        fill_network(net := cls(), data, label)
        net._store.warn_of_doubtful_labels()
        return net

    def to_dict(self) -> Plain:
        """The network as plain data that JSON can hold, with a `version`."""
        return network_document(self)

    def to_arrays(self) -> tuple[Array, Array, Array]:
        """Copies of `first`, `second` and `labels`, as `from_arrays` takes them."""
        store = self._store
        return snapshot(store.first), snapshot(store.second), snapshot(store.labels)

    @without_garbage_collection()
    def to_dtp(self, domain: str = "real") -> DTP:
        """A plan with a task of any length for each interval, and the same constraints.

        An instant becomes a point. The constraints keep their names and weights.
        `plan.task(name, length)` then gives a task its length.

        Args:
            domain: "real", "int" or "datetime".
        """
        net, plan = self._store, DTP(domain, self.name)
        store, is_instant = store_of(plan), net.are_instants()
        starts = add_all_points(store, net.variables.all(), is_instant)
        store.take_marks(net)
        first, second, labels = map(snapshot, net.columns())
        formulas = relation_formulas(
            store.graph, starts[first], net.interval_labels(), starts[second]
        )
        extend(store.roots, formulas)
        parties = np.where(is_instant, -starts, starts)
        said = parties[first], labels, parties[second]
        defer(store.graph, "relations", functools.partial(relations_said, formulas, *said))
        tasks = list(itertools.compress(net.variables.all(), (~is_instant).tolist()))
        add_all_tasks(store, tasks, starts[~is_instant])
        store.notes, store.lines = dict(net.notes), net.lines[:]
        return plan

    @property
    def intervals(self) -> tuple[str, ...]:
        """The names of the intervals and the instants, in order of first use."""
        return tuple(self._store.variables.all())

    @property
    def instants(self) -> tuple[str, ...]:
        """The names of the instants alone, in the same order."""
        return tuple(self._store.variables[index] for index in sorted(self._store.instants))

    def relations(self, first: str, second: str) -> frozenset[str]:
        """The relations of `first` to `second` that the constraints on that very pair allow."""
        a, b = self._store.index(first), self._store.index(second)
        allowed = self._store.stated(a, b) & int(CONVERSE[self._store.stated(b, a)])
        possible = EQUALS if a == b else int(POSSIBLE[self._store.pairing(a, b)])
        return relations_in(allowed & possible)

    def add_interval(self, name: str) -> None:
        """Add an interval, which need not occur in any constraint."""
        self._store.variables.add(name)

    def add_instant(self, name: str) -> None:
        """Say that a name is an instant, which has no length. It may be in use already.

        An instant is `before`, `starts`, is `during`, `finishes` or is `after` an interval. Two
        instants are `before`, `equals` or `after`. Its value in a solution is (t, t).
        """
        self._store.instants.add(self._store.variables.add(name))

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
        position = store.append(first, label(relations), second, weight, hard, name)
        store.warn_if_surely_doubtful(position)
        return store.constraint(position)

    def add_scores(
        self, first: str, second: str, scores: Mapping[Spelling, Number]
    ) -> list[Constraint]:
        """Require one of some labels for a pair, and prefer those with higher scores.

        `optimize` pays the top score less that of the best label that holds, and gives that label
        in `Result.labels`. Questions that require every constraint, such as `solve`, require a
        label with the top score.

        Args:
            first: An interval's name; a new name adds the interval.
            second: Another interval's name.
            scores: Any finite number for each label, as in {"before": 0.7, "during|starts": 0.3}.

        Returns:
            A constraint for each label: that it holds, or one with at least its score.
        """
        store = self._store
        start = store.append_scores(first, second, scores_in(scores))
        return list(map(store.constraint, range(start, store.count)))

    @staticmethod
    def _migrated(attributes: State) -> State:
        columns = {name: attributes.pop(f"_{name}") for name in COLUMNS}
        return Problem._migrated(attributes) | columns

    def _version(self) -> int:
        return VERSION_WITH_INSTANTS if self._store.instants else super()._version()

    def _contents(self) -> list[str]:
        instants = len(self._store.instants)
        parts = [counted(len(self._store.variables) - instants, "interval")]
        parts += [counted(instants, "instant")] if instants else []
        return [*parts, self._counted_constraints()]

    def _sizes(self) -> str:
        store = self._store
        sizes = f"<Network: {len(store.variables):,} intervals, {store.count:,} constraints>"
        return f"{sizes} {sorted(store.instants)}" if store.instants else sizes

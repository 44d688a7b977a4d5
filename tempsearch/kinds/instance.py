"""What each kind of problem provides: the way to flat arrays, and back to a user's solution."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import ClassVar, NamedTuple

from _tsbase.engines.flat import Flat
from _tsbase.errors import InputError, shown
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.model.store import Store
from _tsbase.model.weights import Penalties
from dtp import DTP
from dtp.model.dates import Calendar
from ia import Network
from ia.scores import Labels
from tempsearch.kinds.values import Value

AnyProblem = Network | DTP
Solution = Mapping[str, object]  # as a user gives it
_LINKS_SHOWN = 30  # of a cycle


class Timing(NamedTuple):
    """A solution as the checker takes it: end point or point p is at `times[p] / scale`."""

    times: Array
    scale: int = 1


class Decoded(NamedTuple):
    """A tidy solution, and a function that gives it by name, since that can take a while."""

    timing: Timing
    solution: Callable[[], dict[str, Value]]


class Uses(NamedTuple):
    """What each task uses in a solution, the tasks that are dropped, and the Booleans' names."""

    by_task: dict[str, dict[str, int]]
    dropped: list[str]
    booleans: frozenset[str]


class Instance(ABC):
    """A problem of one kind, during one question about it.

    Attributes:
        kind: What the method table and the formats call this kind.
        plural: What messages call such problems.
        check_seconds: About what decoding and checking take for each constraint.
        is_as_given: Whether its values are the user's own numbers; see `given.py`.
        flat: The arrays that engines take, once `flatten` has run.
    """

    kind: ClassVar[str]
    plural: ClassVar[str]
    check_seconds: ClassVar[float]
    is_as_given: ClassVar[bool] = False
    problem: AnyProblem
    store: Store
    flat: Flat
    calendar: Calendar | None = None

    @abstractmethod
    def flatten(
        self, penalties: Penalties, simplify: bool = False, keep_groups: bool = False
    ) -> Steps[None]:
        """Set `flat`. An ignored constraint always holds in it.

        With `simplify`, hard constraints may be built into the others, so all must be kept. With
        `keep_groups`, it may have groups, which only our own searches take.
        """

    @abstractmethod
    def encode(self, solution: Solution) -> Array:
        """An engine's values for a user's solution, in which some names may be missing."""

    @abstractmethod
    def decode(self, values: Array) -> Decoded:
        """The tidy solution for an engine's values."""

    def timing_at(self, values: Array) -> Timing:
        """An engine's values as the checker takes them. They need not be a solution."""
        return self.decode(values).timing

    def decoded(self, timing: Timing) -> Decoded:
        """The solution at some times that the checker takes."""
        return self.decode(timing.times)

    @abstractmethod
    def timing_of(self, solution: Solution) -> Timing:
        """A user's complete solution, for the checker."""

    @abstractmethod
    def as_plan(self) -> DTP:
        """A DTP with the same constraints in the same order, and then any hard ones it needs."""

    @abstractmethod
    def describe_cycle(self, x: list[int], y: list[int], bounds: list[int]) -> list[str]:
        """Lines that show a negative cycle of flat bounds, in which each y is the next x."""

    @abstractmethod
    def only(self, positions: Array) -> AnyProblem:
        """A problem of just some constraints, in order. It may lack the variables of the others."""

    @abstractmethod
    def with_touching(self, kept: Array) -> AnyProblem | None:
        """The constraints in a mask, with `meets` beside each `before`; None if none has one."""

    @property
    def working_day(self) -> int:
        """How long one is in the problem's times; 0 unless those count working time."""
        return 0

    def task_names(self) -> tuple[str, ...]:
        """The tasks, each of which has two points in a solution."""
        return ()

    def labels(self, timing: Timing) -> Callable[[], Labels]:
        """A function that gives the best label that holds, for each pair with scores."""
        return dict

    def uses(self, timing: Timing) -> Uses | None:
        """None unless the problem has resources."""
        return None

    def clashes(self, positions: Array, timing: Timing) -> dict[int, str]:
        """Words on some violated constraints: which tasks clash, or which label holds instead."""
        return {}

    def relabelled(self, positions: Array) -> dict[int, int]:
        """For each of those that is of a pair with scores, the constraint for its top score."""
        return {}

    def clashes_in_conflict(self, positions: list[int]) -> dict[int, str]:
        """The same for the members of a conflict."""
        return {}

    def _refuse_unknown_names(self, solution: Solution) -> None:
        for name in solution:
            if name not in self.store.variables:
                raise InputError(f"the solution names {shown(name)}, which the problem lacks")


def value_of(solution: Solution, name: str) -> object:
    """What a solution gives for a name."""
    if name not in solution:
        raise InputError(f"the solution has no value for {shown(name)}")
    return solution[name]


def cut_short(links: list[str]) -> list[str]:
    """As many links of a cycle as a person will read."""
    return links if len(links) <= _LINKS_SHOWN else [*links[: _LINKS_SHOWN - 2], "...", links[-1]]

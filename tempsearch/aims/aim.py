"""What an aim says: how a solution is scored, when it is proved best, and how that is worded."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol, cast

import numpy as np

from _tsbase.engines.engine import Engine
from _tsbase.engines.flat import Flat
from _tsbase.engines.standing import Standing
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from _tsbase.model.constraint import Constraint
from _tsbase.model.documents import Document, Plain
from _tsbase.model.exact import Exact
from _tsbase.model.weights import Penalties
from tempsearch.kinds.instance import Decoded, Instance, Solution, Timing
from tempsearch.kinds.network_in_plan import NetworkInPlan, network_in
from tempsearch.kinds.plan import PlanInstance
from tempsearch.kinds.values import Measure, Value

if TYPE_CHECKING:
    from dtp.clauses.flat import Clauses
    from dtp.loosening.problem import Loosening
    from dtp.paths.goal import Goal


class Searches(Protocol):
    """The engines that a method offers. A published one has only the first."""

    @property
    def name(self) -> str: ...

    @property
    def is_published(self) -> bool: ...

    @property
    def local(self) -> bool: ...

    def least_cost(self, flat: Flat, seed: int) -> Engine: ...

    def least_cost_around(self, network: NetworkInPlan, seed: int) -> Engine: ...

    def least_difference(self, flat: Clauses, goal: Goal, seed: int) -> Engine: ...

    def least_loosening(self, problem: Loosening, seed: int) -> Engine: ...


class Checked(NamedTuple):
    """A solution as the checker finds it.

    Attributes:
        decoded: Its times, and its values by name.
        violated: The positions of the constraints that it violates.
        penalty: Its cost as engines count it; None if it breaks a hard constraint.
        cost: Its cost by the user's weights.
        amounts: How far each violated constraint must be widened, if the aim says.
        objective: What the aim's objective comes to, if it has one.
    """

    decoded: Decoded
    violated: Array
    penalty: int | None
    cost: Exact
    amounts: Sequence[Measure | None] = ()
    objective: Exact = 0


class Outcome(Protocol):
    """A `Result`, as aims and the report see it."""

    status: str
    cost: Exact | None
    lower_bound: Exact | None
    objective: Measure | None
    objective_bound: Measure | None
    objective_history: Sequence[tuple[float, Measure | None, Measure | None]]
    method: str
    seconds: float
    stopped: str | None

    @property
    def solution(self) -> dict[str, Value] | None: ...

    @property
    def violated(self) -> list[Constraint]: ...

    @property
    def loosened(self) -> dict[Constraint, Measure]: ...


class Subject(NamedTuple):
    """An objective in words: "minimize" or "maximize", and its text; and any working day."""

    sense: str | None = None
    objective: str = ""
    day: int = 0


@dataclass
class Audit:
    """A saved result under `tempsearch check`. Each aim looks into the claims that are its own."""

    instance: Instance
    solution: Solution
    claims: Document
    violated: list[Constraint]
    cost: Exact
    remarks: dict[int, str]
    loosened: Collection[str] = ()
    as_reported: bool = True
    words: str = ""  # to add to the verdict
    refutation: str = ""  # in place of the verdict


class Form(Protocol):
    """A flat problem, with the way from a user's solution to its values and back."""

    @property
    def flat(self) -> Flat: ...

    def encode(self, solution: Solution) -> Array: ...

    def decode(self, values: Array) -> Decoded: ...

    def timing_at(self, values: Array) -> Timing: ...


class Aim(ABC):
    """One call's aim. Its static methods work from a result alone, which may have been stored.

    Attributes:
        name: Its key in the table, and in stored results.
        task: What a method's row must offer for it.
        may_follow_the_clock: Whether engines are told how much work is likely left.
        may_search_labels: Whether a plan's labels may be searched as an interval network.
        form: What the engines search: the instance, or the network that a plan turns out to be.
        subject: What results are to say of an objective.
        penalties: The whole weights that engines count in, once `weigh` has run.
    """

    name: ClassVar[str]
    task: ClassVar[str]
    may_follow_the_clock: ClassVar[bool] = True
    may_search_labels: ClassVar[bool] = False
    subject = Subject()
    penalties = Penalties(np.zeros(0, np.int64))

    def __init__(
        self, instance: Instance, searches: Searches, checker: Callable[[Timing], Array]
    ) -> None:
        self.instance, self.searches, self._violated = instance, searches, checker
        self.form: Form = instance
        self._network: NetworkInPlan | None = None

    @abstractmethod
    def weigh(self) -> Steps[None]:
        """Set `penalties`."""

    def flatten(self) -> Steps[None]:
        """Get ready to build engines."""
        instance, is_ours = self.instance, not self.searches.is_published
        self.form, self._network = instance, None
        if self.may_search_labels and self.searches.local and isinstance(instance, PlanInstance):
            self._network = yield from network_in(instance, self.penalties)
        if self._network and self._network.is_whole:
            self.form = self._network
        else:
            yield from instance.flatten(self.penalties, simplify=is_ours, keep_groups=is_ours)

    def engine(self, seed: int) -> Engine:
        if self._network and not self._network.is_whole:
            return self.searches.least_cost_around(self._network, seed)
        return self.searches.least_cost(self.form.flat, seed)

    def check_seconds(self) -> float:
        """The time to leave over at a limit, for checking the best solution so far."""
        return self.instance.check_seconds * self.instance.store.count

    def decode(self, values: Array) -> Decoded:
        return self.form.decode(values)

    def check(self, values: Array) -> Checked:
        """What an outside method gives is not tidied, and its penalty is its exact cost."""
        if not self.instance.is_as_given:
            return self.score(self.decode(values))
        checked = self.score(self.instance.decode(values))
        return checked._replace(
            penalty=None if checked.penalty is None else cast(int, checked.cost)
        )

    def score(self, decoded: Decoded) -> Checked:
        """Judge a solution by the user's own constraints."""
        violated = self._violated(decoded.timing)
        cost = self.instance.store.weights.total(violated) if len(violated) else 0
        return Checked(decoded, violated, self.penalties.cost(violated), cost)

    def count_violated(self, values: Array) -> int:
        """How many constraints some values violate as they stand."""
        return len(self._violated(self.form.timing_at(values)))

    def objective_of(self, values: Array) -> int:
        """What breaks ties in cost."""
        return 0

    def agrees(self, standing: Standing, checked: Checked) -> bool:
        """Whether the checked best solution bears out all that the engines claim."""
        if standing.infeasible or checked.penalty is None or standing.cost is None:
            return False
        return standing.lower_bound <= checked.penalty <= standing.cost

    def weight_of(self, penalty: int) -> Exact:
        """An engine's cost in the user's weights; less than the truth if those were rounded."""
        return penalty

    def lower_bound(self, standing: Standing) -> Exact:
        return self.weight_of(standing.lower_bound)

    def refine(self, standing: Standing, cost: Exact) -> Steps[bool]:
        """After a search that ended unproved: weigh anew, and say if another would do better."""
        yield 0
        return False

    def note(self, seconds: float, standing: Standing) -> None:  # noqa: B027
        """Take note of a change, for a history of the aim's own."""

    def progress(self, standing: Standing) -> str:
        """The best so far, for the progress bar."""
        return ""

    @abstractmethod
    def conclude(self, result: Outcome, standing: Standing, checked: Checked) -> None:
        """Give a result that has a solution its status, and any fields of the aim's own."""

    @staticmethod
    @abstractmethod
    def verdict(result: Outcome, subject: Subject, ended: str) -> str:
        """Words for a result that has a solution. `ended` says why the search did."""

    @staticmethod
    def json_fields(result: Outcome, subject: Subject) -> Plain:
        """The keys of the aim's own in a result's JSON."""
        return {}

    @staticmethod  # noqa: B027
    def audit(audit: Audit) -> None:
        """Look into those keys, if a saved result has them."""

"""What a `KeptSearch` asks of the repairs for either kind of problem."""

from __future__ import annotations

from abc import ABC, abstractmethod

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.steps import Steps
from tempsearch.answers.witness import Witness
from tempsearch.kinds.instance import Timing


class Repair(ABC):
    """A search that follows a store as it changes, and mends its last solution.

    What `mend` and `adopt` do is a trial, which `keep` or `take_back` must end before the store
    changes again. A method that returns false has failed to follow, and the repair is then spent.

    Attributes:
        witness: It has the solution, and has checked it whenever `mend` succeeds.
        method: The name of what gave the last verdict.
        has_useful_times: Whether its successor should start from those.
        region: After a refutation in a network, any intervals that it is known to lie among.
    """

    witness: Witness
    method = "local"
    has_useful_times = True
    region: Array | None = None

    @abstractmethod
    def resize(self) -> bool:
        """Follow a change in the number of variables."""

    @abstractmethod
    def put(self, position: int) -> bool:
        """Follow the coming of a constraint."""

    @abstractmethod
    def drop(self, position: int) -> None:
        """Follow the going of one, while the store still has it."""

    @abstractmethod
    def mend(self, effort: int, lasting: int) -> Steps[bool | None]:
        """Decide whether all constraints can hold, unless that takes far more work than `effort`.

        Those before the position `lasting` are unlikely ever to go.
        """

    @abstractmethod
    def adopt(self, timing: Timing) -> None:
        """Move to a solution that another search has found."""

    @abstractmethod
    def keep(self) -> None: ...

    @abstractmethod
    def take_back(self) -> None: ...

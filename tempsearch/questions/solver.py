"""`Solver`: add some constraints, ask, and take them back, thousands of times."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import NoReturn, TypeVar, cast

from _tsbase.allen.instants import POSSIBLE
from _tsbase.allen.spellings import Relations, label
from _tsbase.errors import InputError
from _tsbase.kernels.steps import Steps
from _tsbase.model.constraint import Constraint
from _tsbase.model.exact import Number
from _tsbase.model.names import require_name
from _tsbase.model.problem import store_of
from _tsbase.pickles import public_in
from dtp import DTP, Expression, Formula, Resource, Task
from dtp.model.dates import Duration
from dtp.model.expressions import condition_in, party_in, quantity_in
from dtp.model.graph import NEGATED
from dtp.model.task_formulas import length_position
from ia import Network
from tempsearch.answers.members import Conflict
from tempsearch.answers.result import Result
from tempsearch.incremental import asking
from tempsearch.incremental.editing import Editor
from tempsearch.incremental.outcomes import result_of
from tempsearch.kinds import instance_of, needs_plan
from tempsearch.kinds.instance import AnyProblem
from tempsearch.kinds.values import Window
from tempsearch.questions.explain import Explanations
from tempsearch.running.budget import Budget
from tempsearch.running.driver import raise_if_stopped

_Answer = TypeVar("_Answer")


@public_in("tempsearch")
class Solver:
    """A problem that changes, and a search that goes on from its last solution.

    Every constraint is required, whatever its weight. Each question takes the limits of `solve`.
    If one runs out, `solve` says so in its result, and the others raise `TimeoutError`; or
    `KeyboardInterrupt` at Ctrl-C. The solver stays usable, as it does after any error.

    Args:
        problem: A `Network` or a `DTP`. The solver has its own copy.
        seed: The same calls with the same seed give the same solutions.
    """

    def __init__(self, problem: AnyProblem, seed: int = 0) -> None:
        self._editor = Editor(instance_of(problem).problem, seed)
        self._own = self._editor.problem
        self._seed = seed

    @property
    def problem(self) -> AnyProblem:
        """A copy of the problem as it stands, for any other call."""
        return self._editor.copy()

    def push(self) -> None:
        """Remember how the problem stands, for `pop`."""
        self._editor.push()

    def pop(self) -> None:
        """Undo every change since the last `push` that has not been popped."""
        if not self._editor.depth:
            raise InputError("there is nothing to pop: every push has been popped")
        self._editor.pop()

    def add(
        self,
        *constraint: Formula | Relations,
        weight: Number | None = None,
        hard: bool = False,
        name: str | None = None,
    ) -> Constraint:
        """Add a constraint, as `DTP.add` or `Network.add` does.

        A formula may have the points of the plan that the solver was made from, and its own.
        """
        add: Callable[..., Constraint] = self._own.add
        added = self._editor.extend(lambda: add(*constraint, weight=weight, hard=hard, name=name))
        return self._editor.hand_out(added)

    def remove(self, name: str) -> None:
        """Take away a constraint, which may be one of the first problem's."""
        self._editor.remove(name)

    def point(self, name: str) -> Expression:
        """The time point of that name, which is added if it is new."""
        return self._editor.extend(functools.partial(self._plan("point").point, name))

    def boolean(self, name: str) -> Formula:
        """The yes-or-no choice of that name, which is added if it is new."""
        return self._editor.extend(functools.partial(self._plan("boolean").boolean, name))

    def task(
        self, name: str, length: Duration | tuple[Duration | None, Duration | None] | None = None
    ) -> Task:
        """The task of that name, which is added if it is new, as by `DTP.task`."""
        plan = self._plan("task")
        position = length_position(store_of(plan), require_name(name, "task"))
        if position is None or length is None:
            return self._editor.extend(functools.partial(plan.task, name, length))
        return self._editor.rewrite(position, functools.partial(plan.task, name, length))

    def resource(self, name: str, capacity: int | None = None) -> Resource:
        """The resource of that name, which is added if it is new, as by `DTP.resource`."""
        plan = self._plan("resource")
        return self._editor.extend(functools.partial(plan.resource, name, capacity))

    def add_interval(self, name: str) -> None:
        """Add an interval to a network."""
        self._editor.extend(functools.partial(self._network("add_interval").add_interval, name))

    def add_instant(self, name: str) -> None:
        """Say that a name in a network is an instant. It may be in use already."""
        net = self._network("add_instant")
        index = store_of(net).variables.find(require_name(name, "interval"))
        if index is None:
            self._editor.extend(functools.partial(net.add_instant, name))
        elif index not in store_of(net).instants:
            self._editor.make_instant(index)

    def solve(self, *, time_limit: float | None = 60, work_limit: int | None = None) -> Result:
        """Decide whether all the constraints can hold, as `tempsearch.solve` does.

        The solution is near the last one, so a plan's times need not be the earliest.
        """
        editor, budget = self._editor, Budget(time_limit, work_limit)
        repair, stopped = self._run(asking.solved(editor, budget), budget)
        witness = repair.witness if repair else None
        method = "auto" if stopped else editor.search.method
        return result_of(self._own, editor.declared, witness, method, budget, stopped)

    def conflict(
        self, *, time_limit: float | None = None, work_limit: int | None = None
    ) -> frozenset[Constraint] | None:
        """A minimal set of constraints that cannot hold together, or None if all can."""
        budget = Budget(time_limit, work_limit)
        if self._answer(asking.solved(self._editor, budget), budget, "a conflict"):
            return None
        whole = self.problem
        part, positions = asking.suspects(self._editor, whole)
        search = Explanations(part, "conflicts", "auto", budget, self._seed, None, None)
        found = next(search, None)
        raise_if_stopped(search.stopped if found is None else None, "a conflict")
        assert found is not None
        return Conflict(whole.constraints[int(positions[each.position])] for each in found)

    def window(
        self,
        of: Expression | str,
        *,
        time_limit: float | None = None,
        work_limit: int | None = None,
    ) -> Window:
        """The least and the greatest value of a point or a difference, as `windows` gives them."""
        plan, budget = self._plan("window"), Budget(time_limit, work_limit)
        steps = asking.window(self._editor, plan, quantity_in(plan, of), budget, self._seed)
        return self._answer(steps, budget, "the window")

    def relations(
        self,
        first: Task | Expression | str,
        second: Task | Expression | str,
        *,
        time_limit: float | None = None,
        work_limit: int | None = None,
    ) -> frozenset[str]:
        """The relations of one interval, task or point to another that occur in some solution."""
        own, budget = self._own, Budget(time_limit, work_limit)
        if isinstance(own, DTP):
            names = party_in(own, first), party_in(own, second)
            steps = asking.relations_in_plan(self._editor, own, *names, budget)
        else:
            names = require_name(first, "interval"), require_name(second, "interval")
            steps = asking.relations_in_network(self._editor, own, *names, budget)
        return self._answer(steps, budget, "every relation")

    def implies(
        self,
        *constraint: Formula | Relations,
        time_limit: float | None = None,
        work_limit: int | None = None,
    ) -> bool:
        """Whether a constraint, given as for `add`, holds in every solution; so also if none."""
        deny: Callable[..., None] = self._deny_formula
        if isinstance(self._own, Network):
            deny = self._deny_label
        budget = Budget(time_limit, work_limit)
        steps = asking.is_impossible(self._editor, lambda: deny(*constraint), budget)
        return self._answer(steps, budget, "whether that is implied")

    def __repr__(self) -> str:
        return f"<Solver at depth {self._editor.depth}: {repr(self.problem)[1:-1]}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver cannot be copied or pickled; its `problem` can")

    def _deny_formula(self, formula: Formula | str) -> None:
        plan = self._plan("a formula")
        store_of(plan).append(condition_in(plan, formula) ^ NEGATED, None, True, None)

    def _deny_label(self, first: str, relations: Relations, second: str) -> None:
        store = store_of(self._network("a label"))
        possible = int(POSSIBLE[store.pairing(store.index(first), store.index(second))])
        store.append(first, possible & ~label(relations), second)

    def _plan(self, what: str) -> DTP:
        if not isinstance(self._own, DTP):
            raise needs_plan(what)
        return self._own

    def _network(self, what: str) -> Network:
        if not isinstance(self._own, Network):
            raise InputError(f"{what} needs a Network; a plan has `task` and `point`")
        return self._own

    def _run(self, steps: Steps[_Answer], budget: Budget) -> tuple[_Answer | None, str | None]:
        """The answer, or else why there is none. Either way, no trial is left unfinished."""
        depth, is_finished, is_sound = self._editor.depth, False, False
        try:
            with budget:
                answer, stopped = budget.spend_on(steps)
                steps.close()
            is_finished, is_sound = not stopped, stopped != "interrupt"
            return answer, stopped
        except (InputError, TypeError):
            is_sound = True
            raise
        finally:
            if not is_finished:
                self._editor.recover(depth, is_sound)

    def _answer(self, steps: Steps[_Answer], budget: Budget, wanted: str) -> _Answer:
        answer, stopped = self._run(steps, budget)
        raise_if_stopped(stopped, wanted)
        return cast(_Answer, answer)

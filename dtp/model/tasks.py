"""Tasks and resources as users hold them."""

from __future__ import annotations

from collections.abc import Iterable

from _tsbase.allen.spellings import Relations
from _tsbase.errors import InputError, shown
from _tsbase.model.problem import store_of
from _tsbase.pickles import State, Versioned, public_in
from dtp.model.expressions import (
    Expression,
    Formula,
    Plan,
    expression_for,
    formula_from,
    plan_for_both,
    relation_between,
    takes_from,
)
from dtp.model.graph import Linear
from dtp.model.resources import require_resource, use_formula
from dtp.model.store import PlanStore
from dtp.model.task_formulas import apart, span_of


class _Named(Versioned):
    """What a plan knows by its name."""

    def __init__(self, plan: Plan, name: str) -> None:
        self._plan = plan
        self.name = name

    def _stored(self) -> State:
        return {"plan": self._plan, "name": self.name}

    def _restore(self, state: State) -> None:
        self._plan, self.name = state["plan"], state["name"]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.name}>"


@public_in("dtp")
class Resource(_Named):
    """A room, a machine or a crew, from `DTP.resource`.

    Attributes:
        name: Also that of the hard constraint which keeps it within its capacity.
    """

    @property
    def capacity(self) -> int:
        """How much of it the tasks may hold at any moment."""
        require_resource(store_of(self._plan), self.name)
        return store_of(self._plan).capacities[self.name]


@public_in("dtp")
class Task(_Named):
    """An interval in a plan, from `DTP.task`.

    Attributes:
        name: Its points are called `name.start` and `name.end`.
    """

    @property
    def start(self) -> Expression:
        """The point at which it starts."""
        return expression_for(self._plan, Linear.of(span_of(store_of(self._plan), self.name)[0]))

    @property
    def end(self) -> Expression:
        """The point at which it ends."""
        return expression_for(self._plan, Linear.of(span_of(store_of(self._plan), self.name)[1]))

    @property
    def length(self) -> Expression:
        """Its end less its start."""
        return self.end - self.start

    def uses(self, resource: Resource | str, amount: int = 1) -> Formula:
        """That it holds some of a resource from its start until, and not including, its end.

        This is a Boolean of the solution, which is false unless it is needed. A task that could
        use some resource and uses none is dropped, and its other constraints still hold.
        """
        if not isinstance(resource, (Resource, str)):
            raise TypeError(f"expected a resource from plan.resource(), not {shown(resource)}")
        if isinstance(resource, str):
            return formula_from(self._plan, _use, self.name, resource, amount)
        plan = resource._plan if takes_from(resource._plan, self._plan) else self._plan
        if not takes_from(plan, resource._plan):
            raise InputError("this resource belongs to another DTP")
        return formula_from(plan, _use, self.name, resource.name, amount)

    def relation(self, relations: Relations, other: Task | Expression) -> Formula:
        """That this task stands to another in one of Allen's relations, such as "before|meets".

        To a point it is "before", "finished-by", "contains", "started-by" or "after".
        """
        return relation_between(self, relations, other)

    def _party(self) -> str:
        return self.name


def _use(store: PlanStore, task: str, resource: str, amount: int) -> int:
    require_resource(store, resource)
    return use_formula(store, task, resource, amount)


def no_overlap(tasks: Iterable[Task]) -> Formula:
    """That no two of the tasks overlap. One may start at the moment that another ends.

    Add it as one constraint, as in `plan.add(no_overlap([talk, lunch]), hard=True)`, or combine it
    with `|`, `&` and `~`. Reports name the tasks that clash. To let tasks choose among rooms, or be
    left out, use `DTP.resource`.

    Args:
        tasks: Tasks of one plan. By itself and with hard lengths it may have any number of them;
            otherwise it becomes a clause for each pair.
    """
    if not isinstance(tasks, Iterable):
        raise TypeError(f"expected a list of tasks, not {shown(tasks)}")
    plan, names = _names_in_one_plan(list(tasks))
    return formula_from(plan, apart, names)


def _names_in_one_plan(tasks: list[Task]) -> tuple[Plan, list[str]]:
    if not tasks:
        raise InputError("no_overlap needs at least one task")
    for task in tasks:
        if not isinstance(task, Task):
            raise TypeError(f"expected a task from plan.task(), not {shown(task)}")
    plan = tasks[0]._plan
    for task in tasks:
        plan = plan_for_both(plan, task._plan, "tasks")
    return plan, [task.name for task in tasks]

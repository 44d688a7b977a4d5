"""The driver's part in an objective and in `relax`: checking them, and giving them to the user."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import cast

from _tsbase.engines.engine import Engine, EngineFactory
from _tsbase.engines.flat import Flat
from _tsbase.errors import InputError
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import expect_size
from _tsbase.kernels.steps import finish
from _tsbase.model.constraint import Constraint
from _tsbase.model.exact import Exact, simplest
from _tsbase.model.weights import Prices
from dtp import DTP
from tempsearch.answers import checker
from tempsearch.answers.report import Legend
from tempsearch.answers.result import Result
from tempsearch.auto.objective import ObjectiveSearch
from tempsearch.kinds.plan_goals import LooseningInstance, ObjectiveInstance
from tempsearch.kinds.values import Measure, limit_of, measure_of, text_of
from tempsearch.running.budget import Budget
from tempsearch.running.driver import Checked, Search
from tempsearch.running.method import Method, Settings


def search_for_goal(
    task: str, plan: DTP, method: Method, settings: Settings, budget: Budget
) -> tuple[Search, EngineFactory]:
    """The driver for `relax`, or else for a plan's objective, and what builds its engines."""
    if not method.uses:
        raise InputError(
            f"method {method.name!r} takes no objective; the methods 'auto', 'local' and "
            "'learning' do"
        )
    searches = method.searches(settings)
    if task == "relax":
        from tempsearch.auto.loosening import LooseningSearch

        loose = LooseningInstance(plan)

        def loosening(flat: Flat, seed: int) -> Engine:
            expect_size(flat.dimension + len(flat.pairs().first))
            return LooseningSearch(loose.loosening, seed, searches)

        return SearchForLoosening(loose, method, budget), loosening
    aimed = ObjectiveInstance(plan)
    search = SearchWithObjective(aimed, method, budget)
    return search, lambda _, seed: ObjectiveSearch(aimed.flat, aimed.goal, seed, searches)


class SearchWithObjective(Search):
    """One call of `optimize` on a plan that has an objective."""

    _instance: ObjectiveInstance

    def __init__(self, instance: ObjectiveInstance, method: Method, budget: Budget) -> None:
        super().__init__(instance, method, budget, optimizing=True)
        self._steps: list[tuple[float, Measure | None, Measure | None]] = []

    def _objective_of(self, values: Array) -> int:
        return self._instance.goal.value(values)

    def _measure(self, value: Exact | None) -> Measure | None:
        return limit_of(value, self._instance.calendar, self._instance.quantity.is_date)

    def _claims(self) -> tuple[Exact | None, Exact | None]:
        """The engines' best value and their bound."""
        value_at = self._instance.value_at
        return value_at(self._objective), value_at(self._objective_bound, rounded=True)

    def _record(self) -> None:
        super()._record()
        if self._cost is not None:
            value, bound = map(self._measure, self._claims())
            self._steps.append((self._budget.seconds, value, bound))

    def _standing(self) -> str:
        if not self._steps or self._cost != self._bound:
            return super()._standing()
        value, bound = ("none" if each is None else text_of(each) for each in self._steps[-1][1:])
        return f"objective {value}, bound {bound}"

    def _legend(self, checked: Checked | None) -> Legend:
        instance = self._instance
        text = instance.store.printer().quantity(instance.quantity)
        return super()._legend(checked)._replace(sense=instance.sense, objective=text)

    def _result_for(self, checked: Checked | None, stopped: str | None) -> Result:
        result, sign = super()._result_for(checked, stopped), self._instance.sign
        if checked is None:
            return result
        value, (claimed, bound) = (
            checker.value_of(self._instance.quantity, checked.timing),
            self._claims(),
        )
        self._require(bound is None or sign * bound <= sign * value)
        if claimed is None:
            self._check_ray()
        else:
            self._require(sign * value <= sign * claimed)
        result.objective, result.objective_bound = self._measure(value), self._measure(bound)
        result.objective_history = [step for step in self._steps if step[1] is not None]
        if value != claimed:
            result.objective_history += [(result.seconds, result.objective, result.objective_bound)]
        if result.status == "optimal" and value != bound:
            unbounded = claimed is None and self._cost == self._bound
            result.status = "unbounded" if unbounded else "feasible"
        return result

    def _check_ray(self) -> None:
        """Far along the ray nothing more is violated, and the objective moves the right way."""
        instance, engine = self._instance, self._best_engine
        assert engine is not None and engine.ray is not None and self._cost is not None
        far = instance.far_along(engine.solution(), engine.ray)
        price = self._prices.cost(checker.violated(instance.store, far))
        x, y = instance.goal
        self._require(price is not None and price <= self._cost and engine.ray[y] > engine.ray[x])


class SearchForLoosening(Search):
    """One call of `relax`. Engines count in prices times their own steps of time."""

    _instance: LooseningInstance

    def __init__(self, instance: LooseningInstance, method: Method, budget: Budget) -> None:
        super().__init__(instance, method, budget, optimizing=True)

    def _finer_prices(self, result: Result) -> Prices:
        if result.cost is None or not self._instance.widens_by_whole_steps():
            return self._prices  # a small amount makes any weight affordable
        most = result.cost * self._instance.compiled.scale
        return finish(self._instance.store.weights.prices(affordable=most))

    def _weight(self, price: int) -> Exact:
        weight = price * self._prices.unit / self._instance.compiled.scale if price else 0
        return simplest(max(weight, self._coarse_bound))

    def _check(self, values: Array) -> Checked:
        checked, store, prices = super()._check(values), self._instance.store, self._prices
        scale, positions = self._instance.compiled.scale, checked.violated
        amounts = checker.amounts(store, checked.timing, positions, simplest(Fraction(1, scale)))
        price: Exact = 0
        cost: Exact = 0
        ignored = set(prices.ignored.tolist())
        for position, each, amount in zip(
            positions.tolist(), prices.price[positions].tolist(), amounts, strict=True
        ):
            weight = store.weights[position]
            if weight is None or (amount == math.inf and weight):
                return checked._replace(price=None)
            if weight:
                price += 0 if position in ignored else each * cast(Exact, amount)
                cost += weight * cast(Exact, amount)
        return checked._replace(
            price=cast(int, price * scale), cost=simplest(cost), amounts=amounts
        )

    def _legend(self, checked: Checked | None) -> Legend:
        return super()._legend(checked)._replace(loosens=True)

    def _loosened(
        self, checked: Checked | None, violated: Callable[[], list[Constraint]]
    ) -> Callable[[], dict[Constraint, Measure]]:
        calendar, amounts = self._instance.calendar, checked.amounts if checked else ()
        return lambda: {
            constraint: measure_of(cast(Exact, amount), calendar)
            for constraint, amount in zip(violated(), amounts, strict=True)
            if amount != math.inf
        }

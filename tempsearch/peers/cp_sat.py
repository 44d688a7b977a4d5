"""The method `cp-sat`: first the least cost, and then with that the best objective."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction

from _tsbase.kernels.steps import SLICE, Steps
from _tsbase.limits import require_count
from _tsbase.model.exact import simplest
from tempsearch.aims.aim import Aim
from tempsearch.answers import checker
from tempsearch.peers.cp_model import TOO_LONG, Model, cp
from tempsearch.peers.engine import POLL_SECONDS, Limits, Peer

_MOST_WORKERS = 1024
_EXACT = 2**52  # up to which a float holds every whole number


class _News(cp.CpSolverSolutionCallback):
    """The latest solution and bound, which the solver's thread leaves for ours."""

    solution: list[int] | None = None
    bound = -math.inf

    def on_solution_callback(self) -> None:
        self.solution = list(self.response_proto.solution)

    def on_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)


class CpSat(Peer):
    def __init__(self, aim: Aim, limits: Limits, seed: int, workers: int) -> None:
        super().__init__(aim, limits, seed)
        self._workers = require_count(workers, "workers", _MOST_WORKERS, least=1)
        self._model = Model(aim)

    def _search(self) -> Iterator[int]:
        encoded, model = self._model, self._model.model
        yield from encoded.build()
        self._note_encoded()
        if encoded.cost is not None:
            model.minimize(encoded.cost)
            solver = self._new_solver(interleaves=self._aim.task != "relax")
            if not (yield from self._solve(solver, self._bound_cost)) or encoded.objective is None:
                return
            model.add(encoded.cost <= solver.value(encoded.cost))
            for time in encoded.times:
                model.add_hint(time, solver.value(time))
        if encoded.objective is not None:
            model.minimize(encoded.objective)
        yield from self._solve(self._new_solver(interleaves=False), self._bound_objective)

    def _bound_cost(self, least: int) -> None:
        self._raise_bounds(simplest(least * self._model.unit))

    def _bound_objective(self, least: int) -> None:
        """A value between two steps is only what strict bounds have added."""
        model = self._model
        if model.objective is not None and model.is_exact and least >= model.horizon.floor:
            self._raise_bounds(0, Fraction(least // model.steps * model.steps, model.scale))

    def _solve(self, solver: cp.CpSolver, take_bound: Callable[[int], None]) -> Steps[bool]:
        """Whether it has proved a solution best."""
        news, taken = _News(), None
        solver.best_bound_callback = news.on_bound
        with ThreadPoolExecutor(1, "cp-sat") as thread:
            solving = thread.submit(solver.solve, self._model.model, news)
            try:
                while True:
                    is_done = bool(wait([solving], POLL_SECONDS).done)
                    if (solution := news.solution) is not taken and (taken := solution):
                        self._take(taken)
                    if is_done:
                        break
                    if abs(news.bound) < _EXACT:
                        take_bound(math.floor(news.bound))
                    yield SLICE
            finally:
                while not solving.done():  # a request that comes before the search starts is lost
                    solver.stop_search()
                    wait([solving], POLL_SECONDS)
        if (status := solving.result()) == cp.MODEL_INVALID:
            raise self._refusal(f"{TOO_LONG}: {solver.solution_info().splitlines()[0][:100]}")
        if status == cp.INFEASIBLE:
            self.standing.refute(None)
        elif status == cp.OPTIMAL:
            self._take(list(solver.response_proto.solution))
            take_bound(solver.response_proto.inner_objective_lower_bound)
        return status == cp.OPTIMAL

    def _take(self, solution: list[int]) -> None:
        if self._offer(self._model.values_in(solution)) is None:
            raise checker.refutation("method 'cp-sat'")

    def _new_solver(self, interleaves: bool) -> cp.CpSolver:
        """Interleaving gives a lone worker the neighbourhood searches too.

        That about halves the violated weight, but makespans and lateness do better without.
        """
        solver = cp.CpSolver()
        settings = solver.parameters
        settings.num_workers, settings.random_seed = self._workers, self._seed
        settings.catch_sigint_signal = False  # the driver has Ctrl-C
        settings.absolute_gap_limit = 0  # it is measured in floats
        settings.interleave_search = interleaves and self._workers == 1
        return solver

"""TSAT#'s back ends, from PySAT. Clauses are lists of non-zero integers, as in DIMACS.

Importing this module needs the `maxsat` extra.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Solver

from _tsbase.kernels.steps import Steps

Clause = list[int]
Optimum = tuple[int, list[int]] | None  # the cost and a model; None if the hard clauses clash

_SAT_SOLVER = "minisat22"  # it keeps to a budget more closely than Glucose does
_PROPAGATIONS = 200_000  # in one step


class BooleanOptimizer(ABC):
    """Finds a cheapest model, again and again as hard clauses are added."""

    def __init__(self, variables: int) -> None:
        self._variables = variables
        self._counted = 0

    @abstractmethod
    def add(self, clause: Clause) -> None: ...

    @abstractmethod
    def optimum(self) -> Steps[Optimum]: ...

    def _step(self, solver: Solver, assumptions: list[int]) -> tuple[bool | None, int]:
        """One bounded SAT call, and its work. PySAT would otherwise take over Ctrl-C."""
        solver.prop_budget(_PROPAGATIONS)
        verdict = solver.solve_limited(assumptions, expect_interrupt=True)
        before, self._counted = self._counted, solver.accum_stats()["propagations"]
        return verdict, 1000 + 10 * len(assumptions) + 8 * (self._counted - before)


class _Paused(Exception):
    pass


class _PausingRc2(RC2):
    """RC2 keeps its state between SAT calls, so it can be left at one and entered again."""

    ask: Callable[[list[int]], bool]

    def _call_oracle(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool:
        return bool(self.ask(list(assumptions)))


class MaxSat(BooleanOptimizer):
    """Weights go straight onto the clauses, for the core-guided solver RC2."""

    def __init__(self, variables: int, hard: list[Clause], soft: list[tuple[Clause, int]]) -> None:
        super().__init__(variables)
        formula = WCNF()
        formula.extend(hard)
        for clause, weight in soft:
            formula.append(list(clause), weight)
        formula.nv = variables
        self._rc2 = _PausingRc2(formula, solver=_SAT_SOLVER)

    def add(self, clause: Clause) -> None:
        self._rc2.oracle.add_clause(clause)

    def optimum(self) -> Steps[Optimum]:
        work: list[int] = []

        def ask(assumptions: list[int]) -> bool:
            if not work:
                verdict, spent = self._step(self._rc2.oracle, assumptions)
                work.append(spent)
                if verdict is not None:
                    return verdict
            raise _Paused

        self._rc2.ask = ask
        while True:
            try:
                found = self._rc2.compute_()
            except _Paused:
                yield work.pop()
            else:
                yield work.pop()
                return (self._rc2.cost, self._rc2.oracle.get_model() or []) if found else None


class PseudoBoolean(BooleanOptimizer):
    """Each soft clause gets a selector, and the weighted sum of the selectors is minimised.

    As in MiniSat+, the sum is a network of adders, and each model tightens a bound on it.
    """

    def __init__(self, variables: int, hard: list[Clause], soft: list[tuple[Clause, int]]) -> None:
        super().__init__(variables)
        self._solver = Solver(name=_SAT_SOLVER)
        self._soft = soft
        self._sum: list[int] | None = None
        self._least = 0
        self._bounds: dict[int, int] = {}
        for clause in hard:
            self.add(clause)

    def add(self, clause: Clause) -> None:
        self._solver.add_clause(clause)

    def _fresh(self) -> int:
        self._variables += 1
        return self._variables

    def _add_selectors(self) -> Steps[list[deque[int]]]:
        """For each bit of the weights, the selectors whose weight has it."""
        width = sum(weight for _, weight in self._soft).bit_length()
        columns: list[deque[int]] = [deque() for _ in range(width)]
        for clause, weight in self._soft:
            selector = self._fresh()
            self.add([*clause, selector])
            for literal in clause:
                self.add([-literal, -selector])
            for bit in range(weight.bit_length()):
                columns[bit] += [selector] * (weight >> bit & 1)
            yield 500
        return columns

    def _add_up(self, columns: list[deque[int]]) -> Steps[list[int]]:
        """The bits of the sum of columns of literals, lowest first."""
        false, bits = self._fresh(), []
        self.add([-false])
        for index, column in enumerate(columns):
            while len(column) > 1:
                a, b, c = (column.popleft() if column else false for _ in range(3))
                low, carry = self._fresh(), self._fresh()
                for sign in (1, -1):
                    for p, q in ((a, b), (a, c), (b, c)):
                        self.add([-sign * p, -sign * q, sign * carry])
                    for i, j, k in ((1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)):
                        self.add([-sign * i * a, -sign * j * b, -sign * k * c, sign * low])
                column.append(low)
                if index + 1 < len(columns):  # the total weight has no higher bit
                    columns[index + 1].append(carry)
                yield 2000
            bits.append(column[0] if column else false)
        return bits

    def _at_most(self, bound: int) -> int:
        """A literal that, when assumed, keeps the sum within a bound."""
        if bound not in self._bounds:
            self._bounds[bound] = selector = self._fresh()
            ones: list[int] = []
            for index, bit in reversed(list(enumerate(self._sum or []))):
                if bound >> index & 1:
                    ones.append(-bit)
                else:
                    self.add([-selector, -bit, *ones])
        return self._bounds[bound]

    def _model(self, bound: int | None) -> Steps[Optimum]:
        verdict = None
        while verdict is None:
            verdict, work = self._step(
                self._solver, [] if bound is None else [self._at_most(bound)]
            )
            yield work
        if not verdict:
            return None
        model = self._solver.get_model()
        true = set(model)
        return sum(1 << index for index, bit in enumerate(self._sum or []) if bit in true), model

    def optimum(self) -> Steps[Optimum]:
        if self._sum is None:
            self._sum = yield from self._add_up((yield from self._add_selectors()))
        # Clauses are only ever added, so the last optimum is the first thing to try.
        best = (yield from self._model(self._least)) or (yield from self._model(None))
        while best and best[0] > self._least + 1:
            better = yield from self._model(best[0] - 1)
            if better is None:
                break
            best = better
        self._least = best[0] if best else self._least
        return best

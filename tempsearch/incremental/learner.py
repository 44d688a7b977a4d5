"""Clause learning that keeps what it has learnt while constraints come and go.

A constraint that may go is guarded by a selector, which is assumed for as long as it stays (Eén and
Sörensson's incremental solving). The learner only says which disjuncts can hold together, and
leaves the times to the caller. So it can round long bounds up, which keeps every solution.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from _tsbase.kernels.steps import SLICE, Steps, finish
from _tsbase.limits import MAX_BOUND
from dtp.learning.solver import EDGE, Solver
from dtp.learning.sparse import Sparse
from tempsearch.auto.assumptions import Bound
from tempsearch.incremental.demands import Demand, Junction, conjuncts_of
from tempsearch.incremental.parameters import REPAIR as TUNED

_HEADROOM = 64  # times the largest bound so far, before a new one no longer fits
_SPARE_POINTS = 64  # beyond as many again


class Learner:
    """It has room for some more points, and for bounds somewhat larger than the `largest`.

    Attributes:
        is_spent: Whether it can no longer follow the constraints, or is better replaced.
        has_news: Whether it has been told of a demand since it last searched.
    """

    def __init__(self, points: int, largest: int, booleans: dict[int, int]) -> None:
        self._points = 2 * points + _SPARE_POINTS
        self._shift = (_HEADROOM * largest * self._points // MAX_BOUND).bit_length()
        self._booleans = booleans
        theory = Sparse.build(np.zeros(0, EDGE), np.zeros(self._points, np.int64))
        self._solver = Solver(theory, self._points)
        self._variables = self._retired = 0
        self._atoms: dict[Bound, int] = {}  # their literals
        self._selectors: dict[int, int] = {}  # by position
        self._demands: defaultdict[int, set[Demand]] = defaultdict(set)  # the same
        self._new_atoms: list[Bound] = []
        self._new_clauses: list[list[int]] = []
        self._model = np.zeros(0, np.int8)
        self.is_spent = self.has_news = False

    def require(self, position: int, demand: Demand, is_lasting: bool = False) -> None:
        """Take in what a constraint demands, unless that is known already."""
        known = self._demands[position]
        if not (known or is_lasting or position in self._selectors):
            self._selectors[position] = self._new_literal()
        guard = [self._selectors[position] ^ 1] if position in self._selectors else []
        for conjunct in conjuncts_of(demand):
            if conjunct not in known:
                known.add(conjunct)
                self._add_clauses(guard, conjunct)
                self.has_news = True

    def retire(self, position: int) -> None:
        """Forget a constraint's demands."""
        demands = self._demands.pop(position, ())
        selector = self._selectors.pop(position, None)
        if selector is not None:
            self._new_clauses.append([selector ^ 1])
            self._retired += 1 + len(demands)
            in_use = self._variables - self._retired
            self.is_spent |= 2 * self._retired > in_use + TUNED.most_retired
        elif demands:
            self.is_spent = True

    def solve(self, times: list[int], effort: int) -> Steps[bool | None]:
        """Search from near some times. The answer is None if the effort was not enough."""
        self.is_spent |= len(times) > self._points
        if self.is_spent:
            return None
        yield from self._load_news()
        self._lean_towards(times)
        self._solver.allowance = min(effort, SLICE)
        search = self._solver.solve(np.fromiter(self._selectors.values(), np.int64))
        try:
            while effort > 0:
                work = next(search)
                effort -= work
                yield work
        except StopIteration as end:
            self._model = self._solver.core.value.copy()
            return bool(end.value)
        return None

    def chose(self, demand: Demand) -> bool:
        """Say whether a demand holds by the choices that `solve` last found."""
        if isinstance(demand, Junction):
            return (all if demand.is_all else any)(map(self.chose, demand.parts))
        literal = self._atoms.get(self._rounded(demand), len(self._model))
        return literal < len(self._model) and self._model[literal] > 0

    def _add_clauses(self, guard: list[int], demand: Demand) -> None:
        if isinstance(demand, Junction) and demand.is_all:
            for part in demand.parts:
                self._add_clauses(guard, part)
        else:
            parts = demand.parts if isinstance(demand, Junction) else (demand,)
            self._new_clauses.append(guard + [self._literal(part) for part in parts])

    def _literal(self, demand: Demand) -> int:
        """Return a literal that implies a demand."""
        if isinstance(demand, Junction) or demand.x == demand.y:
            literal = self._new_literal()
            if isinstance(demand, Junction):
                self._add_clauses([literal ^ 1], demand)
            elif demand.bound < 0:
                self._new_clauses.append([literal ^ 1])
            return literal
        atom = self._rounded(demand)
        if atom not in self._atoms:
            negation = Bound(atom.y, atom.x, -atom.bound - 1)
            self._atoms[atom] = self._new_literal()
            self._atoms[negation] = self._atoms[atom] ^ 1
            self._new_atoms += (atom, negation)
            self.is_spent |= abs(atom.bound) * self._points > MAX_BOUND
            self.is_spent |= max(atom.x, atom.y) >= self._points
        return self._atoms[atom]

    def _rounded(self, bound: Bound) -> Bound:
        if (
            bound.y in self._booleans
        ):  # so that the two values of one are a literal and its negation
            return Bound(0, bound.y, -1)
        return Bound(bound.x, bound.y, -(-bound.bound >> self._shift)) if self._shift else bound

    def _new_literal(self) -> int:
        self._variables += 1
        return 2 * self._variables - 2

    def _load_news(self) -> Steps[None]:
        """The solver is changed without a pause, so that a limit leaves it whole."""
        solver = self._solver
        work = len(self._new_clauses)
        solver.to_root()
        solver.new_variables(self._variables - int(solver.scalars["variables"]))
        if self._new_atoms:
            edges = np.array([(bound, x, y) for x, y, bound in self._new_atoms], EDGE)
            literals = [self._atoms[atom] for atom in self._new_atoms]
            solver.theory = self._theory().with_edges(literals, edges)
        if self._new_clauses:
            finish(solver.add(self._new_clauses))
        self._new_atoms = []
        self._new_clauses = []
        self.has_news = False
        yield TUNED.bound_work * work

    def _lean_towards(self, times: list[int]) -> None:
        """The theory prefers the literals that its own times satisfy, so it is given these."""
        theory = self._theory()
        rounded = [time >> self._shift for time in times] if self._shift else times
        if max(max(rounded), -min(rounded)) > MAX_BOUND:
            return
        hint = np.zeros(self._points, np.int64)
        hint[: len(times)] = rounded
        hint[list(self._booleans)] = [times[point] > 0 for point in self._booleans]
        active = theory.active[1 : theory.scalars["active"]]
        if (hint[active["x"]] - hint[active["y"]] <= active["bound"]).all():
            theory.time[:] = hint

    def _theory(self) -> Sparse:
        assert isinstance(self._solver.theory, Sparse)
        return self._solver.theory

"""Clauses of difference bounds in a solver, with a selector for each soft constraint."""

from __future__ import annotations

import numpy as np
import numpy.typing as npt

from _tsbase.kernels.arrays import Array, offsets, run_sums
from _tsbase.kernels.graphs import counted
from _tsbase.kernels.steps import Steps, slices
from _tsbase.limits import DENSE_POINTS, require_fit
from dtp.clauses.atoms import Atoms, abstract
from dtp.clauses.flat import Clauses
from dtp.learning.bounded import Bounded, limits_from
from dtp.learning.dense import NO_HUB, Dense
from dtp.learning.solver import EDGE, Solver
from dtp.learning.sparse import Sparse
from dtp.paths.shortest import bellman_ford, edges_of
from dtp.scheduling.model import Model

_MAX_DENSE_POINTS = 1500
_BOOLEAN_ONE_IN = 4  # atoms; with more Booleans than this, recent conflicts count for more
_BOOLEAN_DECAY = 0.8


class Encoding:
    """This puts clauses into a solver. After `load`, `new_bound` may relate the `open_points`.

    Attributes:
        solver: Its first variables are the atoms.
        soft: The positions of the soft constraints.
        selectors: For each of those, the literal that makes it hold.
    """

    solver: Solver
    soft: Array
    selectors: Array

    def __init__(
        self, flat: Clauses, theory: str = "auto", open_points: npt.ArrayLike = ()
    ) -> None:
        self.flat = self._clauses = flat
        self._theory = theory
        self._open_points = np.array(open_points, np.int64)
        self._new_bounds: dict[int, tuple[int, int, int]] = {}  # by literal

    def load(self, random: np.random.Generator) -> Steps[None]:
        self._atoms, literals = yield from abstract(self._clauses)
        yield from self._load(literals, random)

    def _load(self, literals: Array, random: np.random.Generator) -> Steps[None]:
        flat = self._clauses
        edges = yield from self._edges()
        count = len(self._atoms.x)
        votes = yield from counted(literals, 2 * count)
        self._used = votes > 0
        yield from self._make_solver(edges, literals)

        self.soft = np.flatnonzero(flat.penalty)
        solver = self.solver
        self.selectors = (yield from solver.many_variables(count + len(self.soft)))[count:]
        yield from self._shuffle(votes.reshape(-1, 2), random)
        if _BOOLEAN_ONE_IN * np.count_nonzero(self._plain) > count:
            solver.scalars["decay"] = _BOOLEAN_DECAY
        solver.core.follows[:count] = ~self._plain & ~(self._used[::2] & self._used[1::2])
        solver.reserve(len(flat.owner), len(literals) + len(flat.owner))
        for part in slices(len(flat.owner), each=20):
            yield from self._add_clauses(part, literals)
        for part in slices(count):
            atoms = Atoms(*(column[part.start : part.stop + 1] for column in self._atoms))
            chain = atoms.chain() + 2 * part.start
            yield from solver.add_flat(2 * np.arange(len(chain) + 1, dtype=np.int64), chain.ravel())
            yield len(atoms.x)

    def solve(self, assumed: Array, conflicts: float = np.inf) -> Steps[bool | None]:
        """Say whether all can hold with some literals, as `Solver.solve` does."""
        return self.solver.solve(assumed, conflicts)

    def selectors_of(self, positions: Array) -> Array:
        return self.selectors[np.searchsorted(self.soft, positions)]

    def _add_clauses(self, part: slice, literals: Array) -> Steps[None]:
        """Add some clauses, and note which of their bounds do more than follow from a Boolean.

        Deciding the others would only get in the way, so they are left to their Booleans.
        """
        start = self._clauses.start[part.start : part.stop + 1]
        owner = self._clauses.owner[part]
        literals = literals[start[0] : start[-1]]
        start = start - start[0]
        lengths = np.diff(start)
        is_soft = owner >= 0
        is_soft[is_soft] = self._clauses.penalty[owner[is_soft]] > 0
        bounds = run_sums(~self._plain[literals >> 1], start)
        guards = (bounds == 1) & (lengths == 2) & ~is_soft
        self.solver.core.follows[literals[np.repeat(~guards, lengths)] >> 1] = False
        deselected = self.selectors_of(owner[is_soft]) ^ 1
        literals = np.insert(literals, start[1:][is_soft], deselected)
        yield from self.solver.add_flat(offsets(lengths + is_soft), literals)

    def _make_solver(self, edges: Array, literals: Array) -> Steps[None]:
        """Choose a theory. A matrix suits few points, unless most paths pass through an origin."""
        flat = self._clauses
        points = len(self._shared)
        has_tasks = Model(self.flat).has_tasks
        self._meant = np.ones(len(edges), bool)  # the literals whose bounds the theory keeps
        units = edges[literals[flat.hard_units()]]
        yield len(flat.owner)
        simple = edges[literals[flat.start[:-1][flat.lengths() == 1]]] if has_tasks else units
        hub = self._hub(simple)
        if has_tasks and len(self._open_points) == 2:
            hub = int(np.searchsorted(self._shared, self._open_points[1]))
        if self._theory == "matrix":
            require_fit(points, _MAX_DENSE_POINTS, "points with theory=matrix")
        suits_matrix = points <= DENSE_POINTS and not (has_tasks and hub != NO_HUB)
        if self._theory == "matrix" or (self._theory == "auto" and suits_matrix):
            is_closed = self.flat.is_written_out and not len(self._open_points)
            self.solver = Solver(Dense.build(points, edges, hub, is_closed), 2 * points)
        elif hub == NO_HUB or flat.is_ordinal:
            self.solver = Solver(Sparse.build(edges, np.zeros(points, np.int64)), points)
            yield from self._start_from(np.zeros(flat.points, np.int64))
        else:
            limits = yield from limits_from(points, units, hub)
            self._meant = self._used
            known = np.zeros(2 * points, np.int64) if limits is None else limits
            self.solver = Solver(Bounded.build(edges, self._used, known), 2 * points + 2)
            self.solver.scalars["refuted"] = limits is None

    def _edges(self) -> Steps[Array]:
        """Return each literal's edge. An atom with a point that no other has is just a Boolean."""
        atoms = self._atoms
        points = self._clauses.points
        uses = (yield from counted(atoms.x, points)) + (yield from counted(atoms.y, points))
        tasks = self.flat.resources
        uses[np.concatenate((self._open_points, tasks["entry"], tasks["exit"]))] += 2
        self._shared = np.flatnonzero(uses > 1)
        number = np.where(uses > 1, np.cumsum(uses > 1, dtype=np.int32) - 1, -1)
        self._plain, self._private_y = (np.empty(len(atoms.x), bool) for _ in range(2))
        edges = np.zeros((len(atoms.x), 2), EDGE)
        for part in slices(len(edges), each=8):
            x = number[atoms.x[part]]
            y = number[atoms.y[part]]
            bound = atoms.bound[part]
            own = edges[part]
            real = (x >= 0) & (y >= 0)
            self._plain[part] = ~real
            self._private_y[part] = y < 0
            own["x"][:, 0] = own["y"][:, 1] = x * real
            own["y"][:, 0] = own["x"][:, 1] = y * real
            own["bound"][:, 0], own["bound"][:, 1] = bound * real, (-bound - 1) * real
            yield 4 * len(own)
        return edges.ravel()

    def _hub(self, units: Array) -> int:
        """Return the point that some edges both enter and leave most, if that is often."""
        points = len(self._shared)
        units = units[units["x"] != units["y"]]
        entering = np.bincount(units["x"], minlength=1 + points)
        leaving = np.bincount(units["y"], minlength=1 + points)
        paths = entering * leaving
        return int(paths.argmax()) if paths.max() > max(points // 4, 8) else NO_HUB

    def _shuffle(self, votes: Array, random: np.random.Generator) -> Steps[None]:
        """Start each atom in the sense that clauses use most, with ties broken by the seed."""
        for part in slices(len(votes)):
            lead = votes[part, 1] - votes[part, 0]
            denied = lead + random.uniform(-0.5, 0.5, len(lead)) > 0
            self.solver.prefer(2 * np.arange(part.start, part.stop, dtype=np.int64) + denied)
            yield len(lead)

    def new_bound(self, x: int, y: int, bound: int) -> int:
        """Return a new literal that implies `x - y <= bound`. Its negation says nothing."""
        solver = self.solver
        ends = np.searchsorted(self._shared, (x, y)).tolist()
        assert isinstance(solver.theory, (Bounded, Dense, Sparse))
        literal = int(solver.new_variables(1)[0])
        solver.theory = solver.theory.with_edge(literal, ends[0], ends[1], bound)
        self._new_bounds[literal] = x, y, bound
        return literal

    def follow(self, times: Array) -> Steps[None]:
        """Lean towards an assignment, which need not be a solution."""
        atoms = self._atoms
        for part in slices(len(atoms.x)):
            denied = times[atoms.x[part]] - times[atoms.y[part]] > atoms.bound[part]
            self.solver.prefer(2 * np.arange(part.start, part.stop, dtype=np.int64) + denied)
            yield len(denied)
        if isinstance(self.solver.theory, Sparse):
            yield from self._start_from(times - times.max())

    def _start_from(self, times: Array) -> Steps[None]:
        """Give the sparse theory times near these that satisfy its edges and the hard units."""
        theory = self.solver.theory
        flat = self._clauses
        assert isinstance(theory, Sparse)
        units = flat.hard_units()
        active = theory.active[1 : theory.scalars["active"]]
        x = np.concatenate((flat.x[units], self._shared[active["x"]]), dtype=np.int32)
        y = np.concatenate((flat.y[units], self._shared[active["y"]]), dtype=np.int32)
        yield len(flat.owner)
        edges = yield from edges_of(
            flat.points, x, y, np.concatenate((flat.bound[units], active["bound"]))
        )
        times = np.maximum(times, -(2**60))
        if (yield from bellman_ford(edges, times)) is None:
            theory.time[:] = times[self._shared]
        else:
            self.solver.scalars["refuted"] = 1

    def times(self) -> Steps[Array]:
        """Return times for the model that the solver has just found."""
        atoms = self._atoms
        theory = self.solver.theory
        literals = 2 * np.arange(len(atoms.x), dtype=np.int64)
        literals += ~self.solver.holds(literals)
        times = np.zeros(self._clauses.points, np.int64)
        if isinstance(theory, Sparse):
            times[self._shared] = theory.time - theory.time.max(initial=0)
        if not isinstance(theory, Sparse) or times.min() < -(2**59):
            times[:] = 0
            meant = ~self._plain & self._meant[literals] & self.solver.holds(literals)
            x, y, bound = atoms.edges(literals[meant])
            more = [each for new, each in self._new_bounds.items() if self.solver.holds(new)]
            if more:
                x, y, bound = (
                    np.append(old, np.array(new, old.dtype))
                    for old, new in zip((x, y, bound), zip(*more, strict=True), strict=True)
                )
            edges = yield from edges_of(len(times), x, y, bound)
            yield from bellman_ford(edges, times)
        gap = atoms.bound + (literals & 1)  # an x - y that gives each atom its value
        by_y, by_x = self._private_y, self._plain & ~self._private_y
        times[atoms.x[by_x]] = times[atoms.y[by_x]] + gap[by_x]
        times[atoms.y[by_y]] = times[atoms.x[by_y]] - gap[by_y]
        return times

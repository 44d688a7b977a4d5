"""An incremental solver with assumptions. Python owns the memory, and kernels do the search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from _tsbase.kernels.arrays import Array, offsets, record
from _tsbase.kernels.heap import Heap, make_heap
from _tsbase.kernels.steps import SLICE, Steps, finish, in_slices, slices
from dtp.learning import core as layout
from dtp.learning.bounded import Bounded
from dtp.learning.core import (
    LITERALS,
    Core,
    add_clauses,
    clear_lists,
    delete_clauses,
    enqueue_variables,
    lay_out_lists,
    watch_clauses,
)
from dtp.learning.dense import NO_HUB, Dense
from dtp.learning.search import PAUSED, RESTART_UNIT, SATISFIED, search
from dtp.learning.sparse import Sparse
from dtp.learning.theory import Theory
from dtp.paths.matrix import MAX_LOGGED

EDGE = np.dtype([("bound", "i8"), ("x", "u4"), ("y", "u4")])
COUNTERS = ("conflicts", "decisions", "propagations", "restarts", "deleted", "units")
_FIRST_REDUCTION, _REDUCTION_GROWTH = 600, 60  # conflicts between deletions of clauses
_LEAST_MEMORY = 0.4  # of that gap: how long an unused clause is kept
_SAMPLE = 30  # spared clauses that say whether that is long enough
_MOST_REVIVED = 0.07  # of them; random problems stay below this, and structured ones do not
_LONGER, _SHORTER = 1.5, 0.9
_DECAY = 0.95  # of activities, at each conflict
_NO_ASSUMPTIONS = np.zeros(0, np.uint32)


class Solver:
    """This has clauses over variables, of which the first are a theory's atoms.

    Attributes:
        allowance: The work that one step of `solve` may do.
        refuting: After `solve` fails, assumptions that cannot all hold; none if the clauses clash.
    """

    def __init__(self, theory: Theory | None = None, points: int = 0) -> None:
        self.theory: Theory = theory or Dense.build(0, np.zeros(0, EDGE), NO_HUB)
        self.allowance = SLICE
        self.refuting = _NO_ASSUMPTIONS
        self._assumptions = _NO_ASSUMPTIONS
        self._reduce_gap = _FIRST_REDUCTION
        self._memory = _LEAST_MEMORY
        self._rebuilding: Iterator[int] = iter(())  # must end, even if its caller has gone
        self.scalars = scalars = record(layout.SCALARS)
        scalars["first_clause"] = scalars["filled"] = LITERALS + points + 1
        scalars["bump"] = 1
        scalars["decay"] = _DECAY
        scalars["reduce_at"] = _FIRST_REDUCTION
        scalars["luby"] = 1
        scalars["luby_count"] = 1
        scalars["restart_at"] = RESTART_UNIT
        nothing = np.zeros(0, np.uint32)
        self.core = Core(
            scalars=scalars,
            value=np.zeros(0, np.int8),
            variables=np.zeros(0, layout.VARIABLE),
            phase=np.zeros(0, np.uint8),
            follows=np.zeros(0, bool),
            order=make_heap(0, np.float64),
            trail=nothing,
            levels=np.zeros(2, layout.LEVEL),
            arena=np.zeros(scalars["filled"], np.uint32),
            lists=np.zeros(0, layout.WATCH_LIST),
            pool=np.zeros(0, layout.WATCH),
            seen=np.zeros(0, np.uint8),
            learnt=np.zeros(1, np.uint32),
            marked=nothing,
            stack=nothing,
        )

    def new_variables(self, count: int) -> Array:
        """Add some variables, which are first tried false, and return their positive literals."""
        return finish(self.many_variables(count))

    def many_variables(self, count: int) -> Steps[Array]:
        """Do the same in steps."""
        self._end_rebuilding()
        first = int(self.scalars["variables"])
        core = self.core
        if first + count > len(core.phase):
            room = first + count + first // 2
            sizes = dict.fromkeys(
                ("variables", "phase", "follows", "trail", "seen", "learnt", "marked", "stack"),
                room + 1,
            )
            sizes |= {"value": 2 * room + 2, "lists": 2 * room + 2, "levels": 2 * room + 4}
            size, items, place, key = core.order
            order = Heap(
                size, _grown(items, room + 3), _grown(place, room + 1), _grown(key, room + 1)
            )
            grown = {name: _grown(getattr(core, name), length) for name, length in sizes.items()}
            self.core = core._replace(order=order, **grown)
        self.core.phase[first : first + count] = 1
        for part in slices(count, each=1):
            enqueue_variables(self.core, first + part.stop)
            yield part.stop - part.start
        return 2 * np.arange(first, first + count, dtype=np.uint32)

    def reserve(self, clauses: int, literals: int) -> None:
        """Make room for some given clauses and for learnt ones, while there is little to copy."""
        self._make_room(3 * (LITERALS * clauses + literals) // 2, 0)

    def add(self, clauses: Sequence[Sequence[int] | Array]) -> Steps[None]:
        """Add clauses, each a list of literals."""
        literals = np.concatenate([np.asarray(clause, np.uint32) for clause in [[], *clauses]])
        yield from self.add_flat(offsets([len(clause) for clause in clauses]), literals)

    def add_flat(self, start: Array, literals: Array) -> Steps[None]:
        """Add the clauses `literals[start[c] : start[c + 1]]`."""
        self.to_root()
        count = len(start) - 1
        self._make_room(LITERALS * count + len(literals), 0)
        arguments = self.core, start.astype(np.int64), literals.astype(np.uint32)
        yield from in_slices(add_clauses, count, *arguments, each=8)

    def solve(
        self, assumptions: Array = _NO_ASSUMPTIONS, conflicts: float = np.inf
    ) -> Steps[bool | None]:
        """Say whether all can hold with some literals, or None if `conflicts` were not enough.

        The levels of the assumptions that the last call began with too are kept.
        """
        self._end_rebuilding()
        scalars = self.scalars
        assumptions = assumptions.astype(np.uint32)
        shared = min(len(assumptions), len(self._assumptions))
        differs = assumptions[:shared] != self._assumptions[:shared]
        keep = int(np.append(differs, True).argmax())
        self._assumptions = assumptions
        limit = scalars["conflicts"] + conflicts
        while scalars["conflicts"] < limit:
            if scalars["out_of_room"] or scalars["conflicts"] >= scalars["reduce_at"]:
                yield from self._reduce_clauses()
            self._maintain_theory()
            budget = self.allowance if conflicts == np.inf else min(self.allowance, 30_000)
            outcome = search(self.core, self.theory, assumptions, keep, budget)
            keep = int(scalars["depth"])
            work = int(scalars["work"])
            scalars["work"] = 0
            self.refuting = self.core.learnt[: scalars["core_size"]].copy()
            yield work + 2000
            if outcome != PAUSED:
                return outcome == SATISFIED
        return None

    def counters(self) -> dict[str, int]:
        return {name: int(self.scalars[name]) for name in COUNTERS}

    def holds(self, literals: Array | int) -> Array:
        """Say which of some literals are true in the model that `solve` has just found."""
        return self.core.value[literals] > 0

    def prefer(self, literals: Array) -> None:
        """Try these literals true first."""
        self.to_root()
        self.core.phase[literals >> 1] = literals & 1

    def to_root(self) -> None:
        """Undo every decision."""
        self._end_rebuilding()
        if self.scalars["depth"]:
            search(self.core, self.theory, _NO_ASSUMPTIONS, 0, 0)

    def _maintain_theory(self) -> None:
        theory = self.theory
        if isinstance(theory, (Bounded, Dense)) and theory.logged() > MAX_LOGGED:
            self.to_root()  # a deep search has outgrown its log: go on with a theory that has none
            times = np.zeros(theory.points(), np.int64)
            theory = Sparse.build(theory.plain_edges(), times)
            self.scalars["asserted"] = 0
        self.theory = theory.maintained()

    def _reduce_clauses(self) -> Steps[None]:
        """Lay out the clauses and watches afresh, deleting idle learnt clauses if that is due."""
        self.to_root()
        scalars = self.scalars
        window = 2**40
        last = 0
        if scalars["conflicts"] >= scalars["reduce_at"]:
            self._adapt_memory()
            window = int(self._reduce_gap * self._memory)
            last = self._reduce_gap
            # A pass over all the clauses must stay a small part of the work.
            self._reduce_gap = max(
                self._reduce_gap + _REDUCTION_GROWTH, int(scalars["variables"]) // 20
            )
            scalars["reduce_at"] = scalars["conflicts"] + self._reduce_gap
        # Running out may have cost a long descent, so the next try must have more room.
        pool = len(self.core.pool) * (2 if scalars["out_of_room"] else 1)
        self._rebuilding = self._rebuild_watches(window, last, pool)
        for work in self._rebuilding:
            if scalars["filled"] > SLICE:  # a small pass is not worth a pause
                yield work

    def _end_rebuilding(self) -> None:
        for _ in self._rebuilding:
            pass

    def _rebuild_watches(self, window: int, last: int, pool: int) -> Steps[None]:
        scalars = self.scalars
        lists = len(self.core.lists)
        yield from in_slices(clear_lists, lists, self.core, each=1)
        scalars["cursor"] = scalars["kept"] = scalars["first_clause"]
        while scalars["cursor"] < scalars["filled"]:
            delete_clauses(self.core, window, last, SLICE)
            yield SLICE // 4
        scalars["filled"] = scalars["kept"]
        scalars["pooled"] = 0
        scalars["cursor"] = scalars["first_clause"]
        scalars["work"] += min(scalars["kept"], SLICE) // 2
        yield from in_slices(lay_out_lists, lists, self.core, each=1)
        self._make_room(int(scalars["filled"]) // 2, max(pool, 3 * int(scalars["pooled"]) + 50_000))
        while scalars["cursor"] < scalars["filled"]:
            watch_clauses(self.core, SLICE)
            yield SLICE // 4
        scalars["out_of_room"] = 0
        scalars["propagated"] = 0  # some watches may be false, so start over

    def _adapt_memory(self) -> None:
        """Keep clauses for longer if those that would have been deleted are being used again."""
        scalars = self.scalars
        if scalars["spared"] >= _SAMPLE:
            factor = _LONGER if scalars["revived"] > _MOST_REVIVED * scalars["spared"] else _SHORTER
            self._memory = min(max(self._memory * factor, _LEAST_MEMORY), 2**20)
            scalars["spared"] = scalars["revived"] = 0

    def _make_room(self, words: int, watches: int) -> None:
        """Have `words` free in the arena beyond one longest clause, and a pool for `watches`."""
        needed = int(self.scalars["filled"] + self.scalars["variables"]) + LITERALS + words + 1
        if needed > len(self.core.arena):
            if needed >= 2**30:
                raise MemoryError("the clauses outgrew the learning engine's limit of 2**30 words")
            self.core = self.core._replace(arena=_grown(self.core.arena, needed * 3 // 2 + 200_000))
        if watches > len(self.core.pool):
            self.core = self.core._replace(pool=np.empty(min(watches, 2**31), layout.WATCH))


def _grown(array: Array, length: int) -> Array:
    grown = np.zeros(length, array.dtype)
    grown[: len(array)] = array
    return grown

"""Resources for clause learning: each set of uses that a model overfills one with is forbidden.

The clauses say only which task comes before which, so what is learnt holds at any time and scale.
"""

from __future__ import annotations

import numpy as np
import numpy.typing as npt

from _tsbase.kernels.arrays import Array, distinct, offsets
from _tsbase.kernels.pairs import pair_keys
from _tsbase.kernels.steps import Steps
from dtp.clauses.flat import Clauses
from dtp.clauses.groups import are_few, every_pair, pair_count
from dtp.clauses.resources import Literals, Occupancy, clashing_pairs, forbidding
from dtp.learning.encoding import Encoding

_ROUND_WORK = 30_000  # for the calls that looking at a model takes
_NEW_BOUND_WORK = 1500
_ROUND_CONFLICTS = 10  # what it counts as, under a limit on those


def encoding_for(flat: Clauses, theory: str = "auto", open_points: npt.ArrayLike = ()) -> Encoding:
    return (Encoding if flat.is_written_out else Capacities)(flat, theory, open_points)


class Capacities(Encoding):
    """Unless there are very many, each pair of uses has its atoms from the start."""

    _times: Array

    def load(self, random: np.random.Generator) -> Steps[None]:
        uses = self.flat.resources
        members = np.arange(len(uses), dtype=np.int64)
        size = 1
        if are_few(pair_count(uses)):
            members = np.append(np.stack(every_pair(uses), axis=1), members.repeat(2))
            size = 2
        _, x, y, bound, _ = forbidding(uses, np.full(len(members) // size, size, np.int64), members)
        keys, places = np.unique(self._keys(x, y), return_index=True)
        self._keys_in_order: list[int] = keys.tolist()
        self._clauses = self.flat.with_clauses(clashing_pairs(uses))
        self._clauses = self._clauses.with_clauses(_mentioning(x[places], y[places], bound[places]))
        yield 20 * len(x)
        yield from super().load(random)

    def _load(self, literals: Array, random: np.random.Generator) -> Steps[None]:
        mentioned = literals[len(literals) - len(self._keys_in_order) :]
        self._literal_of = dict(zip(self._keys_in_order, mentioned.tolist(), strict=True))
        yield from super()._load(literals, random)

    def _keys(self, x: Array, y: Array) -> Array:
        return pair_keys(x, y, self.flat.points)

    def solve(self, assumed: Array, conflicts: float = np.inf) -> Steps[bool | None]:
        scalars = self.solver.scalars
        uses = self.flat.resources
        owners = distinct(self.flat.resources["owner"])
        limit = scalars["conflicts"] + conflicts
        soft = owners[self.flat.penalty[owners] > 0]
        while holds := (yield from self.solver.solve(assumed, limit - scalars["conflicts"])):
            self._times = yield from super().times()
            idle = soft[~self.solver.holds(self.selectors_of(soft))]
            in_force = uses[~np.isin(uses["owner"], idle)] if len(idle) else uses
            sets = Occupancy(in_force, self._times).forbidden_sets()
            yield _ROUND_WORK + 10 * (len(uses) + len(sets.x))
            if not len(sets.owner):
                break
            yield from self._forbid(sets)
            limit -= _ROUND_CONFLICTS
        return holds

    def _forbid(self, sets: Literals) -> Steps[None]:
        keys = self._keys(sets.x, sets.y).tolist()
        known = self._literal_of
        for i, key in enumerate(keys):
            if key not in known:
                known[key] = self.new_bound(int(sets.x[i]), int(sets.y[i]), int(sets.bound[i]))
                yield _NEW_BOUND_WORK
        literals = np.array([known[key] for key in keys], np.int64)
        is_soft = self.flat.penalty[sets.owner] > 0
        excuses = self.selectors_of(sets.owner[is_soft]) ^ 1
        literals = np.insert(literals, offsets(sets.lengths)[1:][is_soft], excuses)
        yield from self.solver.add_flat(offsets(sets.lengths + is_soft), literals)

    def times(self) -> Steps[Array]:
        yield 0
        return self._times


def _mentioning(x: Array, y: Array, bound: Array) -> Literals:
    """Make a clause that has some bounds and says nothing, as it has the first's opposite too."""
    x, y, bound = np.append(y[:1], x), np.append(x[:1], y), np.append(-bound[:1] - 1, bound)
    count = min(len(x), 1)
    return Literals(np.full(count, len(x), np.int32), x, y, bound, np.full(count, -1, np.int32))

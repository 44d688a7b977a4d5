"""Several workers that move the intervals of one state at once.

A worker claims an interval before it looks at it, and no two claims are ever neighbours. So each
move sees and changes what it would alone. Between steps, the state's invariant holds as usual.
"""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from _tsbase.kernels.arrays import Array, record
from _tsbase.kernels.team import team_size, together
from tempsearch.local.engine import NO_COST
from tempsearch.local.intervals.moves import Grid, make_grid
from tempsearch.local.intervals.state import State, save
from tempsearch.local.intervals.ties import Cluster, make_cluster
from tempsearch.local.parameters import SHARING

Moves = Callable[
    ..., None
]  # a kernel of a state, a grid, a cluster, a budget and its own arguments
_TOTALS = ("work", "moves", "raises", "hard", "soft")


class ParallelMoves:
    """The first worker has the state itself.

    Each other has a view with its own counts and queue.
    """

    def __init__(self, state: State, ends: int, noise: Array, seed: Callable[[], int]) -> None:
        n = len(state.queued)
        self.size = team_size() if n >= SHARING.least_intervals else 1
        self._state = state
        self._views = [_view(state, seed()) for _ in range(self.size - 1)]
        self._scratch = [(make_grid(ends, noise), make_cluster(n, ends)) for _ in range(self.size)]
        shares = np.arange(self.size + 1, dtype=np.int64) * len(state.arcs) // self.size
        firsts = [0, *state.start.searchsorted(shares[1:-1].astype(np.int32)).tolist(), n]
        for worker, view in enumerate((state, *self._views)):
            view.scalars["cursor"] = view.scalars["first"] = min(firsts[worker], n - 1)
            view.scalars["last"] = firsts[worker + 1] - 1
        self._swept = np.zeros(self.size, np.int64)  # the work done on each worker's range

    def sweep(self, moves: Moves, budget: int, most: int, *arguments: object) -> None:
        """Let each worker go on through its own range of intervals, for `most` work in all."""
        if self._views:
            budget = min(SHARING.longer_steps * budget, most // self.size)
            self._swap_ranges(self._step(moves, budget, *arguments))
        else:
            moves(self._state, *self._scratch[0], min(budget, most), *arguments)

    def _swap_ranges(self, works: Array) -> None:
        """Give the most neglected range to the fastest worker, as a busy core holds some back."""
        self._swept += works
        taken = np.empty(self.size, np.int64)
        taken[np.argsort(-works, kind="stable")] = np.argsort(self._swept, kind="stable")
        self._swept = self._swept[taken]
        records = [v.scalars for v in (self._state, *self._views)]
        for name in ("cursor", "first", "last"):
            for scalars, value in zip(records, [records[k][name] for k in taken], strict=True):
                scalars[name] = value

    def work_off_queue(self, moves: Moves, budget: int, *arguments: object) -> None:
        """Deal out the head of the queue, if it is long enough."""
        scalars = self._state.scalars
        queue = self._state.queue
        longer = SHARING.longer_steps * budget
        count = min(scalars["waiting"] // self.size, longer // SHARING.least_move_work)
        if not self._views or count < SHARING.least_dealt:
            moves(self._state, *self._scratch[0], budget, *arguments)
            return
        for view in self._views:
            view.queue[:count] = _head(self._state, count)
            view.scalars["waiting"] = count
            scalars["head"] = (scalars["head"] + count) % len(queue)
            scalars["waiting"] -= count
        self._step(moves, longer, *arguments)

    def _step(self, moves: Moves, budget: int, *arguments: object) -> Array:
        """Let all the workers move at once, and return the work of each."""
        state = self._state
        scalars = self._state.scalars

        def work(view: State, grid: Grid, cluster: Cluster) -> None:
            moves(view, grid, cluster, budget, *arguments)
            if view.scalars["work"] >= budget:  # so that nobody waits for the slowest
                state.claims[-1] = 1

        before = {name: int(scalars[name]) for name in _TOTALS}
        best = scalars["best"]
        views = (state, *self._views)
        for worker, view in enumerate(views, 1):
            view.scalars["worker"] = worker
            view.scalars["best"] = -NO_COST  # none sees the whole cost
            for name, value in before.items():
                view.scalars[name] = value
        pairs = zip(views, self._scratch, strict=True)
        try:
            together([functools.partial(work, view, *scratch) for view, scratch in pairs])
        finally:
            scalars["worker"] = 0
            scalars["best"] = best
            state.claims[-1] = 0
        works = np.array([view.scalars["work"] for view in views], np.int64) - before["work"]
        for view in self._views:
            for name, value in before.items():
                scalars[name] += view.scalars[name] - value
            _take_back(state, view)
        save(state)
        return works


def _view(state: State, seed: int) -> State:
    scalars = record(state.scalars.dtype)
    scalars["rng"] = seed
    for name in ("spacing", "usual_degree", "rises_from"):
        scalars[name] = state.scalars[name]
    queue = np.zeros(len(state.queue), np.int32)
    changed = np.zeros(len(state.changed), np.int32)
    return state._replace(scalars=scalars, queue=queue, changed=changed)


def _head(state: State, count: int) -> Array:
    return state.queue.take(state.scalars["head"] + np.arange(count, dtype=np.int64), mode="wrap")


def _take_back(state: State, view: State) -> None:
    """Add a view's lists to the state's own, and empty them."""
    own = view.scalars
    scalars = state.scalars
    tail = scalars["head"] + scalars["waiting"] + np.arange(own["waiting"], dtype=np.int64)
    state.queue.put(tail, _head(view, own["waiting"]), mode="wrap")
    state.changed[scalars["changed"] :][: own["changed"]] = view.changed[: own["changed"]]
    for name in ("waiting", "changed", "respace_due"):
        scalars[name] += own[name]
        own[name] = 0
    own["head"] = 0

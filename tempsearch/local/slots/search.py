"""Large-neighbourhood search over tables of costs: how `local` optimises a timetable.

It changes a few variables while the rest stay as they are, and keeps the result unless that costs
more. Thousands of those small searches take a second. They are ejection chains and annealed
clusters. Now and then all the variables are annealed instead, each time more slowly.
"""

from __future__ import annotations

from collections.abc import Iterator

from _tsbase.engines.engine import Engine
from _tsbase.kernels.arrays import Array
from _tsbase.kernels.jit import kernel
from _tsbase.kernels.steps import Steps, with_work
from dtp.clauses.flat import Clauses
from dtp.clauses.groups import are_few, pair_count
from dtp.clauses.resources import clashing_pairs
from tempsearch.local.parameters import SLOTS as TUNED
from tempsearch.local.slots.chains import Chain, make_chain, try_the_next_chain
from tempsearch.local.slots.clusters import cool_by_a_sweep, free_a_cluster, free_all, make_noise
from tempsearch.local.slots.state import State, first_state
from tempsearch.local.slots.tables import CostNetwork, Tables, network_of
from tempsearch.local.slots.variables import origin_of_slots, variables_in


class SlotSearch(Engine):
    """This search must be given a solution, and ends at once unless many points have slots."""

    _state: State | None = None

    def __init__(self, flat: Clauses, seed: int) -> None:
        super().__init__(seed)
        self._flat = flat

    def counters(self) -> dict[str, int]:
        return {"moves": int(self._state.scalars["moves"])} if self._state else {}

    def _search(self) -> Iterator[int]:
        if (network := (yield from self._network())) is None:
            return
        state = self._state = first_state(network, self.new_seed())
        self._chain = make_chain(len(state.value))
        self._noise = make_noise(self.random)
        sweeps = TUNED.first_whole_sweeps
        while True:
            best = state.scalars["best"]
            free_all(state, sweeps)
            _, work = yield from with_work(self._improve(network, state, 0))
            has_paid = state.scalars["best"] < best
            pause = work * (TUNED.pause_if_it_pays if has_paid else TUNED.pause_if_not)
            yield from self._improve(network, state, pause)
            growth = min(TUNED.whole_growth, TUNED.usable * self.work_left / work)
            sweeps *= max(growth, 1)

    def _improve(self, network: CostNetwork, state: State, least: int) -> Steps[None]:
        """Finish the part that is free, and go on with small ones for at least some work."""
        scalars = state.scalars
        while scalars["size"] or least > 0:
            best = scalars["best"]
            _change_parts(state, network.tables, self._chain, self._noise, self.allowance, least)
            work, scalars["work"] = int(scalars["work"]), 0
            least -= work
            if scalars["best"] < best:
                times = network.times.under(state.best)
                self.standing.offer(self._flat.cost(times), times)
                work += 2 * len(self._flat.x)
            yield work

    def _network(self) -> Steps[CostNetwork | None]:
        flat, _ = self._flat.without_never_holding()
        uses, origin = flat.resources, origin_of_slots(flat)
        if not are_few(pair_count(flat.uses)):
            return None
        if len(uses):
            flat = flat.without_resources().with_clauses(clashing_pairs(uses))
        flat = flat.written_out()
        if not (variables := (yield from variables_in(flat, origin, uses))):
            return None
        given = self.standing.solution()
        return (yield from network_of(flat, variables, given - given[origin]))


@kernel
def _change_parts(
    state: State, tables: Tables, chain: Chain, noise: Array, budget: int, wanted: int
) -> None:
    """Give chains and clusters their shares of the work. None begins once `wanted` is done."""
    scalars = state.scalars
    while scalars.work < budget and (scalars.size or scalars.work < wanted):
        work = scalars.work
        if scalars.size:
            cool_by_a_sweep(state, tables, noise)
        elif scalars.chains_left:
            try_the_next_chain(state, tables, chain)
            scalars.chain_credit -= TUNED.chains_one_in * (scalars.work - work)
        elif scalars.chain_credit >= 0:
            scalars.chains_left = len(state.value)
        else:
            free_a_cluster(state, tables)
        scalars.chain_credit += scalars.work - work

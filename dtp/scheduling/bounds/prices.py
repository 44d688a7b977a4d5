"""A lower bound from prices on machines' time (a Lagrangian relaxation).

Let tasks overlap freely, but charge each for the time that it takes on its machines. In a true
solution no time is paid for twice, so the charges come to no more than the price of all the time.
Hence the least that each task can pay alone, summed, less that price, is a bound for any prices at
all. They are raised where several tasks want the same time, and lowered where none does.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record, spans
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.steps import SLICE, Steps
from dtp.scheduling.bounds.demand import Demand

_ROUNDS = (40, 160, 640)  # changes of the prices, with steps that fall in each round
_FIRST_STEP, _LAST_STEP = 0.15, 0.004  # of a price, for each task too many
_MEMORY = 0.7  # the share of the past in the mean use of a cell
_MOST_EXCESS = 2.0  # tasks, that count in one step
_LEAST_GAIN = 0.01  # of the bound, in a round, for there to be another
_ROUNDING = 2.0**-50  # of the largest sum, for each number that is added: more than floats lose


class _Market(NamedTuple):
    """The first three are by machine and cell."""

    price: Array  # of a unit of time
    before: Array  # the price of all earlier time
    use: Array  # how much of it the tasks take
    paid: Array  # by task
    scalars: Record


class Prices:
    def __init__(self, demand: Demand) -> None:
        self._demand = demand
        tasks = demand.tasks[:-1]
        self._widths = np.append(np.diff(demand.cuts), 1).astype(float)
        worth = tasks["escape"] / tasks["length"] / np.diff(demand.tasks["first_machine"])
        finite = worth[worth < math.inf]
        self._usual = float(np.median(finite)) if len(finite) else 1 / tasks["length"].mean()
        price = self._usual * self._wanted()
        before, use = np.zeros_like(price), np.zeros_like(price)
        paid = np.zeros(len(tasks), float)
        scalars = record(integers("cursor"))
        self._market = _Market(price, before, use, paid, scalars)

    def search(self, take: Callable[[int], bool]) -> Steps[bool]:
        """`take` is given each bound, and says whether that is enough. Returns whether one was."""
        market = self._market
        best = 0.0
        mean_use = np.ones_like(market.use)
        for number, count in enumerate(_ROUNDS):
            earlier = best
            first = _FIRST_STEP / 2**number
            for step in np.geomspace(first, _LAST_STEP / 2**number, count).tolist():
                best = max(best, bound := (yield from self._bound()))
                if take(math.ceil(max(bound, 0))):
                    return True
                mean_use += (1 - _MEMORY) * (market.use / self._widths - mean_use)
                rise = step * np.minimum(mean_use - 1, _MOST_EXCESS) * (market.price + self._usual)
                np.maximum(market.price + rise, 0, out=market.price)
                yield 2000 + 2 * market.price.size
            if number and best <= (1 + _LEAST_GAIN) * earlier:
                break
        return False

    def paying(self) -> Array:
        """The points of the tasks on which the last bound rests."""
        return self._demand.tasks["point"][:-1][self._market.paid > 0]

    def _wanted(self) -> Array:
        """Mark the cells of each machine that lie in some window of one of its tasks."""
        tasks, windows, machines, cuts = self._demand
        task = np.repeat(np.arange(len(tasks) - 1, dtype=np.int64), np.diff(tasks["first_window"]))
        past = cuts.searchsorted(windows["high"] + tasks["length"][task])
        counts = np.diff(tasks["first_machine"])[task]
        used = machines[spans(tasks["first_machine"][task], counts)]
        changes = np.zeros((machines.max() + 1, len(cuts)), np.int64)
        np.add.at(changes, (used, np.repeat(windows["first_cell"], counts)), 1)
        np.add.at(changes, (used, np.repeat(past, counts)), -1)
        return changes.cumsum(axis=1, dtype=np.int64) > 0

    def _bound(self) -> Steps[float]:
        market = self._market
        market.before[:, 1:] = (market.price * self._widths)[:, :-1].cumsum(axis=1, dtype=float)
        market.use[:] = market.scalars["cursor"] = 0
        while market.scalars["cursor"] < len(market.paid):
            yield _choose(self._demand, market, SLICE)
        paid = market.paid.sum()
        whole = market.before[:, -1].sum()
        terms = len(self._demand.machines) + len(self._widths)
        return float(paid - whole - _ROUNDING * terms * (paid + whole))


@kernel
def _choose(demand: Demand, market: _Market, budget: int) -> int:
    """Each task in turn takes the start that costs it least."""
    work = 0
    while market.scalars.cursor < len(market.paid) and work < budget:
        t = market.scalars.cursor
        task = demand.tasks[t]
        following = demand.tasks[t + 1]
        machines = demand.machines[task.first_machine : following.first_machine]
        least = task.escape
        chosen = 0
        chosen_cell = -1
        for window in demand.windows[task.first_window : following.first_window]:
            time = window.low
            first = window.first_cell
            last = window.last_cell
            while True:  # between two times at which an end passes a cut, the charge is linear
                end = time + task.length
                cost = window.cost
                for machine in machines:
                    cost += _until(demand, market, machine, last, end)
                    cost -= _until(demand, market, machine, first, time)
                if cost < least:
                    least = cost
                    chosen = time
                    chosen_cell = first
                work += 1 + len(machines) // 2
                if time == window.high:
                    break
                time = min(demand.cuts[first + 1], demand.cuts[last + 1] - task.length, window.high)
                first += time == demand.cuts[first + 1]
                last += time + task.length == demand.cuts[last + 1]
        if chosen_cell >= 0:
            work += _take(demand, market, machines, chosen_cell, chosen, chosen + task.length)
        market.paid[t] = least
        market.scalars.cursor += 1
    return work


@inline
def _until(demand: Demand, market: _Market, machine: int, cell: int, time: int) -> float:
    return market.before[machine, cell] + market.price[machine, cell] * (time - demand.cuts[cell])


@inline
def _take(demand: Demand, market: _Market, machines: Array, cell: int, time: int, end: int) -> int:
    work = 0
    while time < end:
        until = min(demand.cuts[cell + 1], end)
        for machine in machines:
            market.use[machine, cell] += until - time
        time = until
        cell += 1
        work += 1
    return work * len(machines) // 4

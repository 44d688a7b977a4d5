"""One move: a point takes a place, and those that it ejects are put back in turn."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, integers, record
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.rng import random_below, random_unit
from tempsearch.local.ejection.windows import NO_SHELF, Windows
from tempsearch.local.parameters import EJECTION as TUNED
from tempsearch.local.points.state import State, move_point, save_if_best

_NOWHERE = 2**62  # the time of an ejected point, which no exclusion reaches
_SCALARS = integers("ejected rise wishes_cost")
_EJECTED = integers("point row time")


class Chain(NamedTuple):
    """The move in hand. Its places are in `Windows`, and the accepted ones in a `State` too.

    That has the clauses that are only evaluated, and its `soft` also counts `wishes_cost`.
    """

    scalars: Record
    rivals: Array
    ejected: Array  # each point with the row and the time that it had, in order


def make_chain(windows: Windows, rivals: Array) -> Chain:
    scalars = record(_SCALARS)
    scalars["wishes_cost"] = windows.rows["cost"][windows.row].sum()
    return Chain(scalars, rivals, np.zeros(TUNED.longest_chain, _EJECTED))


@kernel
def anneal(state: State, windows: Windows, chain: Chain, temperature: float, budget: int) -> None:
    scalars = state.scalars
    save_if_best(state)
    while scalars.work < budget and scalars.soft:
        p = random_below(scalars, len(windows.row))
        row = windows.start[p] + random_below(scalars, windows.start[p + 1] - windows.start[p])
        allowed = -temperature * math.log(1 - random_unit(scalars))
        most = allowed + (scalars.soft - chain.scalars.wishes_cost)  # the rest may gain that much
        scalars.work += 3
        is_idle = row == windows.row[p] and windows.rows[row].low == windows.rows[row].high
        if not is_idle and windows.rows[row].cost - windows.rows[windows.row[p]].cost <= most:
            scalars.moves += 1
            fits = _try(state, windows, chain, p, row, most)
            if not (fits and _accept(state, windows, chain, allowed)):
                _undo(state, windows, chain)


@inline
def _try(state: State, windows: Windows, chain: Chain, p: int, row: int, most: float) -> bool:
    """Whether every point has a place again, at a rise in the cost of wishes of `most` or less."""
    scalars, done = chain.scalars, 1
    scalars.ejected = scalars.rise = 0
    _eject(windows, chain, p)
    is_better = windows.rows[row].cost < windows.rows[windows.row[p]].cost
    time = _first_fit(state, windows, chain, row) if is_better else _NOWHERE
    time = _random_place(state, windows, chain, row) if time == _NOWHERE else time
    fits = _force(state, windows, chain, p, row, time)
    while fits and done < scalars.ejected:
        fits = _put_back(state, windows, chain, chain.ejected[done].point) and scalars.rise <= most
        done += 1
    return fits


@inline
def _eject(windows: Windows, chain: Chain, p: int) -> None:
    entry = chain.ejected[chain.scalars.ejected]
    entry.point, entry.row, windows.time[p] = p, windows.row[p], _NOWHERE
    chain.scalars.ejected += 1


@inline
def _put(windows: Windows, chain: Chain, p: int, row: int, time: int) -> None:
    chain.scalars.rise += windows.rows[row].cost - windows.rows[windows.row[p]].cost
    windows.row[p], windows.time[p] = row, time


@inline
def _force(state: State, windows: Windows, chain: Chain, p: int, row: int, time: int) -> bool:
    """Put a point somewhere and eject its rivals; false if the chain would grow too long."""
    window = windows.rows[row]
    _put(windows, chain, p, row, time)
    state.scalars.work += 2 + (window.last_rival - window.first_rival) // TUNED.rivals_a_unit
    for rival in chain.rivals[window.first_rival : window.last_rival]:
        if (rival.low < time - windows.time[rival.other]) & (
            time - windows.time[rival.other] < rival.high
        ):
            if chain.scalars.ejected == len(chain.ejected):
                return False
            _eject(windows, chain, rival.other)
    return True


@inline
def _put_back(state: State, windows: Windows, chain: Chain, p: int) -> bool:
    """In the cheapest window that has room; or else on the shelf, with what must follow it."""
    first, cheapest = windows.start[p], windows.cheapest[p]
    turn = random_below(state.scalars, cheapest)
    for i in range(windows.start[p + 1] - first):
        row = first + (i + turn - cheapest * (i + turn >= cheapest) if i < cheapest else i)
        time = _first_fit(state, windows, chain, row)
        if time != _NOWHERE:
            _put(windows, chain, p, row, time)
            return True
    row = windows.shelf[p]
    return row != NO_SHELF and _force(state, windows, chain, p, row, windows.rows[row].low)


@inline
def _first_fit(state: State, windows: Windows, chain: Chain, row: int) -> int:
    """The first free time in a window from one of its ends, or `_NOWHERE`."""
    window, forwards = windows.rows[row], random_below(state.scalars, 2) == 0
    time, before = window.low if forwards else window.high, _NOWHERE
    while time != before and window.low <= time <= window.high:
        before = time
        state.scalars.work += 2 + (window.last_rival - window.first_rival) // TUNED.rivals_a_unit
        for rival in chain.rivals[window.first_rival : window.last_rival]:
            low, high = (
                windows.time[rival.other] + rival.low,
                windows.time[rival.other] + rival.high,
            )
            time = (high if forwards else low) if (low < time) & (time < high) else time
    return time if window.low <= time <= window.high else _NOWHERE


@inline
def _random_place(state: State, windows: Windows, chain: Chain, row: int) -> int:
    """Mostly it is then slid up against a rival or an end of the window, to waste no room."""
    window, scalars = windows.rows[row], state.scalars
    drawn = min(
        window.low + int(random_unit(scalars) * (window.high - window.low + 1)), window.high
    )
    if random_below(scalars, TUNED.loose_one_in) == 0:
        return drawn
    before, after = window.low, window.high
    for rival in chain.rivals[window.first_rival : window.last_rival]:
        low, high = windows.time[rival.other] + rival.low, windows.time[rival.other] + rival.high
        before = max(before, high if high <= drawn else before)
        after = min(after, low if low >= drawn else after)
    scalars.work += 2 + (window.last_rival - window.first_rival) // TUNED.rivals_a_unit
    return before if random_below(scalars, 2) else after


@inline
def _accept(state: State, windows: Windows, chain: Chain, allowed: float) -> bool:
    """Evaluate the rest of the clauses, and keep the move if they allow it."""
    scalars, soft = state.scalars, state.scalars.soft
    for entry in chain.ejected[: chain.scalars.ejected]:
        entry.time = state.time[entry.point]
        move_point(state, entry.point, windows.time[entry.point])
    if scalars.hard or chain.scalars.rise + (scalars.soft - soft) > allowed:
        for i in range(chain.scalars.ejected - 1, -1, -1):
            move_point(state, chain.ejected[i].point, chain.ejected[i].time)
        return False
    scalars.soft += chain.scalars.rise
    chain.scalars.wishes_cost += chain.scalars.rise
    save_if_best(state)
    return True


@inline
def _undo(state: State, windows: Windows, chain: Chain) -> None:
    for i in range(chain.scalars.ejected - 1, -1, -1):  # a point may have been ejected twice
        p = chain.ejected[i].point
        windows.row[p], windows.time[p] = chain.ejected[i].row, state.time[p]

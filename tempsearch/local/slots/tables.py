"""The constraints on some variables as tables of costs: a weighted constraint network.

Every other point keeps its time in a given solution. So does a variable that would be the third in
a constraint, since a table has only two.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, offsets
from _tsbase.kernels.graphs import group_by
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.pairs import pair_keys
from _tsbase.kernels.steps import Steps, in_slices
from _tsbase.kernels.vectors import (
    LANES,
    Vector,
    add,
    lane_numbers,
    largest,
    less,
    load,
    multiply,
    store,
    subtract,
    where,
)
from dtp.clauses.flat import Clauses
from tempsearch.local.parameters import SLOTS as TUNED
from tempsearch.local.slots.variables import Variable

_FIXED = -1  # in place of a variable
_MOST_COST = 2**30  # of one value, so that costs are int32
RULED_OUT = _MOST_COST  # as a value's own cost
_CELLS_A_UNIT = 20  # of work, for each literal
_LINK = np.dtype([("other", "i8"), ("table", "i8")])
# The clauses `first:last` are paid for once. They are about variable `one`, and maybe `other`.
_PAYMENT = np.dtype([(name, "i8") for name in "first last one other weight table twin".split()])


class Times(NamedTuple):
    """Under value k of `variable[p]`, point p is at `times[first[p] + k]`. If fixed, k is 0."""

    variable: Array
    first: Array
    times: Array

    def under(self, values: Array) -> Array:
        """The time of each point, where each variable has the value at its place."""
        return self.times[self.first + np.append(values, 0)[self.variable]]


class Tables(NamedTuple):
    """Variable v has `start[v + 1] - start[v]` values, whose own costs begin at `own[start[v]]`.

    Its links are `links[first_link[v] : first_link[v + 1]]`. In a link's table, which begins at
    `costs[link.table]`, each of v's values has a row with a cost for each of the other's.
    """

    start: Array
    own: Array
    first_link: Array
    links: Array
    costs: Array


class CostNetwork(NamedTuple):
    """Some tables, the times that their values stand for, and the soft constraints' weights."""

    tables: Tables
    times: Times
    weights: Array


def network_of(flat: Clauses, variables: list[Variable], given: Array) -> Steps[CostNetwork | None]:
    """None if the tables would be too large, or would leave too many points fixed."""
    first = np.flatnonzero(flat.first_of_payments())
    variables = _with_two_in_each_payment(flat, first, variables)
    times = _times_of(variables, given)
    yield 20 * len(flat.x)
    if TUNED.slotted_one_in * np.count_nonzero(times.variable != _FIXED) < flat.points:
        return None
    sizes = np.array([len(each.times) for each in variables], np.int64)
    payments = np.zeros(len(first), _PAYMENT)
    payments["first"], payments["last"] = first, np.append(first[1:], len(flat.owner))
    payments["other"], payments["one"] = _extremes(flat, first, times.variable)
    penalties = flat.clause_penalties()[first][payments["one"] != _FIXED]
    payments = payments[payments["one"] != _FIXED]
    cells = sizes[payments["one"]] * np.where(_are_pairs(payments), sizes[payments["other"]], 1)
    if not penalties.any() or cells.sum() > TUNED.most_cells:
        return None
    payments["weight"] = _weights(payments, penalties, len(sizes))
    tables = yield from _empty_tables(payments, sizes)
    each = int(cells.mean()) * (1 + len(flat.x) // len(first)) // _CELLS_A_UNIT + 1
    paid = np.zeros(LANES, np.int64)
    yield from in_slices(_fill, len(payments), flat, payments, times, tables, paid, each=each)
    tables = _without_idle_links(tables)
    cells_each = len(tables.costs) // len(sizes) // _CELLS_A_UNIT + 1
    yield from in_slices(_keep_one_harmless_value, len(sizes), tables, each=cells_each)
    return CostNetwork(tables, times, payments["weight"][penalties > 0])


def _are_pairs(payments: Array) -> Array:
    return payments["one"] != payments["other"]


def _variable_of(variables: list[Variable], points: int) -> Array:
    variable = np.full(points, _FIXED, np.int64)
    for number, each in enumerate(variables):
        variable[each.points] = number
    return variable


def _at_ends(flat: Clauses, variable: Array) -> Array:
    """List the variables of each literal's two points."""
    return variable[np.stack((flat.x, flat.y), axis=1).ravel()]


def _extremes(flat: Clauses, first: Array, variable: Array) -> tuple[Array, Array]:
    """Find the least and the greatest variable of each payment. With none, that is `_FIXED`."""
    ends = _at_ends(flat, variable)
    greatest = np.maximum.reduceat(ends, 2 * flat.start[first])
    least = np.minimum.reduceat(
        np.where(ends == _FIXED, len(variable), ends), 2 * flat.start[first]
    )
    return np.minimum(least, greatest), greatest


def _with_two_in_each_payment(
    flat: Clauses, first: Array, variables: list[Variable]
) -> list[Variable]:
    variable = _variable_of(variables, flat.points)
    lengths = 2 * np.diff(flat.start[first], append=len(flat.x))
    least, greatest = (each.repeat(lengths) for each in _extremes(flat, first, variable))
    ends = _at_ends(flat, variable)
    third = set(ends[(least < ends) & (ends < greatest)].tolist())
    return [each for number, each in enumerate(variables) if number not in third]


def _times_of(variables: list[Variable], given: Array) -> Times:
    first, columns = np.arange(len(given), dtype=np.int64), [given]
    size = len(given)
    for each in variables:
        first[each.points] = size + len(each.times) * np.arange(len(each.points), dtype=np.int64)
        columns.append(each.times.T.ravel())
        size += each.times.size
    columns.append(np.zeros(LANES, np.int64))  # so that a vector can be loaded from any place
    return Times(_variable_of(variables, len(given)), first, np.concatenate(columns))


def _weights(payments: Array, penalties: Array, count: int) -> Array:
    """Scale the penalties to fit in int32.

    A hard clause outweighs the soft ones of any one variable, up to a few times the heaviest.
    """
    ends = np.append(payments["one"], payments["other"][_are_pairs(payments)])
    around = np.append(penalties, penalties[_are_pairs(payments)])
    hard = np.bincount(ends, around, count).max() + 1
    hard = min(hard, TUNED.hard_times * float(penalties.max()))
    weights = np.where(penalties > 0, penalties, hard)
    most = np.bincount(ends, np.where(around > 0, around, hard), count).max()
    return np.maximum(weights * min(_MOST_COST / most, TUNED.unit), 1).astype(np.int64)


def _empty_tables(payments: Array, sizes: Array) -> Steps[Tables]:
    """Make room for a table each way round for every pair, and tell the payments where."""
    is_pair = _are_pairs(payments)
    keys = pair_keys(payments["one"][is_pair], payments["other"][is_pair], len(sizes))
    keys, which = np.unique(keys, return_inverse=True)
    one, other = np.divmod(keys, len(sizes))
    owners, others = np.append(one, other), np.append(other, one)
    first_link, order = yield from group_by(owners.astype(np.int32), len(sizes))
    places = offsets((sizes[owners] * sizes[others])[order])
    links = np.zeros(len(order), _LINK)
    links["other"], links["table"] = others[order], places[:-1]
    table = np.empty(len(order), np.int64)
    table[order] = places[:-1]
    payments["table"][is_pair], payments["twin"][is_pair] = table[which], table[which + len(keys)]
    start = offsets(sizes)
    own, costs = np.zeros(start[-1], np.int32), np.zeros(places[-1] + LANES, np.int32)
    return Tables(start, own, first_link.astype(np.int64), links, costs)


def _without_idle_links(tables: Tables) -> Tables:
    """Two tasks on one machine, say, need no link if none of their slots meet."""
    if not len(tables.links):
        return tables
    is_used = np.maximum.reduceat(tables.costs, tables.links["table"]) > 0
    first_link = offsets(is_used)[tables.first_link]
    return tables._replace(first_link=first_link, links=tables.links[is_used])


@kernel
def _keep_one_harmless_value(low: int, high: int, tables: Tables) -> None:
    """Of the values that cost nothing in any table, rule out all but each variable's cheapest.

    A dropped task has one for each of its slots, and would be drawn to them by their number.
    """
    for v in range(low, high):
        own = tables.own[tables.start[v] : tables.start[v + 1]]
        kept = -1
        for value in range(len(own)):
            if not _is_harmless(tables, v, value):
                continue
            if kept < 0:
                kept = value
            elif own[value] < own[kept]:
                own[kept] = RULED_OUT
                kept = value
            else:
                own[value] = RULED_OUT


@inline
def _is_harmless(tables: Tables, v: int, value: int) -> bool:
    for link in tables.links[tables.first_link[v] : tables.first_link[v + 1]]:
        width = tables.start[link.other + 1] - tables.start[link.other]
        for cost in tables.costs[link.table + value * width :][:width]:
            if cost:
                return False
    return True


@kernel
def _fill(
    low: int, high: int, flat: Clauses, payments: Array, times: Times, tables: Tables, paid: Array
) -> None:
    """Add some payments to the tables. `paid` is scratch space for one vector."""
    for payment in payments[low:high]:
        one, other = payment.one, payment.other
        rows = tables.start[one + 1] - tables.start[one]
        columns = tables.start[other + 1] - tables.start[other] if one != other else 1
        for i in range(rows):
            for first in range(0, columns, LANES):
                weights = _weights_paid(flat, payment, times, i, first)
                weights = where(less(lane_numbers(), columns - first), weights, 0)
                if not largest(weights):
                    continue
                store(paid, weights)
                for j in range(first, min(first + LANES, columns)):
                    if one == other:
                        tables.own[tables.start[one] + i] += paid[0]
                    else:
                        tables.costs[payment.table + i * columns + j] += paid[j - first]
                        tables.costs[payment.twin + j * rows + i] += paid[j - first]


@inline
def _weights_paid(flat: Clauses, payment: Record, times: Times, i: int, j: int) -> Vector:
    """What is paid if variable `one` has the value i, and the other has j, j + 1, and so on."""
    nothing = multiply(lane_numbers(), 0)
    paid = nothing
    for c in range(payment.first, payment.last):
        violated = add(nothing, payment.weight)
        for k in range(flat.start[c], flat.start[c + 1]):
            later = _times(times, flat.x[k], payment.one, i, j)
            earlier = _times(times, flat.y[k], payment.one, i, j)
            violated = where(less(flat.bound[k], subtract(later, earlier)), violated, 0)
        paid = where(less(paid, violated), violated, paid)
    return paid


@inline
def _times(times: Times, p: int, one: int, i: int, j: int) -> Vector:
    """The time of a point in each of those cases."""
    variable = times.variable[p]
    if variable == one or variable == _FIXED:
        time = times.times[times.first[p] + (i if variable == one else 0)]
        return add(multiply(lane_numbers(), 0), time)
    return load(times.times[times.first[p] + j :])

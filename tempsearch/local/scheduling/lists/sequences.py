"""Tabu search for a shop with a choice of machines.

It follows Mastrolilli and Gambardella, "Effective Neighbourhood Functions for the Flexible Job Shop
Problem", Journal of Scheduling, 2000.

A move takes a task on a critical path, and puts it into the sequence of any of its machines. The
*head* of a task is its earliest start, and its *tail* the longest path from there to the goal.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, distinct, integers, offsets, record
from _tsbase.kernels.jit import inline, kernel, subroutine
from _tsbase.kernels.primitives import unsigned, wide
from _tsbase.kernels.rng import random_below
from tempsearch.local.scheduling.lists.parameters import SEQUENCING
from tempsearch.local.scheduling.lists.state import State

NONE = -1
_FAR = 2**61
# By the arcs alone, `ready` is the head, and the two `rest` are the tails from the entry and exit.
_TASK = integers(
    "mode machine position before after length duration head tail "
    "ready entry_rest exit_rest waiting"
)
_MACHINE = integers("first end")
_CHOICE = integers("machine tabu_until")
_SCALARS = integers("moves idle best improved value ties mode position task kicks")


class Sequences(NamedTuple):
    """A machine's tasks lie in `slots`, from its `first` to its `end`."""

    scalars: Record
    tasks: Array
    machines: Array
    slots: Array
    choices: Array  # by mode
    order: Array  # the tasks, each after all that lead to it
    path: Array
    best_tasks: Array
    best_order: Array


def sequences_for(state: State, machine: Array, activity: Array) -> Sequences:
    """`machine` and `activity` are by mode, and a mode may have no machine."""
    count = len(state.places)
    choices = np.zeros(len(machine), _CHOICE)
    choices["machine"] = machine
    first = offsets(np.bincount(distinct((machine * count + activity)[machine != NONE]) // count))
    machines = np.zeros(len(first) - 1, _MACHINE)
    machines["first"] = first[:-1]
    tasks, best = np.zeros((2, count), _TASK)
    order, path, best_order = (np.zeros(size, np.int64) for size in (count + 1, count, count))
    slots = np.zeros(first[-1], np.int64)
    return Sequences(
        record(_SCALARS), tasks, machines, slots, choices, order, path, best, best_order
    )


@kernel
def search(state: State, shop: Sequences, budget: int) -> bool:
    """It begins from `best_tasks` while `idle` is high. False if it has no move to make."""
    scalars = shop.scalars
    while state.scalars.work < budget and not scalars.improved:
        if scalars.idle > SEQUENCING.patience_each * len(shop.tasks):
            scalars.idle = 0
            scalars.kicks = SEQUENCING.kicks
            if not _return_to_best(state, shop):
                return False
        length = _trace_path(state, shop)
        scalars.value = 2 * _FAR
        scalars.ties = 0
        for i in range(length):
            _weigh_moves(state, shop, i, length)
        if not scalars.ties:
            return False
        scalars.moves += 1
        scalars.idle += 1
        scalars.kicks = max(scalars.kicks - 1, 0)
        a = scalars.task
        task = shop.tasks[scalars.task]
        mode, position = task.mode, task.position
        tenure = SEQUENCING.least_tenure + random_below(state.scalars, length + 1)
        shop.choices[mode].tabu_until = scalars.moves + tenure
        _move(state, shop, a, scalars.mode, scalars.position)
        if not _evaluate(state, shop):  # only lags that are shorter than a task allow a cycle
            shop.choices[scalars.mode].tabu_until = scalars.moves + tenure
            _move(state, shop, a, mode, position)
            _evaluate(state, shop)
    return True


@inline
def _return_to_best(state: State, shop: Sequences) -> bool:
    for machine in shop.machines:
        machine.end = machine.first
    for task in shop.tasks:
        task.machine = NONE
    for a in shop.best_order:
        k = shop.choices[shop.best_tasks[a].mode].machine
        _move(state, shop, a, shop.best_tasks[a].mode, NONE if k == NONE else shop.machines[k].end)
    return _evaluate(state, shop)


@subroutine
def _move(state: State, shop: Sequences, a: int, mode: int, position: int) -> None:
    """The position is in the slots as they are once the task has left them."""
    task = shop.tasks[a]
    slots = shop.slots
    if task.machine != NONE:
        machine = shop.machines[task.machine]
        machine.end -= 1
        for i in range(task.position, machine.end):
            slots[i] = slots[i + 1]
        _link(shop, machine, task.position)
    task.mode, task.machine, task.before, task.after = mode, shop.choices[mode].machine, NONE, NONE
    task.length = state.modes[mode].length
    task.duration = task.length + state.activities[a].gap
    if task.machine != NONE:
        machine = shop.machines[task.machine]
        for i in range(machine.end, position, -1):
            slots[i] = slots[i - 1]
        slots[position] = a
        machine.end += 1
        _link(shop, machine, position)


@inline
def _link(shop: Sequences, machine: Record, changed: int) -> None:
    for i in range(max(changed - 1, machine.first), machine.end):
        task = shop.tasks[shop.slots[i]]
        task.position = i
        task.before = shop.slots[i - 1] if i > machine.first else NONE
        task.after = shop.slots[i + 1] if i + 1 < machine.end else NONE


@subroutine
def _evaluate(state: State, shop: Sequences) -> bool:
    """Work out the heads and tails, and keep the schedule if it is the best; false for a cycle."""
    tasks = shop.tasks
    order = shop.order
    activities = state.activities
    count = 0
    for a in range(len(tasks)):
        task = tasks[a]
        task.waiting = activities[a + 1].arcs_in - activities[a].arcs_in + (task.before != NONE)
        task.ready = -_FAR
        order[unsigned(count)] = a
        count += task.waiting == 0
    for i in range(len(tasks)):
        if i == count:
            return False
        a = unsigned(order[i])
        task = tasks[a]
        earliest = state.modes[unsigned(task.mode)].earliest
        task.head = max(task.ready, earliest, _end_of(tasks, task.before))
        for arc in state.arcs_out[activities[a].arcs_out : activities[a + 1].arcs_out]:
            other = tasks[arc.activity]
            other.ready = max(other.ready, task.head + arc.at_exit * task.length + arc.lag)
            count = _release(other, wide(arc.activity), order, count)
        if task.after != NONE:
            count = _release(tasks[unsigned(task.after)], task.after, order, count)
    goal = state.activity_of[state.scalars.x]
    for i in range(len(tasks) - 1, -1, -1):
        a = unsigned(order[i])
        task = tasks[a]
        entry_rest = -_FAR
        exit_rest = -_FAR
        if wide(a) == goal and activities[a].entry == state.scalars.x:
            entry_rest = 0
        elif wide(a) == goal:
            exit_rest = 0
        for arc in state.arcs_out[activities[a].arcs_out : activities[a + 1].arcs_out]:
            rest = arc.lag + tasks[arc.activity].tail
            entry_rest = entry_rest if arc.at_exit else max(entry_rest, rest)
            exit_rest = max(exit_rest, rest) if arc.at_exit else exit_rest
        task.entry_rest = entry_rest
        task.exit_rest = exit_rest
        task.tail = max(_rest_of(task), task.duration + _tail_of(tasks, task.after))
    state.scalars.work += 2 * len(tasks) + len(state.arcs_out) // 2
    value = tasks[goal].head + tasks[goal].tail
    if value < shop.scalars.best:
        shop.scalars.best = value
        shop.scalars.improved = 1
        shop.scalars.idle = 0
        shop.scalars.kicks = 0
    if value == shop.scalars.best:
        for a in range(len(tasks)):
            shop.best_tasks[a].mode = tasks[a].mode
            shop.best_tasks[a].head = tasks[a].head
            shop.best_order[a] = order[a]
    return True


@inline
def _release(task: Record, a: int, order: Array, count: int) -> int:
    task.waiting -= 1
    order[unsigned(count)] = a
    return count + (task.waiting == 0)


@inline
def _end_of(tasks: Array, a: int) -> int:
    return -_FAR if a == NONE else tasks[unsigned(a)].head + tasks[unsigned(a)].duration


@inline
def _tail_of(tasks: Array, a: int) -> int:
    return -_FAR if a == NONE else tasks[unsigned(a)].tail


@inline
def _rest_of(task: Record) -> int:
    return max(task.entry_rest, task.length + task.exit_rest)


@inline
def _trace_path(state: State, shop: Sequences) -> int:
    """A random critical path, from the goal backwards; its length."""
    a = state.activity_of[state.scalars.x]
    length = 0
    tasks = shop.tasks
    while a != NONE:
        shop.path[length] = a
        length += 1
        task = tasks[a]
        ties = 0
        following = NONE
        if _end_of(tasks, task.before) == task.head:
            ties = 1
            following = task.before
        for arc in state.arcs_in[state.activities[a].arcs_in : state.activities[a + 1].arcs_in]:
            other = tasks[arc.activity]
            offset = 0 if arc.point == state.activities[arc.activity].entry else other.length
            if other.head + offset + arc.lag == task.head:
                ties += 1
                if random_below(state.scalars, ties) == 0:
                    following = wide(arc.activity)
        a = following
    return length


@inline
def _weigh_moves(state: State, shop: Sequences, i: int, length: int) -> None:
    a = shop.path[i]
    tasks = shop.tasks
    path = shop.path
    task = tasks[a]
    first = state.activities[a].modes
    for mode in range(first, state.activities[a + 1].modes):
        if state.modes[mode].cost == state.modes[first].cost and mode != task.mode:
            _weigh_other_mode(state, shop, a, mode)
    if task.machine != NONE:
        early = late = i  # the ends of its block on the path
        while early + 1 < length and path[early + 1] == tasks[path[early]].before:
            early += 1
        while late > 0 and path[late - 1] == tasks[path[late]].after:
            late -= 1
        _weigh_later(state, shop, a, i - late, early == i)
        _weigh_earlier(state, shop, a, early - i, late == i)
        state.scalars.work += 4 + early - late


@inline
def _weigh_other_mode(state: State, shop: Sequences, a: int, mode: int) -> None:
    """It goes after all that may lead to it, and before all that it may lead to."""
    tasks, task, k = shop.tasks, shop.tasks[a], shop.choices[mode].machine
    length = state.modes[mode].length
    ready = max(task.ready, state.modes[mode].earliest)
    duration = length + state.activities[a].gap
    rest = max(task.entry_rest, length + task.exit_rest)
    closed = _end_of(tasks, task.before) + _tail_of(tasks, task.after)  # the gap that it leaves
    if k == NONE or k == task.machine:
        if k != NONE:
            ready = max(ready, _end_of(tasks, task.before))
            rest = max(rest, duration + _tail_of(tasks, task.after))
        _consider(state, shop, a, mode, task.position, max(ready + rest, closed))
        return
    machine = shop.machines[k]
    free = -_FAR
    least = _FAR
    best = NONE
    for position in range(machine.first, machine.end + 1):
        after = shop.slots[unsigned(position)] if position < machine.end else NONE
        end, tail = _end_of(tasks, after), _tail_of(tasks, after)
        is_needed = tail + task.duration > _rest_of(task)
        if after == NONE or end > task.ready or not is_needed:
            value = max(ready, free) + max(rest, duration + tail)
            if value < least:
                least, best = value, position
            if end > task.ready and not is_needed:
                break
        free = end
    state.scalars.work += 2 + (machine.end - machine.first) // 4
    _consider(state, shop, a, mode, best, max(least, closed))


@inline
def _weigh_later(state: State, shop: Sequences, a: int, steps: int, leads: bool) -> None:
    """To the end of its block, or if it `leads` that, to anywhere in it."""
    tasks, task = shop.tasks, shop.tasks[a]
    free = _end_of(tasks, task.before)
    passed = -_FAR
    other = task
    ready = max(task.ready, state.modes[task.mode].earliest)
    for step in range(1, steps + 1):
        other = tasks[other.after]
        if other.tail + task.duration <= _rest_of(task):
            return
        head = max(free, other.ready, state.modes[other.mode].earliest)
        free = head + other.duration
        passed = max(passed, head + _rest_of(other))
        if leads or step == steps:
            tail = max(_rest_of(task), task.duration + _tail_of(tasks, other.after))
            own = max(free, ready) + tail
            _consider(state, shop, a, task.mode, task.position + step, max(own, passed))


@inline
def _weigh_earlier(state: State, shop: Sequences, a: int, steps: int, trails: bool) -> None:
    tasks, task = shop.tasks, shop.tasks[a]
    tail = _tail_of(tasks, task.after)
    passed = -_FAR
    other = task
    ready = max(task.ready, state.modes[task.mode].earliest)
    for step in range(1, steps + 1):
        other = tasks[other.before]
        if other.head + other.duration <= task.ready:
            return
        tail = max(_rest_of(other), other.duration + tail)
        passed = max(passed, max(other.ready, state.modes[other.mode].earliest) + tail)
        if trails or step == steps:
            head = max(ready, _end_of(tasks, other.before))
            own = head + max(_rest_of(task), task.duration + tail)
            _consider(state, shop, a, task.mode, task.position - step, max(own, passed))


@inline
def _consider(state: State, shop: Sequences, a: int, mode: int, position: int, value: int) -> None:
    """A tabu move is a last resort, unless it promises the best schedule. A kick is any move."""
    scalars = shop.scalars
    if scalars.kicks or (shop.choices[mode].tabu_until > scalars.moves and value >= scalars.best):
        value = _FAR
    if value <= scalars.value:
        scalars.ties = scalars.ties + 1 if value == scalars.value else 1
        if random_below(state.scalars, scalars.ties) == 0:
            scalars.value = value
            scalars.task = a
            scalars.mode = mode
            scalars.position = position

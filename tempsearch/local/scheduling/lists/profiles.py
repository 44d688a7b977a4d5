"""How much of each resource is free, as a step function of time.

Resources that tasks use together share a *profile*. Its amounts lie side by side in one word, each
with a guard bit above it that a subtraction clears if too little is free.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _tsbase.kernels.arrays import Array, Record, distinct, integers, offsets
from _tsbase.kernels.jit import inline
from _tsbase.kernels.primitives import unsigned
from tempsearch.local.scheduling.lists.parameters import PLACING

NEVER = 2**62
_WORD = 63  # bits
_NEAR = 12  # steps before the end, where a list places most activities
_PROFILE = integers("first last guards full")
_STEP = integers("time free")
_NEED = integers("profile amounts")


class Profiles(NamedTuple):
    """Profile p has the steps from its `first`, at the start of time, to its `last`, at the end.

    Mode m has the needs from `first_need[m]` on, each on another profile.
    """

    of: Array
    steps: Array
    needs: Array
    first_need: Array


def profiles_for(uses: Array, user: Array, modes: int) -> Profiles:
    """`uses` has a row for each resource that the mode `user` takes, which must be able to."""
    owners, places, resource = np.unique(uses["owner"], return_index=True, return_inverse=True)
    by_resource = user[np.argsort(resource, kind="stable")]
    users = np.split(by_resource, offsets(np.bincount(resource))[1:-1])
    profile, shift = np.zeros((2, len(owners)), np.int64)
    words: list[tuple[int, int]] = []  # the guards and capacities
    for r, capacity in enumerate(uses["capacity"][places].tolist()):
        bits = capacity.bit_length()
        shared = len(np.intersect1d(users[r], users[r - 1])) if r else 0
        is_apart = PLACING.shared_one_in * shared < len(users[r])
        if is_apart or words[-1][0].bit_length() + bits >= _WORD:
            words.append((0, 0))
        guards, full = words[-1]
        profile[r], shift[r] = len(words) - 1, (at := guards.bit_length())
        words[-1] = guards | 1 << at + bits, full | capacity << at
    keys, need = np.unique(user * len(words) + profile[resource], return_inverse=True)
    needs, table = np.zeros(len(keys), _NEED), np.zeros(len(words), _PROFILE)
    np.add.at(needs["amounts"], need, uses["amount"] << shift[resource])
    needs["profile"] = keys % max(len(words), 1)
    tasks = distinct(profile[resource] << 32 | uses["entry"]) >> 32
    first = offsets(2 * np.bincount(tasks, minlength=len(words)) + 4)
    table["first"] = first[:-1]
    (table["guards"], table["full"]) = np.array(words, np.int64).reshape(-1, 2).T
    first_need = offsets(np.bincount(keys // max(len(words), 1), minlength=modes))
    return Profiles(table, np.zeros(first[-1], _STEP), needs, first_need)


@inline
def clear(profiles: Profiles) -> None:
    for profile in profiles.of:
        profile.last = profile.first + 1
        begin, end = profiles.steps[profile.first], profiles.steps[profile.last]
        begin.time = -NEVER
        end.time = NEVER
        begin.free = profile.guards | profile.full
        end.free = 0


@inline
def step_at(rows: Array, low: int, high: int, time: int) -> int:
    """The last row before `high` whose time is no later than some time, as that of `low` is."""
    if high - low > _NEAR and rows[unsigned(high - _NEAR)].time > time:
        count = high - _NEAR - low
        while count > 1:
            half = count // 2
            low = low + half * (rows[unsigned(low + half)].time <= time)
            count -= half
        return low
    while rows[unsigned(high - 1)].time > time:
        high -= 1
    return high - 1


@inline
def first_fit(
    profiles: Profiles, mode: int, start: int, last: int, duration: int, look_back: int
) -> tuple[int, int]:
    """The first start at which a mode's needs are free, or one after the last; and the work."""
    steps = profiles.steps
    low = profiles.first_need[mode]
    high = profiles.first_need[mode + 1]
    k = low
    settled = 0
    work = 0
    while settled < high - low and start <= last:
        need = profiles.needs[unsigned(k)]
        before = start
        profile = profiles.of[unsigned(need.profile)]
        if profile.last - look_back > profile.first:
            start = max(start, steps[unsigned(profile.last - look_back)].time)
        i = first = step_at(steps, profile.first, profile.last, start)
        while steps[unsigned(i)].time < start + duration and start <= last:
            is_short = steps[unsigned(i)].free - need.amounts & profile.guards != profile.guards
            i += 1
            start = steps[unsigned(i)].time if is_short else start
        work += i - first + 8
        settled = settled + 1 if start == before else 1
        k = k + 1 if k + 1 < high else low
    return start, work // 4


@inline
def take(profiles: Profiles, mode: int, start: int, end: int, sign: int) -> None:
    """Take a mode's needs for some time, or with the sign -1 give them back."""
    steps = profiles.steps
    for need in profiles.needs[profiles.first_need[mode] : profiles.first_need[mode + 1]]:
        profile = profiles.of[unsigned(need.profile)]
        amounts = sign * need.amounts
        high = step_at(steps, profile.first, profile.last, end - 1) + 1
        low = high - 1
        while steps[unsigned(low)].time > start:
            low -= 1
        first_free = steps[unsigned(low)].free
        last_free = steps[unsigned(high - 1)].free
        # At either end a step is added, or else removed if it would no longer change anything.
        at_start, at_end = 1, 1
        if steps[unsigned(low)].time == start:
            at_start = -1 if steps[unsigned(low - 1)].free == first_free - amounts else 0
        if steps[unsigned(high)].time == end:
            at_end = -1 if steps[unsigned(high)].free == last_free - amounts else 0
        inner = low + 1
        after = high + (at_end < 0)
        if at_start + at_end > 0:
            _shift(steps, after, profile.last + 1, at_start + at_end)
        _shift(steps, inner, high, at_start)
        if at_start + at_end < 0:
            _shift(steps, after, profile.last + 1, at_start + at_end)
        profile.last += at_start + at_end
        if at_start > 0:
            steps[unsigned(inner)].time = start
            steps[unsigned(inner)].free = first_free
        if at_end > 0:
            added = steps[unsigned(high + at_start)]
            added.time = end
            added.free = last_free
        for i in range(low + (at_start > 0), high + at_start):
            steps[unsigned(i)].free -= amounts


@inline
def _shift(steps: Array, low: int, high: int, by: int) -> None:
    """Move the steps from `low` until `high` by some places."""
    if by > 0:
        for i in range(high - 1, low - 1, -1):
            source = steps[unsigned(i)]
            target = steps[unsigned(i + by)]
            target.time = source.time
            target.free = source.free
    elif by < 0:
        for i in range(low, high):
            source = steps[unsigned(i)]
            target = steps[unsigned(i + by)]
            target.time = source.time
            target.free = source.free


@inline
def is_in_the_way(profiles: Profiles, need: Record, amounts: int, start: int, end: int) -> bool:
    """Whether some amounts take up a resource that has too little for a need, in some time."""
    profile = profiles.of[need.profile]
    steps = profiles.steps
    taken = ~(profile.guards - amounts) & profile.guards
    i = step_at(steps, profile.first, profile.last, start)
    while steps[i].time < end:
        if ~(steps[i].free - need.amounts) & taken:
            return True
        i += 1
    return False

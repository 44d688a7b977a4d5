"""Large networks that are consistent by construction, with the structure of real ones.

Each family returns `(first, second, labels)` for `Network.from_arrays`. Intervals are numbered at
random and constraints are shuffled, so the order of the input says nothing about the solution.
A `size` of None gives labels that only say whether two intervals overlap.
"""

import itertools

import numpy as np

import ia

BIT = {name: ia.label(name) for name in ia.RELATIONS}
APART = BIT["b"] | BIT["bi"]
ANY = sum(BIT.values())
_BESIDE_INSTANTS = np.array([ANY, *map(ia.label, ("b si di fi bi", "b s d f bi", "b eq bi"))])
SHORT = 0.01
MEAN_LENGTH = 10  # of an interval, where one starts in each unit of time


def relations(start, end, i, j):
    """The bit of the relation between each interval of `i` and the matching one of `j`."""
    a, b, c, d = start[i], end[i], start[j], end[j]
    tests = {
        "b": b < c, "bi": d < a, "eq": (a == c) & (b == d), "s": (a == c) & (b < d), "si": a == c,
        "f": (b == d) & (a > c), "fi": b == d, "m": b == c, "mi": d == a,
        "d": (a > c) & (b < d), "di": (a < c) & (b > d), "o": a < c, "oi": a > c,
    }  # fmt: skip
    return np.select(list(tests.values()), [BIT[name] for name in tests])


def _pairs(rng, n, degree, reach):
    """About n * degree / 2 distinct pairs whose numbers are at most `reach` apart."""
    wanted = int(n * degree / 2)
    if reach is None:
        i, j = rng.integers(n, size=(2, wanted))
        i, j = np.minimum(i, j), np.maximum(i, j)
        i, j = np.divmod(np.unique(i * n + j), n)
        return i[i < j], j[i < j]
    i, gap = np.divmod(rng.choice(n * reach, wanted, replace=False), reach)
    return i[i + gap + 1 < n], (i + gap + 1)[i + gap + 1 < n]


def _blurred(rng, true, size):
    """Labels that hold the true relation, and each other one by chance, `size` on average."""
    if size is None:
        return np.where(true & APART, APART, ANY - APART)
    for bit in BIT.values():
        true = true | np.where(rng.random(len(true)) < (size - 1) / 12, bit, 0)
    return true


def _network(rng, start, end, pairs, size, wrong=0.0):
    """The share `wrong` of the labels are replaced by ones that lack the true relation."""
    i, j = pairs
    true = relations(start, end, i, j)
    labels = _blurred(rng, true, size)
    if wrong:
        spoilt = rng.choice(len(i), int(wrong * len(i)), replace=False)
        labels[spoilt] = ANY - labels[spoilt]
    number, order = rng.permutation(len(start)), rng.permutation(len(i))
    return number[i][order], number[j][order], labels[order]


def _along_a_line(rng, n):
    start = np.sort(rng.uniform(0, n, n))
    return start, start + rng.exponential(MEAN_LENGTH, n)


def long_timeline(n, degree, size, seed, reach=30, far=0.0, wrong=0.0):
    """A long history in which events near in time are related: a log, a chronicle.

    `far` is the share of further constraints, between any two events.
    """
    rng = np.random.default_rng(seed)
    start, end = _along_a_line(rng, n)
    pairs = np.hstack([_pairs(rng, n, degree, reach), _pairs(rng, n, degree * far, None)])
    return _network(rng, start, end, pairs, size, wrong)


def overlap_map(n, degree, seed, reach=30, wrong=0.0):
    """Only whether two intervals overlap is known: seriation, or mapping fragments of a genome."""
    rng = np.random.default_rng(seed)
    start, end = _along_a_line(rng, n)
    return _network(rng, start, end, _pairs(rng, n, degree, reach), None, wrong)


def coarse_clock(n, degree, size, seed, ticks=12, wrong=0.0):
    """Every end point is on one of a few ticks, such as months, so many must coincide."""
    rng = np.random.default_rng(seed)
    one = rng.integers(ticks, size=n)
    other = (one + rng.integers(1, ticks, size=n)) % ticks
    pairs = _pairs(rng, n, degree, None)
    return _network(rng, np.minimum(one, other), np.maximum(one, other), pairs, size, wrong)


def daily_log(n, degree, size, seed, reach=30, wrong=0.0):
    """A long timeline whose ends are rounded to days, with about four starts a day."""
    rng = np.random.default_rng(seed)
    start, end = _along_a_line(rng, n)
    start = start // 4
    end = np.maximum(end // 4, start + 1)
    return _network(rng, start, end, _pairs(rng, n, degree, reach), size, wrong)


def with_instants(n, degree, size, seed, reach=30, wrong=0.0, day=None, share=0.3):
    """A log in which some events are instants, and its twin in which those are short intervals.

    These are two networks. With a `day`, all times are rounded to multiples of that.
    """
    rng = np.random.default_rng(seed)
    start, end = _along_a_line(rng, n)
    if day:
        start = start // day
        end = np.maximum(end // day, start + 1)
    is_instant = rng.random(n) < share
    i, j = _pairs(rng, n, degree, reach)
    noise = _blurred(rng, np.zeros(len(i), int), size)
    is_spoilt = rng.random(len(i)) < wrong
    number, order = rng.permutation(n), rng.permutation(len(i))

    def network(length):
        true = relations(start, np.where(is_instant, start + length, end), i, j)
        possible, instants = ANY, []
        if not length:
            possible = _BESIDE_INSTANTS[2 * is_instant[i] + is_instant[j]]
            instants = number[is_instant]
        # A wrong label has the truth of another pair, as far as the two can have that.
        labels = np.where(is_spoilt, (np.roll(true, 1) | noise) & ~true, true | noise) & possible
        labels = np.where(labels, labels, APART & ~true)
        columns = number[i][order], number[j][order], labels[order]
        return ia.Network.from_arrays(*columns, intervals=n, instants=instants)

    return network(0), network(1 if day else SHORT)


def _along(rng, members, degree, reach=30):
    """Pairs of intervals that are near each other in a list."""
    return members[np.array(_pairs(rng, len(members), degree, reach))]


def _strands(rng, n, count):
    """Times, and the intervals of each strand in order. All strands cover the same period."""
    start = rng.uniform(0, n / count, n)
    order = np.argsort(start)
    strand = rng.integers(count, size=n)
    members = [order[strand == each] for each in range(count)]
    return start, start + rng.exponential(MEAN_LENGTH, n), members


def strands(n, degree, size, seed, count=10, across=0.0, far=0.0):
    """Several logs of one period.

    `across` is the share of further constraints between events that are near in time, in any log.
    """
    rng = np.random.default_rng(seed)
    start, end, members = _strands(rng, n, count)
    pairs = [_along(rng, each, degree) for each in members]
    pairs.append(_along(rng, np.argsort(start), degree * across, 30 * count))
    pairs.append(_pairs(rng, n, degree * far, None))
    return _network(rng, start, end, np.hstack(pairs), size)


def crossing(n, degree, size, seed, count=6, crossings=3):
    """Strands of which each two meet a few times, and are then related as one is within itself."""
    rng = np.random.default_rng(seed)
    start, end, members = _strands(rng, n, count)
    pairs = [_along(rng, each, degree) for each in members]
    for one, other in list(itertools.combinations(members, 2)) * crossings:
        both, time = np.append(one, other), rng.uniform(0, n / count)
        near = both[np.abs(start[both] - time) < 30]
        pairs.append(_along(rng, near[np.argsort(start[near])], degree))
    return _network(rng, start, end, np.hstack(pairs), size)


def branching(n, degree, size, seed, count=20, rejoin=False):
    """A history that forks, each branch from any earlier one. It may `rejoin` where it ends."""
    rng = np.random.default_rng(seed)
    start, members, pairs = np.zeros(n), [], []
    for own in np.array_split(np.arange(n), count):
        before = after = own[:0]
        first, last = 0, len(own)
        if members:
            parent = members[rng.integers(len(members))]
            fork = rng.integers(30, len(parent) // 2)
            before, first = parent[fork - 30 : fork], start[parent[fork]]
            last = first + len(own)
            if rejoin:
                join = rng.integers(fork + (len(parent) - fork) * 3 // 4, len(parent))
                after, last = parent[join : join + 30], start[parent[join]]
        start[own] = np.sort(rng.uniform(first, last, len(own)))
        members.append(own)
        pairs.append(_along(rng, np.concatenate((before, own, after)), degree))
    end = start + rng.exponential(MEAN_LENGTH, n)
    return _network(rng, start, end, np.hstack(pairs), size)


def with_hubs(n, degree, size, seed, count=1, hubs=100, related=400):
    """Strands with eras, each related to events in and around it, and as many dates, to any."""
    rng = np.random.default_rng(seed)
    start, end, members = _strands(rng, n, count)
    pairs, order = [_along(rng, each, degree) for each in members], np.argsort(start)
    spans = []
    for hub in range(hubs):
        first = rng.integers(n - 4 * related)
        around = order[first : first + 4 * related]
        is_era = hub % 2
        spans.append(start[around[[related, 3 * related if is_era else related + 5]]] + 1e-6)
        others = rng.choice(around if is_era else n, related, replace=False)
        pairs.append((np.full(related, n + hub), others))
    start, end = np.append((start, end), np.transpose(spans), axis=1)
    return _network(rng, start, end, np.hstack(pairs), size)

"""Networks as people get them from text, and answers about them by trying every layout."""

import functools
import itertools
import random

from oracles import placements, relation, triples

import tempsearch as ts

FIVE = {"before": "b", "after": "bi", "during": "d", "contains": "di", "equals": "eq"}


@functools.cache
def layouts(count):
    """Every way in which `count` intervals can relate, as a dict by the pair's numbers."""
    found = {}
    for spans in placements(count):
        times = sorted({time for span in spans for time in span})
        if times[-1] == len(times) - 1:
            pairs = itertools.product(range(count), repeat=2)
            found[spans] = {(i, j): relation(spans[i], spans[j]) for i, j in pairs}
    return list(found.values())


def solutions(net, names=None):
    """The layouts in which all of a small network holds, for its intervals or the given ones."""
    at = {name: i for i, name in enumerate(names or net.intervals)}
    left = layouts(len(at))
    for a, allowed, b in triples(net):
        left = [layout for layout in left if layout[at[a], at[b]] in allowed]
    return left


def noisy_links(seed, events, window, noise=0.2, prefix="e", net=None):
    """Weighted links between nearby events of a hidden timeline, of which some are wrong."""
    draw, net = random.Random(seed), net or ts.Network()
    starts = [round(3 * (i + draw.gauss(0, 2))) for i in range(events)]
    spans = [(start, start + draw.choice([1, 1, 2, 9])) for start in starts]
    for i in range(events):
        for j in range(i + 1, min(i + window + 1, events)):
            guess = draw.choice(list(FIVE)) if draw.random() < noise else None
            label = guess or relation(spans[i], spans[j])
            net.add(f"{prefix}{i}", label, f"{prefix}{j}", weight=draw.randint(1, 9))
    return net

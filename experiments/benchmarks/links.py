"""Families with the structure of links between the events of a text."""

from __future__ import annotations

import math
import random

import tempsearch as ts

LABELS = ("before", "after", "during", "contains", "equals")
Scores = dict[tuple[int, int], dict[str, int]]  # by the numbers of two events, the lower first


def _spans(events: int, rng: random.Random) -> list[tuple[int, int]]:
    starts = [round(3 * (i + rng.gauss(0, 6))) for i in range(events)]
    return [(start, start + rng.choice([1, 1, 1, 2, 4, 20])) for start in starts]


def _relation(a: int, b: int, c: int, d: int) -> str | None:
    """The relation of (a, b) to (c, d) if it is one of `LABELS`."""
    if b < c or d < a:
        return "before" if b < c else "after"
    if (a, b) == (c, d):
        return "equals"
    return "during" if c < a and b < d else "contains" if a < c and d < b else None


def noisy_document(events: int, window: int, seed: int) -> tuple[ts.Network, int]:
    """A classifier's links between events up to `window` apart, and the weight of the wrong fifth.

    The best repair costs about 0.89 of that weight at a window of 12.
    """
    rng, net, wrong = random.Random(seed), ts.Network(), 0
    spans = _spans(events, rng)
    guesses = ["before"] * 3 + ["after"] * 3 + ["during", "contains", "equals"]
    for i in range(events):
        for j in range(i + 1, min(events, i + window + 1)):
            relation, weight = _relation(*spans[i], *spans[j]), rng.randint(50, 100)
            if relation and rng.random() < 0.2:
                relation = rng.choice([guess for guess in guesses if guess != relation])
                weight = rng.randint(30, 80)
                wrong += weight
            if relation:
                net.add(f"e{i}", relation, f"e{j}", weight=weight)
    return net, wrong


def scored_chain(pairs: int, seed: int) -> tuple[ts.Network, int]:
    """A weighted constraint for each of five labels on each pair of a chain, and the least cost."""
    rng, net, least = random.Random(seed), ts.Network(), 0
    for i in range(pairs):
        scores = {
            name: rng.randint(1, 999) for name in "before after equals contains during".split()
        }
        least += sum(scores.values()) - max(scores.values())
        for name, score in scores.items():
            net.add(f"e{i}", name, f"e{i + 1}", weight=score)
    return net, least


def classifier_scores(events: int, window: int, pairs: int, seed: int) -> Scores:
    """Probabilities in thousandths, for some of the pairs of events up to `window` apart.

    They are a softmax over noise, with a lead that puts the true label first 7 times in 10.
    """
    rng, scores = random.Random(seed), {}
    spans = _spans(events, rng)
    near = [(i, j) for i in range(events) for j in range(i + 1, min(events, i + window + 1))]
    for i, j in sorted(rng.sample(near, pairs)):
        true = _relation(*spans[i], *spans[j])
        odds = {name: math.exp(rng.gauss(1.7 * (name == true), 1)) for name in LABELS}
        scores[i, j] = {name: round(1000 * odds[name] / sum(odds.values())) for name in LABELS}
    return scores

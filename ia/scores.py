"""Scores for the labels of a pair, as the weighted constraints that they stand for.

Each label gives one constraint: that it holds, or a label with at least its score does. Its weight
is the step down to the next score, and the lowest is hard. So the weights that a solution violates
add up to the top score less that of the best label that holds.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from _tsbase.allen.spellings import ALLEN_AND_TIMEML, label_in, union_of
from _tsbase.errors import InputError, shown
from _tsbase.model.arguments import plain_text
from _tsbase.model.exact import Exact, Number, exact, require_digits, simplest

Spelling = str | tuple[str, ...] | frozenset[str]
Labels = dict[tuple[str, str], Spelling]  # by the names of a pair


class Score(NamedTuple):
    """A label as the user spelt it, with its relations and its score."""

    spelling: Spelling
    bits: int
    value: Exact

    @property
    def text(self) -> str:
        return text_of(self.spelling)


def text_of(spelling: Spelling) -> str:
    """A label's spelling as one string."""
    if isinstance(spelling, str):
        return plain_text(spelling)
    words = list(map(plain_text, spelling))
    return "|".join(sorted(words) if isinstance(spelling, frozenset) else words) or "{}"


def label_rows(labels: Labels) -> list[dict[str, str]]:
    """Chosen labels as the rows of a table."""
    return [
        {"source": first, "relation": text_of(spelling), "target": second}
        for (first, second), spelling in labels.items()
    ]


def scores_in(given: Mapping[Spelling, Number]) -> list[Score]:
    """The scores in a user's dict, or in a pandas Series."""
    if not hasattr(given, "items"):
        raise InputError(f"scores must map labels to numbers, not be {shown(given)}")
    return [
        Score(spelling, union_of(spelling, _label), exact(value, f"the score of {shown(spelling)}"))
        for spelling, value in given.items()
    ]


@functools.lru_cache
def _label(text: str) -> int:
    """Classifiers give TimeML's names as often as Allen's."""
    return label_in(text, ALLEN_AND_TIMEML)


def nested(scores: Sequence[Score]) -> list[tuple[int, Exact | None]]:
    """For each score in turn, the label of its constraint, and the weight or None if it is hard."""
    if not scores:
        raise InputError("a pair needs a score for at least one label")
    ranking = sorted(range(len(scores)), key=lambda index: -scores[index].value)
    ties = [list(tie) for _, tie in itertools.groupby(ranking, lambda index: scores[index].value)]
    constraints: list[tuple[int, Exact | None]] = [(0, None)] * len(scores)
    allowed = 0
    for tie, lower in itertools.zip_longest(ties, ties[1:]):
        for index in tie:
            allowed |= scores[index].bits
        step = simplest(scores[tie[0]].value - scores[lower[0]].value) if lower else None
        require_digits(step or 0, "the difference of two scores")
        for index in tie:
            constraints[index] = allowed, step if index == tie[0] or step is None else 0
    return constraints


def best_holding(scores: Sequence[Score], relation: int) -> Score | None:
    """The highest of the scores whose labels have a relation, which is given as its bit."""
    holding = (score for score in scores if score.bits & relation)
    return max(holding, key=lambda score: score.value, default=None)

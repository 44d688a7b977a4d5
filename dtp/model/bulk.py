"""Reading many lines of formulas at once, for the readers of large files.

Such a file has few forms of line, like `# <= x - y <= # or z > #`. Each form is parsed once, by the
reader's own parser, and gives a pattern. Lines are cut into words at their spaces, and the words
fill the patterns' holes. So the store ends up exactly as if each line had been parsed alone. Any
line that is unusual makes its run fail before that adds a constraint. The reader then takes those
lines one by one, and only it reports errors.
"""

from __future__ import annotations

import functools
import itertools
import random
from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from _tsbase.errors import InputError
from _tsbase.kernels.arrays import Array, extend, offsets, spans, view_of
from _tsbase.limits import MAX_BOUND
from _tsbase.model.exact import Exact
from _tsbase.model.store import Marks
from dtp.model.graph import GATE, NEGATED, TRUE, FormulaGraph
from dtp.model.patterns import Patterns
from dtp.model.relation_patterns import FIRST, SECOND, RelationPatterns, relations_said
from dtp.model.store import PlanStore

BATCH = 4000  # lines at most, so that a batch stays in the processor's cache
SMALLEST_BATCH = 8  # fewer are quicker one by one
POINT, NUMBER, TASK = "n{hole}", "{number}", "{task}"  # in the form of a word
_BREAK, _UNUSUAL = "\n", "{unusual}"
_MOST_WORDS = 600  # of a line that gets a pattern
_FREE_PATTERNS = 100  # and one more for every `_LINES_EACH`, since parsing a form takes longer
_LINES_EACH = 2
_MOST_NUMBERS = 200_000  # different ones that are remembered
_NO_PATTERN = -1


class Word(NamedTuple):
    """What some text between two spaces is.

    Attributes:
        form: The text, with `POINT`, `NUMBER` or `TASK` in place of what it names.
        values: A point and 0, a numerator and a denominator, or a task's start and end.
        name: That of a point which has no number yet. The word may mean something else later.
    """

    form: str
    values: tuple[int, int] = (0, 0)
    name: str = ""

    @classmethod
    def of_number(cls, form: str, number: Exact) -> Word | None:
        """None if the number is too long for the graph's columns."""
        is_short = max(abs(number.numerator), number.denominator) <= MAX_BOUND
        return cls(form, (number.numerator, number.denominator)) if is_short else None


class Syntax(Protocol):
    """What a format tells of its lines."""

    def word(self, text: str) -> Word | None:
        """None if a line with this word must be read alone."""

    def label(self, text: str) -> int | None:
        """The relations that a word names, if it stands between two tasks."""

    def parsed(self, line: str) -> tuple[PlanStore, list[str]]:
        """A new store with just one line, and the texts of its constraints if they are parts."""

    def declare(self, names: list[str]) -> list[int] | None:
        """Number some points in order, or give None if one of the names means something else."""


class _Part(NamedTuple):
    """Some text within a line: the words `first:last`, less some closing brackets."""

    first: int
    last: int
    cut: int


class _Words(dict[str, int]):
    """A number for each word that has been met, and by that number its form and its values."""

    def __init__(self, syntax: Syntax) -> None:
        super().__init__()
        self._syntax = syntax
        self.forms = {_UNUSUAL: 0, _BREAK: 1}  # each with its number
        self.form_numbers, self.values_by_word = array("I"), array("q")
        self.unnumbered: dict[int, tuple[str, str]] = {}  # the text, and the point's name
        self[_BREAK] = 0
        self.form_numbers.append(self.forms[_BREAK])
        self.values_by_word.extend((0, 1))

    def __missing__(self, text: str) -> int:
        form, values, name = self._syntax.word(text) or Word(_UNUSUAL)
        number = self[text] = len(self.form_numbers)
        self.form_numbers.append(self.forms.setdefault(form, len(self.forms)))
        self.values_by_word.extend(values)
        if name:
            self.unnumbered[number] = text, name
        return number

    def values_of(self, words: Array) -> Array:
        """The two values of each of some words, end to end."""
        return view_of(self.values_by_word).reshape(-1, 2).take(words, 0).ravel()

    def number_points(self, words: Array) -> bool:
        """Give a number to each point that some words name, in their order."""
        fresh = list(dict.fromkeys(words[self.values_of(words)[::2] == 0].tolist()))
        points = self._syntax.declare([self.unnumbered[word][1] for word in fresh])
        for word, point in zip(fresh, points, strict=True) if points else ():
            self.values_by_word[2 * word] = point
            del self.unnumbered[word]
        return points is not None

    def forget_unnumbered(self) -> None:
        for text, _ in self.unnumbered.values():
            del self[text]
        self.unnumbered.clear()


class _Lines(NamedTuple):
    """Line i is a line break and then its words, which are `first[i] : first[i + 1]` in all."""

    texts: list[str]
    words: Array
    first: Array
    patterns: Array
    labels: Array  # those of lines that relate two tasks, and -1 for the others


class BulkReader:
    """Adds runs of usual lines to a store. `runs` starts on a batch, and `append` takes a run."""

    def __init__(self, store: PlanStore, syntax: Syntax) -> None:
        self._store, self._syntax = store, syntax
        self._words = _Words(syntax)
        self._patterns = Patterns()
        self._relations = RelationPatterns(self._patterns)
        self._pattern_of: dict[str, int] = {}  # by a character for the form of each word
        self._namings: dict[int, list[int]] = {}  # by pattern: its points' words, as first named
        self._parts: dict[int, list[_Part]] = {}  # by pattern, if its constraints have own texts
        self._lines_met = 0

    def runs(self, lines: Sequence[str]) -> Iterator[tuple[range, bool]]:
        """Cut some lines into runs, and say of each whether it is worth offering to `append`."""
        if len(lines) < SMALLEST_BATCH:
            yield range(len(lines)), False
            return
        self._lines = self._analysed(lines)
        is_usual = self._lines.patterns != _NO_PATTERN
        ends = np.flatnonzero(is_usual[1:] != is_usual[:-1]) + 1
        for low, high in itertools.pairwise([0, *ends.tolist(), len(lines)]):
            yield range(low, high), bool(is_usual[low]) and high - low >= SMALLEST_BATCH

    def append(self, run: range, marks: Marks, line_numbers: Array | None = None) -> bool:
        """Add a run's constraints, or fail and add none. The other arguments are for the batch."""
        lines, store, part = self._lines, self._store, slice(run.start, run.stop)
        patterns, first = lines.patterns[part], lines.first[part]
        if self._words.unnumbered and not self._number_points(patterns, first):
            return False
        values = self._words.values_of(lines.words[first[0] : lines.first[run.stop]])
        rows = 2 * (first - first[0])
        counts = self._patterns.root_counts(patterns)
        owners = np.arange(run.start, run.stop, dtype=np.int64).repeat(counts)
        if not self._patterns.have_distinct_points(patterns, values, rows):
            return False
        position = store.count
        if not store.register_all(marks.at(owners.tolist())):
            return False
        roots = self._patterns.stamp(store.graph, patterns, values, rows)
        extend(store.roots, roots)
        if line_numbers is not None:
            extend(store.lines, line_numbers[owners])
        if (is_relation := lines.labels[owners] >= 0).any():
            at = rows.repeat(counts)[is_relation]
            said = values[at + FIRST[0]], lines.labels[owners][is_relation], values[at + SECOND[0]]
            store.graph.relations.update(relations_said(roots[is_relation], *said))
        if self._parts:
            self._set_texts(position, patterns, first)
        return True

    def _number_points(self, patterns: Array, first: Array) -> bool:
        kinds, which = np.unique(patterns, return_inverse=True)
        namings = [self._namings.get(pattern, ()) for pattern in kinds.tolist()]
        places = np.fromiter(itertools.chain.from_iterable(namings), np.int64)
        counts = np.fromiter(map(len, namings), np.int64)
        starts = offsets(counts)
        places = places[spans(starts[which], counts[which])] + first.repeat(counts[which])
        return self._words.number_points(self._lines.words[places])

    def _set_texts(self, position: int, patterns: Array, first: Array) -> None:
        texts = self._lines.texts
        for pattern, start in zip(patterns.tolist(), first.tolist(), strict=True):
            parts = self._parts.get(pattern, ())
            for offset, part in enumerate(parts):
                text = " ".join(texts[start + part.first : start + part.last]).replace("\t", " ")
                self._store.set_text(position + offset, text[: len(text) - part.cut])
            position += len(parts) or 1

    def _analysed(self, lines: Sequence[str]) -> _Lines:
        self._lines_met += len(lines)
        self._words.forget_unnumbered()
        if len(self._words) > _MOST_NUMBERS + 4 * len(self._store.variables):
            self._words, self._pattern_of = _Words(self._syntax), {}
        texts = f" {_BREAK} ".join(["", *lines])[1:].split(" ")
        words = np.fromiter(map(self._words.__getitem__, texts), np.int64, len(texts))
        first = np.append(np.flatnonzero(words == 0), len(words))
        forms = view_of(self._words.form_numbers).take(words)
        keys = forms.astype("<u4").tobytes().decode("utf-32-le").split(chr(forms[0]))[1:]
        labels = self._labels(texts, forms, first)
        for key in dict.fromkeys(keys):
            if key not in self._pattern_of and self._may_learn():
                self._pattern_of[key] = self._learnt(key)
        known = map(self._pattern_of.get, keys, itertools.repeat(_NO_PATTERN))
        patterns = np.fromiter(known, np.int64, len(keys))
        patterns[labels >= 0] = self._relations.numbers(labels[labels >= 0])
        return _Lines(texts, words, first, patterns, labels)

    def _labels(self, texts: list[str], forms: Array, first: Array) -> Array:
        """Find the lines that are just `task label task`."""
        labels = np.full(len(first) - 1, -1, np.int64)
        task = self._words.forms.get(TASK, -1)
        short = np.flatnonzero(np.diff(first) == 4)
        short = short[(forms[first[short] + 1] == task) & (forms[first[short] + 3] == task)]
        found = map(self._syntax.label, map(texts.__getitem__, (first[short] + 2).tolist()))
        labels[short] = [-1 if bits is None else bits for bits in found]
        return labels

    def _may_learn(self) -> bool:
        return len(self._pattern_of) < _FREE_PATTERNS + self._lines_met // _LINES_EACH

    def _learnt(self, key: str) -> int:
        """Parse a line of some form, whose names and numbers show which word each came from."""
        all_forms = list(self._words.forms)
        forms = [all_forms[ord(character)] for character in key]
        if len(forms) > _MOST_WORDS or _UNUSUAL in forms or any(TASK in form for form in forms):
            return _NO_PATTERN
        holes = range(2, 2 * len(forms) + 2, 2)
        numbers = dict(zip(_markers(), holes, strict=False))
        words = [
            form.format(hole=hole, number=marker)
            for form, (marker, hole) in zip(forms, numbers.items(), strict=True)
        ]
        try:
            store, texts = self._syntax.parsed(" ".join(words))
        except InputError:
            return _NO_PATTERN
        points = [0, *(int(name[1:]) for name in store.variables.all())]
        numbers |= {0: 0} | {-marker: -hole for marker, hole in numbers.items()}
        if not store.count or not numbers.keys() >= set(store.graph.numerator):
            return _NO_PATTERN
        pattern = self._patterns.add(functools.partial(_copy, store, points, numbers))
        self._namings[pattern] = [hole // 2 for hole in points[1:]]
        if texts:
            self._parts[pattern] = [_part_of(words, text) for text in texts]
        return pattern


@functools.cache
def _markers() -> list[int]:
    """Numbers so long and so unlike that no sum of a few of them is another."""
    generator = random.Random(0)
    return [10**15 + int(generator.random() * 2**53) for _ in range(_MOST_WORDS)]


def _copy(
    store: PlanStore, points: list[int], numbers: dict[int, int], graph: FormulaGraph
) -> list[int]:
    """Copy a store's formulas into a graph, with a hole for each point and each number."""
    own, (atoms, gates) = store.graph, graph.mark()

    def moved(formula: int) -> int:
        if formula | NEGATED == TRUE:
            return formula
        return formula + 4 * (gates - 1 if formula & GATE else atoms)

    for x, y, bound, strict in zip(own.x, own.y, own.numerator, own.strict, strict=True):
        graph.atom(points[x], points[y], numbers[bound], bool(strict))
    graph.start.extend(len(graph.parts) + end for end in own.start[2:])
    graph.parts.extend(map(moved, own.parts))
    graph.size.extend(own.size[1:])
    return list(map(moved, store.roots))


def _part_of(words: list[str], text: str) -> _Part:
    line = " ".join(words)
    first = line.count(" ", 0, line.index(text))
    last = first + text.count(" ") + 1
    return _Part(first + 1, last + 1, len(" ".join(words[first:last])) - len(text))

"""Reading labels: the words, symbols and synonyms that people use for Allen's relations."""

from __future__ import annotations

import functools
import itertools
import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping

from _tsbase.allen.relations import RELATIONS, WORDS, relation_between
from _tsbase.errors import DetailedError, InputError, shown

Relations = str | Iterable[str]

_SYNONYMS = {
    "b": "< p precedes is-before",
    "bi": "> pi preceded-by is-preceded-by follows is-after",
    "mi": "is-met-by",
    "oi": "is-overlapped-by",
    "si": "is-started-by",
    "d": "is-during contained-by is-contained-by",
    "fi": "is-finished-by",
    "eq": "= e equal is-equal-to",
    "s d f": "interval-in",
    "b bi": "interval-disjoint",
}
_OWL_PREFIX = re.compile(r"<?https?://www\.w3\.org/2006/time#(\w+)>?|\btime:")
_END_NAMED = {"starts": 0, "begins": 0, "ends": 1, "finishes": 1}
_VERB = f"({'|'.join(_END_NAMED)})"
_PHRASE = re.compile(rf"(?i){_VERB} (?:(before|after)(?: {_VERB})?|(during))").fullmatch
_OTHER = 2, 5  # an interval, and one in each relation to it
_EXAMPLES = {relation_between(ends, _OTHER): ends for ends in itertools.combinations(range(8), 2)}
_STANDS: dict[str, Callable[[int, int], bool]] = {
    "before": lambda time, end: time < _OTHER[end],
    "after": lambda time, end: time > _OTHER[end],
    "during": lambda time, _: _OTHER[0] < time < _OTHER[1],
}
_MOST_WORDS = 4  # in one relation's name
_SHORTEST_HINTED = 4  # letters


def bits_named(names: str) -> int:
    """The label with some of `RELATIONS`, given with spaces between them."""
    return sum(1 << RELATIONS.index(name) for name in names.split())


def key_of(spelling: str) -> str:
    """A spelling in lower case, with hyphens between its words."""
    return re.sub(r"[\s_]+", "-", spelling.strip().lower())


def with_words_joined(meanings: Mapping[str, int]) -> dict[str, int]:
    """The same spellings, and also each one with nothing between its words."""
    return {key.replace("-", ""): bits for key, bits in meanings.items()} | dict(meanings)


ALLEN = with_words_joined(
    {name: bits_named(name) for name in RELATIONS}
    | {prefix + word: 1 << i for prefix in ("", "interval-") for i, word in enumerate(WORDS)}
    | {word: bits_named(names) for names, words in _SYNONYMS.items() for word in words.split()}
)


def meanings_of(**names: str) -> dict[str, int]:
    """A table of spellings, each given with the `RELATIONS` that it stands for."""
    return with_words_joined({key_of(word): bits_named(some) for word, some in names.items()})


ANY = " ".join(RELATIONS)
TIMEML_ONLY = meanings_of(
    ibefore="m",
    iafter="mi",
    includes="di",
    is_included="d",
    begins="s",
    begun_by="si",
    ends="f",
    ended_by="fi",
    simultaneous="eq",
    identity="eq",
    during_inv="di",
    vague=ANY,  # these three are some corpora's marks for "no relation could be told"
    none=ANY,
    unknown=ANY,
)
ALLEN_AND_TIMEML = ALLEN | TIMEML_ONLY


class PhraseError(DetailedError):
    """Words such as "starts before", which English takes as one phrase and a label as a choice."""

    def __init__(self, phrase: re.Match[str]) -> None:
        own, other = (_END_NAMED[verb.lower()] for verb in (phrase[1], phrase[3] or phrase[1]))
        stands = _STANDS[(phrase[2] or phrase[4]).lower()]
        meant = [name for name in RELATIONS if stands(_EXAMPLES[name][own], other)]
        super().__init__(
            f"{shown(phrase[0])} could be one phrase or a choice of relations; to compare "
            f"end points, write {'|'.join(meant)}, and for the choice put | between the words"
        )


class UnknownRelationError(DetailedError):
    """A word that is no known relation."""

    def __init__(self, word: str, meanings: Mapping[str, int]) -> None:
        self.word, self.hint = word, _misspelling_of(key_of(word[:40]), meanings)
        advice = f"; did you mean {self.hint!r}?" if self.hint else ""
        super().__init__(f"unknown relation {shown(word)}{advice}")


def relations_spelt(
    text: str, meanings: Mapping[str, int], cased: Mapping[str, int] = {}
) -> Iterator[tuple[str, int]]:
    """Each relation in a label as it was typed, with its bits.

    Args:
        text: Such as "before|met by" or "{b, m}".
        meanings: Spellings as `key_of` gives them.
        cased: Spellings that must match to the letter, and that come first.
    """
    text = _OWL_PREFIX.sub(lambda found: found[1] or "", text.strip())
    if is_list := text[:1] + text[-1:] in ("{}", "()", "[]"):
        text = text[1:-1]
    elif not re.search(r"[^\s,;|]", text):
        raise InputError("no relation is given; write {} for a constraint that cannot hold")
    for part in re.split("[,;|]", text):
        words, first = part.split(), 0
        if not is_list and (phrase := _PHRASE(" ".join(words))) and key_of(part) not in meanings:
            raise PhraseError(phrase)
        while first < len(words):
            for last in range(min(first + _MOST_WORDS, len(words)), first, -1):
                typed = " ".join(words[first:last])
                if (bits := cased.get(typed, meanings.get(key_of(typed)))) is not None:
                    break
            else:
                raise UnknownRelationError(words[first], meanings)
            yield typed, bits
            first = last


def _misspelling_of(word: str, meanings: Mapping[str, int]) -> str | None:
    """The one relation that a slip of one letter explains, unless the slip may carry meaning.

    A letter at either end often does ("ibefore", "meetsi"), and so does a word that could be short
    for another relation ("overlap", "included").
    """
    near = [
        known
        for known in meanings
        if len(known) > _SHORTEST_HINTED <= len(word)
        and known[0] == word[0]
        and known.startswith("is") == word.startswith("is")
        and (word[:-1] != known or word[-1] == known[-1])
        and _one_slip_apart(word, known)
    ]
    longer = [known for known in meanings if known.startswith(word)]
    return near[-1] if near and len({meanings[known] for known in near + longer}) == 1 else None


def _one_slip_apart(first: str, second: str) -> bool:
    """Whether one letter is added, dropped or changed, or two are swapped."""
    i = next((i for i, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), None)
    if i is None:
        return abs(len(first) - len(second)) == 1
    a, b = first[i:], second[i:]
    return a[1:] in (b, b[1:]) or a == b[1:] or a == b[1::-1] + b[2:]


def label(relations: Relations) -> int:
    """The bits for some relations, such as "before|meets", "{b, m}" or ["b", "m"]."""
    return union_of(relations, _standard_label)


def union_of(relations: Relations, read: Callable[[str], int]) -> int:
    """The bits for a label in one piece of text or in several, each of which `read` reads."""
    if isinstance(relations, str):
        return read(relations)
    if not isinstance(relations, Iterable):
        raise InputError(f"relations must be text or a list of text, not {shown(relations)}")
    bits = 0
    for word in relations:
        if not isinstance(word, str):
            raise InputError(f"a relation must be text, such as 'before', not {shown(word)}")
        bits |= read(word)
    return bits


def label_in(text: str, meanings: Mapping[str, int]) -> int:
    """The bits of all the relations that `relations_spelt` finds."""
    return functools.reduce(operator.or_, (bits for _, bits in relations_spelt(text, meanings)), 0)


@functools.lru_cache(maxsize=2 ** (len(RELATIONS) + 1))
def _standard_label(text: str) -> int:
    return label_in(text, ALLEN)

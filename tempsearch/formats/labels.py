"""What the relations in a file mean: the schemes of `--labels`, and warnings of mixed notations."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from _tsbase.allen.relations import RELATIONS, UNIVERSAL
from _tsbase.allen.spellings import (
    ALLEN,
    Relations,
    UnknownRelationError,
    bits_named,
    key_of,
    label_in,
    relations_spelt,
    union_of,
    with_words_joined,
)
from _tsbase.errors import InputError, shown, unknown
from _tsbase.messages import option, warn
from _tsbase.model.arguments import plain_text

Labels = str | Mapping[str, Relations]
_ANY = " ".join(RELATIONS)


def _table(**meanings: str) -> dict[str, int]:
    return with_words_joined({key_of(word): bits_named(names) for word, names in meanings.items()})


_TIMEML_ONLY = _table(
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
    vague=_ANY,  # these three are some corpora's marks for "no relation could be told"
    none=_ANY,
    unknown=_ANY,
)
_TIMEML = _TIMEML_ONLY | _table(before="b", after="bi", during="d")
_DURING = {"equals": _table(during="eq", during_inv="eq"), "during": {}}
DURING_READINGS = tuple(_DURING)
TBDENSE = _table(b="b", a="bi", i="di", ii="d", s="eq", v=_ANY)
# MATRES compares only the starts of events.
MATRES = _table(before="b m o di fi", after="bi mi oi d f", equal="s si eq", vague=_ANY)
_CAPITALS = {letter.upper(): ALLEN[f"{letter}i"] for letter in "bpmosdf"}
_IN_TABLES = ALLEN | _TIMEML
SCHEMES = ("timeml", "tbdense", "matres", "capitals")


class Scheme(NamedTuple):
    """The value of the option `labels`: one of `SCHEMES`, and the user's own definitions."""

    name: str | None = None
    own: Mapping[str, int] = {}


def scheme_of(labels: Labels | None) -> Scheme:
    """The scheme for "timeml", "OVERLAP=o|oi,a=after" or both with a comma between, or a dict."""
    name, definitions = None, list(labels.items()) if isinstance(labels, Mapping) else []
    if isinstance(labels, str):
        for piece in re.split(r",(?=[^,=]+=)", labels):
            word, equals, meaning = piece.partition("=")
            if equals:
                definitions.append((word, meaning))
            elif (name := word.strip().lower()) not in SCHEMES:
                raise unknown("labels", word, (*SCHEMES, "or one's own, as LABEL=o|oi"))
    elif not (labels is None or isinstance(labels, Mapping)):
        raise InputError(f"labels must be a scheme's name or a dict, not {shown(labels)}")
    own: dict[str, int] = {}
    for word, relations in definitions:
        word = plain_text(word).strip()
        if not word or word in own:
            raise InputError(f"each label must be defined once and have a name, unlike {word!r}")
        try:
            own[word] = union_of(relations, _meaning)
        except InputError as error:
            raise InputError(f"in the definition of the label {word!r}: {error.cause}") from None
    return Scheme(name, own)


def _meaning(text: str) -> int:
    return label_in(text, _IN_TABLES | {"any": UNIVERSAL})


class Vocabulary:
    """Reads the labels of one file.

    Args:
        scheme: What the user said about them.
        during: How TimeML's DURING is read.
        usual: The scheme of such files, or "table" for Allen's words and TimeML's together.
    """

    def __init__(self, scheme: Scheme, during: str, usual: str | None = None) -> None:
        self._scheme, self._during, self._in_table = scheme, during, usual == "table"
        self._name = name = scheme.name or usual
        timeml = _TIMEML | _DURING[during]
        self._meanings = {
            "table": _IN_TABLES,
            "timeml": ALLEN | timeml if scheme.name else timeml,
            "tbdense": timeml | TBDENSE,
            "matres": MATRES,
            "capitals": _IN_TABLES,
        }.get(name or "", ALLEN)
        # One letter is matched in its own case, as a capital often stands for the converse.
        self._meanings = self._meanings | {
            key_of(word): bits for word, bits in scheme.own.items() if len(word) > 1
        }
        self._cased = (_CAPITALS if name == "capitals" else {}) | dict(scheme.own)
        self._labels: dict[str, int] = {}
        self._met: dict[str, int] = {}  # single relations, as they were typed
        self._first_lines: dict[str, int | None] = {}  # of each word that the user left undefined

    def label(self, text: str, line: int | None = None) -> int:
        """The bits for a label, as it stands on some line."""
        if (bits := self._labels.get(text)) is None:
            bracketed = text[:1] + text[-1:] == "()" and not self._scheme.own
            parts = list(map(self._met.get, text[1:-1].split() if bracketed else text.split("|")))
            bits = 0
            for more in self._learn(text, line) if None in parts else parts:
                bits |= more or 0
            self._labels[text] = bits
        return bits

    def labels(self, texts: Sequence[str], lines: Sequence[int]) -> list[int]:
        """As `label`, for many."""
        try:
            return list(map(self._labels.__getitem__, texts))
        except KeyError:
            return list(map(self.label, texts, lines))

    def _learn(self, text: str, line: int | None) -> list[int]:
        """The bits of each word in a label that has some word that is new."""
        words = self._words(text)
        self._met.update(words)
        for word, _ in words:
            if key_of(word) not in map(key_of, self._scheme.own):
                self._first_lines.setdefault(word, line)
        return [bits for _, bits in words]

    def knows(self, text: str) -> bool:
        """Whether `label` would read it."""
        try:
            self._words(text)
        except InputError:
            return False
        return True

    def _words(self, text: str) -> list[tuple[str, int]]:
        try:
            try:
                return list(relations_spelt(text, self._meanings, self._cased))
            except UnknownRelationError:
                return list(relations_spelt(self._separated(text), self._meanings, self._cased))
        except UnknownRelationError as error:
            raise InputError(error.cause + self._advice(error)) from None

    def _separated(self, text: str) -> str:
        """The label with bars where a table has `or` or `/`, or where letters run together."""
        if self._name == "capitals":
            text = re.sub(r"\b[bpmosdfeBPMOSDFE]+\b", lambda run: "|".join(run[0]), text)
        return re.sub(r"(?i)\bor\b|/", "|", text) if self._in_table else text

    @staticmethod
    def _advice(error: UnknownRelationError) -> str:
        if error.hint:
            return ""
        for name, meanings in (("timeml", _TIMEML), ("tbdense", TBDENSE)):
            if key_of(error.word) in meanings:
                return f"; if the labels are those of {name}, give {option('labels', name)}"
        return f"; say what it means with {option('labels', error.word[:40] + '=RELATIONS')}"

    def warn_of_mixed_notations(self) -> None:
        """Point out the words that another common notation would read differently."""
        if self._name not in (None, "table"):
            return
        lines = self._first_lines
        letters = [word for word in lines if len(word) == 1 and word.isalpha()]
        capital = next(filter(str.isupper, letters), None)
        if capital and (small := next(filter(str.islower, letters), None)):
            warn(
                f"one-letter relations occur in both cases ({capital!r}, {small!r}), and case is "
                f"ignored; if a capital is the converse, give {option('labels', 'capitals')}",
                lines[capital],
            )
        keys = {key_of(word).replace("-", ""): word for word in lines}
        during = keys.get("during", keys.get("duringinv"))
        if during and self._during == "equals" and not keys.keys().isdisjoint(_TIMEML_ONLY):
            warn(
                f"{during!r} is read as Allen's relation, though it stands among TimeML's names; "
                f"{option('labels', 'timeml')} reads it as equals, and "
                f"{option('during', 'during')} keeps this reading",
                lines[during],
            )
        if {"equal", "vague"} <= keys.keys() <= MATRES.keys():
            warn(
                "these are the labels of MATRES, but are read as Allen's relations; "
                f"if they compare only starts, give {option('labels', 'matres')}",
                lines[keys["equal"]],
            )

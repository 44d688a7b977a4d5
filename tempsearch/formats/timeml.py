"""`.tml`: TimeML. Each TLINK is a constraint between event instances and times."""

from __future__ import annotations

from typing import Any, NoReturn
from xml.parsers import expat

from _tsbase.errors import InputError, shown, unknown
from ia import Network, label
from ia._relations import UNIVERSAL
from tempsearch.formats._text import warn

LINK_TYPES = {
    "before": "b",
    "after": "bi",
    "ibefore": "m",
    "iafter": "mi",
    "includes": "di",
    "is_included": "d",
    "begins": "s",
    "begun_by": "si",
    "ends": "f",
    "ended_by": "fi",
    "simultaneous": "eq",
    "identity": "eq",
}
DURING = {"equals": ("eq", "eq"), "during": ("d", "di")}  # for DURING and DURING_INV
_SILENT = ("vague", "none", "unknown")  # some corpora's marks for "no relation could be told"
_ENDS = (
    ("eventInstanceID", "timeID", "eventID"),
    ("relatedToEventInstance", "relatedToTime", "relatedToEvent"),
)
_MARKED_WORDS = 60  # characters shown of an event or a time


def parse(text: str, during: str = "equals") -> list[Network]:
    """The network of a document's TLINKs. SLINKs and ALINKs are not about time."""
    document, net = _Document(text), Network()
    types = LINK_TYPES | dict(zip(("during", "during_inv"), DURING[during], strict=True))
    labels = {name: label(relation) for name, relation in types.items()}
    labels |= dict.fromkeys(_SILENT, UNIVERSAL)
    unmarked: dict[str, int] = {}
    for line, link in document.links:
        try:
            kind = _one_of(link, ("relType",)).lower()
            if kind not in labels:
                raise unknown("relType", kind, labels)
            ends = [_one_of(link, names) for names in _ENDS]
            position = net._append(ends[0], labels[kind], ends[1], name=link.get("lid") or None)
        except InputError as error:
            raise error.at(line=line) from None
        net._lines.append(line)
        for end in ends:
            if words := document.words_of(end):
                net._notes[end] = words
            elif words is None:
                unmarked.setdefault(end, line)
        first, second = (f'{e} "{net._notes[e]}"' if e in net._notes else e for e in ends)
        net._texts[position] = f"{net._name(position)}: {first} {kind.upper()} {second}"
    for name, line in list(unmarked.items())[:3]:
        warn(f"a TLINK uses {shown(name)}, which the document does not mark", line)
    return [net]


def _one_of(link: dict[str, str], names: tuple[str, ...]) -> str:
    given = [link[name.lower()] for name in names if link.get(name.lower())]
    if len(given) != 1:
        raise InputError(f"a TLINK needs {'exactly one of ' * (len(names) > 1)}{', '.join(names)}")
    return given[0]


class _Document:
    """The links, and the words of events and times. No entity is ever expanded or fetched."""

    def __init__(self, text: str) -> None:
        self.links: list[tuple[int, dict[str, str]]] = []
        self._words: dict[str, str] = {}
        self._event_of: dict[str, str] = {}
        self._open: list[str] = []  # the identifiers whose words are being read, innermost last
        self._is_timeml = False
        body = text.lstrip()
        self._lines_skipped = text.count("\n", 0, len(text) - len(body))
        self._parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        try:
            parser.Parse(body, True)
        except expat.ExpatError as error:
            cause = f"not well-formed XML: {expat.ErrorString(error.code)}"
            raise InputError(cause, line=error.lineno + self._lines_skipped) from None
        if not (self._is_timeml or self.links):
            raise InputError("this XML has no TimeML element and no TLINK", line=1)

    def words_of(self, name: str) -> str | None:
        """What an instance, event or time marks in the text; None if there is no such thing."""
        words = self._words.get(
            self._event_of.get(name, name), "" if name in self._event_of else None
        )
        return words and " ".join(words.split())

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_skipped

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2].upper()
        attributes = {key.lower(): value.strip() for key, value in given.items()}
        self._is_timeml |= tag == "TIMEML"
        if tag == "TLINK":
            self.links.append((self._line, attributes))
        elif tag == "MAKEINSTANCE":
            self._event_of[attributes.get("eiid", "")] = attributes.get("eventid", "")
        elif tag in ("EVENT", "TIMEX3"):
            self._open.append(attributes.get("eid" if tag == "EVENT" else "tid", ""))
            self._words[self._open[-1]] = ""
            if "eiid" in attributes:
                self._event_of[attributes["eiid"]] = self._open[-1]

    def _end(self, tag: str) -> None:
        if tag.rpartition(":")[2].upper() in ("EVENT", "TIMEX3"):
            self._open.pop()

    def _characters(self, text: str) -> None:
        for name in self._open[-3:]:
            self._words[name] = (self._words[name] + text)[:_MARKED_WORDS]

    def _refuse_entity(self, name: str, *_: Any) -> NoReturn:
        cause = f"the XML entity {shown(name)} is never expanded; write its text in its place"
        raise InputError(cause, line=self._line)

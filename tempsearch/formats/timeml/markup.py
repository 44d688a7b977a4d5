"""The XML of TimeML: its documents, their tags, and the words that those mark.

No entity is ever expanded or fetched.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from _tsbase.errors import InputError, shown
from tempsearch.formats.text import ForeignFileError

_MARKED_WORDS = 60  # characters shown of an event or a time
_KEPT = ("TLINK", "MAKEINSTANCE", "EVENT", "TIMEX3", "CONFIDENCE", "DOCID", "DOCNO")
_WRAPPERS = ("DOC", "DOCUMENT")
_JUNK = expat.errors.codes[expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT]


@dataclass
class Tag:
    """An element, with its attributes' names in lower case."""

    name: str
    line: int
    attributes: dict[str, str]
    document: int | None  # the number of the document that it stands in
    words: str = ""

    def get(self, *names: str) -> str:
        """The first of some attributes that is there, or nothing."""
        return next(filter(None, (self.attributes.get(name.lower()) for name in names)), "")


class Document(NamedTuple):
    """The tags that matter, in order, and the name that the document gives itself."""

    tags: list[Tag]
    name: str | None = None

    def all(self, *names: str) -> list[Tag]:
        return [tag for tag in self.tags if tag.name in names]


def documents_in(text: str) -> list[Document]:
    """One for each TimeML or document element, unless links outside those join them."""
    markup = _Markup(text)
    links = [tag for tag in markup.tags if tag.name == "TLINK"]
    if not (markup.is_timeml or links):
        raise ForeignFileError("this XML has no TimeML element and no TLINK", line=1)
    if len(markup.names) < 2 or any(link.document is None for link in links):
        return [Document(markup.tags)]
    groups: list[list[Tag]] = [[] for _ in markup.names]
    for tag in markup.tags:
        if tag.document is not None:
            groups[tag.document].append(tag)
    documents = []
    for tags, name in zip(groups, markup.names, strict=True):
        stated = (tag.words.strip() for tag in tags if tag.name in ("DOCID", "DOCNO"))
        documents.append(Document(tags, next(stated, name) or None))
    return documents


class _Markup:
    def __init__(self, text: str) -> None:
        self.tags: list[Tag] = []
        self.names: list[str] = []  # what each document's own element calls it
        self.is_timeml = False
        self._open: list[Tag | None] = []  # the elements around this place, None if not kept
        self._wrappers: list[tuple[int, bool]] = []  # of documents: the depth, and if it is TimeML
        self._lines_before = 0
        rest: bytes | None = text.encode()
        while rest is not None:
            rest = self._parse(rest)

    def _parse(self, data: bytes) -> bytes | None:
        """Read one root element, and return what follows it, as when files were joined."""
        body = data.lstrip()
        self._lines_before += data.count(b"\n", 0, len(data) - len(body))
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        try:
            parser.Parse(body, True)
        except expat.ExpatError as error:
            if error.code != _JUNK:
                cause = f"not well-formed XML: {expat.ErrorString(error.code)}"
                raise InputError(cause, line=error.lineno + self._lines_before) from None
            self._lines_before += error.lineno - 1
            return body[parser.ErrorByteIndex :]
        return None

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_before

    def _start(self, name: str, given: dict[str, str]) -> None:
        attributes = {key.lower(): value.strip() for key, value in given.items()}
        document = len(self.names) - 1 if self._wrappers else None
        tag = Tag(name.rpartition(":")[2].upper(), self._line, attributes, document)
        self.is_timeml |= tag.name == "TIMEML"
        in_timeml = any(is_timeml for _, is_timeml in self._wrappers)
        if tag.name == "TIMEML" or (tag.name in _WRAPPERS and not in_timeml):
            if not self._wrappers or self.tags and self.tags[-1].document == document:
                self.names.append(tag.get("id", "docid", "name"))
            self._wrappers.append((len(self._open), tag.name == "TIMEML"))
        self._open.append(tag if tag.name in _KEPT else None)
        self.tags += [tag] * (tag.name in _KEPT)

    def _end(self, _: str) -> None:
        self._open.pop()
        if self._wrappers and self._wrappers[-1][0] == len(self._open):
            self._wrappers.pop()

    def _characters(self, text: str) -> None:
        for tag in filter(None, self._open[-4:]):
            tag.words = (tag.words + text)[:_MARKED_WORDS]

    def _refuse_entity(self, name: str, *_: object) -> NoReturn:
        cause = f"the XML entity {shown(name)} is never expanded; write its text in its place"
        raise InputError(cause, line=self._line)

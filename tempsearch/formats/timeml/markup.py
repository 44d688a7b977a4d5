"""XML as a tree of tags that know their lines. No entity is ever expanded or fetched."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from _tsbase.errors import InputError, shown

_JUNK = expat.errors.codes[expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT]
# The i2b2 corpus copies a note's words into attributes as they stand, with any & or <.
_COPIED_WORDS = re.compile(r'(?<=[tT]ext=")[^"\n]*[&<][^"\n]*(?=")')
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)")


@dataclass(slots=True, eq=False)
class Tag:
    """An element, with its name in upper case and its attributes' names in lower case."""

    name: str
    line: int
    attributes: dict[str, str]
    content: list[Tag | str] = field(default_factory=list)

    def get(self, *names: str) -> str:
        """The first of some attributes that is there, or nothing."""
        return next(filter(None, (self.attributes.get(name.lower()) for name in names)), "")

    def children(self, *names: str) -> list[Tag]:
        """The elements just inside it that have one of some names, or all of them."""
        tags = [each for each in self.content if isinstance(each, Tag)]
        return [tag for tag in tags if tag.name in names] if names else tags

    def walk(self) -> Iterator[Tag | str]:
        """The element, and then all that is inside it, in order."""
        stack: list[Tag | str] = [self]
        while stack:
            yield (each := stack.pop())
            stack += reversed(each.content) if isinstance(each, Tag) else ()

    def text(self) -> str:
        """All the text inside it."""
        return "".join(each for each in self.walk() if isinstance(each, str))


def elements_in(text: str) -> Tag:
    """A nameless tag around the root element, or around several if files were joined."""
    if "<ClinicalNarrativeTemporalAnnotation" in text:
        text = _COPIED_WORDS.sub(_escaped, text)
    return _Markup(text).top


def _escaped(words: re.Match[str]) -> str:
    return _BARE_AMPERSAND.sub("&amp;", words[0]).replace("<", "&lt;")


class _Markup:
    def __init__(self, text: str) -> None:
        self.top = Tag("", 1, {})
        self._open = [self.top]
        self._lines_before = 0
        rest: bytes | None = text.encode()
        while rest is not None:
            rest = self._parse(rest)

    def _parse(self, data: bytes) -> bytes | None:
        """Read one root element, and return what follows it."""
        body = data.lstrip()
        self._lines_before += data.count(b"\n", 0, len(data) - len(body))
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler = self._start
        parser.EndElementHandler = lambda _: self._open.pop()
        parser.CharacterDataHandler = lambda text: self._open[-1].content.append(text)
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
        tag = Tag(name.rpartition(":")[2].upper(), self._line, attributes)
        self._open[-1].content.append(tag)
        self._open.append(tag)

    def _refuse_entity(self, name: str, *_: object) -> NoReturn:
        cause = f"the XML entity {shown(name)} is never expanded; write its text in its place"
        raise InputError(cause, line=self._line)

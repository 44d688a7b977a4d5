"""The documents in a TimeML file, each with the tags that matter."""

from __future__ import annotations

from typing import NamedTuple

from tempsearch.formats.text import ForeignFileError
from tempsearch.formats.timeml.markup import Tag

_KEPT = ("TLINK", "MAKEINSTANCE", "EVENT", "TIMEX3", "CONFIDENCE", "DOCID", "DOCNO")
_WRAPPERS = ("DOC", "DOCUMENT")


class Document(NamedTuple):
    """Tags as TimeML has them, the name that the document gives itself, and its kind of labels."""

    tags: list[Tag]
    name: str | None = None
    labels: str = "timeml"

    def all(self, *names: str) -> list[Tag]:
        return [tag for tag in self.tags if tag.name in names]


def timeml_documents(top: Tag) -> list[Document]:
    """One for each TimeML or document element, unless links outside those join them."""
    every, has_timeml = Document([]), False
    documents: list[Document] = []
    stack = [(top, "")]  # each with the name of the innermost wrapper around it
    while stack:
        tag, wrapper = stack.pop()
        if tag.name == "TIMEML" or (tag.name in _WRAPPERS and wrapper != "TIMEML"):
            if not wrapper or documents[-1].tags:
                documents.append(Document([], tag.get("id", "docid", "name")))
            wrapper, has_timeml = tag.name, has_timeml or tag.name == "TIMEML"
        if tag.name in _KEPT:
            for document in (every, *documents[-1:] * bool(wrapper)):
                document.tags.append(tag)
        stack += [(child, wrapper) for child in reversed(tag.children())]
    if not (has_timeml or every.all("TLINK")):
        raise ForeignFileError("this XML has no TimeML element and no TLINK", line=1)
    inside = sum(len(each.all("TLINK")) for each in documents)
    if len(documents) < 2 or inside < len(every.all("TLINK")):
        return [every]
    return [each._replace(name=_name_of(each)) for each in documents]


def _name_of(document: Document) -> str | None:
    stated = (tag.text().strip() for tag in document.all("DOCID", "DOCNO"))
    return next(stated, document.name) or None

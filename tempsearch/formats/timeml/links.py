"""From the tags of a TimeML document to its network. SLINKs and ALINKs are not about time."""

from __future__ import annotations

import functools

from _tsbase.allen.relations import label_text
from _tsbase.errors import InputError, shown
from _tsbase.messages import MOST_WARNINGS, warn
from _tsbase.model.exact import Exact, exact, plain_number
from _tsbase.model.problem import store_of
from ia import Network
from tempsearch.formats.labels import Vocabulary
from tempsearch.formats.options import ReadOptions
from tempsearch.formats.timeml.dates import label_between, pairs_to_relate, stretch_of
from tempsearch.formats.timeml.documents import Document, timeml_documents
from tempsearch.formats.timeml.markup import Tag, elements_in
from tempsearch.formats.timeml.standoff import standoff_documents

_ENDS = (
    ("eventInstanceID", "timeID", "eventID", "from", "fromID"),
    ("relatedToEventInstance", "relatedToTime", "relatedToEvent", "to", "toID"),
)
_MARKED_WORDS = 60  # characters shown of an event or a time


def parse(text: str, options: ReadOptions) -> list[Network]:
    """The network of each document."""
    roots, vocabulary = elements_in(text), functools.cache(options.vocabulary)
    documents = standoff_documents(roots, options) or timeml_documents(roots)
    networks = [_Builder(each).build(vocabulary(each.labels), options) for each in documents]
    if any(each.labels == "i2b2" for each in documents):
        vocabulary("i2b2").warn_of_mixed_notations()
    return networks


class _Builder:
    def __init__(self, document: Document) -> None:
        self._document, self._net = document, Network(document.name)
        self._store = store_of(self._net)
        self._marked: dict[str, Tag] = {}
        self._event_of: dict[str, str] = {}  # by instance
        repeated = []
        for tag in document.all("EVENT", "TIMEX3"):
            name = tag.get("eid", "tid")
            if name and self._marked.setdefault(name, tag) is not tag:
                repeated.append((name, tag.line))
        for name, line in repeated[:1]:
            warn(
                f"{shown(name)} marks two things, read as one; is this several documents?",
                line,
            )
        for tag in document.all("MAKEINSTANCE", "EVENT"):
            if instance := tag.get("eiid"):
                self._event_of[instance] = tag.get("eventID", "eid")

    def build(self, vocabulary: Vocabulary, options: ReadOptions) -> Network:
        links = self._document.all("TLINK")
        weights = self._confidences(links) if options.confidence else {}
        same = self._instances_for_events(links)
        unmarked: dict[str, int] = {}
        for link in links:
            try:
                kind, *ends = (_one_of(link, names) for names in (("relType",), *_ENDS))
                weight = _weight(link) if options.confidence else None
                position = self._store.append(
                    same.get(ends[0], ends[0]),
                    vocabulary.label(kind),
                    same.get(ends[1], ends[1]),
                    weights.get(link.get("lid"), weight),
                    name=link.get("lid") or None,
                )
            except InputError as error:
                raise error.at(line=link.line) from None
            first, second = (self._quoted(same.get(end, end)) for end in ends)
            self._describe(position, link.line, f"{first} {kind.upper()} {second}")
            for end in ends:
                if end not in self._marked and end not in self._event_of:
                    unmarked.setdefault(end, link.line)
        for name, line in list(unmarked.items())[:MOST_WARNINGS]:
            warn(f"a TLINK uses {shown(name)}, which the document does not mark", line)
        if options.dates:
            self._add_dates()
        return self._net

    def _describe(self, position: int, line: int, text: str) -> None:
        self._store.lines.append(line)
        self._store.set_text(position, f"{self._store.name(position)}: {text}")

    def _quoted(self, name: str) -> str:
        """An interval's name with the words that it marks, which are also noted for reports."""
        tag = self._marked.get(self._event_of.get(name, name))
        if words := tag and " ".join(tag.text()[:_MARKED_WORDS].split()):
            self._store.notes[name] = words
        return f'{name} "{words}"' if words else name

    def _instances_for_events(self, links: list[Tag]) -> dict[str, str]:
        """Where links use both an event and its only instance, those are one interval."""
        used = {link.get(*names): link.line for link in reversed(links) for names in _ENDS}
        instances: dict[str, list[str]] = {}
        for instance, event in self._event_of.items():
            instances.setdefault(event, []).append(instance)
        same = {}
        for event, its in instances.items():
            if event in used and not used.keys().isdisjoint(its):
                if len(its) == 1:
                    same[event] = its[0]
                else:
                    cause = f"{shown(event)} has {len(its)} instances, so it is read as one more"
                    warn(f"{cause}; link to one of {', '.join(its[:5])}", used[event])
        return same

    def _confidences(self, links: list[Tag]) -> dict[str, Exact | None]:
        """The weights by `lid`, from CONFIDENCE tags about whole links or about their relType."""
        weights: dict[str, Exact | None] = {}
        names = {link.get("lid") for link in links} - {""}
        tags = [
            tag
            for tag in self._document.all("CONFIDENCE")
            if tag.get("tagType").upper() in ("TLINK", "")
        ]
        for about in ("", "reltype"):  # the more particular comes last, and wins
            chosen = [tag for tag in tags if tag.get("attributeName").lower() == about]
            found: dict[str, Exact | None] = {}
            for tag in chosen:
                name, weight = tag.get("tagID"), _weight(tag)
                if weight is None or found.setdefault(name, weight) != weight:
                    raise InputError(f"{shown(name)} needs one confidenceValue", line=tag.line)
                if name not in names and tag.get("tagType"):
                    raise InputError(f"no TLINK has the lid {shown(name)}", line=tag.line)
            weights |= {name: weight for name, weight in found.items() if name in names}
        if unrated := [
            each for each in links if each.get("lid") not in weights and _weight(each) is None
        ]:
            warn(
                f"{len(unrated)} of {len(links)} links have no confidence, and weigh 1",
                unrated[0].line,
            )
        return weights

    def _add_dates(self) -> None:
        dated = [
            (name, tag, stretch)
            for name, tag in self._marked.items()
            if tag.name == "TIMEX3"
            and tag.get("type").upper() in ("DATE", "TIME", "")
            and (stretch := stretch_of(tag.get("value"), tag.get("mod")))
        ]
        for i, j in pairs_to_relate([stretch for _, _, stretch in dated]):
            (a, a_tag, a_stretch), (b, b_tag, b_stretch) = dated[i], dated[j]
            if (bits := label_between(a_stretch, b_stretch)) is not None:
                position = self._store.append(a, bits, b, hard=True, name=f"dates-{a}-{b}")
                text = f"{self._quoted(a)} {label_text(bits)} {self._quoted(b)}"
                values = f"{a_tag.get('value')} and {b_tag.get('value')}"
                self._describe(position, b_tag.line, f"{text}, as they are {values}")


def _one_of(link: Tag, names: tuple[str, ...]) -> str:
    given = {link.get(name) for name in names} - {""}
    if len(given) != 1:
        raise InputError(f"a TLINK needs {'exactly one of ' * (len(names) > 1)}{', '.join(names)}")
    return given.pop()


def _weight(tag: Tag) -> Exact | None:
    try:
        text = tag.get("confidenceValue", "confidence")
        weight = exact(plain_number(text), "a confidence") if text else None
        if weight is not None and weight < 0:
            raise InputError(f"a confidence must be positive or 0, not {shown(text)}")
        return weight
    except InputError as error:
        raise error.at(line=tag.line) from None

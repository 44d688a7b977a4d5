"""A network as plain data. Version 2 adds scores, and version 4 instants."""

from __future__ import annotations

from collections.abc import Callable

from _tsbase.allen.relations import RELATIONS, spelt
from _tsbase.allen.spellings import Relations
from _tsbase.errors import InputError
from _tsbase.model.documents import (
    VERSION_WITH_INSTANTS,
    Document,
    Plain,
    document_of,
    field,
    fill,
    opened,
    optional,
    require_keys,
)
from _tsbase.model.exact import Number, exact, json_number
from _tsbase.model.problem import Problem, store_of
from ia.scores import Score, text_of
from ia.store import NetworkStore

Reader = Callable[[Relations], int]


def network_document(net: Problem[NetworkStore]) -> Plain:
    """What `Network.to_dict` gives."""
    store = store_of(net)
    names = store.variables.all()

    def item(position: int) -> Document:
        return {
            "first": names[store.first[position]],
            "relations": spelt(store.labels[position], RELATIONS),
            "second": names[store.second[position]],
        }

    fields = {"intervals": list(names)}
    if store.instants:
        fields["instants"] = [names[index] for index in sorted(store.instants)]
    document = document_of(net, "ia", fields, item)
    items = document["constraints"]
    for start, scores in store.scored.items():
        first, second = store.ends(start)
        entries = [_entry(score, store.given_name(at)) for at, score in enumerate(scores, start)]
        items[start : start + len(scores)] = [None] * len(scores)
        items[start] = {"first": first, "second": second, "scores": entries}
    if store.scored:
        document |= {"version": 2, "constraints": list(filter(None, items))}
    if store.instants:
        document["version"] = VERSION_WITH_INSTANTS
    return document


def _entry(score: Score, name: str | None) -> Plain:
    return {
        **({"name": name} if name else {}),
        "label": score.text,
        "relations": spelt(score.bits, RELATIONS),
        "score": json_number(score.value),
    }


def fill_network(net: Problem[NetworkStore], data: object, read: Reader) -> None:
    """Give an empty network the content of a document, whose labels `read` reads."""
    document, store = opened(data, "ia", ("intervals", "instants")), store_of(net)
    store.variables.fill(optional(document, "intervals", list) or [])
    store.instants = set(map(store.variables.add, optional(document, "instants", list) or []))

    def add(item: Document, weight: Number | None, hard: bool, name: str | None) -> None:
        if "scores" in item:
            _add_scores(store, require_keys(item, ("first", "second", "scores")), read)
        else:
            first, bits = field(item, "first", str), read(_relations(item))
            store.append(first, bits, field(item, "second", str), weight, hard, name)

    fill(net, document, ("first", "relations", "second", "scores"), add)


def _relations(item: Document) -> str | list[str]:
    relations = item.get("relations")
    return relations if isinstance(relations, str) else field(item, "relations", list)


def _add_scores(store: NetworkStore, item: Document, read: Reader) -> None:
    keys = "name", "label", "relations", "score"
    entries = [require_keys(entry, keys) for entry in field(item, "scores", list)]
    scores = []
    for entry in entries:
        if entry.get("score") is None:
            raise InputError("the key 'score' is missing")
        relations = _relations(entry) if "relations" in entry else field(entry, "label", str)
        bits, spelling = read(relations), optional(entry, "label", str)
        usual = relations if isinstance(relations, str) else text_of(tuple(relations))
        scores.append(Score(spelling or usual, bits, exact(entry["score"], "a score")))
    start = store.append_scores(field(item, "first", str), field(item, "second", str), scores)
    for position, entry in enumerate(entries, start):
        if (name := optional(entry, "name", str)) is not None:
            store.set_name(position, name)

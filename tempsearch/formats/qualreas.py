"""The JSON networks of qualreas, over a line of time. A `Point` is an instant."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeGuard

from _tsbase.allen.instants import TWO_INTERVALS
from _tsbase.allen.relations import UNIVERSAL
from _tsbase.allen.spellings import key_of, meanings_of
from _tsbase.errors import InputError, shown
from _tsbase.messages import warn
from _tsbase.model.documents import ItemError, field, optional
from _tsbase.model.problem import store_of
from ia import Network
from tempsearch.formats.labels import Vocabulary

_POINT, _INTERVAL = "Point", "ProperInterval"
_MIXED = "Extended_Linear_Interval_Algebra"
# The classes of node in each algebra.
_ALGEBRAS = {
    "Linear_Interval_Algebra": [_INTERVAL],
    _MIXED: [_INTERVAL, _POINT],
    "Linear_Point_Algebra": [_POINT],
}
# In the mixed algebra a point has these in place of Allen's, which then hold only of intervals.
_OF_POINTS = meanings_of(pe="eq", ps="s", psi="si", pf="f", pfi="fi")
_REPLACED = sum(_OF_POINTS.values())


def is_qualreas(document: object) -> TypeGuard[Mapping[str, object]]:
    """Whether a JSON value is meant as one of these networks."""
    return isinstance(document, Mapping) and {"algebra", "edges"} <= document.keys()


def network_of(document: Mapping[str, object], vocabulary: Vocabulary) -> Network:
    """The network, with a constraint for each edge."""
    if (algebra := field(document, "algebra", str)) not in _ALGEBRAS:
        raise InputError(f"the algebra is {shown(algebra)}, and not one of {', '.join(_ALGEBRAS)}")
    net = Network(optional(document, "name", str))
    store = store_of(net)
    abbreviations = optional(document, "abbreviations", dict) or {}

    def add_node(name: str, classes: object) -> None:
        kind = classes[0] if isinstance(classes, list) and len(classes) == 1 else classes
        if kind not in _ALGEBRAS[algebra]:
            allowed = " or only a ".join(_ALGEBRAS[algebra])
            raise InputError(f"{shown(name)} is {shown(classes)}, and must be only a {allowed}")
        if kind == _POINT:
            net.add_instant(name)
        else:
            net.add_interval(name)

    def add_edge(first: str, second: str, relations: object = None) -> None:
        for name in (first, second):
            if name not in store.variables:
                raise InputError(f"{shown(name)} is not among the nodes")
        if isinstance(relations, str):
            text = optional(abbreviations, relations, str) or relations
            if algebra == _MIXED:
                pairing = store.pairing(store.index(first), store.index(second))
                bits = _mixed_label(text, pairing != TWO_INTERVALS, vocabulary)
            else:
                bits = vocabulary.label(text)
            if not bits:
                warn(f"{shown(text)} can never hold between {shown(first)} and {shown(second)}")
        elif relations is None:
            bits = UNIVERSAL
        else:
            raise InputError(f'expected relations such as "B|M", not {shown(relations)}')
        store.append(first, bits, second)

    for key, add, sizes in (("nodes", add_node, (2,)), ("edges", add_edge, (2, 3))):
        for index, item in enumerate(field(document, key, list)):
            try:
                if not isinstance(item, list) or len(item) not in sizes:
                    raise InputError(f"expected a list of {sizes[-1]}, not {shown(item)}")
                add(*item)  # type: ignore[operator]
            except InputError as error:
                raise ItemError(error.cause, key, index) from None
    return net


def _mixed_label(text: str, has_a_point: bool, vocabulary: Vocabulary) -> int:
    bits = 0
    for word in text.split("|"):
        if (of_points := _OF_POINTS.get(key_of(word))) is not None:
            bits |= of_points if has_a_point else 0
        else:
            bits |= vocabulary.label(word) & ~(_REPLACED if has_a_point else 0)
    return bits

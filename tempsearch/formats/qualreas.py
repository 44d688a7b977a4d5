"""The JSON networks of qualreas, where their nodes are proper intervals."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeGuard

from _tsbase.allen.relations import UNIVERSAL
from _tsbase.errors import InputError, shown
from _tsbase.model.documents import ItemError, field, optional
from _tsbase.model.problem import store_of
from ia import Network
from tempsearch.formats.labels import Vocabulary

# The second adds points, and is the first wherever a network has none.
_ALGEBRAS = ("Linear_Interval_Algebra", "Extended_Linear_Interval_Algebra")


def is_qualreas(document: object) -> TypeGuard[Mapping[str, object]]:
    """Whether a JSON value is meant as one of these networks."""
    return isinstance(document, Mapping) and {"algebra", "edges"} <= document.keys()


def network_of(document: Mapping[str, object], vocabulary: Vocabulary) -> Network:
    """The network, with a constraint for each edge."""
    if (algebra := field(document, "algebra", str)) not in _ALGEBRAS:
        raise InputError(f"the algebra is {shown(algebra)}, and only {_ALGEBRAS[0]} is read")
    net = Network(optional(document, "name", str))
    abbreviations = optional(document, "abbreviations", dict) or {}

    def add_node(name: str, classes: object) -> None:
        if classes not in ("ProperInterval", ["ProperInterval"]):
            raise InputError(
                f"{shown(name)} is {shown(classes)}, and only a ProperInterval is read; "
                "a DTP can hold points"
            )
        net.add_interval(name)

    def add_edge(first: str, second: str, relations: object = None) -> None:
        for name in (first, second):
            if name not in store_of(net).variables:
                raise InputError(f"{shown(name)} is not among the nodes")
        if isinstance(relations, str):
            bits = vocabulary.label(optional(abbreviations, relations, str) or relations)
        elif relations is None:
            bits = UNIVERSAL
        else:
            raise InputError(f'expected relations such as "B|M", not {shown(relations)}')
        store_of(net).append(first, bits, second)

    for key, add, sizes in (("nodes", add_node, (2,)), ("edges", add_edge, (2, 3))):
        for index, item in enumerate(field(document, key, list)):
            try:
                if not isinstance(item, list) or len(item) not in sizes:
                    raise InputError(f"expected a list of {sizes[-1]}, not {shown(item)}")
                add(*item)  # type: ignore[operator]
            except InputError as error:
                raise ItemError(error.cause, key, index) from None
    return net

"""Z3's cardinality and pseudo-Boolean operators, such as `((_ at-most 1) p q r)`."""

from __future__ import annotations

from collections.abc import Callable

from _tsbase.errors import InputError
from _tsbase.model.exact import Exact
from dtp.model.graph import FALSE, NEGATED, TRUE, FormulaGraph

CARDINALITIES = ("at-most", "at-least", "pble", "pbge", "pbeq")


def cardinality(
    graph: FormulaGraph,
    name: str,
    indices: list[Exact],
    parts: list[int],
    spend: Callable[[int], None],
) -> int:
    """The formula for `((_ name indices...) parts...)`."""
    weighted = name.startswith("pb")
    if len(indices) != 1 + len(parts) * weighted:
        raise InputError(f"`{name}` needs a bound{' and a weight for each formula' * weighted}")
    bound, terms = indices[0], list(zip(indices[1:] or [1] * len(parts), parts, strict=True))
    sides = []
    if name not in ("at-most", "pble"):
        sides.append(_at_least(graph, terms, bound, spend))
    if name not in ("at-least", "pbge"):
        sides.append(_at_least(graph, [(-weight, part) for weight, part in terms], -bound, spend))
    return graph.all_of(sides)


def _at_least(
    graph: FormulaGraph, terms: list[tuple[Exact, int]], bound: Exact, spend: Callable[[int], None]
) -> int:
    """A decision diagram, with a node for each term and each sum that is still needed there."""
    bound -= sum(weight for weight, _ in terms if weight < 0)
    terms = sorted(
        ((w, part) if w > 0 else (-w, part ^ NEGATED) for w, part in terms), reverse=True
    )
    left = sum(weight for weight, _ in terms)
    levels, needs = [], {bound}
    for weight, _ in terms:
        levels.append(needs := {need for need in needs if 0 < need <= left})
        spend(len(needs))
        needs, left = needs | {need - weight for need in needs}, left - weight
    below: dict[Exact, int] = {}

    def node(need: Exact) -> int:
        return TRUE if need <= 0 else below.get(need, FALSE)

    for (weight, part), needs in zip(reversed(terms), reversed(levels), strict=True):
        # Doing without the term is harder, so the sum with it is needed either way.
        below = {
            need: graph.all_of((node(need - weight), graph.any_of((part, node(need)))))
            for need in sorted(needs)
        }
    return node(bound)

"""`plot_conflict`: a conflict drawn as a graph."""

from __future__ import annotations

import collections
import math
from collections.abc import Iterable

from _tsbase.errors import InputError, shown
from _tsbase.messages import counted
from _tsbase.model.constraint import Constraint
from _tsbase.model.problem import store_of
from _tsbase.model.store import Link
from tempsearch.kinds.instance import AnyProblem
from tempsearch.plots.canvas import GREY, LITERAL, Axes, Style, axes_or_new, module, short, title_of

CONFLICT_SIZE = 8.0, 8.0
_LABELLED_LINKS = 30  # with more, the labels would hide the graph
_BOXED_NODES = 16
_NAMED_NODES = 120
_ZERO = "time 0"

Place = tuple[float, float]


def plot_conflict(problem: AnyProblem, conflict: Iterable[str], ax: Axes | None = None) -> Axes:
    """Draw a conflict's intervals or points on a circle, and its constraints between them.

    Each constraint has its own colour. A dashed arrow is one part of a disjunction.

    Args:
        problem: The problem that has the conflict.
        conflict: One of the sets from `conflicts`, or any names of constraints.
        ax: Where to draw; by default in a new pyplot figure. It is returned.
    """
    members = _constraints(problem, list(conflict))
    ax = axes_or_new(ax, CONFLICT_SIZE)
    store = store_of(problem)
    tied = {end for c in members for link in store.links(c.position, ()) for end in link[:2]}
    links = [(i, link) for i, c in enumerate(members) for link in store.links(c.position, tied)]
    nodes = _around([link for _, link in links])
    angles = [math.pi / 2 - 2 * math.pi * i / len(nodes) for i in range(len(nodes))]
    place = {
        node: (math.cos(angle), math.sin(angle)) for node, angle in zip(nodes, angles, strict=True)
    }
    boxes = _draw_nodes(ax, problem, place)

    parallel: collections.Counter[frozenset[str | None]] = collections.Counter()
    for index, link in links:
        pair = frozenset((link.first, link.second))
        turn, parallel[pair] = parallel[pair], parallel[pair] + 1
        bend = (
            0.3
            * ((turn + 1) // 2)
            * (-1) ** turn
            * (1 if str(link.first) < str(link.second) else -1)
        )
        colour = f"C{index % 10}" if len(links) <= _LABELLED_LINKS else GREY
        middle = _draw_arrow(ax, link, place, boxes, bend, colour)
        if len(links) <= _LABELLED_LINKS:
            text = f"{short(members[index], 20)}\n{short(link.text)}"
            box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
            ax.text(
                *middle,
                text,
                color=colour,
                size=9,
                ha="center",
                va="center",
                bbox=box,
                zorder=5,
                **LITERAL,
            )

    ax.set(xlim=(-1.45, 1.45), ylim=(-1.4, 1.4), aspect="equal")
    ax.set_axis_off()
    title = (
        f"{counted(len(members), 'constraint')} that cannot hold{' together' * (len(members) > 1)}"
    )
    ax.set_title(f"{short(problem.name)}: {title}" if problem.name else title, size=11, **LITERAL)
    return ax


def _constraints(problem: AnyProblem, members: list[str]) -> list[Constraint]:
    known = {c: c for c in members if isinstance(c, Constraint)}
    if len(known) < len(members):
        known = {constraint: constraint for constraint in problem.constraints}
    for name in members:
        if name not in known:
            raise InputError(f"the problem has no constraint {shown(name)}")
    return sorted((known[name] for name in members), key=lambda constraint: constraint.position)  # type: ignore


def _around(links: list[Link]) -> list[str | None]:
    """The nodes depth first, which lays a cycle out as a ring."""
    neighbours: dict[str | None, list[str | None]] = {}
    for link in links:
        neighbours.setdefault(link.first, []).append(link.second)
        neighbours.setdefault(link.second, []).append(link.first)
    order: dict[str | None, None] = {}
    stack = list(neighbours)[::-1]
    while stack:
        node = stack.pop()
        if node not in order:
            order[node] = None
            stack += neighbours[node][::-1]
    return list(order)


def _draw_nodes(
    ax: Axes, problem: AnyProblem, place: dict[str | None, Place]
) -> dict[str | None, object]:
    """Returns the boxes, if any, that arrows must stop at."""
    boxes: dict[str | None, object] = {}
    stride = math.ceil(len(place) / _NAMED_NODES)
    for index, (node, (x, y)) in enumerate(place.items()):
        name = _ZERO if node is None else title_of(problem, node)
        if len(place) <= _BOXED_NODES:
            box = {"boxstyle": "round,pad=0.4", "facecolor": "#eef2f7", "edgecolor": GREY}
            text = ax.text(x, y, name, ha="center", va="center", size=10, bbox=box, **LITERAL)
            boxes[node] = text.get_bbox_patch()
        elif index % stride == 0:
            turn = math.degrees(math.atan2(y, x)) + 180 * (x < 0)
            side = "right" if x < 0 else "left"
            style: Style = {"rotation": turn, "rotation_mode": "anchor", "ha": side, "va": "center"}
            ax.text(1.04 * x, 1.04 * y, short(name, 18), size=7, **style, **LITERAL)
    if place and not boxes:
        xs, ys = zip(*place.values(), strict=True)
        ax.scatter(xs, ys, s=8, color="black", zorder=3)
    return boxes


def _draw_arrow(
    ax: Axes,
    link: Link,
    place: dict[str | None, Place],
    boxes: dict[str | None, object],
    bend: float,
    colour: str,
) -> Place:
    """Returns where its label goes."""
    (x, y), (u, v) = place[link.first], place[link.second]
    if link.first == link.second:
        ax.add_patch(module("patches").Circle((1.14 * x, 1.14 * y), 0.12, fill=False, color=colour))
        return 1.33 * x, 1.33 * y
    arrow = module("patches").FancyArrowPatch(
        (x, y),
        (u, v),
        arrowstyle="-|>",
        connectionstyle=f"arc3,rad={bend}",
        mutation_scale=14 if boxes else 6,
        color=colour,
        linestyle="--" if link.optional else "-",
        patchA=boxes.get(link.first),
        patchB=boxes.get(link.second),
        zorder=4 if boxes else 2,  # after the boxes, whose extent is known only once they are drawn
    )
    ax.add_artist(arrow)
    along = 0.5 if bend or len(place) < 4 else 0.42  # diameters would all meet in the centre
    return x + along * (u - x) + bend * (v - y) / 2, y + along * (v - y) - bend * (u - x) / 2

"""`plot_conflict`: a conflict drawn as a graph."""

from __future__ import annotations

import collections
import math
from collections.abc import Iterable

from _tsbase.errors import InputError, shown
from _tsbase.messages import counted
from _tsbase.model.problem import store_of
from _tsbase.model.store import Link
from dtp import DTP
from tempsearch.kinds.instance import AnyProblem
from tempsearch.plots.canvas import (
    GREY,
    INSTANT,
    LITERAL,
    Axes,
    Style,
    axes_or_new,
    module,
    short,
    title_of,
)
from tempsearch.plots.conflict_links import Node, graph_of

CONFLICT_SIZE = 12.0, 6.5
_KEYED_LINKS = 30  # with more, all their numbers would hide the graph
_LEVEL_NAMES = 24  # nodes; with more, the names point outwards
_NAMED_NODES = 90
# In units of the circle's radius: the room around its centre, and that for the key.
_HALF_WIDTH, _HALF_HEIGHT, _KEY_WIDTH = 1.85, 1.55, 2.9
_LINE = 0.1
_BEND = 0.22  # between the arrows of one pair
_ALONG = 0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82  # where a number may stand
_CLEAR = 0.17  # of other numbers

Place = tuple[float, float]


def plot_conflict(problem: AnyProblem, conflict: Iterable[str], ax: Axes | None = None) -> Axes:
    """Draw a conflict's intervals or points on a circle, and its constraints between them.

    Each constraint has its own colour, and its arrows have numbers and a key. With more than 30
    arrows the key is to whole constraints, and with more of those, to a sample. A dashed arrow is
    one part of a disjunction. If the conflict is a cycle, the title says by how much it misses.

    Args:
        problem: The problem that has the conflict.
        conflict: One of the sets from `conflicts`, or any names of constraints.
        ax: Where to draw; by default in a new pyplot figure. It is returned.
    """
    names = _by_position(problem, conflict)
    nodes, links, verdict = graph_of(problem, list(names))
    ax, right = axes_or_new(ax, CONFLICT_SIZE), _HALF_WIDTH + _KEY_WIDTH
    ax.set(xlim=(-_HALF_WIDTH, right), ylim=(-_HALF_HEIGHT, _HALF_HEIGHT), aspect="equal")
    ax.set_axis_off()
    ax.apply_aspect()
    size = min(0.75 * _LINE * 72 * ax.bbox.height / ax.figure.dpi / (2 * _HALF_HEIGHT), 10)

    turn = 2 * math.pi / max(len(nodes), 1)
    place = {node: (math.sin(i * turn), math.cos(i * turn)) for i, node in enumerate(nodes)}
    _draw_nodes(ax, problem, place, size)
    key = _key_to(problem, links, names)
    keyed = dict.fromkeys(links[arrow][0] for arrow in key)
    colours = {position: f"C{i % 10}" for i, position in enumerate(keyed)}
    taken, head = list(place.values()), 14 if len(links) <= _KEYED_LINKS else 6
    numbers = {arrow: number for number, arrow in enumerate(key, 1)}
    for arrow, ((position, link), bend) in enumerate(zip(links, _bends(links), strict=True)):
        colour = colours.get(position, GREY)
        spots = _draw_arrow(ax, link, place, bend, colour, head)
        if number := numbers.get(arrow):
            taken.append(_clearest(spots, taken))
            row, style = _LINE * ((len(key) + 1) / 2 - number), _text_style(colour, size)
            box = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": colour}
            ax.text(*taken[-1], str(number), ha="center", bbox=box, zorder=5, **style)
            ax.text(_HALF_WIDTH + _LINE, row, str(number), ha="right", **style)
            ax.text(_HALF_WIDTH + 2 * _LINE, row, key[arrow], **style)
    if others := len({position for position, _ in links}) - len(keyed):
        row, style = -_LINE * (len(key) + 1) / 2, _text_style(GREY, size)
        ax.text(_HALF_WIDTH + 2 * _LINE, row, f"and {others:,} more, in grey", **style)

    title = f"{counted(len(names), 'constraint')} that cannot hold{' together' * (len(names) > 1)}"
    lines = [f"{short(problem.name)}: {title}" if problem.name else title]
    lines += [short(verdict, 100)] if verdict else []
    ax.set_title("\n".join(lines), size=1.1 * size, **LITERAL)
    return ax


def _key_to(
    problem: AnyProblem, links: list[tuple[int, Link]], names: dict[int, str]
) -> dict[int, str]:
    """The words in the key, by the place in `links` of the arrow that gets their number."""
    if len(links) <= _KEYED_LINKS:
        words = {arrow: _words(problem, link) for arrow, (_, link) in enumerate(links)}
    else:
        first_arrows: dict[int, int] = {}
        for arrow, (position, _) in enumerate(links):
            first_arrows.setdefault(position, arrow)
        step = math.ceil(len(first_arrows) / (_KEYED_LINKS - 1))  # a line is left for the others
        sample = list(first_arrows.items())[::step]
        words = {arrow: store_of(problem).body(position) for position, arrow in sample}
    return {
        arrow: f"{short(names[links[arrow][0]], 20)}: {short(text, 48)}"
        for arrow, text in words.items()
    }


def _by_position(problem: AnyProblem, conflict: Iterable[str]) -> dict[int, str]:
    names = {}
    for name in conflict:
        if (position := store_of(problem).position(name)) is None:
            raise InputError(f"the problem has no constraint {shown(name)}")
        names[position] = name
    return dict(sorted(names.items()))


def _words(problem: AnyProblem, link: Link) -> str:
    """A bound names its own points, and a label does not."""
    if isinstance(problem, DTP):
        return link.text
    return f"{short(str(link.first), 14)} {link.text} {short(str(link.second), 14)}"


def _text_style(colour: str, size: float) -> Style:
    return {"color": colour, "size": size, "va": "center_baseline", **LITERAL}


def _draw_nodes(ax: Axes, problem: AnyProblem, place: dict[Node, Place], size: float) -> None:
    is_dated = isinstance(problem, DTP) and problem.domain == "datetime"
    are_few, stride = len(place) <= _LEVEL_NAMES, math.ceil(len(place) / _NAMED_NODES) or 1
    for node, (x, y) in list(place.items())[: len(place) - stride + 1 : stride]:
        zero = "fixed dates" if is_dated else "time 0"
        name = zero if node is None else title_of(problem, node)
        style = _text_style("black", size if are_few else 0.7 * size)
        style["ha"] = "right" if x < 0 else "left"
        if not are_few:
            style |= {"rotation": math.degrees(math.atan2(y, x)) + 180 * (x < 0)}
            ax.text(1.04 * x, 1.04 * y, short(name, 16), rotation_mode="anchor", **style)
        elif abs(x) < _LINE:
            style["ha"] = "center"
            ax.text(x, 1.18 * y, name, **style)
        else:
            ax.text(1.07 * x, 1.07 * y, short(name, 22), **style)
    instants = set() if isinstance(problem, DTP) else set(problem.instants)
    for marker, nodes in (("o", place.keys() - instants), (INSTANT, place.keys() & instants)):
        if spots := [spot for node, spot in place.items() if node in nodes]:
            xs, ys = zip(*spots, strict=True)
            ax.scatter(xs, ys, s=30 if are_few else 6, c="black", marker=marker, zorder=3)


def _bends(links: list[tuple[int, Link]]) -> Iterable[float]:
    """The arrows of one pair bend to each side in turn, whichever way they point."""
    parallel = collections.Counter[frozenset[Node]]()
    for _, link in links:
        turn = parallel[pair := frozenset(link[:2])]
        parallel[pair] += 1
        way = 1 if str(link.first) < str(link.second) else -1
        yield _BEND * ((turn + 1) // 2) * (-1) ** turn * way


def _draw_arrow(
    ax: Axes, link: Link, place: dict[Node, Place], bend: float, colour: str, head: int
) -> list[Place]:
    """Returns some places on it."""
    (x, y), (u, v), patches = place[link.first], place[link.second], module("patches")
    style = {"color": colour, "linestyle": "--" if link.optional else "-"}
    if link.first == link.second:
        radius = 0.07 + abs(bend) / 2
        centre = (1 - radius) * x, (1 - radius) * y
        ax.add_patch(patches.Circle(centre, radius, fill=False, **style))
        return [((1 - 2 * radius) * x, (1 - 2 * radius) * y)]
    shape = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={bend}", "mutation_scale": head}
    ax.add_artist(patches.FancyArrowPatch((x, y), (u, v), **shape, **style))
    bulges = ((t, 2 * t * (1 - t) * bend) for t in _ALONG)
    return [(x + t * (u - x) + b * (v - y), y + t * (v - y) - b * (u - x)) for t, b in bulges]


def _clearest(spots: list[Place], taken: list[Place]) -> Place:
    """The first that is clear of all that are taken, or else the furthest from them."""
    return max(spots, key=lambda spot: min(_CLEAR, *(math.dist(spot, each) for each in taken)))

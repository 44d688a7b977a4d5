"""Dijkstra's search from both ends at once, over the slack that a solution leaves in some bounds.

If a point moves earlier, another that it bounds must follow once the slack between them is used
up. So the `EARLIER` side of the search finds how far one point can move before each other has to,
and the `LATER` side does the same in the other direction. That gives the distance between two
points, and it gives a way to make room for a new bound by moving few points. The side that has
done less work goes on, so the cost is about that of the cheaper one. Time zero never moves.
"""

from __future__ import annotations

from typing import NamedTuple

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.heap import Heap, clear, pop, push
from _tsbase.kernels.jit import inline, kernel
from _tsbase.kernels.primitives import wide

EARLIER, LATER = 0, 1
REACHED, WORK = 0, 1  # the places in `counts`
CYCLE = -1


class Graph(NamedTuple):
    """Edge e says `x - y <= bound[e]`. Its arc 2 e leads from y to x, and 2 e + 1 back.

    A point has a list of arcs for each side, which is known as `2 * point + side`. Edge 0 is never
    used, so that 0 can end a list. Invariant: `time` satisfies every edge in the lists.
    """

    time: Array
    first: Array  # by list
    degree: Array  # by list
    following: Array  # by arc
    head: Array  # by arc
    bound: Array
    earlier: Heap
    later: Heap
    is_reached: Array  # by list; all false between calls
    reached: Array
    moved: Array
    counts: Array


@kernel
def least_slack(graph: Graph, y: int, x: int, far: int) -> int:
    """Return how much greater `time[x] - time[y]` could be; or `far` if there is no limit."""
    slack, _ = _search(graph, y, x, far, -far, far, False)
    _clear(graph)
    return slack


@kernel
def make_room(graph: Graph, x: int, y: int, excess: int, floor: int, far: int) -> int:
    """Reduce `time[x] - time[y]` by its excess, and return how many points have `moved`.

    A point goes below the floor only if nothing else helps. If the edges do not allow the change,
    nothing moves and the answer is `CYCLE`.
    """
    slack, fall = _search(graph, x, y, excess, floor, far, True)
    moved = CYCLE
    if slack >= excess:
        moved = _move(graph, min(fall, excess), max(excess - fall, 0))
    _clear(graph)
    return moved


@inline
def _search(
    graph: Graph, early: int, late: int, least: int, floor: int, far: int, is_any_enough: bool
) -> tuple[int, int]:
    """Look for a path with less slack than `least`.

    Return the least slack that was found, and how far the first point is known to be free to fall.
    """
    graph.counts[REACHED] = 0
    best = min(least, _reach(graph, graph.earlier, graph.later, EARLIER, early, 0, far))
    best = min(best, _reach(graph, graph.later, graph.earlier, LATER, late, 0, far))
    most_fall, work_down, work_up = far, 0, 0
    while True:
        low = _nearest(graph.earlier)
        high = _nearest(graph.later)
        fall = graph.earlier.key[low] if graph.earlier.size[0] else far
        rise = graph.later.key[high] if graph.later.size[0] else far
        can_fall = low > 0 and fall < most_fall
        fall = min(fall, most_fall)
        if fall + rise >= best or (is_any_enough and best < least):
            graph.counts[WORK] = 2 * (work_down + work_up)
            return best, fall
        down = work_down + 1 + graph.degree[2 * low + EARLIER]
        up = work_up + 1 + graph.degree[2 * high + LATER]
        if can_fall and (high == 0 or down <= up):
            work_down = down
            most_fall = min(most_fall, fall + max(graph.time[low] - floor, 0))
            best = _settle(graph, graph.earlier, graph.later, EARLIER, best, far)
        elif high > 0:
            work_up = up
            best = _settle(graph, graph.later, graph.earlier, LATER, best, far)
        else:
            most_fall, floor = far, -far


@inline
def _nearest(heap: Heap) -> int:
    """Return the next point to settle.

    It is time zero too if there is none, as neither leads on.
    """
    return wide(heap.items[1]) if heap.size[0] else 0


@inline
def _settle(graph: Graph, heap: Heap, opposite: Heap, side: int, best: int, far: int) -> int:
    """Follow the arcs of a side's nearest point, and return the least slack of a path so far."""
    point, sign = pop(heap), 1 - 2 * side
    arc = wide(graph.first[2 * point + side])
    while arc:
        other = wide(graph.head[arc])
        slack = graph.bound[arc >> 1] + sign * (graph.time[point] - graph.time[other])
        distance = heap.key[point] + slack
        is_nearer = not graph.is_reached[2 * other + side] or distance < heap.key[other]
        if is_nearer and distance < best:
            best = min(best, _reach(graph, heap, opposite, side, other, distance, far))
        arc = wide(graph.following[arc])
    return best


@inline
def _reach(
    graph: Graph, heap: Heap, opposite: Heap, side: int, point: int, distance: int, far: int
) -> int:
    """Queue a point, and return the slack of the path on which the two sides meet there."""
    if not graph.is_reached[2 * point + side]:
        graph.is_reached[2 * point + side] = True
        graph.reached[graph.counts[REACHED]] = 2 * point + side
        graph.counts[REACHED] += 1
    heap.key[point] = distance
    push(heap, point)
    return distance + opposite.key[point] if graph.is_reached[2 * point + 1 - side] else far


@inline
def _move(graph: Graph, fall: int, rise: int) -> int:
    """Move the two ends of the search, and each other point as far as it has to follow."""
    moved = 0
    for index in range(graph.counts[REACHED]):
        point, side = graph.reached[index] >> 1, graph.reached[index] & 1
        if side == EARLIER:
            change = min(graph.earlier.key[point] - fall, 0)
        else:
            change = max(rise - graph.later.key[point], 0)
        if change:
            graph.time[point] += change
            graph.moved[moved] = point
            moved += 1
    return moved


@inline
def _clear(graph: Graph) -> None:
    for index in range(graph.counts[REACHED]):
        graph.is_reached[graph.reached[index]] = False
    clear(graph.earlier)
    clear(graph.later)

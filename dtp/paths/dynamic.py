"""A simple temporal network that keeps a solution while bounds come and go."""

from __future__ import annotations

import numpy as np

from _tsbase.kernels.arrays import Array
from _tsbase.kernels.heap import make_heap
from _tsbase.kernels.jit import with_long_integers
from _tsbase.limits import MAX_BOUND
from dtp.paths.bidirectional import CYCLE, WORK, Graph, least_slack, make_room
from dtp.paths.simple_network import SimpleNetwork

_FAR = 8  # times the longest chain of bounds, which no distance or slack reaches
_SPARE = 16  # points and edges, beyond half as many again as there are


class DynamicNetwork:
    """Bounds `time[x] - time[y] <= bound` in whole numbers of any length. Point 0 stays at time 0.

    Args:
        times: A solution of the first bounds.
        x: For each of those, a point.
        y: Another point.
        bounds: Their edges are numbered from 1, in this order.
        floor: A point is moved below this time only if nothing else helps.

    Attributes:
        moved: The points that have moved. The caller clears it.
        work: The work of moving them, which the caller clears too.
    """

    def __init__(self, times: list[int], x: Array, y: Array, bounds: Array, floor: int) -> None:
        self.floor = floor
        self.moved: list[int] = []
        self.work = 0
        self._points = len(times)
        self._largest = 1  # at least the size of any bound or time
        self._far = _FAR * MAX_BOUND
        self._free_edges: list[int] = []
        self._graph = _empty_graph(0, 1, np.int64)
        self._reserve(len(times), len(x) + 1)
        self._allow(max(np.abs(bounds).max(initial=0), max(times), -min(times), abs(floor)))
        self._graph.time[: len(times)] = times
        self._link_all(x, y, bounds)

    def time(self, point: int) -> int:
        time: int = self._graph.time.item(point)
        return time

    def times(self, points: list[int] | slice) -> list[int]:
        times: list[int] = self._graph.time[points].tolist()
        return times

    def place(self, points: list[int], times: list[int]) -> None:
        """Move some points to times at which the caller knows every bound to hold."""
        if times:
            self._allow(max(max(times), -min(times)))
            self._graph.time[points] = times

    def resize(self, points: int) -> None:
        """Add points, which must then be placed; or forget the last ones, which have no bounds."""
        if points > len(self._graph.time):
            self._reserve(points, len(self._graph.bound))
        self._points = points

    def add(self, x: int, y: int, bound: int) -> int | None:
        """Make a bound hold, and return its edge; or None if it contradicts the others."""
        if abs(bound) > self._largest:
            self._allow(abs(bound))
        graph = self._graph
        if (excess := graph.time.item(x) - graph.time.item(y) - bound) > 0:
            search = with_long_integers(make_room) if self._is_long else make_room
            count = search(graph, x, y, excess, self.floor, self._far)
            self.work += graph.counts.item(WORK)
            if count == CYCLE:
                return None
            self.moved += graph.moved[:count].tolist()
            self._allow(max(abs(self.time(x)), abs(self.time(y))))
        return self._link(x, y, bound)

    def remove(self, edge: int) -> None:
        """Take a bound away. The latest edges are the quickest to find."""
        graph = self._graph
        for arc in (2 * edge, 2 * edge + 1):
            owner = 2 * graph.head.item(arc ^ 1) + (arc & 1)
            links, at = graph.first, owner
            while links.item(at) != arc:
                links, at = graph.following, links.item(at)
            links[at] = graph.following[arc]
            graph.degree[owner] -= 1
        graph.head[2 * edge : 2 * edge + 2] = 0
        self._free_edges.append(edge)

    def greatest(self, x: int, y: int) -> int | None:
        """Return the greatest `time[x] - time[y]` in any solution, or None if there is no limit."""
        search = with_long_integers(least_slack) if self._is_long else least_slack
        slack = search(self._graph, y, x, self._far)
        return None if slack == self._far else self.time(x) - self.time(y) + slack

    def centred(self, is_fixed: Array) -> list[int]:
        """Return a solution with slack wherever there can be any, so that changes stay local.

        It is midway between the earliest one, and the latest that is at most twice as long.
        """
        graph = self._graph
        x, y = graph.head[::2], graph.head[1::2]
        is_used = x != y
        x, y, bound = x[is_used], y[is_used], graph.bound[is_used]
        times = graph.time[: self._points]
        earliest = SimpleNetwork(x, y, bound, times).earliest(np.where(is_fixed, times, self.floor))
        ceiling = np.where(is_fixed, times, np.maximum(2 * earliest - self.floor, earliest))
        latest = -SimpleNetwork(y, x, bound, -times).earliest(-ceiling)
        centre: list[int] = ((earliest + latest) // 2).tolist()
        return centre

    @property
    def _is_long(self) -> bool:
        return self._graph.time.dtype.hasobject

    def _allow(self, size: int) -> None:
        """See that no sum can overflow once there is a bound or a time of some size."""
        if size > self._largest:
            self._largest = 2 * int(size)
            self._choose_integers()

    def _choose_integers(self) -> None:
        graph = self._graph
        longest_chain = self._largest * len(graph.time)
        self._far = _FAR * max(longest_chain, MAX_BOUND)
        if longest_chain > MAX_BOUND and not self._is_long:
            self._graph = _copied(graph, len(graph.time), len(graph.bound), object)

    def _reserve(self, points: int, edges: int) -> None:
        """Have room for at least so many."""
        old = self._graph
        points, edges = (
            had if needed <= had else needed + needed // 2 + _SPARE
            for needed, had in ((points, len(old.time)), (edges, len(old.bound)))
        )
        self._graph = _copied(old, points, edges, object if self._is_long else np.int64)
        self._free_edges += reversed(range(len(old.bound), edges))
        self._choose_integers()

    def _link(self, x: int, y: int, bound: int) -> int:
        if not self._free_edges:
            self._reserve(self._points, len(self._graph.bound) + 1)
        graph, edge = self._graph, self._free_edges.pop()
        graph.bound[edge] = bound
        for arc, head, owner in ((2 * edge, x, 2 * y), (2 * edge + 1, y, 2 * x + 1)):
            graph.head[arc] = head
            graph.following[arc] = graph.first[owner]
            graph.first[owner] = arc
            graph.degree[owner] += 1
        return edge

    def _link_all(self, x: Array, y: Array, bounds: Array) -> None:
        """Do as `_link` for each of the first bounds."""
        graph, count = self._graph, len(x)
        del self._free_edges[len(self._free_edges) - count :]
        graph.bound[1 : count + 1] = bounds
        graph.head[2 : 2 * count + 2] = np.stack((x, y), axis=1).ravel()
        owners = np.stack((2 * y, 2 * x + 1), axis=1).ravel()
        order = np.argsort(owners, kind="stable")
        arcs, owners = order + 2, owners[order]
        is_next = owners[1:] == owners[:-1]
        graph.following[arcs[1:][is_next]] = arcs[:-1][is_next]
        np.maximum.at(graph.first, owners, arcs.astype(np.int32))
        graph.degree[:] = np.bincount(owners, minlength=len(graph.degree))


def _empty_graph(points: int, edges: int, kind: type) -> Graph:
    return Graph(
        time=np.zeros(points, kind),
        first=np.zeros(2 * points, np.int32),
        degree=np.zeros(2 * points, np.int32),
        following=np.zeros(2 * edges, np.int32),
        head=np.zeros(2 * edges, np.int32),
        bound=np.zeros(edges, kind),
        earlier=make_heap(points, kind),
        later=make_heap(points, kind),
        is_reached=np.zeros(2 * points, bool),
        reached=np.zeros(2 * points, np.int32),
        moved=np.zeros(points, np.int32),
        counts=np.zeros(2, np.int64),
    )


def _copied(old: Graph, points: int, edges: int, kind: type) -> Graph:
    """The same graph with more room, or with another kind of integer."""
    new = _empty_graph(points, edges, kind)
    for name in ("time", "first", "degree", "following", "head", "bound"):
        values = getattr(old, name)
        getattr(new, name)[: len(values)] = values
    return new

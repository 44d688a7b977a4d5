"""A conflict that is a plain cycle of bounds, as a chain that a person can follow."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from _tsbase.arrays import Array
from _tsbase.engine import finish
from _tsbase.exact import number_text, short_text, simplest
from dtp._clauses import Clauses
from tempsearch._instances import Instance, PlanInstance
from tempsearch._translate import as_clauses

_SHOWN = 30  # links of a chain


def cycle_lines(instance: Instance, positions: list[int]) -> list[str]:
    """The chain and by how much it misses; nothing if the conflict needs a case analysis."""
    from dtp._long_paths import settle_long  # these import numba
    from tempsearch.auto.structure import part_of

    part = part_of(instance.flat, np.array(positions))
    clauses = finish(as_clauses(part.flat))
    units = clauses.select(clauses.lengths() == 1)
    times = np.zeros(units.points, object)
    cycle = finish(settle_long(units.x, units.y, units.bound.astype(object), times))
    if cycle is None:
        return []
    owners = np.where(units.owner[cycle] < 0, len(positions), units.owner[cycle])
    cycle = np.roll(cycle[::-1], owners.argmin() + 1)  # each link's y is the next one's x
    links = units._replace(x=part.values[units.x], y=part.values[units.y])
    if isinstance(instance, PlanInstance):
        return _sum_of_bounds(instance, links, cycle)
    return _order_of_ends(instance, links, cycle)


def _cut(links: list[str]) -> list[str]:
    return links if len(links) <= _SHOWN else [*links[: _SHOWN - 2], "...", links[-1]]


def _order_of_ends(instance: Instance, links: Clauses, cycle: Array) -> list[str]:
    def end(point: int) -> str:
        return f"{('start', 'end')[point & 1]}({instance.problem._variables[point >> 1]})"

    first = end(links.x[cycle[0]])
    steps = [f"{'<' if links.bound[i] else '<='} {end(links.y[i])}" for i in cycle]
    return [f"the chain: {first} {' '.join(_cut(steps))}", f"so {first} would come before itself"]


def _sum_of_bounds(instance: PlanInstance, links: Clauses, cycle: Array) -> list[str]:
    plan, compiled = instance.problem, instance.compiled
    points = links.x[cycle].tolist()
    if max(points) > len(plan._variables) or not plan._graph.booleans.keys().isdisjoint(points):
        return []
    steps, total, any_strict = [], Fraction(0), False
    for x, y, scaled in zip(
        points, links.y[cycle].tolist(), links.bound[cycle].tolist(), strict=True
    ):
        strict = scaled % compiled.steps != 0
        bound = Fraction(scaled + strict, compiled.scale)
        left = " - ".join(plan._point_name(point) if point else "0" for point in (x, y))
        steps.append(f"{left} {'<' if strict else '<='} {number_text(simplest(bound))}")
        total, any_strict = total + bound, any_strict or strict
    miss = f"by {short_text(-total)}" if total else "only because a bound is strict"
    miss = f"by more than {short_text(-total)}" if total and any_strict else miss
    added = f"0 {'<' if any_strict else '<='} {short_text(total)}"
    return [f"the chain: {', '.join(_cut(steps))}", f"adds up to {added}, so it misses {miss}"]

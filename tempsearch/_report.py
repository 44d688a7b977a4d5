"""Results in words, for a person."""

from __future__ import annotations

import heapq
from decimal import ROUND_FLOOR
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from _tsbase.exact import number_text, short_text
from _tsbase.problem import Constraint

if TYPE_CHECKING:
    from tempsearch._result import Result

_BAR = 40  # columns for the timeline


def printable(text: str) -> str:
    """Users' text with control characters escaped, so that it cannot act on a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c == "\t" else ascii(c)[1:-1] for c in text)


def counted(count: int, noun: str) -> str:
    """Such as "1 conflict" or "1,200 conflicts"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def describe(result: Result, rows: int | None, hint: str) -> str:
    """The verdict, what is violated, and the timeline; lists stop at `rows` with a `hint`."""
    lines = [f"{_verdict(result)} ({result.method}, {result.seconds:.3f} s)"]
    if violated := result.violated:
        lines.append(f"{counted(len(violated), 'constraint')} violated:")
        lines += quoted(violated[:rows]) + _more(len(violated), rows, hint)
    if solution := result.solution:
        lines += ["timeline:"] * bool(violated)
        lines += _timeline(solution, result._notes, rows) + _more(len(solution), rows, hint)
    return "\n".join(lines)


def quoted(constraints: list[Constraint]) -> list[str]:
    """Constraints as they were written, each after its line number or else its name."""
    lines = []
    for constraint in constraints:
        place = f"line {constraint.line}" if constraint.line else constraint.name
        repeated = constraint.text.startswith(f"{place}:")
        lines.append(
            "  " + printable(constraint.text if repeated else f"{place}: {constraint.text}")
        )
    return lines


def _more(count: int, rows: int | None, hint: str) -> list[str]:
    return [f"  ... and {count - rows:,} more; {hint}"] if rows is not None and count > rows else []


def _verdict(result: Result) -> str:
    ended = {None: "the search ended", "interrupt": "interrupted"}.get(
        result.stopped, f"the {result.stopped} ran out"
    )
    if result.status == "unknown":
        return f"unknown: {ended} with no solution and no proof that there is none"
    if result.status == "inconsistent":
        return "inconsistent: the required constraints cannot all hold"
    if result.status == "consistent":
        return "consistent"
    assert result.cost is not None and result.lower_bound is not None
    cost = short_text(result.cost)
    if result.status == "optimal":
        return f"optimal: cost {cost}, proved least"
    bound = short_text(result.lower_bound, ROUND_FLOOR)
    return f"feasible: cost {cost}, not proved least; the least is {bound} or more; {ended}"


def _timeline(solution: dict[str, Any], notes: dict[str, str], rows: int | None) -> list[str]:
    def order(name: str) -> tuple[bool, Any]:
        return isinstance(solution[name], bool), solution[name]

    names = heapq.nsmallest(len(solution) if rows is None else rows, solution, key=order)
    titles = [printable(f"{name} ({notes[name]})" if name in notes else name) for name in names]
    width = min(max(map(len, titles), default=0), 40)
    values = [solution[name] for name in names]
    if values and isinstance(values[0], tuple):
        cells = _bars(values)
    else:
        cells = [str(v).lower() if isinstance(v, bool) else short_text(v) for v in values]
    lines = [f"  {title:<{width}}  {cell}" for title, cell in zip(titles, cells, strict=True)]
    if any(isinstance(v, Fraction) and short_text(v) != number_text(v) for v in values):
        lines.append("  (long times are rounded here; the solution and its files are exact)")
    return lines


def _bars(intervals: list[tuple[int, int]]) -> list[str]:
    """Each interval's ranks, and a bar if the scale can show their order truly."""
    last = max(end for _, end in intervals)
    digits, scale = len(str(last)), min(_BAR // last, 4)
    return [
        f"{start:>{digits}} to {end:>{digits}}"
        + ("  " + " " * scale * start + "=" * scale * (end - start)).rstrip()
        for start, end in intervals
    ]
